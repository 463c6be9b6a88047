"""Poses over time, and TF's tree of frames. A pose is a 4 by 4 matrix, named for both frames."""

from bisect import bisect_left
from collections.abc import Iterator
from math import atan2, hypot, isfinite
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Row = tuple[float, ...]  # x, y, z, a quaternion's x, y, z and w, and whatever goes with them.

KEPT_SECONDS = 5.0
KEPT_ROWS = 5000
RESTART = 2.0  # s. A stamp this far back is of a clock that was reset, and not of a late message.
WORLD_FRAMES = ("odom", "map", "world")


class UnknownError(Exception):
    """The messages so far do not tell. The text says what is lacking."""


def seconds_of(stamp: Any) -> float:
    return float(stamp.sec + 1e-9 * stamp.nanosec)


def frame_name(text: str) -> str:
    """ROS 1 allows a slash in front."""
    return text.lstrip("/")


def row_of(position: Any, rotation: Any) -> Row:
    """A quaternion that was left at zero is no rotation."""
    turn = (rotation.x, rotation.y, rotation.z, rotation.w)
    size = hypot(*turn)
    unit = (0.0, 0.0, 0.0, 1.0) if size == 0 else (part / size for part in turn)
    return (position.x, position.y, position.z, *unit)


def pose_of(row: Row | Array) -> Array:
    x, y, z, w = np.divide(row[3:7], hypot(*row[3:7])).tolist()
    return np.array(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w), row[0]],
            [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w), row[1]],
            [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y), row[2]],
            [0, 0, 0, 1],
        ]
    )


def quaternion_of(pose: Array) -> Array:
    """The x, y, z and w of its rotation, from the largest row of their products."""
    (a, b, c), (d, e, f), (g, h, i) = pose[:3, :3]
    products = np.array(
        [
            [1 + a - e - i, b + d, c + g, h - f],
            [b + d, 1 - a + e - i, f + h, c - g],
            [c + g, f + h, 1 - a - e + i, d - b],
            [h - f, c - g, d - b, 1 + a + e + i],
        ]
    )
    largest: Array = products[products.diagonal().argmax()]
    return largest / hypot(*largest)


def inverse(pose: Array) -> Array:
    result = np.eye(4)
    result[:3, :3] = pose[:3, :3].T
    result[:3, 3] = -pose[:3, :3].T @ pose[:3, 3]
    return result


def flattened(pose: Array) -> tuple[float, float, float]:
    """x, y and yaw."""
    return float(pose[0, 3]), float(pose[1, 3]), atan2(pose[1, 0], pose[0, 0])


class Track:
    """The last few seconds of one frame's pose in another. Rows may come in any order."""

    def __init__(self) -> None:
        self.times: list[float] = []
        self._rows: list[Row] = []
        self.has_moved = False

    def add(self, time: float, row: Row) -> None:
        """A row that is not finite is passed over, and the later of two at one time counts."""
        if not isfinite(sum(row)):
            return
        self.has_moved = self.has_moved or (bool(self._rows) and row[:7] != self._rows[-1][:7])
        if self.times and time < self.times[-1] - RESTART:
            self.times, self._rows = [], []
        place = bisect_left(self.times, time)
        span = slice(place, place + (self.times[place : place + 1] == [time]))
        self.times[span], self._rows[span] = [time], [row]
        while len(self.times) > KEPT_ROWS or self.times[0] < self.times[-1] - KEPT_SECONDS:
            del self.times[0], self._rows[0]

    def around(self, time: float) -> tuple[float, float]:
        """The times of the rows on each side. Past an end, both are that end's."""
        before, after = self._neighbours(time)
        return self.times[before], self.times[after]

    def at(self, time: float) -> Array:
        """Interpolated, and held at the ends."""
        before, after = self._neighbours(time)
        first, second = np.array(self._rows[before]), np.array(self._rows[after])
        if before == after:
            return first
        if first[3:7] @ second[3:7] < 0:  # The same rotation, on the near side.
            second[3:7] *= -1
        share = (time - self.times[before]) / (self.times[after] - self.times[before])
        row: Array = first + share * (second - first)
        return row

    def _neighbours(self, time: float) -> tuple[int, int]:
        after = bisect_left(self.times, time)
        return max(after - 1, 0), min(after, len(self.times) - 1)


class Link(NamedTuple):
    parent: str
    child: str
    track: Track


class FrameTree:
    """Each frame's parent, as /tf and /tf_static give it. A link that falls silent is held."""

    def __init__(self) -> None:
        self._links: dict[str, Link] = {}

    def add(self, message: Any, static: bool, arrival: float, use_stamps: bool = True) -> None:
        """A TFMessage. A transform without a stamp counts from its `arrival`."""
        for stamped in message.transforms:
            parent, child = frame_name(stamped.header.frame_id), frame_name(stamped.child_frame_id)
            row = row_of(stamped.transform.translation, stamped.transform.rotation)
            if not isfinite(sum(row)) or child in self.lineage(parent):
                continue
            link = self._links.get(child)
            if link is None or link.parent != parent or static:
                link = self._links[child] = Link(parent, child, Track())
            link.track.add((use_stamps and seconds_of(stamped.header.stamp)) or arrival, row)

    def lineage(self, frame: str) -> list[str]:
        """The frame, its parent, and so on."""
        return [frame, *(link.parent for link in self._links_above(frame))]

    def joins(self, first: str, second: str) -> bool:
        return self.lineage(first)[-1] == self.lineage(second)[-1]

    def lookup(self, target: str, source: str, time: float) -> Array:
        """target_from_source. Raises UnknownError."""
        above_target = self.lineage(target)
        shared = next((frame for frame in self.lineage(source) if frame in above_target), None)
        if shared is None:
            raise UnknownError(f"no transform joins {source!r} to {target!r}")
        return inverse(self._climb(target, shared, time)) @ self._climb(source, shared, time)

    def moving_link_above(self, frame: str) -> Link | None:
        """The nearest that is odometry, and no mounting: ROS 1 repeats those on /tf too."""
        for link in self._links_above(frame):
            in_world = link.parent.rpartition("/")[2] in WORLD_FRAMES
            if link.track.has_moved or (in_world and len(link.track.times) > 1):
                return link
        return None

    def _links_above(self, frame: str) -> Iterator[Link]:
        while link := self._links.get(frame):
            yield link
            frame = link.parent

    def _climb(self, frame: str, ancestor: str, time: float) -> Array:
        pose = np.eye(4)
        for link in self._links_above(frame):
            if link.child == ancestor:
                break
            pose = pose_of(link.track.at(time)) @ pose
        return pose
