"""A trip from the moment of its start, driven by Wayfield or by SUMO's own driver."""

import math
import time
from dataclasses import asdict
from pathlib import Path

import libsumo as sumo
import numpy as np

import wayfield as wf
from wayfield.town.diary import WALKING_PACE, Diary, Record
from wayfield.town.judge import Event, Judge
from wayfield.town.traffic.engine import EGO
from wayfield.town.traffic.mirror import Mirror
from wayfield.town.traffic.trips import edges_along
from wayfield.town.traffic.world import World
from wayfield.values import Colour, Outcome

COLOURS: dict[str, Colour] = {
    "G": "green_arrow",
    "g": "green",
    "y": "yellow",
    "Y": "yellow",
    "r": "red",
    "u": "red",
    "o": "flashing_yellow",
    "O": "off",
    "s": "flashing_red",
}
SIGNAL_RANGE = 200.0  # m
SEARCH_PAUSE = 1.0  # s between searches for another way.


def verdict(judge: Judge, outcome: str, world: World) -> Record:
    return {
        "outcome": outcome,
        "duration_s": round(world.time, 3),
        "vehicles_met": len(judge.vehicles_met),
        "walkers_met": len(judge.walkers_met),
        "events": [asdict(event) for event in judge.log.events],
    }


def note_on(event: Event) -> str:
    other = f" (id {event.other_id})" if event.other_id else ""
    excuse = f" Not of its making: {event.excuse}." if event.excuse else ""
    return f"At {event.time:.1f} s it {event.text}{other}.{excuse}"


def drive_as_peer(world: World) -> Record:
    """It drives on after contact: SUMO's drivers mind lanes, and not rectangles."""
    judge, goal = Judge(world), world.trip.goal
    position = world.position_of(goal, True, 0.5 * world.ego.length)
    sumo.vehicle.setStop(EGO, goal.edge.id, position, goal.index, 1e6)
    held = 0.0
    while not (judge.is_at_goal or judge.is_stuck or judge.is_late):
        world.advance()
        world.look()
        judge.watch()
        held += world.period * (world.ego.speed < WALKING_PACE)
    outcome = "goal" if judge.is_at_goal else "blocked" if judge.is_stuck else "timeout"
    return verdict(judge, outcome, world) | {"held_s": round(held, 1)}


class Senses:
    """What a vehicle could know of SUMO's world: who is in range, and the lights nearby."""

    def __init__(self, world: World, lane_map: wf.LaneMap) -> None:
        self._world = world
        self._signals = lane_map.signals
        self._places = np.array([signal.position for signal in self._signals]).reshape(-1, 2)
        self._near: list[tuple[int, str, int]] = []

    def give_to(self, simulation: wf.Simulation) -> None:
        world = self._world
        if world.every(1.0):
            distances = np.hypot(*(self._places - (world.ego.x, world.ego.y)).T)
            near = (self._signals[i] for i in np.flatnonzero(distances < SIGNAL_RANGE))
            self._near = [(signal.id, signal.name, signal.link) for signal in near]
        rows = [
            (
                b.id,
                b.kind,
                b.x,
                b.y,
                b.yaw,
                b.length,
                b.width,
                b.height,
                *b.velocity,
                b.accel,
                b.yaw_rate,
            )
            for b in world.others.values()
        ]
        colours = {id: COLOURS[world.letters(program)[link]] for id, program, link in self._near}
        simulation.set_traffic(np.array(rows).reshape(-1, 12), colours)


class PilotDrive:
    def __init__(self, world: World, lane_map: wf.LaneMap, simulation: wf.Simulation) -> None:
        self._world = world
        self._simulation = simulation
        self._senses = Senses(world, lane_map)
        self._mirror = Mirror(world)
        self._judge = Judge(world)
        self._pilot = wf.Pilot(simulation.config, simulation.route)
        self._diary = Diary(world)
        self._new_routes = 0
        self._searched_at = -math.inf

    def run(self, folder: Path, with_report: bool, about: str) -> Record:
        """Writes the files of `wayfield drive`. `about` is their first note."""
        world, simulation = self._world, self._simulation
        self._tell_sumo(simulation.route, 0.0)
        self._senses.give_to(simulation)
        simulation.prepare(self._pilot)
        while not (outcome := self._outcome()):
            self._cycle()
        if outcome in ("timeout", "off_road"):
            self._judge.log.add(
                outcome, "ran out of time" if outcome == "timeout" else "left the road"
            )
        events = self._judge.log.events
        run = simulation.finish(outcome, notes=[about, *map(note_on, events)])
        run.write(folder, report=with_report)
        explained = [self._diary.explained(e) for e in events + self._diary.discomfort(run)]
        own = {"events": explained, "new_routes": self._new_routes}
        return verdict(self._judge, outcome, world) | own | self._diary.figures()

    def _outcome(self) -> Outcome | None:
        judge, own = self._judge, self._simulation.outcome
        if judge.has_collided:
            return "collision"
        if own == "goal" and not judge.is_at_goal:
            judge.log.add("wrong_goal", "ended its route away from the trip's goal")
            return "blocked"
        return own or ("blocked" if judge.is_stuck else "timeout" if judge.is_late else None)

    def _cycle(self) -> None:
        world, simulation = self._world, self._simulation
        began = time.thread_time()
        decision = simulation.drive(self._pilot)
        processor_ms = 1000 * (time.thread_time() - began)
        state = simulation.state
        self._mirror.step_to(state, "hazard" if decision.hazard_lights else decision.indicator)
        self._judge.watch()
        self._senses.give_to(simulation)
        self._diary.add(decision, processor_ms)
        is_lost = decision.cause.code in ("no_way", "missed_turn")
        if is_lost and world.time >= self._searched_at + SEARCH_PAUSE:
            self._searched_at = world.time
            if self._pilot.find_another_way():
                self._new_routes += 1
                route = self._pilot.route
                simulation.follow(route)
                self._tell_sumo(route, route.project(state.x, state.y, state.yaw)[0])

    def _tell_sumo(self, route: wf.Route, s: float) -> None:
        points, first = route.points, self._mirror.edge
        line = points[min(max(int(s / route.length * len(points)), 0), len(points) - 1) :]
        edges = edges_along(line, first, self._world.trip.goal.edge)
        if not edges:
            raise wf.InputError(f"from edge {first.id} on, the route follows no way that SUMO has")
        self._mirror.follow(edges)
