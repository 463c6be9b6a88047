"""Judges a trip from SUMO's state alone. It knows nothing of Wayfield's map, rules or decisions."""

import math

from wayfield.town.judge.braking import ForcedBraking
from wayfield.town.judge.contact import Contacts
from wayfield.town.judge.events import Event, Log
from wayfield.town.judge.passage import Passage
from wayfield.town.judge.standing import Standing
from wayfield.town.judge.walkers import Walkers
from wayfield.town.traffic.world import WALKER, World

__all__ = ["Event", "Judge"]

MEETING = 25.0  # m
LEAST_PACE, TIME_ALLOWED = 2.0, 300.0  # A trip may take its length at this pace, and this long too.


class Judge:
    def __init__(self, world: World) -> None:
        self._world = world
        self.log = Log(world)
        self.vehicles_met: set[int] = set()
        self.walkers_met: set[int] = set()
        self._goal = world.trip.goal.place_at(world.position_of(world.trip.goal, True, 0.0))
        passage = Passage(world, self.log)
        self._contacts = Contacts(world, self.log, passage)
        self._standing = Standing(world, self.log, passage)
        self._checks = [
            passage.watch,
            self._contacts.watch,
            ForcedBraking(world, self.log, passage).watch,
            Walkers(world, self.log).watch,
            self._standing.watch,
        ]

    def watch(self) -> None:
        """Call it after each step."""
        world = self._world
        for check in self._checks:
            check()
        if world.every(1.0):
            for body in world.others.values():
                if math.hypot(body.x - world.ego.x, body.y - world.ego.y) < MEETING:
                    (self.walkers_met if body.kind == WALKER else self.vehicles_met).add(body.id)

    @property
    def has_collided(self) -> bool:
        """By its own making."""
        return self._contacts.any_ours

    @property
    def is_stuck(self) -> bool:
        return self._standing.is_hopeless

    @property
    def is_late(self) -> bool:
        return self._world.time > TIME_ALLOWED + self._world.trip.length / LEAST_PACE

    @property
    def is_at_goal(self) -> bool:
        """At rest, with the goal under it."""
        ego = self._world.ego
        reach = 0.5 * ego.length + 0.25 * ego.width
        return ego.speed <= 0.2 and math.dist((ego.x, ego.y), self._goal) < reach
