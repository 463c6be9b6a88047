"""The topics that tell of the surroundings, and what each makes of its messages."""

from abc import ABC, abstractmethod
from collections import deque
from dataclasses import replace
from math import inf
from statistics import median
from typing import Any, NamedTuple

import wayfield as wf
from wayfield.ros import messages as m
from wayfield.ros.clouds import sweep_of_cloud, sweep_of_laser
from wayfield.ros.frames import Array, flattened, frame_name, inverse, pose_of, row_of, seconds_of
from wayfield.ros.rig import Placing, Rig
from wayfield.values import Kind

VELOCITY_WINDOW = 0.3  # s over which an object's places give its velocity.
KINDS: dict[Kind, tuple[str, ...]] = {
    "pedestrian": ("person", "pedestrian"),
    "cyclist": ("bicycle", "cyclist", "bike"),
    "vehicle": ("car", "vehicle", "truck", "van", "bus", "trailer", "motorcycle"),
}


class Moment(NamedTuple):
    """A time, and world_from_vehicle at it."""

    time: float
    pose: Array

    @staticmethod
    def of(time: float, state: wf.State) -> "Moment":
        return Moment(time, wf.transform(state.x, state.y, yaw=state.yaw))


class Source(ABC):
    """A topic's last messages, each with its time."""

    def __init__(self, topic: m.Topic) -> None:
        self.topic = topic
        self.waiting: deque[tuple[float, Any]] = deque(maxlen=12)
        self.received = self.lost = 0
        self.note = ""  # What was made of the last message.
        self._intervals: deque[float] = deque(maxlen=15)
        self._last = -inf

    def count(self, time: float) -> None:
        """Messages have no numbers, so losses show only as gaps. A long one is a pause."""
        interval, self._last = time - self._last, time
        self.received += interval != 0
        if not 0 < interval < 2:
            return
        self._intervals.append(interval)
        if len(self._intervals) >= 3:
            self.lost += max(int(interval / median(self._intervals) + 0.25) - 1, 0)

    @abstractmethod
    def read(
        self, message: Any, rig: Rig, then: Moment, now: Moment
    ) -> tuple[list[wf.Cloud], list[wf.Object]]:
        """What was measured `then`, as it lies `now`. Raises UnknownError or InputError."""


class Lidar(Source):
    """Of PointCloud2 or LaserScan. A `placing` stands in for TF's."""

    def __init__(self, topic: m.Topic, placing: Placing | None = None) -> None:
        super().__init__(topic)
        self.placing = placing

    def read(
        self, message: Any, rig: Rig, then: Moment, now: Moment
    ) -> tuple[list[wf.Cloud], list[wf.Object]]:
        frame = frame_name(message.header.frame_id)
        placing = rig.mounting(frame, then.time, self.placing)
        sweep = (sweep_of_laser if self.topic.type == m.LASER.type else sweep_of_cloud)(message)
        if not seconds_of(message.header.stamp):
            sweep = sweep.ending_now()
        self.note = rig.time_note(sweep, frame)
        cloud = rig.mounted(sweep, frame, placing)
        if then.time != now.time:
            assert cloud.mounting is not None
            cloud = replace(cloud, mounting=inverse(now.pose) @ then.pose @ cloud.mounting)
        return [cloud], []


class Detector(Source):
    """Of Detection3DArray, which has no velocities. Those with an id get one from their places."""

    def __init__(self, topic: m.Topic) -> None:
        super().__init__(topic)
        self._tracks: dict[str, tuple[int, list[tuple[float, float, float]]]] = {}
        self._numbered = 0

    def read(
        self, message: Any, rig: Rig, then: Moment, now: Moment
    ) -> tuple[list[wf.Cloud], list[wf.Object]]:
        frame = then.pose @ rig.mounting(frame_name(message.header.frame_id), then.time).pose
        self._tracks = {
            name: track
            for name, track in self._tracks.items()
            if 0 <= then.time - track[1][-1][0] < 1
        }
        return [], [self._object(each, frame, then.time, now.time) for each in message.detections]

    def _object(self, detection: Any, frame: Array, then: float, now: float) -> wf.Object:
        centre, size = detection.bbox.center, detection.bbox.size
        x, y, yaw = flattened(frame @ pose_of(row_of(centre.position, centre.orientation)))
        if detection.id not in self._tracks:
            self._numbered = self._numbered % 10**9 + 1
        number, places = self._tracks.get(detection.id, (self._numbered, []))
        recent = [place for place in places if place[0] >= then - VELOCITY_WINDOW - 1e-6]
        places = [place for place in recent if place[0] < then] or places[-1:]
        vx = vy = 0.0
        if places and (span := then - places[0][0]) > 0:
            vx, vy = (x - places[0][1]) / span, (y - places[0][2]) / span
        if detection.id:
            self._tracks[detection.id] = (number, [*places, (then, x, y)])
        best = max(detection.results, key=lambda each: each.hypothesis.score, default=None)
        name = best.hypothesis.class_id.lower() if best else ""
        return wf.Object(
            number,
            x + vx * (now - then),
            y + vy * (now - then),
            yaw,
            wf.box(max(size.x, 0.05), max(size.y, 0.05)),
            vx=vx,
            vy=vy,
            kind=next((kind for kind, names in KINDS.items() if name in names), "unknown"),
            height=size.z or wf.Object.height,
        )
