"""A trip from the moment of its start, driven by Wayfield or by SUMO's own driver."""

import math
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any

import libsumo as sumo
import numpy as np

import wayfield as wf
from wayfield.town.engine import EGO
from wayfield.town.judge import Judge
from wayfield.town.network import Edge
from wayfield.town.trips import edges_along
from wayfield.town.world import World
from wayfield.values import Colour, Outcome

Record = dict[str, Any]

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
WALKING_PACE = 1.5  # m/s
SEARCH_PAUSE = 1.0  # s between searches for another way.
BINS_A_DECADE = 200  # Of cycle times, so that trips' percentiles can be pooled to within 1%.


def verdict(judge: Judge, outcome: str, world: World) -> Record:
    return {
        "outcome": outcome,
        "duration_s": round(world.time, 3),
        "vehicles_met": len(judge.vehicles_met),
        "walkers_met": len(judge.walkers_met),
        "events": [asdict(event) for event in judge.log.events],
    }


def drive_as_peer(world: World) -> Record:
    """It drives on after contact: SUMO's drivers mind lanes, and not rectangles."""
    judge, goal = Judge(world), world.trip.goal
    position = world.position_of(goal, True, 0.5 * world.ego.length)
    sumo.vehicle.setStop(EGO, goal.edge.id, position, goal.index, 1e6)
    held = 0.0
    while not (judge.is_at_goal or judge.is_stuck or judge.is_late):
        world.step()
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
            (b.id, b.kind, b.x, b.y, b.yaw, b.length, b.width, b.height,
             b.speed * math.cos(b.yaw), b.speed * math.sin(b.yaw), b.accel, b.yaw_rate)
            for b in world.others.values()
        ]  # fmt: skip
        colours = {id: COLOURS[world.letters(program)[link]] for id, program, link in self._near}
        simulation.set_traffic(np.array(rows).reshape(-1, 12), colours)


class PilotDrive:
    def __init__(self, world: World, lane_map: wf.LaneMap, simulation: wf.Simulation) -> None:
        self._world = world
        self._simulation = simulation
        self._senses = Senses(world, lane_map)
        self._judge = Judge(world)
        self._pilot = wf.Pilot(simulation.config, simulation.route)
        self._held: list[Record] = []  # Each stretch below walking pace, by its reason.
        self._milliseconds: list[float] = []
        self._new_routes = 0
        self._searched_at = -math.inf

    def run(self, folder: Path, with_report: bool) -> Record:
        """Writes the files of `wayfield drive`."""
        world, simulation = self._world, self._simulation
        world.take_over()
        self._tell_sumo(simulation.route, world.trip.edges[0], 0.0)
        self._senses.give_to(simulation)
        simulation.prepare(self._pilot)
        while not (outcome := self._outcome()):
            self._cycle()
        if outcome in ("timeout", "off_road"):
            self._judge.log.add(
                outcome, "ran out of time" if outcome == "timeout" else "left the road"
            )
        record = verdict(self._judge, outcome, world)
        notes = [
            f"At {event.time:.1f} s it {event.text}"
            + (f" (id {event.other_id})" if event.other_id else "")
            + (f". Not of its making: {event.excuse}." if event.excuse else ".")
            for event in self._judge.log.events
        ]
        run = simulation.finish(outcome, notes=notes)
        run.write(folder, report=with_report)
        bins = Counter(
            math.ceil(BINS_A_DECADE * math.log10(max(ms, 1e-3))) for ms in self._milliseconds
        )
        record["events"] += discomfort_in(run)
        return record | {
            "held": self._held,
            "new_routes": self._new_routes,
            "cycle_bins": sorted(bins.items()),
        }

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
        decision = simulation.drive(self._pilot)
        state = simulation.state
        world.step_to(state, "hazard" if decision.hazard_lights else decision.indicator)
        self._judge.watch()
        self._senses.give_to(simulation)
        self._milliseconds.append(decision.ms["total"])
        if abs(state.speed) < WALKING_PACE:
            self._note_held(decision.cause)
        is_lost = decision.cause.code in ("no_way", "missed_turn")
        if is_lost and world.time >= self._searched_at + SEARCH_PAUSE:
            self._searched_at = world.time
            if self._pilot.find_another_way():
                self._new_routes += 1
                route = self._pilot.route
                simulation.follow(route)
                self._tell_sumo(route, world.edge, route.project(state.x, state.y, state.yaw)[0])

    def _tell_sumo(self, route: wf.Route, first: Edge, s: float) -> None:
        points = route.points
        line = points[min(max(int(s / route.length * len(points)), 0), len(points) - 1) :]
        edges = edges_along(line, first, self._world.trip.goal.edge)
        if not edges:
            raise wf.InputError(f"from edge {first.id} on, the route follows no way that SUMO has")
        self._world.reroute(edges)

    def _note_held(self, cause: wf.Cause) -> None:
        world = self._world
        last = self._held[-1] if self._held else None
        if not last or last["reason"] != cause.code or last["to"] < world.time - 1.5 * world.period:
            start = round(world.time - world.period, 3)
            last = {"reason": cause.code, "id": cause.id, "lane": world.ego.lane, "from": start}
            self._held.append(last)
        last["to"] = round(world.time, 3)


def discomfort_in(run: wf.Run) -> list[Record]:
    """An event at the sharpest change of acceleration, if the drive broke a bound of comfort."""
    summary = run.summary
    peaks, bounds = summary["comfort"], summary["comfort_bounds"]
    if peaks["within_bounds"]:
        return []
    time, x, y, yaw, speed = run.traces[0][:, :5].T
    accel = np.gradient(speed, time) + 1j * speed * np.gradient(np.unwrap(yaw), time)
    at = int(np.convolve(np.abs(np.gradient(accel)), np.ones(min(9, len(time))), "same").argmax())
    text = ", ".join(f"{name} {peaks[name]:.2f}" for name in bounds if peaks[name] > bounds[name])
    place = {"time": round(time[at], 2), "x": round(x[at], 2), "y": round(y[at], 2), "lane": ""}
    return [
        {
            "kind": "discomfort",
            **place,
            "text": f"exceeded the bounds: {text}",
            "other": "",
            "other_id": None,
            "excuse": "",
        }
    ]
