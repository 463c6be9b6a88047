"""Keeps the node's route up to date with the last Path and grid."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

import wayfield as wf
from wayfield.ros.frames import Array, UnknownError
from wayfield.ros.rig import Rig
from wayfield.ros.roads import grid_of, path_frame, path_points


class Navigator:
    def __init__(self, rig: Rig, widths: tuple[float, float] | None) -> None:
        """`widths` is the road to the left and the right of the path. A grid replaces it."""
        self.world = ""  # The first path's frame. Later ones are brought into it.
        self.route: wf.Route | None = None
        self.problem = "no path has come"  # Why the vehicle must not follow `route`, if so.
        self._rig = rig
        self._widths = widths
        self._path: Any = None
        self._grid: Any = None
        self._has_news = False
        self._laid_from: tuple[Any, ...] = ()
        self._laying: Future[wf.Route] | None = None
        self._helper = ThreadPoolExecutor(1)

    def set_path(self, message: Any) -> None:
        self._path, self._has_news = message, True

    def set_grid(self, message: Any) -> None:
        self._grid, self._has_news = message, True

    def start_over(self) -> None:
        """For another vehicle."""
        self.route, self._laying, self._laid_from, self._has_news = None, None, (), True

    def update(self, now: float) -> None:
        """The first route is waited for. Later ones are laid while the old one is driven."""
        if self._has_news and self._path is not None and self._laying is None:
            try:
                self._begin(now)
            except (UnknownError, wf.InputError) as error:
                self.problem, self._laid_from = f"the path cannot be used: {error}", ()
        if self._laying is not None and (self.route is None or self._laying.done()):
            laying, self._laying = self._laying, None
            try:
                self.route, self.problem = laying.result(), ""
            except wf.InputError as error:
                self.problem = f"the path cannot be driven: {error}"

    def _begin(self, now: float) -> None:
        if not self._path.poses:
            self.problem, self._laid_from, self._has_news = "the path is empty", (), False
            return
        world = self.world if self.route else path_frame(self._path)
        if not world:
            raise wf.InputError("it names no frame")
        points = path_points(self._path, self._rig.tree, world, now)
        grid = self._grid and grid_of(self._grid, self._rig.tree, world, now)
        self.world, self._has_news = world, False
        source = (points.tobytes(), grid and (grid.free.tobytes(), grid.resolution, grid.origin))
        if source != self._laid_from:  # Global planners repeat themselves.
            self._laid_from = source
            self._laying = self._helper.submit(self._lay, points, grid)

    def _lay(self, points: Array, grid: wf.Grid | None) -> wf.Route:
        widths = np.tile(self._widths, (len(points), 1)) if self._widths and not grid else None
        return wf.Route.from_waypoints(points, self._rig.config, widths=widths, grid=grid)
