"""Keeps the node's route up to date with the last Path, goal and grid."""

from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from math import dist
from typing import Any, NamedTuple

import numpy as np

import wayfield as wf
from wayfield.ros.frames import Array, UnknownError, frame_name, pose_of, row_of
from wayfield.ros.rig import Rig
from wayfield.ros.roads import grid_of, path_frame, path_points

GOAL_REACH = 3  # Vehicle lengths from a path's end. A goal that is farther is not that path's.


class GoalOptions(NamedTuple):
    tolerance: float = wf.GoalPose.position_tolerance
    yaw_tolerance: float = wf.GoalPose.yaw_tolerance
    lane_map: str = ""  # A Lanelet2 file in the goals' frame, for goals without a path.


class Navigator:
    def __init__(self, rig: Rig, widths: tuple[float, float] | None, goals: GoalOptions) -> None:
        """`widths` is the road to the left and the right of the path. A grid replaces it."""
        self.world = ""  # The first path's frame. Later ones are brought into it.
        self.route: wf.Route | None = None
        self.problem = "no path has come"  # Why the vehicle must not follow `route`, if so.
        self.note = ""  # On a goal that is passed over.
        self._rig = rig
        self._goal_options = goals
        self._goal: Any = None
        self._widths = widths
        self._path: Any = None
        self._grid: Any = None
        self._has_news = False
        self._laid_from: tuple[Any, ...] = ()
        self._laying: Future[wf.Route] | None = None
        self._helper = ThreadPoolExecutor(1)

    def set_path(self, message: Any) -> None:
        self._path, self._has_news = message, True

    def set_goal(self, message: Any) -> None:
        self._goal, self._has_news = message, True

    def set_grid(self, message: Any) -> None:
        self._grid, self._has_news = message, True

    def set_lane_map(self, file: str) -> None:
        self._goal_options = self._goal_options._replace(lane_map=file)
        self._laid_from, self._has_news = (), True

    def start_over(self) -> None:
        """For another vehicle."""
        self.route, self._laying, self._laid_from, self._has_news = None, None, (), True

    def update(self, now: float) -> None:
        """The first route is waited for. Later ones are laid while the old one is driven."""
        asked = "goal" if self._path is None else "path"
        if self._has_news and (self._path or self._goal) and self._laying is None:
            try:
                self._begin(now)
            except (UnknownError, wf.InputError) as error:
                self.problem, self._laid_from = f"the {asked} cannot be used: {error}", ()
        if self._laying is not None and (self.route is None or self._laying.done()):
            laying, self._laying = self._laying, None
            try:
                self.route, self.problem = laying.result(), ""
            except wf.InputError as error:
                self.problem = f"the {asked} cannot be driven: {error}"

    def _begin(self, now: float) -> None:
        path, tree = self._path, self._rig.tree
        if path is not None and not path.poses:
            self.problem, self._laid_from, self._has_news = "the path is empty", (), False
            return
        named = frame_name(self._goal.header.frame_id) if path is None else path_frame(path)
        world = self.world if self.route else named
        if not world:
            raise wf.InputError("it names no frame")
        grid = self._grid and grid_of(self._grid, tree, world, now)
        goal = self._goal and self._goal_in(world, now)
        source: tuple[Any, ...] = (grid and (grid.free.tobytes(), grid.resolution, grid.origin),)
        if path is not None:
            points = path_points(path, tree, world, now)
            goal = goal and self._if_near(goal, points[-1])
            source, lay = (points.tobytes(), *source), partial(self._along, points, grid)
        elif self._goal_options.lane_map:
            start = self._rig.state_at(self._rig.latest(), world, 0)
            source, lay = (), partial(self._over_lanes, start)
        else:
            lay = partial(_across, grid)
        self.world, self._has_news = world, False
        if (goal, source) != self._laid_from:  # Global planners repeat themselves.
            self._laid_from = (goal, source)
            self._laying = self._helper.submit(lay, goal)

    def _goal_in(self, world: str, now: float) -> wf.GoalPose:
        pose, options = self._goal.pose, self._goal_options
        frame = self._rig.tree.lookup(world, frame_name(self._goal.header.frame_id) or world, now)
        return wf.GoalPose(
            *self._rig.centre_for(frame @ pose_of(row_of(pose.position, pose.orientation))),
            position_tolerance=options.tolerance,
            yaw_tolerance=options.yaw_tolerance,
        )

    def _if_near(self, goal: wf.GoalPose, end: Array) -> wf.GoalPose | None:
        reach = GOAL_REACH * self._rig.config["vehicle.length"]
        if dist((goal.x, goal.y), end) <= reach:
            return goal
        self.note = f"the goal is passed over: it is more than {reach:.1f} m from the path's end"
        return None

    def _along(self, points: Array, grid: wf.Grid | None, goal: wf.GoalPose | None) -> wf.Route:
        widths = np.tile(self._widths, (len(points), 1)) if self._widths and not grid else None
        route = wf.Route.from_waypoints(points, self._rig.config, widths=widths, grid=grid)
        return (
            route.with_goal(goal, wf.FreeSpace.from_grid(grid) if grid else None) if goal else route
        )

    def _over_lanes(self, start: wf.State, goal: wf.GoalPose) -> wf.Route:
        return wf.Route.from_file(
            self._goal_options.lane_map,
            self._rig.config,
            start=(start.x, start.y, start.yaw),
            goal=(goal.x, goal.y, goal.yaw),
            goal_tolerance=(goal.position_tolerance, goal.yaw_tolerance),
        )


def _across(grid: wf.Grid | None, goal: wf.GoalPose) -> wf.Route:
    return wf.Route.across(wf.FreeSpace.from_grid(grid) if grid else wf.FreeSpace(), goal)
