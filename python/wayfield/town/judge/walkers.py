"""Whether the vehicle gives way to those on a crossing."""

import math

from wayfield.town.judge.events import Log
from wayfield.town.traffic.network import Lane
from wayfield.town.traffic.world import WALKER, Body, World

COMING = 2.5  # m from the vehicle's side, within which one who walks towards it is cut off;
PASSED = 0.5  # and one who does not.
CRAWL = 1.0  # m/s
FIRM_STOP, REACTION = 4.0, 0.3  # m/s^2 and s: what one who steps out may expect.


def is_on(crossing: Lane, x: float, y: float) -> bool:
    (ax, ay), (bx, by) = crossing.shape[0].tolist(), crossing.shape[-1].tolist()
    length = max(math.hypot(bx - ax, by - ay), 0.1)
    along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / length
    across = ((y - ay) * (bx - ax) - (x - ax) * (by - ay)) / length
    return bool(0 <= along <= length and abs(across) <= 0.5 * crossing.width)


class Walkers:
    def __init__(self, world: World, log: Log) -> None:
        self._world = world
        self._log = log
        self._reported: set[int] = set()

    def watch(self) -> None:
        world, ego = self._world, self._world.ego
        if ego.speed < CRAWL:
            return
        for body in world.others.values():
            if body.kind != WALKER or body.lane not in world.network.crossings:
                continue
            if body.id in self._reported or not self._is_cut_off(body):
                continue
            if is_on(world.network.lanes[body.lane], *ego.front):
                self._reported.add(body.id)
                sudden = world.time - body.lane_since < REACTION + ego.speed / (2 * FIRM_STOP)
                text = f"drove at {ego.speed:.1f} m/s across the way of {body.name}, on a crossing"
                self._log.add("walker", text, body, "it stepped out too late to stop for" * sudden)

    def _is_cut_off(self, walker: Body) -> bool:
        ego = self._world.ego
        ahead, left = ego.local(walker.x, walker.y)
        comes = math.sin(walker.yaw - ego.yaw) * left < 0
        is_near = abs(left) - 0.5 * ego.width < (COMING if comes else PASSED)
        return is_near and -1.0 < ahead - 0.5 * ego.length < 2.0
