#!/usr/bin/env python3
"""Docks the golf cart at a charger in MuJoCo, from seeded starts. Needs `pip install mujoco`.

The pilot is told the yard's outline and the goal, and finds the charger, the wall and the other
carts by lidar. It exits with 1 unless every trial ends within 3 cm, with no contact.
"""

import sys
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from cart import Cart
from lidar import Lidar
from terrain import Block, Terrain, X, bumps
from trials import run_trials

import wayfield

PERIOD, TIME_LIMIT = 0.1, 90.0  # s
TOLERANCE, YAW_TOLERANCE = 0.03, 0.05  # m at the plug, and rad.
PLUGS = {"tail": -1.2, "nose": 1.2}  # m ahead of the cart's centre.
REACH = 0.25  # m from the plug to the charger's face.
SETUPS = list(product((16, 32), PLUGS))  # A seed takes the next in turn.
CONFIG = wayfield.Config({"vehicle.preset": "golf-cart", "vehicle.reverse_speed": 1.0})


class Trial(NamedTuple):
    seed: int
    plug: str
    beams: int
    outcome: str  # "docked", "missed", "timeout", "contact" or "fall".
    miss: float  # m from the plug to where it should be.
    yaw_error: float
    seconds: float
    gear_changes: int
    reason: str


def make_yard(random: np.random.Generator) -> tuple[Terrain, complex, complex]:
    """With the plug's goal, and the direction from there to the charger. Places are x + iy."""
    inward = np.exp(1j * random.uniform(-np.pi, np.pi))
    socket = inward * complex(random.uniform(7, 11), random.uniform(-5, 5))

    def block(ahead: float, aside: float, length: float, width: float, height: float) -> Block:
        middle = socket + inward * complex(ahead, aside)
        return Block(middle.real, middle.imag, float(np.angle(inward)), length, width, height)

    terrain = Terrain("yard", bumps(random, random.uniform(0, 0.005)), np.zeros_like(X), 0.9)
    terrain.blocks = [
        block(REACH + 0.15, 0, 0.3, 0.5, 1.2),  # The charger.
        block(REACH + 0.4, 0, 0.2, 12, 2.5),  # The wall behind it.
        *(block(-1.1, side * random.uniform(1.55, 2.0), 2.4, 1.2, 1.8) for side in (-1, 1)),
    ]
    return terrain, socket, inward


def dock(seed: int, reports: Path | None = None) -> Trial:
    beams, plug = SETUPS[seed % len(SETUPS)]
    random = np.random.default_rng(seed)
    terrain, socket, inward = make_yard(random)
    cart, lidar = Cart(terrain), Lidar(beams, "roof", random)
    heading = inward * np.sign(PLUGS[plug])
    centre = socket - PLUGS[plug] * heading
    goal = wayfield.GoalPose(
        centre.real,
        centre.imag,
        float(np.angle(heading)),
        position_tolerance=TOLERANCE,
        yaw_tolerance=YAW_TOLERANCE,
        measured_at=PLUGS[plug],
    )
    corners = socket + inward * np.array([-16 - 10j, 1 - 10j, 1 + 10j, -16 + 10j])
    route = wayfield.Route.across(wayfield.FreeSpace([np.c_[corners.real, corners.imag]]), goal)
    pilot = wayfield.Pilot(CONFIG, route)
    recorder = wayfield.Recorder(reports / str(seed), f"dock {seed}") if reports else None

    time, changes, arrived = 0.0, 0, False
    while time < TIME_LIMIT and not arrived and not cart.harm:
        decision = pilot.step(wayfield.Observation(time, cart.state(), [lidar.scan(cart)]))
        if recorder:
            recorder.add(pilot, f"{time:.1f} s")
        changes += decision.gear != cart.gear and time > 0
        cart.obey(decision.command, PERIOD, decision.gear)
        time, arrived = time + PERIOD, decision.status == "arrived"
    cart.obey(decision.command, 1.0, decision.gear)  # It must stay there.
    if recorder:
        recorder.finish(route)

    x, y, _, _ = cart.pose @ [PLUGS[plug], 0, 0, 1]
    miss = abs(complex(x, y) - socket)
    yaw_error = abs(float(np.angle(complex(*cart.pose[:2, 0]) / heading)))
    docked = miss <= TOLERANCE and yaw_error <= YAW_TOLERANCE
    outcome = cart.harm or ("timeout" if not arrived else "docked" if docked else "missed")
    return Trial(seed, plug, beams, outcome, miss, yaw_error, time, changes, decision.reason)


def main() -> int:
    trials = []
    for trial in run_trials(dock, __doc__, len(SETUPS)):
        trials.append(trial)
        print(
            f"seed {trial.seed}, {trial.plug} first, {trial.beams} beams: {trial.outcome},"
            f" {100 * trial.miss:.1f} cm and {trial.yaw_error:.3f} rad off after"
            f" {trial.seconds:.1f} s and {trial.gear_changes} changes of gear ({trial.reason})",
            flush=True,
        )
    docked = [trial for trial in trials if trial.outcome == "docked"]
    harmed = sum(trial.outcome in ("contact", "fall") for trial in trials)
    print(f"\n{len(docked)} of {len(trials)} docked; {harmed} harmed")
    if docked:
        misses = [100 * trial.miss for trial in docked]
        print(
            f"Their plugs are {np.median(misses):.1f} cm off at the median and {max(misses):.1f} at"
            f" most, after a median of {np.median([trial.seconds for trial in docked]):.1f} s"
        )
    return int(len(docked) < len(trials))


if __name__ == "__main__":
    sys.exit(main())
