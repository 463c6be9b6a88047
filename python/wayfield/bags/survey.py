"""Looks at a bag's beginning, to choose its topics, its clock, its pose and its mounting."""

import argparse
from dataclasses import replace
from itertools import islice
from statistics import median

import numpy as np

import wayfield as wf
from wayfield.bags.bag import Bag, decoded
from wayfield.bags.scanners import Record
from wayfield.bags.scans import Reading, Scan, ScanReader, tf_topics
from wayfield.ros import messages
from wayfield.ros.frames import seconds_of
from wayfield.ros.rig import Placing
from wayfield.ros.roads import straight_ahead

TIMED_CLOUDS = 30
SEARCHED_CLOUDS = 300  # Odometry may begin well after the lidar.
SAMPLE = 10
HEIGHT_TOLERANCE = 0.2  # m


def choose_topic(bag: Bag, kind: str, flag: str, asked: str | None, needed: bool = False) -> str:
    """The one asked for, or the only one of its type. Empty for 'none', or if there is none."""
    found = [topic for topic in bag.topics(kind) if not topic.endswith(messages.PLAN.name)]
    name = kind.rpartition("/")[2]
    choices = "".join(
        f"\n  {flag} {_printable(topic)}  ({bag.count(topic)} messages)" for topic in found
    )
    if asked == "none" and not needed:
        return ""
    if asked:
        for topic in bag.topics(kind):
            if topic.lstrip("/") == asked.lstrip("/"):
                return topic
        raise wf.InputError(
            f"{bag.path}: {flag}: no {name} was recorded on {asked}"
            + (f"; choose from{choices}" if found else ", or on any other topic")
        )
    if len(found) > 1:
        or_none = "" if needed else f"\n  {flag} none"
        raise wf.InputError(f"{bag.path}: several topics have {name}; choose one{choices}{or_none}")
    if needed and not found:
        damage = "".join(f" ({text})" for text in bag.damage())
        held = f"it has\n{topic_table(bag, 30)}" if bag.counts else "it has no messages"
        raise wf.InputError(
            f"{bag.path}: a replay needs {name} or LaserScan, and there is none{damage}; {held}"
        )
    return found[0] if found else ""


def choose_sensor(bag: Bag, asked: str | None) -> str:
    """A topic of PointCloud2, or of LaserScan if that is asked for or is all there is."""
    lasers = [topic.lstrip("/") for topic in bag.topics(messages.LASER.type)]
    is_laser = (asked or "").lstrip("/") in lasers or (
        lasers and not bag.topics(messages.CLOUD.type)
    )
    kind = messages.LASER.type if is_laser else messages.CLOUD.type
    return choose_topic(bag, kind, "--cloud", asked, needed=True)


def lidar_in(given: argparse.Namespace) -> Placing | None:
    if given.lidar and given.sensor_height:
        raise wf.InputError("--sensor-height: give the lidar's height once, in --lidar")
    level = Placing.parse(given.sensor_height and f"0,0,{given.sensor_height}", "--sensor-height")
    return Placing.parse(given.lidar, "--lidar") or level


def topic_table(bag: Bag, most: int | None = None) -> str:
    rows = [
        f"  {count:>8}  {_printable(channel.topic)}  {_printable(channel.type)}"
        for channel, count in sorted(bag.counts.items())
    ]
    return "\n".join(rows[:most] + ["  and more: see --topics"] * (rows[:most] != rows))


def _printable(text: str) -> str:
    return text if text.isprintable() else repr(text)


class Survey:
    """Settles `reading`, and says in `notes` what it went by. Raises InputError."""

    def __init__(self, bag: Bag, asked: Reading, statics: list[Record], wants_map: bool) -> None:
        self.notes: list[str] = []
        self.reading = asked
        self._bag, self._statics = bag, statics
        stamps_are_good = self._look_at_times()
        reader, sample = self._find_pose(stamps_are_good)
        if wants_map and reader.rig.is_world("map"):
            self.reading = replace(self.reading, world="map")
        self._check_mounting(reader, sample)

    def _look_at_times(self) -> bool:
        """Sets the period, unless the user has. Returns whether the clouds' stamps can be used."""
        stamps, recorded = [], []
        for record in islice(self._bag.records([self.reading.cloud_topic]), TIMED_CLOUDS):
            try:
                stamps.append(seconds_of(decoded(record).header.stamp))
                recorded.append(record.time)
            except wf.InputError:
                continue
        good = len(set(stamps) - {0.0}) >= 0.7 * len(stamps)
        if not good:
            self.notes.append(
                "The clouds' stamps are zero or repeat, so times are those of recording."
            )
        gaps = np.diff(sorted(set(stamps if good else recorded) - {0.0}))
        config = self.reading.config
        if gaps.size and config["period"] == wf.Config()["period"]:
            period = min(max(round(median(gaps), 2), 0.02), 1.0)
            self.reading = replace(self.reading, config=config.replace({"period": period}))
        return good

    def _find_pose(self, stamps_are_good: bool) -> tuple[ScanReader, list[Scan]]:
        """The first source and clock that give the clouds a pose."""
        asked = replace(self.reading, use_stamps=stamps_are_good)
        bare_reader, bare = self._sample(asked)
        if not bare:
            causes = [*bare_reader.losses.counts, *self._bag.damage()]
            raise wf.InputError(f"{self._bag.path}: no cloud can be used: {'; '.join(causes)}")
        sources = [replace(asked, pose="odometry")] if asked.odometry_topic else []
        sources += [replace(asked, pose="tf")] if tf_topics(self._bag, static=False) else []
        for source in sources:
            for use_stamps in [True, False] if stamps_are_good else [False]:
                self.reading = replace(source, use_stamps=use_stamps)
                reader, sample = self._sample(self.reading)
                if 2 * len(sample) >= len(bare):
                    self._note_pose(reader, stamps_are_good)
                    return reader, sample
        self.reading = asked
        lack = (
            f"{asked.odometry_topic} has no pose"
            if asked.odometry_topic
            else "Neither odometry nor TF has a pose"
        )
        self.notes.append(f"{lack} for the clouds' times, so motion is found by matching scans.")
        return bare_reader, bare

    def _sample(self, reading: Reading) -> tuple[ScanReader, list[Scan]]:
        reader = ScanReader(self._bag, reading, self._statics)
        return reader, list(islice(reader.scans(SEARCHED_CLOUDS), SAMPLE))

    def _note_pose(self, reader: ScanReader, stamps_are_good: bool) -> None:
        reading, link = self.reading, reader.rig.odometry
        assert link is not None
        source = reading.odometry_topic if reading.pose == "odometry" else "TF"
        self.notes.append(f"The pose is that of {link.child!r} in {link.parent!r}, from {source}.")
        if stamps_are_good and not reading.use_stamps:
            self.notes.append(
                "Clouds and poses are stamped by different clocks, so times are those of recording."
            )

    def _check_mounting(self, reader: ScanReader, sample: list[Scan]) -> None:
        if reader.guess:
            self.notes.append(reader.guess)
        if sample[0].cloud.fan:
            config = self.reading.config
            self.notes.append(
                f"The vehicle is {config['vehicle.length']:g} by {config['vehicle.width']:g} m, "
                "and what the laser sees within that is its own body. --set vehicle.preset=NAME "
                "chooses another."
            )
        elif not (reader.guess or self.reading.lidar or self.reading.base):
            self._check_height(reader, sample)

    def _check_height(self, reader: ScanReader, sample: list[Scan]) -> None:
        """A base frame need not lie on the ground."""
        if not self._fits_ground(sample):
            doubting = replace(self.reading, trusts_height=False)
            if self._fits_ground(self._sample(doubting)[1]):
                self.reading = doubting
                self.notes.append(
                    f"{reader.rig.base_frame()!r} is not on the ground, so the lidar's height "
                    "is found from the clouds. --base says where that frame is."
                )

    def _fits_ground(self, sample: list[Scan]) -> bool:
        config, fitting = self.reading.config, 0
        pilot = wf.Pilot(config, straight_ahead(wf.State(), config, config["vehicle.width"]))
        for count, scan in enumerate(sample[:3]):
            pilot.watch(wf.Observation(count * config["period"], wf.State(), [scan.cloud]))
            percept, cloud = pilot.percept(), scan.cloud
            assert cloud.mounting is not None
            error = percept.sensor_height - cloud.mounting[2, 3] if cloud.height_known else 0
            fitting += (
                not percept.problem and percept.sensor_height > 0 and abs(error) < HEIGHT_TOLERANCE
            )
        return 2 * fitting > len(sample[:3])
