"""Times each stage of planning, its tail and its growth."""

import json
import os
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from markdown_table import print_table
from timing import parse_arguments

SCENES = ["double-lane-change", "slow-then-change", "sudden-cut-in", "geese", "moved-kerb"]
STAGES = ["predict", "corridor", "plan", "check", "total"]
REPEATS = 5
Summary = dict[str, Any]


def drive(program: Path, arguments: Sequence[str]) -> Summary:
    """Through `batch`, which does not draw between the cycles."""
    with tempfile.TemporaryDirectory() as out:
        command = [str(program), "batch", *arguments, "--no-reports", "--jobs", "1", "--out", out]
        subprocess.run(command, capture_output=True, check=False)
        summary: Summary = json.loads((Path(out) / arguments[0] / "summary.json").read_text())
    return summary


def medians(program: Path, runs: Sequence[Sequence[str]]) -> list[Summary]:
    """Each run's repeat of median time. Repeats are interleaved, so that all share the noise."""
    repeats = [[drive(program, arguments) for arguments in runs] for _ in range(REPEATS)]
    return [
        sorted(each, key=lambda summary: summary["cycle_ms"]["mean"])[REPEATS // 2]
        for each in zip(*repeats, strict=True)
    ]


def stage_table(program: Path) -> None:
    rows = []
    for planner in ("field", "frenet", "auto"):
        runs = medians(program, [[scene, "--planner", planner] for scene in SCENES])
        means = [statistics.mean(run["stage_ms"][stage] for run in runs) for stage in STAGES]
        tail = max(run["cycle_ms"]["p99"] for run in runs)
        rows.append([planner, *(f"{value:.2f}" for value in (*means, tail))])
    print_table("Mean ms a cycle in the five scenes", ["Planner", *STAGES, "p99"], rows)


def memory_table(program: Path, data: Path) -> None:
    scans = sorted((data / "semantickitti/00/velodyne").glob("*.bin"))
    runs = {
        "`perceive`, KITTI scans": ["perceive", *map(str, scans), "--sensor-height", "1.73"],
        "`drive double-lane-change --sense lidar`": ["drive", SCENES[0], "--sense", "lidar"],
    }
    rows = []
    for label, arguments in runs.items():
        with tempfile.TemporaryDirectory() as out:
            command = [str(program), *arguments, "--out", out]
            child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
            rows.append([label, f"{os.wait4(child.pid, 0)[2].ru_maxrss / 1024:.0f}"])
    print_table("Peak memory, with the report", ["Command", "MB"], rows)


def main() -> None:
    arguments = parse_arguments(__doc__)
    stage_table(arguments.build / "wayfield")
    memory_table(arguments.build / "wayfield", arguments.data)
    scenarios = sorted(arguments.data.glob("commonroad/benchmark/*.xml"))
    subprocess.run([arguments.build / "bench/tail_bench", *scenarios], check=True)
    subprocess.run([arguments.build / "bench/scaling_bench"], check=True)


if __name__ == "__main__":
    main()
