"""Times the first valid path of a manoeuvre beside OMPL's RRTConnect and BIT*."""

import csv
import json
import math
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from markdown_table import print_table
from parking_scenes import make_scene
from timing import parse_arguments

PLANNERS = ["Wayfield", "RRTConnect", "BIT*"]
TRIES = 3
SECONDS = 1.0
SEEDS = [*range(5010, 5020), *range(5030, 5040)]  # Each kind for each vehicle, twice, with no road.
Row = dict[str, str]


def plan(build: Path, files: list[Path]) -> list[Row]:
    command: list[str | Path] = [build / "bench" / "ompl_parking", str(TRIES), str(SECONDS), *files]
    return list(csv.DictReader(subprocess.check_output(command, text=True).splitlines()))


def is_solved(row: Row) -> bool:
    return float(row["first_ms"]) <= 1e3 * SECONDS


def median_ms(rows: list[Row], key: str) -> str:
    """Failures count as slower than any success."""
    ms = median(float(row[key]) for row in rows)
    return f"{ms:.2f}" if math.isfinite(ms) else f"over {1e3 * SECONDS:.0f}"


def print_set(title: str, rows: list[Row]) -> None:
    ours = [row for row in rows if row["planner"] == PLANNERS[0]]
    lengths = {row["problem"]: float(row["first_length"]) for row in ours if is_solved(row)}
    table = []
    for planner in PLANNERS:
        tries = [row for row in rows if row["planner"] == planner]
        solved = [row for row in tries if is_solved(row)]
        shared = [row for row in solved if row["problem"] in lengths]
        ratios = [float(row["first_length"]) / lengths[row["problem"]] for row in shared]
        table.append(
            [
                planner,
                f"{len(solved)} of {len(tries)}",
                sum(row["touches"] == "1" for row in solved),
                median_ms(tries, "first_ms"),
                f"{median(float(row['first_length']) for row in solved):.1f}" if solved else "",
                f"{median(ratios):.2f}" if ratios else "",
            ]
        )
    columns = ["Planner", "Solved", "Touching", "Median ms", "Median m", "Times Wayfield's length"]
    print_table(f"{title}: the first path, within {SECONDS:g} s", columns, table)
    worst = max(float(row["final_ms"]) for row in ours)
    length = median(float(row["final_length"]) for row in ours)
    print_table(
        f"{title}: Wayfield's search and optimisation",
        ["Median ms", "Worst ms", "Median m"],
        [[median_ms(ours, "final_ms"), f"{worst:.0f}", f"{length:.1f}"]],
    )


def main() -> None:
    arguments = parse_arguments(__doc__)
    cases = sorted((arguments.data / "parking" / "tpcap").glob("Case*.csv"))
    print_set("TPCAP", plan(arguments.build, cases))
    with tempfile.TemporaryDirectory() as folder:
        files = []
        for scene in map(make_scene, SEEDS):
            files.append(Path(folder, f"{scene.name}.yaml"))
            files[-1].write_text(json.dumps(scene.scenario))
        print_set("Seeded scenes", plan(arguments.build, files))


if __name__ == "__main__":
    main()
