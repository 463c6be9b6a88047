"""What the judge has seen."""

from dataclasses import dataclass

from wayfield.town.traffic.world import Body, World


@dataclass(frozen=True)
class Event:
    """One with an `excuse` is counted, but is not of the driver's making."""

    kind: str
    time: float
    x: float
    y: float
    lane: str
    text: str
    other: str = ""  # SUMO's name for the other party,
    other_id: int | None = None  # and its id in the report.
    excuse: str = ""


class Log:
    def __init__(self, world: World) -> None:
        self._world = world
        self.events: list[Event] = []

    def add(self, kind: str, text: str, other: Body | None = None, excuse: str = "") -> None:
        ego = self._world.ego
        time, x, y = (round(value, 2) for value in (self._world.time, ego.x, ego.y))
        name, number = (other.name, other.id) if other else ("", None)
        self.events.append(Event(kind, time, x, y, ego.lane, text, name, number, excuse))
