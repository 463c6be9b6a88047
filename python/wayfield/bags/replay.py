"""Runs the pilot over a bag. The recorded vehicle does not follow its commands."""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path

import wayfield as wf
from wayfield.bags import flags, motion
from wayfield.bags.bag import Bag
from wayfield.bags.guide import DrivenWay, Guide
from wayfield.bags.mcap_file import RunWriter, mcap_file
from wayfield.bags.scans import Losses, Reading, Scan, ScanReader, static_transforms
from wayfield.bags.survey import Survey, choose_sensor, choose_topic, lidar_in, topic_table
from wayfield.ros import messages
from wayfield.ros.rig import Placing
from wayfield.ros.roads import road_edges

# The poses need not fit the model, nor the motion the commands.
OPEN_LOOP = {"estimator.pose_jump": 0, "estimator.trim": False}
LONGEST_PAUSE = 60.0  # s. A longer one is cut out of the report, as is a step back.


class Replay:
    def __init__(self, bag: Bag, given: argparse.Namespace) -> None:
        asked, statics = _asked_reading(bag, given), static_transforms(bag)
        survey = Survey(bag, asked, statics, wants_map=bool(given.route or asked.path_topic))
        reading, self.config = survey.reading, survey.reading.config
        if reading.pose == "none":
            reading = replace(reading, path_topic="")
        self.notes = [f"Clouds are from {reading.cloud_topic}, {self.config['period']:g} s apart."]
        self.notes += survey.notes
        self.route = None
        if given.route:
            self.route = wf.Route.from_file(
                given.route, self.config, **flags.route_options_in(given)
            )
            self.notes += self.route.notes
        self.problems: Counter[str] = Counter()
        self.scans = self.breaks = 0
        self.total_ms = 0.0

        self._bag, self._reading = bag, reading
        self._reader = ScanReader(bag, reading, statics)
        self._matching = motion.ScanMatching(self.config)
        self._course = motion.Course()
        ahead = motion.in_order(
            ScanReader(bag, reading, statics).scans(), self.config["period"], Losses()
        )
        way = DrivenWay(ahead, self.config) if reading.pose != "none" else None
        grid_topic = choose_topic(bag, messages.GRID.type, "--grid", given.grid or "none")
        grid = next(bag.records([grid_topic]), None)
        self._guide = Guide(self._reader, reading.world, way, given.width, grid)

    def play(self, recorder: wf.Recorder, writer: RunWriter | None) -> None:
        pilot, followed, time = None, None, 0.0
        last: Scan | None = None
        for scan in self._scans():
            route = self.route or self._guide.route_for(scan)
            gap = scan.time - last.time if last else 0.0
            if pilot is None or motion.is_break(gap, self.config):
                self.breaks += pilot is not None
                pilot = wf.Pilot(self.config, route)
            elif route is not followed:
                pilot.set_route(route)
            if last is None:
                time = scan.time if 0 <= scan.time < 2**31 - 1e7 else 0.0  # What a stamp can hold.
            else:
                time += gap if 0 < gap < LONGEST_PAUSE else self.config["period"]
            seen = wf.Observation(time, motion.steering(scan.state, self.config), [scan.cloud])
            decision = pilot.step(seen)
            percept = pilot.percept()
            recorder.add(pilot, f"cloud {scan.number} at {scan.time:.3f}")
            if writer:
                if route is not followed:
                    self._write_route(writer, time, route)
                writer.add_cycle(messages.Cycle.of(time, decision), seen.state, seen, percept)
            self._count(scan, decision, percept)
            if last and not motion.is_break(gap, self.config):
                self._course.add(last.state, scan.state)
            followed, last = route, scan
        self._conclude()

    def _write_route(self, writer: RunWriter, time: float, route: wf.Route) -> None:
        """A guide's route may change with every scan, so it is thinned."""
        points = route.points
        writer.add_route(time, points if self.route else points[:: len(points) // 100 + 1])
        if self.route:
            writer.add_road(time, road_edges(route))

    def _scans(self) -> Iterator[Scan]:
        scans = motion.in_order(self._reader.scans(), self.config["period"], self._reader.losses)
        if self._reading.pose == "none":
            scans = self._matching.placed(scans)
        return (
            motion.from_start_of(self.route, scans, self.config, self.notes)
            if self.route
            else scans
        )

    def _count(self, scan: Scan, decision: wf.Decision, percept: wf.Percept) -> None:
        self.scans += 1
        self.total_ms += decision.ms["total"]
        if percept.problem:
            self.problems[percept.problem] += 1
        if sys.stderr.isatty():
            total = self._bag.count(self._reading.cloud_topic)
            print(f"cloud {scan.number} of {total}", end="\r", file=sys.stderr)

    def _conclude(self) -> None:
        if sys.stderr.isatty():
            print("\x1b[K", end="", file=sys.stderr, flush=True)
        notes, matching = self.notes, self._matching
        if matching.steps:
            rest = "; elsewhere the vehicle is taken to go straight on" * (
                matching.matched < matching.steps
            )
            notes.append(f"Scans matched in {matching.matched} of {matching.steps} steps{rest}.")
        if uses := self._guide.uses:
            notes.append(
                "The route is "
                + ", and ".join(f"{way} in {n} scans" for way, n in uses.items())
                + "."
            )
        if self.breaks:
            notes.append(f"Tracking started afresh {self.breaks} x, where the time jumps.")
        for note, count in self._reader.time_notes.items():
            notes.append(note if count >= self.scans else f"{note} That is in {count} scans.")
        notes += self._course.notes()
        notes += self._reader.losses.notes()
        notes += [f"{damage}. What comes before was replayed." for damage in self._bag.damage()]
        notes += [f"In {n} scans, {problem}. See --lidar." for problem, n in self.problems.items()]


def _asked_reading(bag: Bag, given: argparse.Namespace) -> Reading:
    named = {key: value for key in ("planner", "predict") if (value := getattr(given, key))}
    config = wf.Config({**flags.settings_in(given), **named, **OPEN_LOOP}, file=given.config)
    if given.width is not None and not 0 < given.width <= 1000:
        raise wf.InputError("--width: must be between 0 and 1000 m")
    # Bags often have many Paths, and a replay does well without.
    has_one_path = len(set(bag.topics(messages.PATH.type)) - {"/" + messages.PLAN.name}) == 1
    path = "none" if given.route or not (given.path or has_one_path) else given.path
    if given.grid and path == "none":
        raise wf.InputError("--grid: it needs a Path to go with; choose one with --path")
    return Reading(
        config,
        choose_sensor(bag, given.cloud),
        choose_topic(bag, messages.ODOMETRY.type, "--odometry", given.odometry),
        choose_topic(bag, messages.PATH.type, "--path", path),
        given.base_frame,
        Placing.parse(given.base, "--base"),
        lidar_in(given),
    )


def replay(given: argparse.Namespace) -> int:
    """Returns 1 if the bag is damaged, or most clouds could not be planned from."""
    out: Path = given.out
    with closing(Bag(given.bag)) as bag:
        if given.topics:
            print(topic_table(bag))
            return 0
        mcap = out / "run.mcap"
        if mcap.exists() and given.bag.resolve() in (mcap.resolve(), out.resolve()):
            raise wf.InputError(f"{mcap}: it is being replayed; choose another --out")
        recorder = wf.Recorder(out, given.bag.resolve().name)
        played = Replay(bag, given)
        draft = recorder._draft(mcap.name) if given.mcap else None
        with mcap_file(draft, played.config) if draft else nullcontext() as writer:
            played.play(recorder, writer)
        recorder.finish(played.route, played.notes)
    print(f"{given.bag}: {played.scans} scans, {played.total_ms / played.scans:.1f} ms each")
    for note in played.notes:
        print(f"  note       {note if note.isprintable() else repr(note)}")
    print(f"  report     {out / 'report.html'}")
    if given.mcap:
        print(f"  recording  {mcap}")
    return 1 if 2 * played.problems.total() > played.scans or bag.damage() else 0
