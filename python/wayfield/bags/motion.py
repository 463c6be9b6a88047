"""Stages between a bag's scans and the pilot. Each takes a stream of scans and gives one."""

from cmath import phase, rect
from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import atan, copysign, degrees

import wayfield as wf
from wayfield.bags.scans import Losses, Scan
from wayfield.ros.frames import RESTART, Array, flattened, inverse
from wayfield.ros.messages import wheelbase

REPEAT = 0.25  # Of a period: a cloud that follows sooner is the same turn of the lidar.
CRAWL = 1.0  # m/s, below which the turn says nothing of the steering.


def in_order(scans: Iterable[Scan], period: float, losses: Losses) -> Iterator[Scan]:
    """Without those that come late or twice. A clock that was reset goes through."""
    last = None
    for scan in scans:
        if last is not None and -RESTART < scan.time - last < REPEAT * period:
            losses.add("clouds", "the stamp is not later than the last one")
            continue
        last = scan.time
        yield scan


def is_break(gap: float, config: wf.Config) -> bool:
    """Whether nothing carries over from one scan to the next."""
    return not 0 < gap <= config["period"] + config["safety.max_age"]


class Course:
    """The way driven, as the vehicle sees it. Unless that is ahead, the mounting is wrong."""

    def __init__(self) -> None:
        self._way = 0j

    def add(self, before: wf.State, after: wf.State) -> None:
        self._way += complex(after.x - before.x, after.y - before.y) * rect(1, -before.yaw)

    def notes(self) -> list[str]:
        angle = degrees(phase(self._way))
        if abs(self._way) < 1.0 or abs(angle) < 30:
            return []
        return [
            f"The vehicle moves at {angle:.0f} degrees to its own x axis. If the lidar is turned "
            f"by {-angle:.0f} degrees, give that as the yaw in --lidar."
        ]


class ScanMatching:
    """Finds the motion from the scans themselves. Where it cannot, the last velocity holds."""

    def __init__(self, config: wf.Config) -> None:
        self.steps = self.matched = 0
        self._config = config

    def placed(self, scans: Iterable[Scan]) -> Iterator[Scan]:
        """Stays a scan behind, so that the first can be given the second's speed."""
        last, last_fix, odometry = None, None, None
        for scan in scans:
            if last is None or is_break(scan.time - last.time, self._config):
                odometry = last_fix = None
            odometry = odometry or wf.ScanOdometry(self._config)
            fix = odometry.update(scan.time, [scan.cloud])
            # In a corridor a laser still tells the turn and the way sideways.
            placed = fix.converged or (scan.cloud.fan is not None and fix.unobserved is not None)
            if last is not None:
                found = last_fix is not None and fix.converged
                move = inverse(last_fix.pose) @ fix.pose if last_fix and placed else None
                scan = scan._replace(state=self._moved(last.state, move, scan.time - last.time))
                if self.steps == 0:
                    last = last._replace(state=replace(scan.state, x=0.0, y=0.0, yaw=0.0))
                self.steps += 1
                self.matched += found
                yield last
            if not placed:
                odometry = wf.ScanOdometry(self._config)
                fix = odometry.update(scan.time, [scan.cloud])
            last, last_fix = scan, fix if placed or fix.converged else None
        if last is not None:
            yield last

    def _moved(self, state: wf.State, move: Array | None, gap: float) -> wf.State:
        if is_break(gap, self._config):
            return state
        ahead, left, turn = (state.speed * gap, 0.0, 0.0) if move is None else flattened(move)
        x, y, yaw = flattened(_pose(state) @ wf.transform(ahead, left, yaw=turn))
        return wf.State(x, y, yaw, ahead / gap, yaw_rate=turn / gap)


def from_start_of(
    route: wf.Route, scans: Iterable[Scan], config: wf.Config, notes: list[str]
) -> Iterator[Scan]:
    """Moves the whole drive to the route's start, unless the route passes its first scan."""
    shift = None
    for scan in scans:
        if shift is None:
            s, _ = route.project(scan.state.x, scan.state.y, scan.state.yaw)
            x, y, yaw = route.pose_at(min(max(s, 0), route.length))
            foot = inverse(_pose(scan.state)) @ wf.transform(x, y, yaw=yaw)
            if abs(complex(*foot[:2, 3])) < 2 * config["vehicle.length"] and foot[0, 0] > 0.5:
                notes.append(
                    "The route passes the vehicle, so it is read in the bag's coordinates."
                )
                shift = wf.transform()
            else:
                notes.append("The first scan is placed at the route's start.")
                x, y, yaw = route.pose_at(0)
                shift = wf.transform(x, y, yaw=yaw) @ inverse(_pose(scan.state))
        x, y, yaw = flattened(shift @ _pose(scan.state))
        yield scan._replace(state=replace(scan.state, x=x, y=y, yaw=yaw))


def steering(state: wf.State, config: wf.Config) -> wf.State:
    """With the steering angle that its turn implies. A vehicle in reverse is taken to stand."""
    if state.speed < CRAWL:
        return replace(state, speed=max(state.speed, 0.0))
    steer = atan(wheelbase(config) * state.yaw_rate / state.speed)
    return replace(state, steer=copysign(min(abs(steer), config["vehicle.max_steer"]), steer))


def _pose(state: wf.State) -> Array:
    return wf.transform(state.x, state.y, yaw=state.yaw)
