"""Loads SUMO networks, compares their conflicts with SUMO's, and drives trips on the empty road."""

import argparse
import itertools
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import sumo
import sumolib
from markdown_table import print_table

Result = TypeVar("Result")


def timed(work: Callable[..., Result], *arguments: Any, **keywords: Any) -> tuple[Result, float]:
    """With the milliseconds that it took on a processor."""
    start = time.process_time()
    return work(*arguments, **keywords), 1e3 * (time.process_time() - start)


def grid_rows(wf: Any) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid.net.xml")
        for side in (10, 20, 40):
            flags = f"--grid --grid.number {side} -L 2 --sidewalks.guess --crossings.guess"
            program = Path(sumo.SUMO_HOME, "bin", "netgenerate")
            subprocess.run([program, *flags.split(), "-o", path], check=True, capture_output=True)
            lanes = len(wf.LaneMap.from_file(path).lanes)
            least = min(timed(wf.LaneMap.from_file, path)[1] for _ in range(3))
            yield [f"{side * side}", f"{lanes}", f"{least:.0f}", f"{1e3 * least / lanes:.0f}"]


def lanes_across(net: Any, link: Any) -> list[str]:
    lanes = []
    while link.getViaLaneID():
        lanes.append(link.getViaLaneID())
        link = net.getLane(lanes[-1]).getOutgoing()[0]
    return lanes


def agreement(town: Any, net: Any) -> Counter[str]:
    """Over pairs of links, of which the first is for cars."""
    for_cars = {lane.name: lane.for_cars for lane in town.lanes}
    counts: Counter[str] = Counter()
    for node in net.getNodes():
        ways = {link: lanes_across(net, link) for link in node.getConnections()}
        links = [k for k, way in ways.items() if way and way[0] in for_cars]
        links = [link for link in links if not link.getFrom().isSpecial()]
        index = {link: node.getLinkIndex(link) for link in links}
        for ours, theirs in itertools.permutations(links, 2):
            if not for_cars[ways[ours][0]] or not node.hasFoes():
                continue
            met = [
                c for lane in ways[ours] for c in town.conflicts(lane) if c.other in ways[theirs]
            ]
            are_foes = node.areFoes(index[ours], index[theirs])
            if are_foes != bool(met):
                counts["sumo" if are_foes else "ours"] += 1
            elif met:
                counts["both"] += 1
                yields = node.forbids(theirs, ours)
                if yields != node.forbids(ours, theirs):
                    counts["other"] += any((c.priority == "theirs") != yields for c in met)
    return counts


def trips(net: Any, seed: int) -> Iterator[list[str]]:
    """The edges of SUMO's shortest ways of 300 m or more that have no U-turn."""
    chance = random.Random(seed)
    ends = [e for e in net.getEdges(False) if e.allows("passenger") and e.getLength() > 25]
    while True:
        edges, length = net.getShortestPath(*chance.sample(ends, 2), vClass="passenger")
        turns = (a.getConnections(b)[0].getDirection() for a, b in itertools.pairwise(edges or ()))
        if edges and length >= 300 and "t" not in "".join(turns).lower():
            yield [edge.getID() for edge in edges]


def town_row(wf: Any, path: Path, count: int, seed: int) -> list[str]:
    town, load = timed(wf.LaneMap.from_file, path)
    net = sumolib.net.readNet(str(path), withInternal=True, withPedestrianConnections=True)
    pairs = agreement(town, net)
    times, metres, plain, arrived = [], 0.0, 0, 0
    for edges in itertools.islice(trips(sumolib.net.readNet(str(path)), seed), count):
        try:
            scenario, lay = timed(town.scenario, start=edges[0], goal=edges[-1], via=edges)
        except wf.InputError as refusal:
            print(refusal, file=sys.stderr)
            continue
        times.append(lay)
        metres += scenario.routes[0].length
        plain += not any("manoeuvres" in note for note in scenario.notes)
        outcome = wf.simulate(scenario).outcome
        arrived += outcome == "goal"
        if outcome != "goal":
            print(path.name, outcome, *edges, file=sys.stderr)
    return [
        path.name.split(".")[0],
        f"{load:.0f}",
        *(f"{pairs[key]}" for key in ("both", "other", "sumo", "ours")),
        f"{metres / 1e3:.0f}",
        f"{np.median(times):.0f}, {max(times):.0f}",
        f"{plain}",
        f"{arrived}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the unpacked data sets")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--trips", type=int, default=10, help="on each network")
    parser.add_argument("--seed", type=int, default=3000)
    arguments = parser.parse_args()
    sys.path.insert(0, str(arguments.build / "python"))
    import wayfield as wf

    print_table("Grids", ["Junctions", "Lanes", "Load, ms", "µs a lane"], grid_rows(wf))
    print_table(
        "Towns",
        [
            *("Network", "Load, ms", "Pairs that both find", "With another priority"),
            *("Only SUMO", "Only Wayfield", "Trips, km", "Laying one: median, most, ms"),
            *("Laid without a manoeuvre", "Arrived"),
        ],
        (
            town_row(wf, path, arguments.trips, arguments.seed)
            for path in sorted((arguments.data / "towns").glob("*.net.xml*"))
        ),
    )


if __name__ == "__main__":
    main()
