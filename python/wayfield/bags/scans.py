"""A bag's clouds, each with the vehicle's state and the lidar's mounting at its time."""

from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal, NamedTuple

import numpy as np

import wayfield as wf
from wayfield.bags.bag import Bag, decoded
from wayfield.bags.scanners import Record
from wayfield.ros import messages
from wayfield.ros.clouds import Sweep, is_valid, sweep_of_cloud, sweep_of_laser
from wayfield.ros.frames import RESTART, UnknownError, frame_name, seconds_of
from wayfield.ros.rig import Placing, Rig

WAITING_CLOUDS = 10  # For a pose that is recorded after them.
LONGEST_WAIT = 1.5  # s, likewise.
POSE_SLACK = 0.15  # s
MOST_CAUSES = 20


@dataclass(frozen=True)
class Reading:
    """How a bag is read."""

    config: wf.Config
    cloud_topic: str
    odometry_topic: str = ""
    path_topic: str = ""
    base_frame: str = ""
    base: Placing | None = None
    lidar: Placing | None = None
    pose: Literal["odometry", "tf", "none"] = "none"
    use_stamps: bool = True  # Else the times of recording.
    world: str = ""  # Empty: the odometry's frame.
    trusts_height: bool = True


class Scan(NamedTuple):
    number: int  # Of the message on its topic, from 1.
    time: float
    state: wf.State  # Zero in a reading without a pose.
    cloud: wf.Cloud
    path: Record | None  # The last before it.
    recorded: float


class Waiting(NamedTuple):
    number: int
    time: float
    recorded: float
    frame: str
    sweep: Sweep


@dataclass
class Losses:
    """Messages that were passed over, by cause."""

    counts: Counter[str] = field(default_factory=Counter)

    def add(self, what: str, cause: object) -> None:
        text = f"{what}: {cause}"
        self.counts[text if text in self.counts or len(self.counts) < MOST_CAUSES else what] += 1

    def notes(self) -> list[str]:
        return [f"Passed over {count} x {text}." for text, count in self.counts.items()]


class ScanReader:
    """One pass over a bag. It holds a few clouds, and a few seconds of poses."""

    def __init__(self, bag: Bag, reading: Reading, statics: list[Record]) -> None:
        self.rig = Rig(reading.config, reading.base_frame, reading.base, reading.lidar)
        self.losses = Losses()
        self.guess = ""  # What was assumed of the mounting, if nothing said where the lidar is.
        self.time_notes: Counter[str] = Counter()  # Scans, by what was made of their times.
        self._bag, self._reading = bag, reading
        self._waiting: deque[Waiting] = deque()
        self._clouds = 0
        self._lags: dict[str, float] = {}  # From each topic's last stamp to its recording.
        self._path: Record | None = None
        for record in statics:
            self._take(record)

    def scans(self, most_clouds: int | None = None) -> Iterator[Scan]:
        reading = self._reading
        topics = {reading.cloud_topic, reading.path_topic, *tf_topics(self._bag, static=False)}
        if reading.pose == "odometry":
            topics.add(reading.odometry_topic)
        for record in self._bag.records(topics):
            self._take(record)
            while self._waiting and self._is_due(self._waiting[0], record.time):
                yield from self._placed(self._waiting.popleft())
            if self._clouds == most_clouds:
                break
        while self._waiting:
            yield from self._placed(self._waiting.popleft())

    def _take(self, record: Record) -> None:
        topic, kind, _ = record.channel
        try:
            if kind == messages.PATH.type:
                self._path = record
            elif kind == messages.TF.type:
                static = topic.endswith("_static")
                self.rig.tree.add(decoded(record), static, record.time, self._reading.use_stamps)
            elif kind == messages.ODOMETRY.type:
                message = decoded(record)
                self.rig.add_odometry(message, self._time_of(message, record))
            elif kind in (messages.CLOUD.type, messages.LASER.type):
                self._clouds += 1
                self._take_cloud(decoded(record), record)
        except wf.InputError as error:
            self.losses.add(topic, error)

    def _take_cloud(self, message: Any, record: Record) -> None:
        if record.channel.type == messages.LASER.type:
            sweep = sweep_of_laser(message)
        else:
            sweep = sweep_of_cloud(message)
            points = sweep.points
            if not is_valid(points[:: len(points) // 64 + 1]).any() and not is_valid(points).any():
                raise wf.InputError("the cloud has no valid point")
        if not self._reading.use_stamps:
            sweep = sweep.ending_now()
        frame = frame_name(message.header.frame_id)
        time = self._time_of(message, record)
        self._waiting.append(Waiting(self._clouds, time, record.time, frame, sweep))

    def _time_of(self, message: Any, record: Record) -> float:
        """A message without a stamp is taken to be as late as the one before it."""
        stamp, topic = seconds_of(message.header.stamp), record.channel.topic
        if stamp and self._reading.use_stamps:
            self._lags[topic] = record.time - stamp
            return stamp
        return record.time - self._lags.get(topic, 0.0)

    def _is_due(self, cloud: Waiting, now: float) -> bool:
        """Whether its pose and mounting have come, or it has waited long enough for them."""
        if self._reading.pose == "tf":
            self.rig.follow_tf(cloud.frame)
        if len(self._waiting) > WAITING_CLOUDS or now - cloud.recorded > LONGEST_WAIT:
            return True
        try:
            self.rig.mounting(cloud.frame, cloud.time)
            return self._reading.pose == "none" or 0 <= self.rig.latest() - cloud.time <= RESTART
        except UnknownError:
            return False

    def _placed(self, waiting: Waiting) -> Iterator[Scan]:
        reading, state = self._reading, wf.State()
        try:
            if reading.pose != "none":
                state = self.rig.state_at(waiting.time, reading.world, POSE_SLACK)
        except UnknownError:
            self.losses.add(reading.cloud_topic, "no pose is known for the cloud's time")
            return
        cloud = self.rig.mounted(waiting.sweep, waiting.frame, self._mounting(waiting))
        if note := self.rig.time_note(waiting.sweep, waiting.frame):
            self.time_notes[note] += 1
        yield Scan(waiting.number, waiting.time, state, cloud, self._path, waiting.recorded)

    def _mounting(self, waiting: Waiting) -> Placing:
        try:
            placing = self.rig.mounting(waiting.frame, waiting.time)
        except UnknownError:
            return self._guessed_mounting(waiting)
        return placing if self._reading.trusts_height else Placing(placing.pose, height_known=False)

    def _guessed_mounting(self, cloud: Waiting) -> Placing:
        """A driver's own frames help: an Ouster's clouds face away from its housing's front."""
        tree, pose = self.rig.tree, np.eye(4)
        level = (
            cloud.frame if tree.moving_link_above(cloud.frame) else tree.lineage(cloud.frame)[-1]
        )
        pose[:3, :3] = tree.lookup(level, cloud.frame, cloud.time)[:3, :3]
        height = "" if cloud.sweep.fan else "Its height is found from the ground. "
        self.guess = (
            f"No transform joins {cloud.frame!r} to {self.rig.base_frame()!r}, so the lidar is "
            f"taken to be above the vehicle's centre, with {level!r} level and facing forwards. "
            f"{height}--lidar says otherwise."
        )
        return Placing(pose, height_known=False)


def tf_topics(bag: Bag, static: bool) -> list[str]:
    """In any namespace."""
    name = "tf_static" if static else "tf"
    return [topic for topic in bag.topics(messages.TF.type) if topic.rpartition("/")[2] == name]


def static_transforms(bag: Bag) -> list[Record]:
    """They hold from the start, wherever they were recorded. Some drivers repeat them."""
    topics = tf_topics(bag, static=True)
    return list(islice(bag.records(topics), min(bag.count(*topics), 1000)))
