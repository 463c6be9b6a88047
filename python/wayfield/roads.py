"""The parts of a lane map, and what a route meets. Lanes name one another by their names."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from math import inf
from typing import Any, Literal

from numpy.typing import ArrayLike

from wayfield._core import lane_bounds

Point = tuple[float, float]
Priority = Literal["ours", "theirs", "first_come"]
Sign = Literal["none", "priority", "give_way", "all_way_stop"]
Stretch = tuple[float, float]


@dataclass(frozen=True)
class Neighbour:
    """The lane beside another. `may_enter` is false across a solid marking."""

    name: str
    _: KW_ONLY
    oncoming: bool = False
    may_enter: bool = True


@dataclass(frozen=True)
class StopLine:
    """Of the light with the id `signal`, or else of a stop sign. By default at its lane's end."""

    signal: int | None = None
    position: Point | None = None


@dataclass(frozen=True)
class Lane:
    """A stretch of one lane, between two (N, 2) bounds that run in the direction of travel.

    `gives_way_to`, `sign` and `wait_line` hold in the junction that it is in, or leads to. A lane
    that is not `for_cars` is one for buses or cycles: routes give way to it, and do not take it.
    """

    name: str
    left: ArrayLike
    right: ArrayLike
    _: KW_ONLY
    successors: Sequence[str] = ()
    left_neighbour: Neighbour | None = None
    right_neighbour: Neighbour | None = None
    speed_limit: float = inf
    stop_lines: Sequence[StopLine] = ()
    gives_way_to: Sequence[str] = ()
    sign: Sign = "none"
    wait_line: Point | None = None
    for_cars: bool = True

    @classmethod
    def around(cls, name: str, centre: ArrayLike, width: float = 3.5, **rest: Any) -> Lane:
        """From an (N, 2) centre line, and the keywords of `Lane`."""
        return cls(name, *lane_bounds(centre, width), **rest)


@dataclass(frozen=True)
class Signal:
    """A map's traffic light. In SUMO, `name` is its program's id and `link` its letter's index."""

    id: int
    name: str
    link: int | None
    position: Point


@dataclass(frozen=True)
class Crossing:
    """Where people cross, from kerb to kerb. `signal` is the id of the walkers' light.

    With `walkers_first`, one who waits at the kerb goes first, as at a zebra. On a route, `s` is
    where the line is on it.
    """

    start: Point
    end: Point
    _: KW_ONLY
    width: float = 4.0
    walkers_first: bool = True
    signal: int | None = None
    s: Stretch | None = None


@dataclass(frozen=True)
class Conflict:
    """Where the lane `other` crosses or joins ours. We wait for it with our front at `line`."""

    other: str
    s: Stretch
    other_s: Stretch
    priority: Priority
    merges: bool
    oncoming: bool
    line: float


@dataclass(frozen=True)
class Junction:
    """A route's way through a place where lanes meet. `turn` is in radians to the left."""

    s: Stretch
    turn: float
    forks: bool
    signal: int | None
    conflicts: list[Conflict]


@dataclass(frozen=True)
class LaneChange:
    """One that a route's line makes along `s`, and that may be made anywhere in `room`."""

    s: Stretch
    room: Stretch
    side: Literal["left", "right"]


@dataclass(frozen=True)
class PassengerStop:
    """Where the vehicle's centre halts for `wait` seconds; if infinite, until it is released."""

    s: float
    wait: float
