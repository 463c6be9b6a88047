"""Times whole MPC cycles beside Ipopt and Fatrop, on the same nonlinear problem."""

import ctypes
import json
import subprocess
from collections.abc import Iterator
from functools import partial
from types import SimpleNamespace

import numpy as np
import yaml
from casadi_mpc import NX, Peer, Problem
from markdown_table import print_table
from timing import Array, load_bridge, microseconds, parse_arguments, pointer, ratios, spread

# The speed at the start, the speed wished for, and the other car's.
DRIVES = [(8.0, 12.0, 5.0), (20.0, 20.0, 12.0), (15.0, 25.0, 0.0)]
CYCLES = 60
# In steady cruising the cost is zero. A share of it is then taken of this, which is the cost of
# being about 0.1 m/s too slow.
LEAST_COST = 1.0
BARRIERS = (1e-4, 1e-3, 1e-2, 1e-1)


def drive(bridge: ctypes.CDLL, steps: int, step: float) -> Iterator[tuple[Array, Array]]:
    """Each cycle's task and guess, which is the last plan moved on."""
    for speed, wished, other_speed in DRIVES:
        guess = np.zeros((steps + 1, NX))
        guess[:, 0], guess[:, 3] = speed * step * np.arange(steps + 1), speed
        start = 15.0 + 3.0 * (wished - other_speed)
        for cycle in range(CYCLES):
            task = np.array([wished, start + cycle * step * other_speed, -0.9, other_speed])
            yield task, guess
            plan = np.empty_like(guess)
            bridge.mpc_cycle(pointer(task), pointer(guess), pointer(plan))
            guess = np.vstack([plan[1:], 2 * plan[-1] - plan[-2]])


def tuned(problem: Problem, name: str, cycles: list[tuple[Array, Array]]) -> Peer:
    def score(peer: Peer) -> tuple[int, float]:
        costs, times = np.transpose([peer.cycle(*each) for each in cycles[10:25]])
        return int(np.isinf(costs).sum()), float(np.median(times))

    return min((Peer(problem, name, barrier) for barrier in BARRIERS), key=score)


def main() -> None:
    build = parse_arguments(__doc__).build
    bridge = load_bridge(build)
    bridge.mpc_constants.restype, bridge.mpc_cycle.restype = ctypes.c_char_p, ctypes.c_double
    given = SimpleNamespace(**json.loads(bridge.mpc_constants()))
    settings = yaml.safe_load(subprocess.check_output([build / "wayfield", "config"]))
    problem = Problem(SimpleNamespace(**settings["vehicle"]), given)
    cycles = list(drive(bridge, problem.steps, given.step))
    peers = {name: tuned(problem, name.lower(), cycles) for name in ("Ipopt", "Fatrop")}
    judge = problem.judge()

    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in ("Wayfield", *peers)}
    for task, guess in cycles:
        plan = np.empty_like(guess)
        time = microseconds(partial(bridge.mpc_cycle, *map(pointer, (task, guess, plan))), 2)
        runs["Wayfield"].append((judge(task, plan), time))
        for name, peer in peers.items():
            runs[name].append(peer.cycle(task, guess))

    costs, times = np.transpose(list(runs.values()), (2, 0, 1))
    excess = (costs - costs.min(axis=0)) / np.maximum(costs.min(axis=0), LEAST_COST)
    rows = [
        (name, spread(time), ratios(time, times[0]), (over > 0.01).sum(), np.isinf(over).sum())
        for name, time, over in zip(runs, times, excess, strict=True)
    ]
    columns = [
        "Solver",
        "µs",
        "To Wayfield",
        "Cycles 1% over the least cost",
        "Of them, infeasible",
    ]
    print_table(f"{len(cycles)} warm MPC cycles: median and 99th percentile", columns, rows)


if __name__ == "__main__":
    main()
