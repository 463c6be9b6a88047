"""The other road users: from the user's files, or made up around the trip as it goes."""

import heapq
import math
import random
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import libsumo as sumo

from wayfield import InputError
from wayfield.town.traffic.network import BICYCLE, CAR, LORRY, Edge, Lane, Network, read_xml
from wayfield.town.traffic.trips import links_between

Place = tuple[float, float]

# An hour. Cars are for a road of one lane; they grow with the root of the number of lanes.
CARS_BY_LIMIT = ((10.0, 270.0), (6.0, 130.0), (0.0, 40.0))  # From this limit in m/s, so many.
CYCLISTS = 20.0
WALKERS = 120.0  # On a crossing that the trip passes over.
LORRY_SHARE = 0.06

RUN_UP = 130.0  # m that a vehicle drives before and after the trip's junctions.
LONGEST_RUN = 450.0  # m either way from the junction that it is made for.
REACH_AHEAD = 500.0  # m from the vehicle to the junctions that get traffic,
REACH_BEHIND = 150.0  # and to those that it has passed.
WALKERS_REACH = 300.0
NEAREST_START = 40.0  # m. Nobody appears nearer to the vehicle,
NEAREST_FLYING_START = 120.0  # and nobody nearer than this is already in motion.
PAVEMENT_RUN = 12.0  # m walked before and after a crossing.

TYPES = """\
<vType id="wayfield.passenger" length="4.6" width="1.8"/>
<vType id="wayfield.truck" vClass="truck" length="8" width="2.4" height="3.2"/>
<vType id="wayfield.bicycle" vClass="bicycle"/>
<vType id="wayfield.pedestrian" vClass="pedestrian" length="0.35" width="0.5"/>
"""


def time_span(files: Sequence[Path]) -> tuple[float, float]:
    """The first and the last departure in the files."""
    times = []
    for path in files:
        for node in read_xml(path).iter():
            if node.tag in ("flow", "personFlow", "interval"):
                times += [node.get("begin", "0"), node.get("end", "")]
                if "end" not in node.attrib and "number" not in node.attrib:
                    times.append("86400")
            elif node.tag in ("vehicle", "trip", "person"):
                times.append(node.get("depart", ""))
    seconds = [value for value in map(seconds_in, times) if math.isfinite(value)]
    if not seconds:
        names = ", ".join(map(str, files))
        raise InputError(f"{names}: no vehicle, trip, flow or person has a time of departure")
    return min(seconds), max(seconds)


def seconds_in(text: str) -> float:
    """From seconds or [D:]H:M:S. NaN for a word, such as "triggered"."""
    try:
        parts = [float(part) for part in reversed(text.split(":"))]
    except ValueError:
        return math.nan
    return sum(part * unit for part, unit in zip(parts, (1, 60, 3600, 86400), strict=False))


def cars_an_hour(edge: Edge) -> float:
    lanes = edge.lanes_for(CAR)
    limit = max((lane.speed for lane in lanes), default=0.0)
    return next(rate for least, rate in CARS_BY_LIMIT if limit >= least) * math.sqrt(len(lanes))


class Background:
    """Random arrivals on every road into the trip's junctions, and on the crossings that it passes.

    Each road and crossing has its own random sequence, so any driver of the trip is dealt the same
    arrivals. Only those near enough to matter are put into SUMO.
    """

    def __init__(self, network: Network, seed: str, density: float) -> None:
        self._network = network
        self._seed = seed
        self._density = density
        self._junctions: set[str] = set()
        self._passed: set[str] = set()
        self._sources: dict[str, tuple[random.Random, float, Callable[..., None]]] = {}
        self._counts: Counter[str] = Counter()
        self._due: list[tuple[float, str]] = []

    def cover(self, edges: Sequence[Edge], now: float) -> None:
        """Brings traffic to the junctions of these edges too."""
        self._junctions.update(edge.end for edge in edges)
        for edge in edges:
            for road in self._network.approaches[edge.end]:
                self._add(
                    f"car.{road.id}", cars_an_hour(road), now, partial(self._drive, road, CAR)
                )
                if road.lanes_for(BICYCLE):
                    self._add(
                        f"cyclist.{road.id}", CYCLISTS, now, partial(self._drive, road, BICYCLE)
                    )
        for first, second in pairwise(edges):
            for link in links_between(first, second):
                for crossing in link.crossings:
                    walk = partial(self._walk, crossing, link.junction)
                    self._add(f"walker.{crossing.id[1:]}", WALKERS, now, walk)

    def feed(self, now: float, ego: Place) -> None:
        """Adds those who are due."""
        while self._due and self._due[0][0] <= now:
            time, source = heapq.heappop(self._due)
            chance, rate, release = self._sources[source]
            heapq.heappush(self._due, (time + chance.expovariate(rate), source))
            self._counts[source] += 1
            release(f"{source}.{self._counts[source]}", random.Random(chance.random()), ego)

    def pass_junction(self, junction: str) -> None:
        self._passed.add(junction)

    def _add(self, source: str, hourly: float, now: float, release: Callable[..., None]) -> None:
        rate = self._density * hourly / 3600
        if rate > 0 and source not in self._sources:
            chance = random.Random(f"{self._seed} {source}")
            self._sources[source] = chance, rate, release
            heapq.heappush(self._due, (now + chance.expovariate(rate), source))

    def _matters(self, junction: str, ego: Place, reach: float) -> bool:
        reach = REACH_BEHIND if junction in self._passed else reach
        return math.dist(self._network.places[junction], ego) < reach

    def _drive(self, road: Edge, user: str, name: str, chance: random.Random, ego: Place) -> None:
        if not self._matters(road.end, ego, REACH_AHEAD):
            return
        if user == CAR and road.lanes_for(LORRY) and chance.random() < LORRY_SHARE:
            user = LORRY
        before, unused = self._wander([road], user, chance, backwards=True)
        edges, spare = self._wander(before[::-1], user, chance, backwards=False)
        # Each road into one of the junctions could have made this vehicle.
        if len(edges) < 2 or chance.random() * sum(e.end in self._junctions for e in edges) > 1:
            return
        position = min(max(unused, 9.0), edges[0].length)
        distance = math.dist(edges[0].lanes[0].place_at(position), ego)
        if distance < NEAREST_START:
            return
        sumo.route.add(name, [edge.id for edge in edges])
        sumo.vehicle.add(
            name,
            name,
            f"wayfield.{user}",
            departLane="first" if user == BICYCLE else "best",
            departPos=str(position),
            departSpeed="max" if distance > NEAREST_FLYING_START else "0",
            arrivalPos=str(edges[-1].length - spare),
        )

    def _wander(
        self, edges: list[Edge], user: str, chance: random.Random, backwards: bool
    ) -> tuple[list[Edge], float]:
        """Extends `edges` at random. Also returns the metres of the last that are not needed."""
        run = clear = edges[-1].length if backwards else 0.0
        while clear < RUN_UP and run < LONGEST_RUN:
            weights: dict[Edge, float] = {}
            for link in edges[-1].entries if backwards else edges[-1].exits:
                edge = (link.source if backwards else link.target).edge
                if user in link.users and edge not in edges:
                    weights[edge] = (cars_an_hour(edge) + CYCLISTS) * (
                        3 if link.direction == "s" else 1
                    )
            if not weights:
                break
            edge = chance.choices(list(weights), list(weights.values()))[0]
            edges = [*edges, edge]
            run += edge.length
            clear = 0.0 if edge.end in self._junctions else clear
            clear += edge.length if backwards or edge.end not in self._junctions else 0.0
        return edges, min(max(clear - RUN_UP, 0.0), edges[-1].length)

    def _walk(
        self, crossing: Lane, junction: str, name: str, chance: random.Random, ego: Place
    ) -> None:
        sides = list(self._network.pavements_at(crossing))
        if len(sides) != 2 or not all(sides) or not self._matters(junction, ego, WALKERS_REACH):
            return
        chance.shuffle(sides)
        ends = []
        for side in sides:
            lane, ends_here = chance.choice(side)
            run = min(PAVEMENT_RUN, 0.45 * lane.length)
            ends.append((lane.edge.id, lane.length - run if ends_here else run))
        (first, start), (last, goal) = ends
        sumo.person.add(name, first, start, typeID="wayfield.pedestrian")
        sumo.person.appendWalkingStage(name, [first, last], goal)
