"""Repeats the drives of the paper behind `lattice`, and prints its figures beside ours."""

import argparse
import json
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from markdown_table import print_table

FRONT = 2.4  # m from the centre of the scenarios' car to its front.
FIRST_OBSTACLE = 127.75  # x of its near side in lane-obstacles.
WALKER = 110.0  # x of the line that the pedestrian of pedestrian-crossing walks along.


def drive(build: Path, name: str, speed: float | None = None) -> tuple[dict[str, Any], Any]:
    """The summary and the trace of a built-in scenario, at its own speed or at `speed`."""
    out = build / "evaluate" / "lattice" / f"{name}-{speed or 'own'}"
    out.mkdir(parents=True, exist_ok=True)
    program = build / "wayfield"
    text = subprocess.run([program, "scenarios", name], capture_output=True, check=True).stdout
    scenario = out / f"{name}.yaml"
    scenario.write_bytes(text.replace(b"speed: 6.94", f"speed: {speed or 6.94}".encode()))
    command: list[str | Path] = [program, "batch", scenario, "--out", out]
    subprocess.run([*command, "--planner=lattice", "--no-reports"], capture_output=True, check=True)
    summary = json.loads((out / name / "summary.json").read_text())
    return summary, np.genfromtxt(out / name / "trace.csv", delimiter=",", names=True)


def stops(trace: Any) -> Any:
    """The cycles at which the vehicle has just come to rest."""
    return np.flatnonzero((trace["speed"][1:] == 0) & (trace["speed"][:-1] > 0)) + 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="not used")
    parser.add_argument("--build", type=Path, default=Path("build"))
    build = parser.parse_args().build

    rows: list[list[object]] = []

    def add(run: str, summary: dict[str, Any], measure: str, ours: str, paper: str) -> None:
        cycle = summary["cycle_ms"]["mean"]
        rows.append([run, measure, ours, paper, summary["interventions"], f"{cycle:.2f}"])

    for speed, papers in ((6.94, ("14", "0.29")), (19.44, ("", ""))):
        summary, trace = drive(build, "lane-obstacles", speed)
        run = f"`lane-obstacles`, {3.6 * speed:.0f} km/h"
        gap = FIRST_OBSTACLE - FRONT - trace["x"][np.argmax(trace["y"] > 0.2)]
        sideways = np.abs(trace["speed"] * trace["yaw_rate"]).max() / 9.81
        add(run, summary, "Gap when 0.2 m into the first lane change, m", f"{gap:.0f}", papers[0])
        add(run, summary, "Peak lateral acceleration, g", f"{sideways:.2f}", papers[1])
    summary, trace = drive(build, "pedestrian-crossing")
    gap = WALKER - FRONT - trace["x"][stops(trace)[0]]
    add("`pedestrian-crossing`", summary, "Gap at the stop, m", f"{gap:.1f}", "10")
    summary, trace = drive(build, "campus-route")
    gaps = [
        distance - 1.2 - 0.25  # Less the cart's front and the pedestrian's half.
        for distance in np.array([26.0, 70.0]) - trace["x"][stops(trace)[:2]]
    ]
    text = " and ".join(f"{each:.1f}" for each in gaps)
    add("`campus-route`, by NDT", summary, "Gaps at the stops on the straight, m", text, "3")
    columns = ["Run", "Measure", "Ours", "Paper", "Interventions", "Cycle, ms"]
    print_table("The lattice paper's drives", columns, rows)


if __name__ == "__main__":
    main()
