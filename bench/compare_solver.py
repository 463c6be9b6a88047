"""Times cold solves of QPs from real drives, beside HPIPM and DAQP."""

import ctypes
from collections import defaultdict
from functools import partial

import numpy as np
from markdown_table import print_table
from qp_peers import NX, POINT, STAGE, Hpipm, HpipmTuning, cost, solve_with_daqp
from timing import Array, load_bridge, microseconds, parse_arguments, ratios, spread

DRIVES = [("field", 20, 0.1), ("auto", 30, 0.1), ("field", 50, 0.1), ("field", 150, 0.04)]
TUNINGS = [HpipmTuning(block, mu0) for block in (1, 2, 3, 5) for mu0 in (1.0, 30.0, 1000.0)]
SAMPLE_STAGES = 3000  # Evenly spaced problems are timed, with up to this many stages in all.
SAME_COST = 1e-3  # Relative, or absolute below 1.


def copied(address: int, layout: np.dtype[np.void], count: int) -> Array:
    return np.frombuffer(ctypes.string_at(address, count * layout.itemsize), layout)


def best_tuning(hpipm: Hpipm, problems: list[Array]) -> HpipmTuning:
    """The one that fails least on a sample, and of those the fastest."""

    def score(tuning: HpipmTuning) -> tuple[int, float]:
        runs = [hpipm.solve(stages, tuning) for stages in problems[:: -(-len(problems) // 4)]]
        return sum(inputs is None for _, inputs in runs), float(np.median([t for t, _ in runs]))

    return min(TUNINGS, key=score)


def has_active_limit(bridge: ctypes.CDLL, index: int, steps: int) -> bool:
    bridge.qp_solve(index)
    return bool(copied(bridge.qp_solution(), POINT, steps + 1)["multipliers"].max() > 1e-2)


def compare(bridge: ctypes.CDLL, indices: list[int], steps: int) -> list[str]:
    indices = indices[:: -(-len(indices) // (SAMPLE_STAGES // steps))]
    problems = [copied(bridge.qp_stages(i), STAGE, steps + 1) for i in indices]
    hpipm = Hpipm()
    tuning = best_tuning(hpipm, problems)
    times: dict[str, list[float]] = defaultdict(list)
    failures = dict.fromkeys(["Wayfield", "HPIPM", "DAQP"], 0)
    for index, stages in zip(indices, problems, strict=True):
        time = microseconds(partial(bridge.qp_solve, index))
        solved = bridge.qp_solve(index) >= 0
        z = copied(bridge.qp_solution(), POINT, steps + 1)["z"]
        runs = {
            "Wayfield": (time, z[:-1, NX:] if solved else None),
            "HPIPM": hpipm.solve(stages, tuning),
            "DAQP": solve_with_daqp(stages, z),
        }
        costs = {name: np.inf if u is None else cost(stages, u) for name, (_, u) in runs.items()}
        least = min(costs.values())
        for name, (time, _) in runs.items():
            times[name].append(time)
            failures[name] += not costs[name] <= least + SAME_COST * max(abs(least), 1.0)
    print(f"{steps} steps, {tuning}; of {len(indices)}, unsolved or of higher cost: {failures}")
    beside = [ratios(times[peer], times["Wayfield"]) for peer in ("HPIPM", "DAQP")]
    return [*map(spread, times.values()), *beside]


def main() -> None:
    bridge = load_bridge(parse_arguments(__doc__).build)
    bridge.qp_stages.restype = bridge.qp_solution.restype = ctypes.c_void_p
    every_row, limited_rows = [], []
    for planner, steps, step in DRIVES:
        every = list(range(bridge.qp_record(planner.encode(), steps, ctypes.c_double(step))))
        limited = [index for index in every if has_active_limit(bridge, index, steps)]
        every_row.append([f"`{planner}`", steps, len(every), *compare(bridge, every, steps)])
        limited_rows.append([f"`{planner}`", steps, len(limited), *compare(bridge, limited, steps)])
    columns = ["From", "Steps", "QPs", "Wayfield", "HPIPM", "DAQP", "To HPIPM", "To DAQP"]
    print_table("Cold solves to 1e-6: median and 99th percentile, µs", columns, every_row)
    print_table("Those of them with an active limit", columns, limited_rows)


if __name__ == "__main__":
    main()
