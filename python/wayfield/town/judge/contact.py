"""Contact between SUMO's rectangles, and whose making it is."""

import math

import libsumo as sumo

from wayfield.town.judge.events import Log
from wayfield.town.judge.passage import STANDING, Passage
from wayfield.town.traffic.world import WALKER, Body, World

NEW = 4.0  # s for which one that SUMO has put on the road could not have been reckoned with.
SLID = 1.0  # s after it moved as no vehicle can.
SETTLED = 3.0  # s at rest, after which whoever touches the vehicle has run into it.


def has_just_appeared(world: World, body: Body) -> str:
    """An excuse, or nothing."""
    if body.kind == WALKER:
        is_new = 0 < body.seen_since > world.time - 1.0
    else:
        is_new = sumo.simulation.getTime() - sumo.vehicle.getDeparture(body.name) < NEW
    return "SUMO had only just put it there" if is_new else ""


def contact_normal(a: Body, b: Body) -> tuple[float, float] | None:
    """The direction from `a` to `b` in which they overlap least. None if they are apart."""
    least, normal = math.inf, None
    for angle in (a.yaw, a.yaw + math.pi / 2, b.yaw, b.yaw + math.pi / 2):
        x, y = math.cos(angle), math.sin(angle)
        apart = (b.x - a.x) * x + (b.y - a.y) * y
        reach = sum(
            c.length * abs(math.cos(c.yaw - angle)) + c.width * abs(math.sin(c.yaw - angle))
            for c in (a, b)
        )
        depth = 0.5 * reach - abs(apart)
        if depth <= 0:
            return None
        if depth < least:
            least, normal = depth, (x, y) if apart > 0 else (-x, -y)
    return normal


class Contacts:
    def __init__(self, world: World, log: Log, passage: Passage) -> None:
        self._world = world
        self._log = log
        self._passage = passage
        self._moved_at = 0.0
        self._touched: dict[int, float] = {}  # When each last did.
        self.any_ours = False

    def watch(self) -> None:
        world, ego = self._world, self._world.ego
        if ego.speed > STANDING:
            self._moved_at = world.time
        for body in world.others.values():
            reach = ego.length + body.length + body.width
            if abs(body.x - ego.x) > reach or abs(body.y - ego.y) > reach:
                continue
            if normal := contact_normal(ego, body):
                if world.time - self._touched.get(body.id, -math.inf) > SETTLED:
                    excuse = has_just_appeared(world, body) or self._excuse(body, normal)
                    self.any_ours |= not excuse
                    speeds = f"at {ego.speed:.1f} m/s, and it at {body.speed:.1f}"
                    self._log.add("collision", f"touched {body.name} {speeds}", body, excuse)
                self._touched[body.id] = world.time

    def _excuse(self, other: Body, normal: tuple[float, float]) -> str:
        world, ego = self._world, self._world.ego
        has_right = other.kind != WALKER and self._passage.owes_way_to(other)
        if ego.speed <= STANDING and not (has_right and world.time - self._moved_at < SETTLED):
            return "it ran into the standing vehicle"
        ours, theirs = (
            body.speed * (math.cos(body.yaw) * normal[0] + math.sin(body.yaw) * normal[1])
            for body in (ego, other)
        )
        if ours > 0.7 * ego.speed:  # What is ahead is ours to keep clear of, however it moves.
            return ""
        if world.time - other.slid_at < SLID:
            return "SUMO slid it sideways"
        if has_right or other.lane in world.network.crossings or -theirs <= max(ours, STANDING):
            return ""
        return "it ran into the vehicle's side or back"
