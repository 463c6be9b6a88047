"""The trips of one command: their inputs, and how each is driven, stored and found again."""

import hashlib
import json
import os
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, Literal

import libsumo as sumo

import wayfield as wf
from wayfield import InputError, _core
from wayfield.town.diary import Record
from wayfield.town.drivers import PilotDrive, drive_as_peer
from wayfield.town.judge import Event
from wayfield.town.traffic import engine
from wayfield.town.traffic.demand import Background, time_span
from wayfield.town.traffic.engine import Crash, Fork, Refusal, Result
from wayfield.town.traffic.network import Network
from wayfield.town.traffic.trips import Trip, choose_trip
from wayfield.town.traffic.world import World

FORMAT_VERSION = 1
TRIP_FILES = ("trip.json", "summary.json", "trace.csv", "report.html")
PEERS_SETTINGS = (
    "period",
    "speed",
    "lidar.range",
    "vehicle.length",
    "vehicle.width",
    "vehicle.max_speed",
)
WARM_UP = 50.0  # s of made-up traffic before a trip,
DEMAND_WARM_UP = 240.0  # and of the user's.
LIGHT_CYCLE = 120.0  # s. Trips start at random times within it.

Reports = Literal["all", "failures", "none"]


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:32]


def write_whole(path: Path, content: str | bytes) -> None:
    """A run that is cut off leaves no half of a file."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    draft.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
    draft.replace(path)


def faults_of(record: Record) -> list[Record]:
    return [event for event in record.get("events", []) if not event["excuse"]]


def has_failed(record: Record) -> bool:
    return bool(record["outcome"] != "goal" or faults_of(record))


@dataclass
class Study:
    net: Path
    demand: Sequence[Path]
    config: wf.Config
    seed: int
    density: float
    out: Path
    reports: Reports

    def __post_init__(self) -> None:
        """Checks every input. SUMO gets each first in a copy of the process, which it may crash."""
        for path in (self.net, *self.demand):
            if path.exists() and not path.is_file():
                raise InputError(f"{path}: not a file")
        contents = [hashlib.sha256(p.read_bytes()).digest() for p in (self.net, *self.demand)]
        self.lane_map = wf.LaneMap.from_file(self.net)
        self._span = time_span(self.demand) if self.demand else (0.0, 0.0)
        for files in ([], self.demand) if self.demand else ([],):
            try:
                Fork(partial(engine.start, self.net, files, self.config, 0)).result()
            except Crash as crash:
                names = ", ".join(map(str, files or [self.net]))
                raise InputError(f"{names}: SUMO cannot load it: {crash}") from None
        self.network = Network(self.net)

        sources = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
        settings = [self.config[name] for name in PEERS_SETTINGS]
        self._peer_stamp = digest(
            contents, sources, sumo.getVersion(), self.seed, self.density, settings
        )
        module = Path(_core.__file__).stat()
        models = [
            Path(v).read_bytes()
            for v in dict(self.config).values()
            if isinstance(v, str) and os.path.isfile(v)
        ]
        self.stamp = digest(
            self._peer_stamp, dict(self.config), models, module.st_size, module.st_mtime_ns
        )

    def trip(self, number: int) -> Trip:
        try:
            return choose_trip(self.network, self.seed, number)
        except InputError as error:
            raise InputError(f"{self.net}: {error}") from None

    def folder_of(self, number: int) -> Path:
        return self.out / f"trip-{number}"

    def finished(self, trip: Trip) -> Record | None:
        """What an earlier command made of the same inputs, with the same program."""
        folder = self.folder_of(trip.number)
        record = self._stored(folder / "trip.json", self.stamp)
        if record is None or record["outcome"] == "error":
            return None
        needed = TRIP_FILES if self._wants_report(record) else TRIP_FILES[:-1]
        return record if all((folder / name).is_file() for name in needed) else None

    def drive(self, trips: Sequence[Trip], jobs: int) -> Iterator[Record]:
        """Gives each trip's record as it ends."""
        if trips and not self.demand:
            engine.start(self.net, [], self.config, self.seed)
        waiting = list(reversed(trips))
        running: dict[Any, tuple[Trip, Fork[Record]]] = {}
        while waiting or running:
            while waiting and len(running) < jobs:
                trip = waiting.pop()
                self.clear(trip.number)
                fork = Fork(partial(self._drive_both, trip))
                running[fork.pipe] = trip, fork
            trip, fork = running.pop(wait(list(running))[0])
            try:
                record = fork.result()
            except (InputError, Crash) as error:
                if self.demand and isinstance(error, Refusal):
                    raise
                record = failure(trip, str(error))
            yield self.store(trip, record)

    def clear(self, number: int) -> None:
        folder = self.folder_of(number)
        folder.mkdir(exist_ok=True)
        for name in TRIP_FILES:
            (folder / name).unlink(missing_ok=True)

    def store(self, trip: Trip, record: Record) -> Record:
        about = {"format_version": FORMAT_VERSION, "trip": trip.number, "seed": self.seed}
        way = {"start": trip.start.id, "goal": trip.goal.id, "edges": [e.id for e in trip.edges]}
        record = about | record | way | {"stamp": self.stamp}
        lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
        write_whole(self.folder_of(trip.number) / "trip.json", "{\n" + ",\n".join(lines) + "\n}\n")
        return record

    def _drive_both(self, trip: Trip) -> Record:
        """Each driver gets a copy of the process, and so of the same moment in SUMO."""
        scenario = self._scenario(trip)
        world = self._world_at_start(trip)
        folder = self.folder_of(trip.number)
        peer = self._stored(folder / "peer.json", self._peer_stamp)
        if peer is None:
            peer = Fork(lambda: self._in_sumo(lambda: drive_as_peer(world))).result()
            peer |= {"stamp": self._peer_stamp}
            write_whole(folder / "peer.json", json.dumps(peer))

        ending = "arrived" if peer["outcome"] == "goal" else "gave up"
        about = f"Trip {trip.number} of seed {self.seed}, from {trip.start.id} to {trip.goal.id}. "
        about += f"SUMO's driver {ending} after {peer['duration_s']:.1f} s."

        def drive(draw: bool) -> Record:
            simulation = wf.Simulation(scenario, self.config, seed=self.seed, draw=draw)
            pilot = PilotDrive(world, self.lane_map, simulation)
            return self._in_sumo(lambda: pilot.run(folder, draw, about))

        record = Fork(lambda: drive(self.reports == "all")).result()
        if self.reports == "failures" and has_failed(record):
            record = drive(True)
        return record | {"peer": {key: peer[key] for key in peer if key != "stamp"}}

    def _scenario(self, trip: Trip) -> wf.Scenario:
        """Along the trip's edges or, if the vehicle cannot drive those, any way to its goal."""
        ends = {"start": trip.start.id, "goal": trip.goal.id}
        try:
            return self.lane_map.scenario(self.config, via=[e.id for e in trip.edges[1:-1]], **ends)
        except InputError:
            return self.lane_map.scenario(self.config, **ends)

    def _world_at_start(self, trip: Trip) -> World:
        name = f"{self.seed} {trip.number}"
        chance = random.Random(f"start {name}")
        if self.demand:
            first, last = self._span
            warm_up = min(DEMAND_WARM_UP, (last - first) / 3)
            begin = round(chance.uniform(first, max(last - 3 * warm_up, first)) - 0.5)
            engine.start(self.net, self.demand, self.config, self.seed + trip.number, begin)
            background = None
        else:
            sumo.simulation.step(round(chance.uniform(1, LIGHT_CYCLE)))
            warm_up, background = WARM_UP, Background(self.network, name, self.density)
        world = World(self.network, trip, background, self.config["lidar.range"])
        self._in_sumo(lambda: world.begin(warm_up))
        return world

    def _in_sumo(self, work: Callable[[], Result]) -> Result:
        """SUMO finds some faults of a demand file only when their time comes."""
        with engine.errors_of(self.demand or [self.net]):
            return work()

    def _wants_report(self, record: Record) -> bool:
        return self.reports == "all" or (self.reports == "failures" and has_failed(record))

    def _stored(self, path: Path, stamp: str) -> Record | None:
        try:
            record = json.loads(path.read_bytes())
        except (OSError, ValueError):
            return None
        return record if isinstance(record, dict) and record.get("stamp") == stamp else None


def failure(trip: Trip, message: str) -> Record:
    """A trip that could not be driven. It counts as one that did not arrive."""
    x, y = trip.start.place_at(0.0)
    event = Event("error", 0.0, round(x, 2), round(y, 2), trip.start.id, message)
    return {"outcome": "error", "message": message, "events": [asdict(event)]}
