#!/usr/bin/env python3
"""Drives the golf cart over seeded terrain in MuJoCo, on lidar alone. Needs `pip install mujoco`.

It exits with 1 after any contact or fall, or unless 97% of the passable trials arrive.
"""

import sys
from collections import Counter
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from cart import Cart
from lidar import ELEVATIONS, MOUNTINGS, Lidar
from terrain import GOAL, GRASS_HEIGHT, KINDS, WIDTH, make_terrain
from trials import run_trials

import wayfield

PERIOD, TIME_LIMIT, PATIENCE = 0.1, 60.0, 8.0  # s. Standing for the last ends a trial.
SETUPS = list(product(ELEVATIONS, MOUNTINGS, KINDS))  # A seed takes the next in turn.
CONFIG = wayfield.Config(
    {"vehicle.preset": "golf-cart", "perception.soft_height": GRASS_HEIGHT + 0.1}
)


class Trial(NamedTuple):
    seed: int
    kind: str
    lidar: str
    passable: bool
    outcome: str  # "arrived", "stopped", "contact" or "fall".
    x: float
    seconds: float
    hardest_braking: float
    reason: str


def drive(seed: int, reports: Path | None = None) -> Trial:
    beams, mounting, kind = SETUPS[seed % len(SETUPS)]
    random = np.random.default_rng(seed)
    cart, lidar = Cart(make_terrain(kind, random)), Lidar(beams, mounting, random)
    route = wayfield.Route([(-5, 0), (GOAL + 15, 0)], lane_width=WIDTH, mapped=False)
    pilot = wayfield.Pilot(CONFIG, route)
    recorder = wayfield.Recorder(reports / str(seed), f"{kind} {seed}") if reports else None
    time = moved_at = braking = 0.0
    while (state := cart.state()).x < GOAL and time < min(moved_at + PATIENCE, TIME_LIMIT):
        decision = pilot.step(wayfield.Observation(time, state, [lidar.scan(cart)]))
        if recorder:
            recorder.add(pilot, f"{time:.1f} s")
        cart.obey(decision.command, PERIOD)
        if cart.harm:
            break
        time += PERIOD
        if state.speed > 0.1:
            moved_at, braking = time, max(braking, -decision.command.accel)
    if recorder:
        recorder.finish(route)
    outcome = cart.harm or ("arrived" if state.x >= GOAL else "stopped")
    passable, name = cart.terrain.passable, f"{beams} beams, {mounting}"
    return Trial(seed, kind, name, passable, outcome, state.x, time, braking, decision.reason)


def print_summary(trials: list[Trial]) -> None:
    print("\n| Trials | Arrived | Stopped | Contacts | Falls | Median s | Braked over 2.5 m/s² |")
    print("| --- " * 7 + "|")
    for name in dict.fromkeys([*(t.kind for t in trials), *(t.lidar for t in trials), "all"]):
        chosen = [trial for trial in trials if name in (trial.kind, trial.lidar, "all")]
        counts = Counter(trial.outcome for trial in chosen)
        times = [trial.seconds for trial in chosen if trial.outcome == "arrived"]
        cells = [
            name,
            *(counts[outcome] for outcome in ("arrived", "stopped", "contact", "fall")),
            f"{np.median(times):.1f}" if times else "",
            sum(trial.hardest_braking > 2.5 for trial in chosen),
        ]
        print("|", " | ".join(map(str, cells)), "|")


def main() -> int:
    trials = []
    for trial in run_trials(drive, __doc__, len(SETUPS)):
        trials.append(trial)
        print(
            f"seed {trial.seed}, {trial.kind}, {trial.lidar}: {trial.outcome}"
            f" at {trial.x:.1f} m after {trial.seconds:.1f} s ({trial.reason})",
            flush=True,
        )
    print_summary(trials)
    harmed = sum(trial.outcome in ("contact", "fall") for trial in trials)
    passable = [trial.outcome == "arrived" for trial in trials if trial.passable]
    print(
        f"\n{harmed} of {len(trials)} harmed; {sum(passable)} of {len(passable)} passable arrived"
    )
    return int(harmed > 0 or sum(passable) < 0.97 * len(passable))


if __name__ == "__main__":
    sys.exit(main())
