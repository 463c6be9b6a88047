"""Scores lane following against constant velocity on the CommonRoad benchmark's tracks."""

import argparse
import subprocess
from pathlib import Path

from markdown_table import print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds commonroad/")
    parser.add_argument("--build", type=Path, default=Path("build"))
    arguments = parser.parse_args()
    # The predictor's constants were fitted on the first, third, ... file, so those are left out.
    files = sorted((arguments.data / "commonroad" / "benchmark").glob("*.xml"))[1::2]
    rows = []
    for traffic, recorded in (("Recorded, US", True), ("Simulated", False)):
        chosen = [file for file in files if file.name.startswith("USA_") == recorded]
        command = [arguments.build / "bench" / "prediction_bench", *chosen]
        lines = subprocess.check_output(command, text=True).splitlines()
        rows += [[traffic, *line.split(",")] for line in lines]
    columns = ["Traffic", "Predictor", "Forecasts", "Error at 1 s, m", "2 s", "3 s"]
    print_table("Prediction", [*columns, "Sideways at 3 s", "ms for 40 objects"], rows)


if __name__ == "__main__":
    main()
