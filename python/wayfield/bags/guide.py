"""The route of a replay that was given none: a recorded Path, or else the way the vehicle went."""

from collections import Counter, deque
from collections.abc import Iterator
from math import cos, dist, inf, sin

import numpy as np

import wayfield as wf
from wayfield.bags.bag import decoded
from wayfield.bags.scanners import Record
from wayfield.bags.scans import Losses, Scan, ScanReader
from wayfield.ros.frames import Array, UnknownError
from wayfield.ros.roads import grid_of, path_points, straight_ahead

LOOK_AHEAD = 40  # Vehicle lengths of the driven way that a route covers. It is renewed at half.
PATH_INTERVAL = 1.0  # s. Reading a Path is slow, and some are published with every scan.
UNMAPPED_WIDTH = 6  # Vehicle widths within which the lidar looks for the road's edges.


class DrivenWay:
    """Reads the bag a second time, a little ahead of the replay."""

    def __init__(self, scans: Iterator[Scan], config: wf.Config) -> None:
        self._scans = scans
        self._length = config["vehicle.length"]
        self._places: deque[tuple[int, wf.State]] = deque()  # With their scans' numbers.

    def ahead_of(self, scan: Scan) -> tuple[Array, float]:
        """Points from just behind the vehicle on, and the number of the scan to renew them at."""
        spacing, count = self._length / 4, 4 * LOOK_AHEAD
        while self._places and self._places[0][0] <= scan.number:
            self._places.popleft()
        while len(self._places) < count and (later := next(self._scans, None)):
            last = self._places[-1][1] if self._places else scan.state
            if later.number > scan.number and _distance(later.state, last) >= spacing:
                self._places.append((later.number, later.state))

        states, renewal = (
            [scan.state],
            self._places[count // 2][0] if len(self._places) == count else inf,
        )
        for number, state in self._places:
            if not self._follows(state, states[-1]):
                renewal = min(renewal, number)
                break
            states.append(state)
        behind = _along(states[0], [-2 * self._length, -self._length])
        beyond = _along(states[-1], np.arange(1, LOOK_AHEAD) * self._length)
        return np.vstack([behind, [(state.x, state.y) for state in states], beyond]), renewal

    def _follows(self, state: wf.State, last: wf.State) -> bool:
        """Not after a jump, nor in reverse."""
        forwards = (state.x - last.x) * cos(last.yaw) + (state.y - last.y) * sin(last.yaw)
        return bool(0.7 * _distance(state, last) < forwards < 5 * self._length + last.speed)


class Guide:
    def __init__(
        self,
        reader: ScanReader,
        world: str,
        way: DrivenWay | None,
        width: float | None,
        grid: Record | None,
    ) -> None:
        self.uses: Counter[str] = Counter()  # Scans, by what guided them.
        self._rig, self._config = reader.rig, reader.rig.config
        self._losses: Losses = reader.losses
        self._world, self._way, self._grid = world, way, grid
        self._mapped = width is not None
        self._width = width or UNMAPPED_WIDTH * self._config["vehicle.width"]
        self._path_data = b""
        self._path_time = -inf
        self._path_route: wf.Route | None = None
        self._way_route: wf.Route | None = None
        self._renewal = 0.0

    def route_for(self, scan: Scan) -> wf.Route:
        """The same object for as long as the route stays the same."""
        if (
            scan.path
            and scan.path.data != self._path_data
            and abs(scan.time - self._path_time) >= PATH_INTERVAL
        ):
            self._path_data, self._path_time = scan.path.data, scan.time
            self._path_route = self._laid_path(scan.path, scan)
        if self._path_route and self._leads_on(self._path_route, scan.state):
            self.uses["the recorded Path"] += 1
            return self._path_route
        if self._way and scan.number >= self._renewal:
            points, self._renewal = self._way.ahead_of(scan)
            try:
                self._way_route = self._laid(points)
            except wf.InputError:  # A bend that the configured vehicle cannot take.
                self._way_route = None
                self._renewal = min(self._renewal, scan.number + 1 / self._config["period"])
        self.uses["the way that the vehicle went" if self._way_route else "the vehicle's axis"] += 1
        return self._way_route or straight_ahead(scan.state, self._config, self._width)

    def _laid_path(self, record: Record, scan: Scan) -> wf.Route | None:
        assert self._rig.odometry is not None
        tree, world = self._rig.tree, self._world or self._rig.odometry.parent
        try:
            points = path_points(decoded(record), tree, world, scan.time)
            if len(points) < 2 or dist(points[-1], (scan.state.x, scan.state.y)) < self._config[
                "vehicle.length"
            ] < dist(points[-1], points[0]):
                raise wf.InputError("the path is empty, or ends where the vehicle is")
            grid = grid_of(decoded(self._grid), tree, world, scan.time) if self._grid else None
            return self._laid(points, grid)
        except (UnknownError, wf.InputError) as error:
            self._losses.add(record.channel.topic, error)
            return None

    def _laid(self, points: Array, grid: wf.Grid | None = None) -> wf.Route:
        if grid:
            return wf.Route.from_waypoints(points, self._config, grid=grid)
        return wf.Route.from_waypoints(
            points, self._config, widths=self._width, mapped=self._mapped
        )

    def _leads_on(self, route: wf.Route, state: wf.State) -> bool:
        s, d = route.project(state.x, state.y, state.yaw)
        length = self._config["vehicle.length"]
        return bool(-2 * length < s < route.length + length and abs(d) < 2 * length)


def _distance(first: wf.State, second: wf.State) -> float:
    return dist((first.x, first.y), (second.x, second.y))


def _along(state: wf.State, distances: "Array | list[float]") -> Array:
    points: Array = np.outer(distances, (cos(state.yaw), sin(state.yaw))) + np.array(
        [state.x, state.y]
    )
    return points
