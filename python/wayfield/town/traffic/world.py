"""SUMO's traffic around one vehicle, step by step. Either SUMO drives it, or it is put in place."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import libsumo as sumo
import numpy as np

from wayfield import InputError
from wayfield._arrays import Array
from wayfield.town.traffic.demand import Background
from wayfield.town.traffic.engine import EGO
from wayfield.town.traffic.network import Edge, Lane, Link, Network
from wayfield.town.traffic.trips import Trip

VEHICLE, CYCLIST, WALKER = 1, 2, 3  # As in `Simulation.set_traffic`.
SEARCH_PERIOD = 0.5  # s between searches for those in range.
SMOOTHING = 0.3  # s, of rates of change. SUMO's drivers dither at random in each step.
SLOW = 2.0  # m/s. No lane change is faster sideways.
LONGEST_WAIT_TO_START = 900.0  # s
BRIDGE_LENGTH = 40.0  # m of a road that passes over or under the trip's, on which nobody is seen.


@dataclass(eq=False, slots=True)
class Body:
    """A road user, at its centre. `braking` is over the last step, and `accel` is smoothed."""

    name: str
    id: int
    kind: int
    length: float
    width: float
    height: float
    seen_since: float
    x: float = math.nan
    y: float = math.nan
    yaw: float = 0.0
    speed: float = 0.0
    accel: float = 0.0
    braking: float = 0.0
    yaw_rate: float = 0.0
    slide: float = 0.0  # m/s to its left, while SUMO changes its lane more sideways than forwards.
    slid_at: float = -math.inf
    lane: str = ""  # Of its front. Empty beside the road.
    lane_since: float = 0.0
    link: Link | None = None  # The last that it was seen on.

    @property
    def front(self) -> tuple[float, float]:
        return self.ahead(0.5 * self.length)

    def ahead(self, metres: float) -> tuple[float, float]:
        return self.x + metres * math.cos(self.yaw), self.y + metres * math.sin(self.yaw)

    @property
    def velocity(self) -> tuple[float, float]:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return self.speed * cos - self.slide * sin, self.speed * sin + self.slide * cos

    def local(self, x: float, y: float) -> tuple[float, float]:
        """Metres ahead of its centre, and to the left."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return (x - self.x) * cos + (y - self.y) * sin, (y - self.y) * cos - (x - self.x) * sin


class World:
    def __init__(
        self, network: Network, trip: Trip, background: Background | None, reach: float
    ) -> None:
        """Those within `reach` metres are followed."""
        self.network = network
        self.trip = trip
        self.period: float = sumo.simulation.getDeltaT()
        self.time = 0.0  # Since the trip began.
        self.others: dict[tuple[bool, str], Body] = {}  # By whether it walks, and its name.
        sizes = sumo.vehicletype.getLength, sumo.vehicletype.getWidth, sumo.vehicletype.getHeight
        length, width, height = (size(EGO) for size in sizes)
        self.ego = Body(EGO, 0, VEHICLE, length, width, height, 0.0)
        self.letting_in = ""  # The vehicle that holds back for the ego's lane change.
        self._background = background
        self._reach = reach
        self._steps = 0
        self._ids: dict[tuple[bool, str], int] = {}
        self._edges = trip.edges
        self._bridges: dict[str, list[Array]] = {}  # By lane.
        self._lights: dict[str, str] = {}

    def position_of(self, lane: Lane, is_goal: bool, ahead: float) -> float:
        """On `lane`, of a point `ahead` of the centre, which is a length in from the lane's end."""
        drawn = lane.drawn_length
        inset = min(self.ego.length, 0.5 * drawn)
        return lane.length * min(((drawn - inset if is_goal else inset) + ahead) / drawn, 1.0)

    def begin(self, warm_up: float) -> None:
        """Lets traffic build up, and puts the vehicle at its start as soon as there is room."""
        position = self.position_of(self.trip.start, False, 0.5 * self.ego.length)
        place = self.trip.start.place_at(position)
        if self._background:
            self._background.cover(self._edges, sumo.simulation.getTime())
        sumo.route.add(EGO, [edge.id for edge in self._edges])
        for step in range(round((warm_up + LONGEST_WAIT_TO_START) / self.period)):
            if step * self.period >= warm_up and EGO not in sumo.simulation.getPendingVehicles():
                lane = str(self.trip.start.index)
                sumo.vehicle.add(EGO, EGO, EGO, departLane=lane, departPos=str(position))
            self._advance(place)
            if EGO in sumo.simulation.getDepartedIDList():
                self.look()
                return
        raise InputError(f"lane {self.trip.start.id} never had room for the vehicle to start")

    def advance(self) -> None:
        """One step of SUMO's. Then `look`."""
        self._advance((self.ego.x, self.ego.y))
        self._steps += 1
        self.time = self._steps * self.period

    def every(self, seconds: float) -> bool:
        """True in one step of each such period."""
        return self._steps % max(round(seconds / self.period), 1) == 0

    def letters(self, program: str) -> str:
        if program not in self._lights:
            self._lights[program] = sumo.trafficlight.getRedYellowGreenState(program)
        return self._lights[program]

    def state_of(self, link: Link) -> str:
        """SUMO's letter: capitals have priority."""
        return self.letters(link.signal[0])[link.signal[1]] if link.signal else link.state

    def links_ahead(self, body: Body, reach: float) -> list[tuple[float, Link]]:
        """Those of a vehicle that begin within `reach`, each with the metres to its line."""
        lane = self.network.lanes.get(body.lane)
        if lane is None:
            return []
        try:
            distance = lane.length - sumo.vehicle.getLanePosition(body.name)
        except sumo.TraCIException:  # It has arrived, in a step that was only tried out.
            return []
        if link := self.network.link_via.get(lane.id):
            later = [*link.vias[link.vias.index(lane) + 1 :], link.target]
            distance += sum(lane.length for lane in later)
        found = []
        for _, _, _, _, via, *_ in (
            sumo.vehicle.getNextLinks(body.name) if distance <= reach else ()
        ):
            link = self.network.link_via.get(via)
            if link and via == link.vias[0].id and distance <= reach:
                found.append((distance, link))
                distance += link.length + link.target.length
        return found

    def needed_change(self) -> int:
        """1 or -1 if by SUMO the route needs a lane of higher or lower index, or else 0."""
        for lane, _, _, offset, *_ in sumo.vehicle.getBestLanes(EGO):
            if lane == self.ego.lane:
                return int(np.sign(offset))
        return 0

    def beside(self, side: int, ahead: bool) -> list[tuple[str, float]]:
        """The nearest vehicle in the next lane, with the gap to it."""
        return list(sumo.vehicle.getNeighbors(EGO, (side < 0) + 2 * ahead))

    def reroute(self, edges: Sequence[Edge]) -> None:
        """The vehicle will take these edges."""
        self._edges = list(edges)
        self._bridges.clear()
        if self._background:
            self._background.cover(edges, sumo.simulation.getTime())

    def _advance(self, place: tuple[float, float]) -> None:
        if self._background:
            self._background.feed(sumo.simulation.getTime(), place)
        sumo.simulation.step()
        self._lights.clear()

    def look(self) -> None:
        link = self.ego.link
        self._update([self.ego])
        if self._background and link and link is not self.ego.link:
            self._background.pass_junction(link.junction)
        if self.every(SEARCH_PERIOD):
            self._search(False, sumo.vehicle.getIDList())
            self._search(True, sumo.person.getIDList())
        else:
            self._search(False, sumo.simulation.getDepartedIDList())
        for name in sumo.simulation.getArrivedIDList():
            self.others.pop((False, name), None)
        self._update(list(self.others.values()))

    def _search(self, walks: bool, names: Sequence[str]) -> None:
        domain = sumo.person if walks else sumo.vehicle
        centre = self.ego.x, self.ego.y
        for name in names:
            key = walks, name
            place = domain.getPosition(name)
            if (
                math.dist(place, centre) > self._reach
                or key == (False, EGO)
                or (walks and domain.getVehicle(name))
                or self._is_on_another_level(domain.getLaneID(name), place)
            ):
                self.others.pop(key, None)
            elif key not in self.others:
                cycles = not walks and domain.getVehicleClass(name) == "bicycle"
                kind = WALKER if walks else CYCLIST if cycles else VEHICLE
                length, width = domain.getLength(name), domain.getWidth(name)
                number = self._ids.setdefault(key, len(self._ids) + 1)
                self.others[key] = Body(
                    name, number, kind, length, width, domain.getHeight(name), self.time
                )

    def _update(self, bodies: list[Body]) -> None:
        share = min(self.period / SMOOTHING, 1.0)
        for body in bodies:
            domain, name = sumo.person if body.kind == WALKER else sumo.vehicle, body.name
            try:
                x, y = domain.getPosition(name)
            except sumo.TraCIException:
                if body is self.ego:
                    raise
                del self.others[body.kind == WALKER, name]
                continue
            yaw = math.radians(90.0 - domain.getAngle(name))
            speed, lane = domain.getSpeed(name), domain.getLaneID(name)
            x, y = x - 0.5 * body.length * math.cos(yaw), y - 0.5 * body.length * math.sin(yaw)
            if body.kind != WALKER and not math.isnan(body.x):
                body.braking = (body.speed - speed) / self.period
                body.accel -= share * (body.braking + body.accel)
                turn = math.remainder(yaw - body.yaw, math.tau) / self.period
                body.yaw_rate += share * (turn - body.yaw_rate)
                slides = speed < SLOW and abs(domain.getLateralSpeed(name)) > speed
                body.slide = body.local(x, y)[1] / self.period if slides else 0.0
                body.slid_at = self.time if slides else body.slid_at
            body.x, body.y, body.yaw, body.speed = x, y, yaw, speed
            if lane != body.lane:
                body.lane, body.lane_since = lane, self.time
                body.link = self.network.link_via.get(lane, body.link)

    def _is_on_another_level(self, name: str, place: tuple[float, float]) -> bool:
        """Most networks have no heights. Roads that cross without a junction are a bridge."""
        if name not in self._bridges:
            lane = self.network.lanes.get(name)
            self._bridges[name] = self._crossings_with_trip(lane) if lane and lane.edge.end else []
        return any(math.dist(place, point) < BRIDGE_LENGTH / 2 for point in self._bridges[name])

    def _crossings_with_trip(self, lane: Lane) -> list[Array]:
        def cross(a: Array, b: Array) -> Array:
            return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]

        ends = {lane.edge.start, lane.edge.end}
        shapes = [e.lanes[-1].shape for e in self._edges if not ends & {e.start, e.end}]
        if not shapes:
            return []
        theirs, along = lane.shape[:-1, None], np.diff(lane.shape, axis=0)[:, None]
        ours = np.vstack([shape[:-1] for shape in shapes])
        steps = np.vstack([np.diff(shape, axis=0) for shape in shapes])
        with np.errstate(all="ignore"):
            t = cross(ours - theirs, steps) / cross(along, steps)
            u = cross(ours - theirs, along) / cross(along, steps)
            points = theirs + t[..., None] * along
        return list(points[(t >= 0) & (t <= 1) & (u >= 0) & (u <= 1)])
