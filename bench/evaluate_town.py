"""Runs `wayfield town` on the six public networks, and pools the figures.

The default seed is kept for this: tune with seeds below 2000. Repeat the command to resume.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from markdown_table import print_table

Record = dict[str, Any]

# Kilometres in the full evaluation. The smallest networks have the fewest distinct trips.
WITH_OBJECTS = {
    "acosta_peds": 200,
    "berlin_drt": 200,
    "doerpfeldstr": 170,
    "hamburg": 200,
    "pasubio": 140,
    "swindon_magic": 80,
}
WITH_MEASURED_DEMAND = 30
WITH_LIDAR = 9  # On each network.
SAMPLE = 0.03


def drive(
    arguments: argparse.Namespace, label: str, name: str, km: float, *words: object
) -> list[Record]:
    """The record of each trip, with its summary."""
    out = arguments.build / "evaluate/town" / label.replace(", ", "-")
    command = [arguments.build / "wayfield", "town", arguments.data / f"towns/{name}.net.xml.gz"]
    command += ["--km", km * arguments.share, "--seed", arguments.seed, "--out", out, *words]
    print(f"{label}:", file=sys.stderr)
    environment = os.environ | {"WAYFIELD_PYTHON": sys.executable}
    status = subprocess.run(list(map(str, command)), env=environment, stdout=sys.stderr).returncode
    if status not in (0, 1):
        sys.exit(status)
    records = []
    for row in csv.DictReader((out / "results.csv").read_text().splitlines()):
        folder = out / row["folder"]
        summary = {} if row["message"] else json.loads((folder / "summary.json").read_text())
        records.append(json.loads((folder / "trip.json").read_text()) | {"summary": summary})
    return records


def print_totals(title: str, runs: dict[str, list[Record]]) -> None:
    from wayfield.town.results import figures, in_words, totals

    pooled = [record for records in runs.values() for record in records]
    sums = {label: totals(records) for label, records in (runs | {"all": pooled}).items()}
    print_table(
        title,
        ["Network", "Trips", *(figure["label"] for figure in figures(sums["all"]))],
        ([label, t["trips"], *(f["value"] for f in figures(t))] for label, t in sums.items()),
    )
    print_table(
        f"{title}: all events",
        [
            "Network",
            "Vehicles; walkers met",
            "Faults",
            "Not of our making",
            "SUMO's driver's faults",
        ],
        (
            [
                label,
                f"{total['vehicles_met']}; {total['walkers_met']}",
                in_words({kind: count for kind, count in total["faults"].items() if count}),
                in_words(total["excused"]),
                in_words(total["peer"]["faults"]),
            ]
            for label, total in sums.items()
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--seed", type=int, default=2000)
    parser.add_argument("--share", type=float, default=SAMPLE, help="of the full distance")
    parser.add_argument(
        "--full", dest="share", action="store_const", const=1.0, help="1,020 km, and 54 km on lidar"
    )
    arguments = parser.parse_args()
    sys.path.insert(0, str(arguments.build / "python"))

    runs = {name: drive(arguments, name, name, km) for name, km in WITH_OBJECTS.items()}
    files = [
        arguments.data / "towns" / name for name in ("pasubio_vtypes.add.xml", "pasubio.rou.xml.gz")
    ]
    label = "pasubio, measured"
    runs[label] = drive(arguments, label, "pasubio", WITH_MEASURED_DEMAND, "--demand", *files)
    print_totals("Towns", runs)
    lidar = {
        name: drive(arguments, f"{name}, lidar", name, WITH_LIDAR, "--sense", "lidar")
        for name in WITH_OBJECTS
    }
    print_totals("Towns, on lidar", lidar)


if __name__ == "__main__":
    main()
