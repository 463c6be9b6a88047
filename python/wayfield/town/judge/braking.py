"""Hard braking that the vehicle forces on those who have priority."""

from dataclasses import dataclass

from wayfield.town.judge.contact import has_just_appeared
from wayfield.town.judge.events import Log
from wayfield.town.judge.passage import Passage
from wayfield.town.judge.what_if import speeds_without_vehicle
from wayfield.town.traffic.world import Body, World

HARD = 3.0  # m/s^2
MILD = 2.0  # m/s^2: more than SUMO's drivers dither by.
LASTING = 0.5  # s


@dataclass
class Spell:
    """Of hard braking, from `speed` on."""

    speed: float
    steps: int = 0
    right: str = ""  # Why it had priority, once the vehicle is known to be the cause.


class ForcedBraking:
    def __init__(self, world: World, log: Log, passage: Passage) -> None:
        self._world = world
        self._log = log
        self._passage = passage
        self._spells: dict[int, Spell] = {}
        self._reported: set[int] = set()
        self._steps = max(round(LASTING / world.period), 2)

    def watch(self) -> None:
        before, self._spells = self._spells, {}
        for body in self._world.others.values():
            if body.braking >= HARD and body.id not in self._reported:
                start = body.speed + body.braking * self._world.period
                spell = self._spells[body.id] = before.get(body.id) or Spell(start)
                self._follow(body, spell)

    def _follow(self, body: Body, spell: Spell) -> None:
        """It was forced if it brakes on in a step in which, without the vehicle, it would not."""
        world = self._world
        spell.steps += 1
        if spell.right:
            self._reported.add(body.id)
            text = f"made {body.name}, which {spell.right}, brake at {body.braking:.1f} m/s² "
            text += f"from {spell.speed:.1f} m/s"
            self._log.add("forced_braking", text, body, has_just_appeared(world, body))
        elif (spell.steps + 1) % self._steps == 0 and (right := self._passage.owes_way_to(body)):
            (free,) = speeds_without_vehicle(world, [body], world.period)
            spell.right = right if body.speed - free < MILD * world.period else ""
