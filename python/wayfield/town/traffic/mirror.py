"""Shows SUMO's drivers and pedestrians a vehicle that something else drives."""

import contextlib
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import libsumo as sumo

from wayfield import State
from wayfield.town.traffic.engine import EGO
from wayfield.town.traffic.network import CAR, Edge, Lane
from wayfield.town.traffic.world import World

COURTESY = 2.0  # m/s^2 with which a driver will brake to let another in.
BLINKERS = {"off": 0, "right": 1, "left": 2, "hazard": 4}
# SUMO's speed modes. Both take any speed, and in the first it asks for the way as a driver does.
ASKING, REGARDLESS = 24, 32
END_ROOM = 0.2  # m short of its last lane's end, where SUMO would take the vehicle off the road.


class Foot(NamedTuple):
    """The nearest place on a way, with SUMO's position along the lane."""

    distance: float
    lane: Lane
    position: float
    left: float
    is_past_end: bool


class Way:
    """A lane, or a link's lanes across a junction. It begins on `source`, and ends on `target`."""

    def __init__(self, lanes: Sequence[Lane], source: Lane, target: Lane) -> None:
        self.source, self.target = source, target
        self.pieces = []
        for lane in lanes:
            before = 0.0
            for (x, y), (to_x, to_y) in pairwise(lane.shape.tolist()):
                if (length := math.hypot(to_x - x, to_y - y)) > 0:
                    cos, sin = (to_x - x) / length, (to_y - y) / length
                    self.pieces.append((lane, before, x, y, cos, sin, length))
                    before += length

    def foot(self, x: float, y: float) -> Foot:
        best = math.inf, 0.0, 0.0, self.pieces[0]
        for piece in self.pieces:
            _, _, x0, y0, cos, sin, length = piece
            along, left = (x - x0) * cos + (y - y0) * sin, (y - y0) * cos - (x - x0) * sin
            distance = math.hypot(max(-along, along - length, 0.0), left)
            if distance <= best[0]:
                best = distance, along, left, piece
        distance, along, left, piece = best
        lane, before, *_, length = piece
        position = (before + min(max(along, 0.0), length)) * lane.length / lane.drawn_length
        return Foot(distance, lane, position, left, piece is self.pieces[-1] and along > length)


def stages_of(edges: Sequence[Edge]) -> list[tuple[int, list[Way]]]:
    """The ways side by side along each edge, then across its junction; with the edge's index."""
    stages = []
    for index, edge in enumerate(edges):
        links = [link for link in edge.exits if link.target.edge in edges[index + 1 : index + 2]]
        along = [Way([lane], lane, lane) for lane in edge.lanes_for(CAR)]
        across = [
            Way(link.vias, link.source, link.target)
            for link in links
            if all(CAR in lane.users for lane in (link.source, *link.vias, link.target))
        ]
        stages += [(index, [way for way in ways if way.pieces]) for ways in (along, across)]
    return [stage for stage in stages if stage[1]]


class Mirror:
    """Finds the vehicle's lane itself. SUMO's moveToXY confuses the links of a junction, and takes
    a vehicle that cuts a corner off the road, where nobody minds it."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._take(world.trip.edges)
        sumo.vehicle.setLaneChangeMode(EGO, 0)

    @property
    def edge(self) -> Edge:
        """The one that the vehicle is on, or has last left."""
        return self._edges[self._stages[self._stage][0]]

    def follow(self, edges: Sequence[Edge]) -> None:
        """They begin with `edge`."""
        if self._world.ego.lane.startswith(":"):  # SUMO takes no other way on inside a junction.
            sumo.vehicle.moveTo(EGO, self._way.source.id, self._way.source.length)
        sumo.vehicle.setRoute(EGO, [edge.id for edge in edges])
        self._take(edges)
        self._put(self._locate(*self._world.ego.front))
        self._world.reroute(edges)

    def step_to(self, state: State, lamps: str) -> None:
        """A step of SUMO's, at whose end the vehicle is in this state."""
        world, ego = self._world, self._world.ego
        accel = (abs(state.speed) - ego.speed) / world.period
        ego.x, ego.y, ego.yaw, ego.speed = state.x, state.y, state.yaw, abs(state.speed)
        stage, way = self._stage, self._way
        foot = self._locate(*ego.front)
        # SUMO moves it too, so others know of its approach, and who entered a junction first.
        lane = world.network.lanes[sumo.vehicle.getLaneID(EGO)]
        leaves = self._stage > stage or (self._way is way and foot.lane is not lane)
        target = lane.length + foot.position if leaves else min(foot.position, lane.length)
        travel = min(target - sumo.vehicle.getLanePosition(EGO), 2 * ego.speed * world.period + 0.5)
        sumo.vehicle.setSpeedMode(EGO, REGARDLESS if leaves else ASKING)
        sumo.vehicle.setSpeed(EGO, max(travel, 0.0) / world.period)
        sumo.vehicle.setSignals(EGO, BLINKERS[lamps])
        self._ask_to_be_let_in(lamps in ("left", "right"))
        world.advance()
        self._put(foot)
        sumo.vehicle.setPreviousSpeed(EGO, ego.speed, accel)
        world.look()
        ego.x, ego.y, ego.yaw = state.x, state.y, state.yaw  # SUMO has it along its lane.

    def _take(self, edges: Sequence[Edge]) -> None:
        self._edges, self._stages, self._stage = list(edges), stages_of(edges), 0
        self._way = self._nearest(*self._world.ego.front)

    def _put(self, foot: Foot) -> None:
        # Within a lane, moveTo would misplace a tail that is still on the lane before.
        if sumo.vehicle.getLaneID(EGO) != foot.lane.id or foot.position > self._world.ego.length:
            sumo.vehicle.moveTo(EGO, foot.lane.id, foot.position)
        left = math.copysign(min(abs(foot.left), 0.5 * foot.lane.width), foot.left)
        sumo.vehicle.setLateralLanePosition(EGO, -left if self._world.network.keeps_left else left)

    def _locate(self, x: float, y: float) -> Foot:
        foot = self._way.foot(x, y)
        while self._stage + 1 < len(self._stages) and self._has_left(foot, x, y):
            self._stage += 1
            onward = [way for way in self._stages[self._stage][1] if way.source is self._way.target]
            self._way = self._nearest(x, y, onward)
            foot = self._way.foot(x, y)
        if foot.distance > 0.5 * foot.lane.width:
            self._way = self._nearest(x, y)
            foot = self._way.foot(x, y)
        if self._stage + 1 < len(self._stages):
            return foot
        return foot._replace(position=min(foot.position, foot.lane.length - END_ROOM))

    def _has_left(self, foot: Foot, x: float, y: float) -> bool:
        """A lane may end in a hook, past which nothing lies."""
        if foot.is_past_end or foot.distance < foot.lane.width:
            return foot.is_past_end
        onward = self._nearest(x, y, self._stages[self._stage + 1][1])
        return onward.foot(x, y).distance < 0.5 * self._nearest(x, y).foot(x, y).distance

    def _nearest(self, x: float, y: float, ways: Sequence[Way] = ()) -> Way:
        return min(ways or self._stages[self._stage][1], key=lambda way: way.foot(x, y).distance)

    def _ask_to_be_let_in(self, indicates: bool) -> None:
        """SUMO's drivers hold back for each other's needed lane changes, but they ask by a message
        and not by the indicator. This gives an indicating vehicle the same courtesy."""
        world, own = self._world, self._world.ego.speed
        before = world.letting_in
        if before:
            with contextlib.suppress(sumo.TraCIException):  # It may have arrived.
                sumo.vehicle.setSpeed(before, -1)
            world.letting_in = ""
        side = world.needed_change() if indicates else 0
        for name, gap in world.beside(side, ahead=False) if side else ():
            speed = sumo.vehicle.getSpeed(name)
            if name != before and (gap < 0 or speed**2 - own**2 > 2 * COURTESY * gap):
                continue
            safe = sumo.vehicle.getFollowSpeed(name, speed, gap, own, 4.5, EGO)
            gentle = math.sqrt(own**2 + COURTESY * max(gap - 1.0, 0.0))
            sumo.vehicle.setSpeed(name, max(min(safe, gentle), speed - COURTESY * world.period, 0))
            world.letting_in = name
