"""`wayfield town`."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path

from wayfield.bags import flags
from wayfield.command import Parser, run

EXAMPLES = """\
Examples:
  wayfield town
  wayfield town city.net.xml --trips 50 --out results
  wayfield town city.net.xml --demand types.add.xml cars.rou.xml --trip 7"""


def within(kind: type[float], low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= kind(text) <= high:
            raise argparse.ArgumentTypeError(f"must be from {low} to {high}")
        return kind(text)

    return number


def parse() -> argparse.Namespace:
    parser = Parser(
        prog="wayfield town",
        usage="%(prog)s [NET] [options]",
        description="Drive trips among SUMO's traffic and pedestrians, beside SUMO's own driver. "
        "Repeat the command to resume.",
        epilog=EXAMPLES,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("net", nargs="?", type=Path, metavar="NET", help="A SUMO .net.xml; default: a small town")
    add(
        "--demand",
        nargs="+",
        action="extend",
        default=[],
        type=Path,
        metavar="FILE",
        help="SUMO's routes, trips or flows, after their types; default: made-up traffic",
    )
    add(
        "--density",
        type=within(float, 0, 10),
        default=1.0,
        metavar="X",
        help="Scales the made-up traffic",
    )
    which = parser.add_mutually_exclusive_group().add_argument
    which(
        "--trips", type=within(int, 1, 100000), default=8, metavar="N", help="How many; default 8"
    )
    which("--km", type=within(float, 0, 100000), help="As many trips as make this distance")
    which(
        "--trip",
        type=within(int, 0, 10**9),
        action="append",
        metavar="N",
        help="Only this one, with its report; repeat for more",
    )
    add(
        "--seed",
        type=within(int, 0, 2**31 - 1),
        default=0,
        metavar="N",
        help="Of the trips and the traffic",
    )
    add(
        "--jobs",
        type=within(int, 1, 1024),
        default=len(os.sched_getaffinity(0)),
        metavar="N",
        help="Trips at once; default one a core",
    )
    add("--scheduler", metavar="ADDRESS", help="Dask's, to spread the trips over its workers")
    add("--dask", action="store_true", help=argparse.SUPPRESS)  # From `wayfield sweep`.
    add("--planner", metavar="NAME", help="The planner that drives")
    add("--sense", metavar="objects|lidar", help="What the simulator gives the planner")
    add("--predict", metavar="NAME", help="How traffic is predicted")
    add("--config", metavar="FILE", help="Settings in YAML, as 'wayfield config' prints them")
    flags.add_set_flag(parser)
    reports = parser.add_mutually_exclusive_group().add_argument
    for flag, value, meaning in (
        ("--reports", "all", "A report for every trip, not only for failures"),
        ("--failure-reports", "failures", argparse.SUPPRESS),  # For workers, which get --trip.
        ("--no-reports", "none", "No report for any trip"),
    ):
        reports(flag, dest="reports", action="store_const", const=value, help=meaning)
    add("--out", type=Path, metavar="DIR", help="For the results; default wayfield-out/town")
    given = parser.parse_args()
    if given.demand and not given.net:
        parser.error("--demand needs the NET that it is for, before it")
    if given.demand and given.density != 1:
        parser.error("--density is for made-up traffic, and --demand replaces that")
    return given


def main() -> int:
    given = parse()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Each trip is a copy of this process.

    import libsumo  # noqa: F401  (first, so that it is the package that a message names)

    from wayfield.town.command import town

    return town(given)


if __name__ == "__main__":
    run(main)
