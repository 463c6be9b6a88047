"""Drives every route and map, and compares routing on Lanelet2 maps with the lanelet2 package."""

import argparse
import itertools
import json
import random
import subprocess
from collections import Counter
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import lanelet2
import numpy as np
from markdown_table import print_table

# What a user would add on reading a refusal. The unit is that of the data set's US origin.
ADVICE = {"--speed-unit": "--speed-unit=mph", "vehicle.preset": "--set=vehicle.preset=racer"}
PAIRS = 2000  # Of each kind, on each map.


def track_miss(file: Path, out: Path) -> str:
    """For a race track: how far the drive stays from its points, taken in order, at most."""
    if not file.read_bytes().startswith(b"# x_m"):
        return ""
    path = np.loadtxt(out / "trace.csv", delimiter=",", skiprows=1, usecols=(1, 2), ndmin=2)
    driven = np.append(0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
    points = np.loadtxt(file, delimiter=",", usecols=(0, 1))
    reach = 3 * np.linalg.norm(np.diff(points, axis=0), axis=1).max()
    first, farthest = 0, 0.0
    for point in points:
        ahead = path[first : np.searchsorted(driven, driven[first] + reach)]
        distances = np.linalg.norm(ahead - point, axis=1)
        first += int(distances.argmin())
        farthest = max(farthest, distances.min())
    return f"{farthest:.2f}"


def drive(arguments: argparse.Namespace, file: Path, flags: list[str]) -> list[list[object]]:
    """A row for the drive; after a refusal, also one with the flag that the message suggests."""
    out = arguments.build / "evaluate" / "routes" / file.stem
    command = [arguments.build / "wayfield", "batch", file, "--no-reports", "--out", out.parent]
    command += [f"--planner={arguments.planner}"] if arguments.planner else []
    (out / "summary.json").unlink(missing_ok=True)
    run = subprocess.run([*command, *flags], capture_output=True, text=True)
    name = [file.relative_to(arguments.data), " ".join(flags)]
    if not (out / "summary.json").exists():
        message = (run.stderr + run.stdout).split(file.name + ":")[-1].splitlines()[0].strip()
        advice = [flag for hint, flag in ADVICE.items() if hint in message and flag not in flags]
        again = drive(arguments, file, flags + advice) if advice else []
        return [[*name, f"refused: {message}", "", "", ""], *again]
    summary = json.loads((out / "summary.json").read_text())
    figures = [f"{summary['distance_m']:.0f}", summary["interventions"], track_miss(file, out)]
    return [[*name, summary["outcome"], *figures]]


class Peer:
    """The lanelet2 package's routing graph, under German rules for vehicles."""

    def __init__(self, file: Path) -> None:
        node = next(ElementTree.parse(file).iter("node")).attrib
        origin = lanelet2.io.Origin(float(node["lat"]), float(node["lon"]))
        self.map, _ = lanelet2.io.loadRobust(str(file), lanelet2.projection.UtmProjector(origin))
        traffic = lanelet2.traffic_rules
        rules = traffic.create(traffic.Locations.Germany, traffic.Participants.Vehicle)
        self.graph = lanelet2.routing.RoutingGraph(self.map, rules)
        self.ways = {
            lanelet.id: ways
            for lanelet in self.map.laneletLayer
            if (ways := [way for way in (lanelet, lanelet.invert()) if rules.canPass(way)])
        }

    def route(self, start: int, goal: int) -> list[int]:
        ends = itertools.product(self.ways[start], self.ways[goal])
        paths = (self.graph.shortestPath(first, last) for first, last in ends)
        routes = [[lanelet.id for lanelet in path] for path in paths if path]
        return min(routes, key=lambda route: self.cost(route) or 0.0, default=[])

    def cost(self, route: list[int]) -> float | None:
        """By the package's own measure of distance; None if its graph forbids a step."""
        total = 0.0
        for first, second in itertools.pairwise(route):
            ends: list[Any] = list(itertools.product(self.ways[first], self.ways[second]))
            kinds = {str(self.graph.routingRelation(*pair)).split(".")[-1] for pair in ends}
            if "Successor" in kinds:
                total += sum(lanelet2.geometry.length2d(lanelet) for lanelet in ends[0]) / 2
            elif kinds & {"Left", "Right"}:
                total += 10.0
            else:
                return None
        return total


def compare_routing(arguments: argparse.Namespace, file: Path) -> list[object]:
    peer = Peer(file)
    ids = sorted(peer.ways)
    # Most pairs have no route between them, so those that have are drawn apart.
    joined = {
        (start, reached.id)
        for start in ids
        for way in peer.ways[start]
        for reached in peer.graph.reachableSet(way, 1e9)
        if reached.id != start
    }
    pairs = []
    for kind in (joined, set(itertools.permutations(ids, 2)) - joined):
        pairs += random.Random(0).sample(sorted(kind), min(PAIRS, len(kind)))
    command = [arguments.build / "bench" / "lanelet2_routing_bench", file]
    text = "".join(f"{start} {goal}\n" for start, goal in pairs)
    lines = subprocess.check_output(command, input=text, text=True).splitlines()

    counts: Counter[str] = Counter()
    excess = 0.0
    for pair, line in zip(pairs, lines, strict=True):
        ours, theirs = [int(word) for word in line.split()], peer.route(*pair)
        if ours == theirs:
            counts["same" if ours else "none"] += 1
        elif ours and theirs and (cost := peer.cost(ours)) is not None:
            counts["other"] += 1
            excess = max(excess, cost - (peer.cost(theirs) or 0.0))
        else:
            counts["disagree"] += 1
    kinds = ("none", "same", "other", "disagree")
    return [file.name, len(pairs), *(counts[kind] for kind in kinds), f"{excess:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds routes/ and maps/")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--planner", help="default: the program's")
    parser.add_argument("--only", default="", metavar="TEXT", help="in a file's path")
    arguments = parser.parse_args()
    patterns = ("routes/*", "maps/lanelet2/*.osm", "maps/occupancy/*/*.yaml")
    files = [file for pattern in patterns for file in sorted(arguments.data.glob(pattern))]
    files = [file for file in files if arguments.only in str(file)]
    print_table(
        "Routes and maps",
        ["File", "Flags", "Outcome", "Driven, m", "Interventions", "Farthest track point, m"],
        (row for file in files for row in drive(arguments, file, [])),
    )
    columns = ["Map", "Pairs", "Both find none", "Same lanelets", "Another allowed route"]
    print_table(
        "Routing beside the lanelet2 package",
        [*columns, "Disagree", "Most extra length, m"],
        (compare_routing(arguments, file) for file in files if file.suffix == ".osm"),
    )


if __name__ == "__main__":
    main()
