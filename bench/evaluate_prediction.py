"""Scores the predictors on tracks that they were not fitted to."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from markdown_table import print_table
from safetensors import safe_open

DEFAULT_WEIGHTS = Path(__file__).parents[1] / "src/prediction/default.safetensors"
LOOP_COLUMNS = [
    "Traffic",
    "Predictor",
    "Forecasts",
    "Error at 1 s, m",
    "2 s",
    "3 s",
    "Sideways at 3 s",
    "ms for 40 objects",
]


def scenario_rows(arguments: argparse.Namespace, files: list[Path]) -> list[list[str]]:
    """Runs the C++ predictors as the simulator does."""
    rows = []
    for traffic, recorded in (("Recorded, US", True), ("Simulated", False)):
        chosen = [file for file in files if file.name.startswith("USA_") == recorded]
        command = [arguments.build / "bench" / "prediction_bench", arguments.weights, *chosen]
        lines = subprocess.check_output(command, text=True).splitlines()
        rows += [[traffic, *line.split(",")] for line in lines]
    return rows


def track_rows(
    arguments: argparse.Namespace, title: str, *inputs: Path | str
) -> list[list[object]]:
    """Runs `wayfield learn predictor --score`, and takes the score of all its sites together."""
    out = arguments.build / "evaluate" / "predictor"
    command = [
        arguments.build / "wayfield",
        "learn",
        "predictor",
        *inputs,
        "--score",
        arguments.weights,
        "--out",
        out,
    ]
    subprocess.run(
        command, env=os.environ | {"WAYFIELD_PYTHON": sys.executable}, stdout=sys.stderr, check=True
    )
    *_, scores = json.loads((out / "summary.json").read_text())["sites"].values()
    return [
        [
            title,
            score["moments"],
            score["size"],
            *(
                f"{score[name + '_mean']:.2f}, {score[name + '_final']:.2f}"
                for name in ("constant", "lstm")
            ),
            f"{score['lstm_final'] / score['constant_final'] - 1:+.0%}"
            if score["moments"] != "standing"
            else "",
        ]
        for score in scores
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds commonroad/, trajectories/")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--weights", type=Path, default=DEFAULT_WEIGHTS, help="of the LSTM")
    parser.add_argument("--lstm-only", action="store_true")
    arguments = parser.parse_args()
    files = sorted((arguments.data / "commonroad" / "benchmark").glob("*.xml"))
    if not arguments.lstm_only:
        # The constants of `lane` were fitted on the first, third, ... file.
        rows = [row for row in scenario_rows(arguments, files[1::2]) if row[1] != "lstm"]
        print_table("Prediction", LOOP_COLUMNS, rows)

    with safe_open(arguments.weights, "numpy") as weights:
        sites = weights.metadata()["held_out"].split(",")
    unseen = [file for file in files if any(f"_{site}-" in file.name for site in sites)]
    print_table(
        "Prediction at the sites left out of the LSTM's training",
        LOOP_COLUMNS,
        scenario_rows(arguments, unseen),
    )

    tracks = arguments.data / "trajectories"
    recorded = ",".join(site for site in sites if site in ("Lanker", "Peach", "US101"))
    simulated = (file for file in unseen if not file.name.startswith("USA_"))
    print_table(
        "The LSTM on tracks that it never saw: mean and final error over 3 s, m",
        ["Tracks", "Moments", "Count", "Constant velocity", "LSTM", "Final error"],
        [
            *track_rows(arguments, f"NGSIM, {recorded}", tracks / "ngsim", "--hold-out", recorded),
            *track_rows(arguments, "CommonRoad, simulated", *simulated),
            *track_rows(arguments, "KITTI", tracks / "kitti"),
        ],
    )


if __name__ == "__main__":
    main()
