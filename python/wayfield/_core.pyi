"""The compiled part of the package. Import its names from `wayfield`."""

from collections.abc import (
    Callable,
    Iterable,
    Iterator,
    KeysView,
    Mapping,
    Sequence
)
import os
import pathlib
from typing import Any, Literal

import numpy
import numpy.typing

import wayfield.roads
import wayfield.values


class Config:
    """
    Every setting, by its dotted name. It never changes: see `replace`.

    In a simulation, a scenario's own settings fill in those not given here.
    """

    def __init__(self, settings: Mapping[str, object] | None = None, *, file: str | os.PathLike | None = None) -> None:
        """
        The defaults, then a YAML file, then `settings`, whose values may be text.
        """

    def replace(self, settings: Mapping[str, object]) -> Config:
        """A copy, with these settings given too."""

    def __getitem__(self, arg: str, /) -> Any: ...

    def __iter__(self) -> Iterator[str]: ...

    def keys(self) -> KeysView[str]:
        """The names, so that `dict(config)` gives every value."""

    def __repr__(self) -> str: ...

    def __reduce__(self) -> tuple[Any, ...]: ...

def settings() -> list[wayfield.values.Setting]:
    """Every setting, with its default, unit and meaning."""

def advance(config: Config, state: wayfield.values.State, command: wayfield.values.Command, duration: float, *, gear: wayfield.values.Gear | None = None) -> wayfield.values.State:
    """
    The state after the planners' model has obeyed `command`, within the vehicle's
    limits, for `duration` seconds: at most 1. By default in forward gear.
    """

class FreeSpace:
    """Ground for manoeuvres. It never changes."""

    def __init__(self, areas: Iterable[numpy.typing.ArrayLike] = (), obstacles: Iterable[numpy.typing.ArrayLike] = ()) -> None:
        """
        The union of `areas` less that of `obstacles`; with no areas, all but the obstacles.
        Each is (N, 2) corners in the world frame. They may be concave, touch and overlap.
        """

    @staticmethod
    def from_grid(grid: wayfield.values.Grid) -> FreeSpace:
        """A grid's free cells."""

    @staticmethod
    def along(route: Route, areas: Iterable[numpy.typing.ArrayLike] = ()) -> FreeSpace:
        """A route's road, and `areas` beside it, such as bays."""

    @property
    def outline(self) -> list[numpy.typing.NDArray[numpy.float64]]:
        """(N, 2) lines, with the free ground on their left."""

def plan_freespace(config: Config, space: FreeSpace, start: Sequence[float], goal: wayfield.values.GoalPose) -> wayfield.values.FreespacePlan:
    """
    Plans at once what a pilot plans over several cycles: from rest at (x, y, yaw).
    It reverses only if `vehicle.reverse_speed` is set.
    """

class Route:
    """
    Where to drive: a line, the road around it and its rules. It never changes.
    """

    def __init__(self, points: numpy.typing.ArrayLike, *, lanes: int = 1, lane_width: float = 3.5, lane: int = 0, speed_limit: float | None = None, stop_lines: Sequence[tuple[float, int | None]] = (), mapped: bool = True) -> None:
        """
        A spline through exactly these (N, 2) points, down the middle of lane `lane`, counted
        from 0 on the right. A stop line is (s, a traffic light's id), or (s, None) for a sign.
        If not `mapped`, the edges are only a bound, and lidar must find the real ones.
        """

    @staticmethod
    def from_waypoints(points: numpy.typing.ArrayLike, config: Config | None = None, *, widths: numpy.typing.ArrayLike | None = None, speed_limits: numpy.typing.ArrayLike | None = None, grid: wayfield.values.Grid | None = None, mapped: bool = True) -> Route:
        """
        A line that the vehicle can drive near (N, 2) points, which may be a noisy log.

        `widths` is the road's width, one for each point, or (N, 2) to the left and right.
        `speed_limits` is one for all or one for each. `grid` gives the drivable ground.
        Without widths or a grid, or if not `mapped`, lidar must find the road's real edges.
        """

    @staticmethod
    def from_grid(grid: wayfield.values.Grid, config: Config | None = None, *, start: Sequence[float], goal: numpy.typing.ArrayLike | None = None, goal_tolerance: numpy.typing.ArrayLike | None = None) -> Route:
        """
        A way over free ground from (x, y, yaw) to (x, y[, yaw]), or to the farthest place.
        `goal_tolerance` is metres, or (metres, radians).
        """

    @staticmethod
    def from_file(path: str | os.PathLike, config: Config | None = None, **options) -> Route:
        """
        From a table, GPX, GeoJSON, or a Lanelet2 or ROS map. The options are `wayfield drive`'s:
        columns, speed_unit, angle_unit, width, start, goal, goal_tolerance, via, laps and map.
        The ends and the tolerance may be numbers.
        """

    @staticmethod
    def across(space: FreeSpace, goal: wayfield.values.GoalPose) -> Route:
        """
        No line to follow: one manoeuvre from wherever the vehicle is, of up to some 100 m.
        """

    def with_goal(self, goal: wayfield.values.GoalPose, free_space: FreeSpace | None = None) -> Route:
        """
        A copy that ends in a manoeuvre to `goal`. A goal off the road needs `free_space`.
        """

    def with_laps(self, count: int = 0) -> Route:
        """
        A copy of a closed route that ends as the vehicle passes the start for that time, or
        with 0 never.
        """

    @property
    def closed(self) -> bool:
        """
        Whether its line is a loop. Waypoints that end where they start give one.
        """

    @property
    def goal_pose(self) -> wayfield.values.GoalPose | None:
        """Where the drive ends, if that is a pose."""

    @property
    def free_space(self) -> FreeSpace | None:
        """Where manoeuvres may go. None: on the road."""

    @property
    def has_line(self) -> bool:
        """False for a route `across`, whose points are only a stand-in."""

    @property
    def length(self) -> float:
        """Metres."""

    @property
    def notes(self) -> list[str]:
        """What was dropped, bridged or assumed in laying it."""

    @property
    def points(self) -> numpy.typing.NDArray[numpy.float64]:
        """(N, 2): the line, at even steps of at most a metre."""

    @property
    def widths(self) -> numpy.typing.NDArray[numpy.float64]:
        """(N, 2): the road to the left and to the right of each of `points`, m."""

    @property
    def speed_limits(self) -> numpy.typing.NDArray[numpy.float64]:
        """(N,): at each of `points`, m/s. Infinite where there is none."""

    def project(self, x: float, y: float, yaw: float = 0.0) -> tuple[float, float]:
        """
        (s, d): metres along the line and to its left. `yaw` decides where it crosses itself.
        """

    def pose_at(self, s: float, d: float = 0.0) -> tuple[float, float, float]:
        """(x, y, yaw). Past its ends, an open line runs straight on."""

    @property
    def stop_lines(self) -> list[tuple[float, int | None]]:
        """(s, a traffic light's id), or (s, None) for a stop sign."""

    @property
    def junctions(self) -> list[wayfield.roads.Junction]:
        """Where it meets other lanes, or turns off. In order."""

    @property
    def crossings(self) -> list[wayfield.roads.Crossing]:
        """The pedestrian crossings that it passes over."""

    @property
    def lane_changes(self) -> list[wayfield.roads.LaneChange]:
        """Those that it needs."""

    @property
    def passenger_stops(self) -> list[wayfield.roads.PassengerStop]:
        """Where it pulls in."""

class RouteBuilder:
    """
    Puts a town's rules on a plain line. Each `s` is in metres along it, in any order.

    Every method but `build` returns the builder.
    """

    def __init__(self, points: numpy.typing.ArrayLike, *, lanes: int = 1, lane: int = 0, oncoming: int = 0, lane_width: float = 3.5, keeps_left: bool = False) -> None:
        """
        A spline through exactly these (N, 2) points, down the middle of lane `lane`, counted
        from 0 at the kerb. `lanes` run our way, and `oncoming` the other.
        """

    def speed_limit(self, s: float, limit: float) -> RouteBuilder:
        """From `s` on, m/s."""

    def widths(self, s: float, left: float, right: float) -> RouteBuilder:
        """
        From `s` on, the road reaches this far from the points. It tapers over 10 m before.
        """

    def stop_sign(self, s: float) -> RouteBuilder:
        """With its line at `s`."""

    def light(self, s: float, signal: int) -> RouteBuilder:
        """
        With its line at `s`. An observation reports its colour under the id `signal`.
        """

    def give_way(self, s: float, lane: numpy.typing.ArrayLike | None = None) -> RouteBuilder:
        """
        To traffic along the (N, 2) points of `lane`, which crosses our lanes or ends in one
        within 25 m after `s`. Without `lane`: to a two-way road straight across.
        """

    def crossing(self, s: float, *, width: float = 4.0, walkers_first: bool = True, signal: int | None = None) -> RouteBuilder:
        """A pedestrian crossing that begins at `s`. See `Crossing`."""

    def passenger_stop(self, s: float, wait: float | None = None) -> RouteBuilder:
        """
        The vehicle's centre halts at `s` for `wait` seconds, or else until it is released.
        """

    def lane_change(self, start: float, end: float, side: Literal['left', 'right']) -> RouteBuilder:
        """The route must move over by one lane in between."""

    def build(self) -> Route:
        """The route. The builder can go on being used."""

class Pilot:
    """
    The whole planner: call `step` once per control cycle.

    It works without the GIL. Calls from several threads take turns.
    """

    def __init__(self, config: Config, route: Route, *, planner: Callable[[wayfield.values.Scene], wayfield.values.Plan | None] | None = None) -> None:
        """
        `planner` is a function of your own, which drives under the supervisor.
        """

    def step(self, observation: wayfield.values.Observation) -> wayfield.values.Decision:
        """
        One cycle. Readings that are stale, impossible or NaN give a stop, not an exception.
        """

    def watch(self, observation: wayfield.values.Observation) -> None:
        """
        Perceives without deciding, while something else drives, so that tracks have speeds.
        """

    def set_route(self, route: Route) -> None:
        """Takes another route between two cycles. Tracks are kept."""

    def set_goal(self, goal: wayfield.values.GoalPose) -> None:
        """Gives the route another goal pose, between two cycles."""

    def find_another_way(self) -> bool:
        """
        For when the cause is "no_way" or "missed_turn": takes another way over the route's
        lane map, if there is one that is worth it. Ask about once a second.
        """

    def release(self) -> bool:
        """
        Ends the wait at the passenger stop where the vehicle stands. False if there is none.
        """

    @property
    def route(self) -> Route:
        """A copy of the route that is being driven."""

    def localize_in(self, map: numpy.typing.ArrayLike, guess: numpy.typing.ArrayLike) -> None:
        """
        From now on, finds its own pose by matching the clouds to the (N, 3) points of a map
        in the route's frame. `guess` is the 4 by 4 map_from_vehicle.
        """

    def percept(self) -> wayfield.values.Percept:
        """What the last cycle made of its clouds."""

    def local_map(self) -> wayfield.values.LocalMap | None:
        """A copy of the local map. None if the last cycle perceived nothing."""

    def fix(self) -> wayfield.values.Fix | None:
        """How the last scan matched the map. None without `localize_in`."""

    def draw(self) -> dict[str, wayfield.values.Layer]:
        """
        What the last cycle saw, considered and chose, by the names of the report's layers.
        """

class Recorder:
    """
    Writes what a pilot made of recorded frames, as `wayfield perceive` does.

    Memory is bounded: summary.json has every frame, and the report a sample.
    """

    def __init__(self, folder: str | os.PathLike, name: str = 'recording') -> None:
        """`name` heads the report. Without `finish`, no file is left."""

    def add(self, pilot: Pilot, name: str) -> None:
        """Records the step that `pilot` has just made."""

    def _draft(self, name: str) -> pathlib.Path:
        """Where to write one more file, which `finish` moves in."""

    def finish(self, route: Route | None = None, notes: Sequence[str] = ()) -> None:
        """Writes report.html and summary.json."""

class Perception:
    """
    From lidar scans to tracked obstacles: ground, clusters, hulls and tracks.
    """

    def __init__(self, config: Config | None = None) -> None: ...

    def update(self, time: float, clouds: Sequence[wayfield.values.Cloud], state: wayfield.values.State | None = None, route: Route | None = None) -> wayfield.values.Percept:
        """
        One cloud per lidar. Without `state` the vehicle stands at the origin, and without
        `route` the way ahead is its x axis.
        """

class Localizer:
    """
    Finds lidar scans in a point-cloud map by the normal distributions transform.
    """

    def __init__(self, map: numpy.typing.ArrayLike, guess: numpy.typing.ArrayLike | None = None, config: Config | None = None) -> None:
        """
        `map` has (N, 3) points with z up. `guess` is the first 4 by 4 map_from_vehicle.
        """

    def update(self, time: float, clouds: Sequence[wayfield.values.Cloud]) -> wayfield.values.Fix:
        """
        The next scan of a run, from the last pose moved on at the last velocity.
        """

    def align(self, clouds: Sequence[wayfield.values.Cloud], guess: numpy.typing.ArrayLike) -> wayfield.values.Fix:
        """One scan, from your own guess. `update` does not learn of it."""

class ScanOdometry:
    """
    Follows a vehicle with no map, by matching scans to earlier ones. It drifts.
    """

    def __init__(self, config: Config | None = None) -> None: ...

    def update(self, time: float, clouds: Sequence[wayfield.values.Cloud]) -> wayfield.values.Fix:
        """The next scan's pose, in the frame of the first."""

def scan_points(ranges: numpy.typing.ArrayLike, angle_min: float, angle_increment: float, range_max: float, range_min: float) -> numpy.typing.NDArray[numpy.float32]:
    """The points of `Cloud.from_scan`."""

def names_point_times(field: str) -> bool:
    """Whether a cloud's field of this name holds its points' times."""

def settle_point_times(values: numpy.typing.ArrayLike, stamp: float) -> tuple[numpy.typing.NDArray[numpy.float32] | None, str]:
    """
    A driver's times as seconds after `stamp`, or None; and what was made of them.
    """

def read_cloud(path: str | os.PathLike) -> numpy.typing.NDArray[numpy.floating[Any]]:
    """
    The (N, 3) points of a KITTI or nuScenes .bin, a PCD or a PLY file: float32, or
    float64 where coordinates are too large for that.
    """

def scenarios() -> list[str]:
    """The names of the built-in scenarios."""

class Scenario:
    """A world, and the tasks to drive in it."""

    def __init__(self, source: str | os.PathLike, config: Config | None = None, **options) -> None:
        """
        A built-in scenario's name, or any file that `wayfield drive` takes. A route file's
        line is laid for the vehicle of `config`, with the options of `Route.from_file`.
        """

    @property
    def name(self) -> str:
        """As reports show it."""

    @property
    def notes(self) -> list[str]:
        """What was assumed in reading it."""

    @property
    def origin(self) -> tuple[float, float]:
        """
        Add it to a place in the scenario or its runs, to get that place in the file's frame.
        """

    @property
    def routes(self) -> list[Route]:
        """One for each task. They are driven in turn."""

    @property
    def road_edges(self) -> list[numpy.typing.NDArray[numpy.float64]]:
        """The true road's outline, as (N, 2) lines."""

    @property
    def markings(self) -> list[numpy.typing.NDArray[numpy.float64]]:
        """Lane lines, each (N, 2)."""

class Run:
    """A scenario, driven."""

    @property
    def outcome(self) -> wayfield.values.Outcome:
        """How it ended."""

    @property
    def summary(self) -> dict[str, Any]:
        """The contents of summary.json."""

    @property
    def traces(self) -> list[numpy.typing.NDArray[numpy.float64]]:
        """
        For each task, the true states as rows of t, x, y, yaw, speed, accel, steer.
        """

    @property
    def gears(self) -> list[list[wayfield.values.Gear]]:
        """For each task, the commanded gear in each row of its trace."""

    def write(self, folder: str | os.PathLike, *, report: bool = True) -> None:
        """
        Writes the files of `wayfield drive`. The report has layers if the run had `draw`.
        """

class Simulation:
    """
    One task, a cycle at a time: until there is an `outcome`, `observe` and `step`.
    """

    def __init__(self, scenario: Scenario, config: Config | None = None, *, seed: int = 0, draw: bool = False, after: Run | None = None) -> None:
        """
        `draw` keeps layers for the report. `after` is the run of the tasks before this one.
        """

    @property
    def config(self) -> Config:
        """With the scenario's settings: give it to the pilot."""

    @property
    def route(self) -> Route:
        """The task's route."""

    @property
    def time(self) -> float:
        """Seconds."""

    @property
    def state(self) -> wayfield.values.State:
        """The true state, without the sensors' noise."""

    @property
    def outcome(self) -> wayfield.values.Outcome | None:
        """None until the drive has ended."""

    def prepare(self, pilot: Pilot) -> None:
        """
        Gives `pilot` the scans of `warm_up`, and with sim.pose=ndt its map and first guess.
        """

    def warm_up(self) -> list[wayfield.values.Observation]:
        """The lidar's scans from just before the start, if any."""

    def observe(self) -> wayfield.values.Observation:
        """What the sensors report in this cycle."""

    def draw(self) -> dict[str, wayfield.values.Layer]:
        """The true traffic in this cycle, if the simulation has `draw`."""

    def step(self, command: wayfield.values.Command, pilot: Pilot | None = None, *, gear: wayfield.values.Gear | None = None) -> None:
        """
        Moves on by one period. With `pilot`, records its status, timings and layers too.
        `gear` is by default that pilot's, or else forward. It engages only at rest.
        """

    def drive(self, pilot: Pilot) -> wayfield.values.Decision:
        """
        One whole cycle: `observe`, `pilot.step` and `step`, without copying the observation.
        """

    def set_traffic(self, traffic: numpy.typing.ArrayLike, signals: Mapping[int, wayfield.values.Colour]) -> None:
        """
        Gives this cycle's road users and lights from another simulator. `traffic` has rows of
        id, kind (0 unknown, 1 vehicle, 2 cyclist, 3 pedestrian), x, y, yaw, length, width,
        height, vx, vy, accel and yaw_rate. From the first call on, contact with these,
        standing and the time taken are yours to judge: see `finish`.
        """

    def follow(self, route: Route) -> None:
        """
        After `Pilot.find_another_way`: judges the drive along `route` from now on.
        """

    def finish(self, outcome: wayfield.values.Outcome | None = None, *, notes: Sequence[str] = []) -> Run:
        """
        Ends it. A drive that is cut short is a timeout, unless you give its `outcome`.
        `notes` go into the summary and the report.
        """

def town_overview(data: str) -> str:
    """The page of `wayfield town`, from JSON."""

def simulate(scenario: Scenario, config: Config | None = None, *, seed: int = 0, draw: bool = False, planner: Callable[[wayfield.values.Scene], wayfield.values.Plan | None] | None = None) -> Run:
    """
    Drives every task in closed loop, as `wayfield drive` does.

    `draw` keeps layers for the report. `planner` is a function of your own.
    """

def lane_bounds(centre: numpy.typing.ArrayLike, width: float) -> tuple[numpy.typing.NDArray[numpy.float64], numpy.typing.NDArray[numpy.float64]]:
    """For `Lane.around`."""

class LaneMap:
    """
    Lanes and their rules, to lay any number of routes on. It never changes.
    """

    def __init__(self, lanes: Sequence[wayfield.roads.Lane], *, crossings: Sequence[wayfield.roads.Crossing] = (), stops: Mapping[str, tuple[float, float]] | None | None = None, keeps_left: bool = False) -> None:
        """
        `stops` are places for passengers, by name. Two neighbours need naming only on one.
        """

    @staticmethod
    def from_file(path: str | os.PathLike) -> LaneMap:
        """
        A SUMO network, an OpenDRIVE or Lanelet2 map, or the lanelets of a CommonRoad scenario.
        """

    def route(self, config: Config | None = None, **options) -> Route:
        """
        The options are `start`, `goal`, `goal_tolerance` and `via`.

        A place is the name of a lane, a SUMO edge or a stop, or else (x, y[, yaw]). `via` lists
        places to pass in order. The vehicle halts at a stop until it is released, and at
        (place, seconds) for that long.
        """

    def scenario(self, config: Config | None = None, **options) -> Scenario:
        """A drive from rest along that `route`."""

    @property
    def lanes(self) -> list[wayfield.roads.Lane]:
        """A new list each time."""

    def conflicts(self, lane: str) -> list[wayfield.roads.Conflict]:
        """Where others cross or join the lane of that name, in metres along it."""

    @property
    def signals(self) -> list[wayfield.roads.Signal]:
        """Its traffic lights. An observation reports their colours by `id`."""

    @property
    def crossings(self) -> list[wayfield.roads.Crossing]:
        """Where people cross."""

    @property
    def stops(self) -> dict[str, tuple[float, float]]:
        """The places for passengers, by name."""

    @property
    def keeps_left(self) -> bool:
        """Whether traffic keeps to the left."""

    @property
    def notes(self) -> list[str]:
        """What was assumed in reading it."""

def solve_padded_qp(states: int, arrays: dict[str, numpy.typing.NDArray[numpy.float64]], max_iterations: int, tolerance: float) -> tuple[int, int, numpy.typing.NDArray[numpy.float64]]:
    """Use `wayfield.solve_qp`."""
