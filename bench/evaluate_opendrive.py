"""Holds the lanes of every OpenDRIVE file against those of SUMO's netconvert, and drives it."""

import argparse
import csv
import json
import subprocess
import sys
from itertools import groupby
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from markdown_table import print_table
from numpy.typing import NDArray

Line = NDArray[np.float64]
Command = list[str | Path]
FOR_CARS = {"driving", "bidirectional", "entry", "exit", "onRamp", "offRamp", "connectingRamp"}


def own_lanes(build: Path, file: Path) -> list[Line]:
    command: Command = [build / "bench/openscenario_bench", file]
    rows = csv.DictReader(subprocess.check_output(command, text=True).splitlines())
    return [
        np.array([(float(row["x"]), float(row["y"])) for row in points])
        for _, points in groupby(rows, lambda row: row["lanelet"])
    ]


def sumo_lanes(file: Path, network: Path) -> tuple[list[Line], list[Line]]:
    """Those for cars outside junctions, and inside."""
    roads = ElementTree.parse(file)
    for signals in list(roads.iter("signals")):  # netconvert refuses some, and they move no lane.
        signals.clear()
    roads.write(network.with_suffix(".xodr"))
    command: Command = [Path(sys.executable).with_name("netconvert")]
    command += ["--opendrive-files", network.with_suffix(".xodr")]
    command += ["--offset.disable-normalization", "--opendrive.curve-resolution=0.5"]
    command += ["--opendrive.import-all-lanes", "--opendrive.internal-shapes"]
    command += ["--opendrive.lane-shapes", "--no-turnarounds", "--precision=4", "-o", network]
    subprocess.run(command, check=True, capture_output=True)
    root = ElementTree.parse(network)
    lanes = {lane.attrib["id"]: lane for lane in root.iter("lane")}
    outside = {name for name, lane in lanes.items() if lane.get("type") in FOR_CARS}
    outside -= {name for name in outside if name.startswith(":")}
    inside = {
        link.attrib["via"]
        for link in root.iter("connection")
        if "via" in link.attrib and "{to}_{toLane}".format_map(link.attrib) in outside
    }

    def shapes(names: set[str]) -> list[Line]:
        texts = (lanes[name].attrib["shape"].split() for name in names)
        return [np.array([point.split(",")[:2] for point in text], dtype=float) for text in texts]

    return shapes(outside), shapes(inside)


def each_metre(line: Line) -> Line:
    arcs = np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
    return np.column_stack([np.interp(np.arange(0, arcs[-1], 1.0), arcs, each) for each in line.T])


def misses(lanes: list[Line], others: list[Line]) -> str:
    """How far `lanes` lie from the nearest of `others`: the median, 99th percentile and most."""
    starts = np.concatenate([line[:-1] for line in others])
    runs = np.concatenate([np.diff(line, axis=0) for line in others])
    low, high = np.minimum(starts, starts + runs), np.maximum(starts, starts + runs)
    found = []
    for points in filter(len, map(each_metre, lanes)):
        near = ((high > points.min(0) - 20) & (low < points.max(0) + 20)).all(1)
        offsets, run = points[:, None] - starts[near], runs[near]
        shares = np.clip((offsets * run).sum(2) / ((run**2).sum(1) + 1e-12), 0, 1)
        found.append(np.linalg.norm(offsets - shares[..., None] * run, axis=2).min(1, initial=20))
    if not found:
        return ""
    return " / ".join(f"{x:.3f}" for x in np.percentile(np.concatenate(found), (50, 99, 100)))


def row_of(build: Path, file: Path) -> list[object]:
    out = build / "evaluate/opendrive"
    command: Command = [build / "wayfield", "batch", file, "--no-reports", "--out", out]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    drive = run.stderr.strip()
    if run.returncode != 2:
        summary = json.loads((out / file.stem / "summary.json").read_text())
        drive = f"{summary['outcome']}, {summary['distance_m']:.0f} m"
    own = own_lanes(build, file)
    outside, inside = sumo_lanes(file, out / ".peer.net.xml")
    return [
        file.stem,
        misses(outside, own),
        misses(inside, own),
        misses(own, outside + inside),
        drive,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds opendrive/")
    parser.add_argument("--build", type=Path, default=Path("build"))
    arguments = parser.parse_args()
    print_table(
        "OpenDRIVE: metres between lanes' middles (median / 99% / most)",
        ["File", "netconvert's to ours", "In junctions", "Ours to netconvert's", "Default route"],
        (row_of(arguments.build, file) for file in sorted(arguments.data.glob("opendrive/*.xodr"))),
    )


if __name__ == "__main__":
    main()
