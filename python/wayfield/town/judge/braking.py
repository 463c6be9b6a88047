"""Hard braking that the vehicle forces on those who have priority."""

import libsumo as sumo

from wayfield.town.judge.contact import has_just_appeared
from wayfield.town.judge.events import Log
from wayfield.town.judge.passage import MUST_STOP, PROTECTED, RED, Passage
from wayfield.town.traffic.engine import EGO
from wayfield.town.traffic.world import Body, World

HARD = 3.0  # m/s^2
LASTING = 0.5  # s
SIGHT = 4.5  # m before a minor link's line, down to which SUMO's drivers are ready to stop.


def leader_of(name: str) -> tuple[str, float]:
    """By SUMO, also one that is in the way in a junction; and the gap. No name if there is none."""
    return sumo.vehicle.getLeader(name, 60.0) or ("", -1.0)


class ForcedBraking:
    def __init__(self, world: World, log: Log, passage: Passage) -> None:
        self._world = world
        self._log = log
        self._passage = passage
        self._forced: dict[int, float] = {}  # For how long each has braked for the vehicle.
        self._reported: set[int] = set()

    def watch(self) -> None:
        world = self._world
        before, self._forced = self._forced, {}
        for body in world.others.values():
            if body.braking < HARD or body.id in self._reported:
                continue
            if leader_of(body.name)[0] != EGO or self._has_own_cause(body):
                continue
            seconds = self._forced[body.id] = before.get(body.id, 0.0) + world.period
            if seconds > LASTING - 1e-6 and (right := self._passage.owes_way_to(body)):
                self._reported.add(body.id)
                text = f"made {body.name}, which {right}, brake at {body.braking:.1f} m/s² from "
                text += f"{body.speed + seconds * body.braking:.1f} m/s"
                self._log.add("forced_braking", text, body, has_just_appeared(world, body))

    def _has_own_cause(self, body: Body) -> bool:
        """A light, a sign or a bend ahead, for which it has to brake about this hard."""
        factor = sumo.vehicle.getSpeedFactor(body.name)
        usual = 0.8 * sumo.vehicle.getDecel(body.name)
        for distance, link in self._world.links_ahead(body, body.speed**2 / usual + 2.0):
            state = self._world.state_of(link)
            stops = state in RED + MUST_STOP + "y" or (state not in PROTECTED and distance > SIGHT)
            allowed = 0.0 if stops else factor * link.vias[0].speed
            if body.speed**2 - allowed**2 > 2 * usual * max(distance - 1.0, 0.0):
                return True
        return False
