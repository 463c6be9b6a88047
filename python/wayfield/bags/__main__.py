"""`wayfield replay`."""

import argparse
import sys
from pathlib import Path

from wayfield.bags import flags
from wayfield.command import Parser, run

EXAMPLES = """\
Examples:
  wayfield replay drive.mcap
  wayfield replay rosbag2_2025_06_07/ --cloud /ouster/points --route track.csv --mcap"""
OUT = "wayfield-out/replay"


def parse() -> argparse.Namespace:
    parser = Parser(
        prog="wayfield replay",
        usage="%(prog)s BAG [options]",
        description="Run the pipeline over a recording, and write a summary and a report.",
        epilog=EXAMPLES,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("bag", type=Path, metavar="BAG", help="A .bag, .mcap or .db3 file, or a recording's folder")
    add("--topics", action="store_true", help="Only list the bag's topics")
    flags.add_sensor_flags(parser)
    add(
        "--path", metavar="TOPIC|none", help="The route; default: the only one, else the way driven"
    )
    add("--grid", metavar="TOPIC", help="An OccupancyGrid of the drivable ground along the Path")
    add("--route", metavar="FILE", help="The route, in place of a Path")
    add("--planner", metavar="NAME", help="The planner that plans")
    add("--predict", metavar="NAME", help="How traffic is predicted")
    add("--config", metavar="FILE", help="Settings in YAML, as 'wayfield config' prints them")
    flags.add_set_flag(parser)
    add("--mcap", action="store_true", help="Also write run.mcap, for Foxglove and RViz")
    add("--out", type=Path, default=OUT, metavar="DIR", help=f"For the results; default {OUT}")
    flags.add_route_flags(parser)
    return parser.parse_args(flags.with_negatives_attached(sys.argv[1:]))


def main() -> int:
    given = parse()

    import rosbags  # noqa: F401  (first, so that it is the package that a message names)

    from wayfield.bags.replay import replay

    return replay(given)


if __name__ == "__main__":
    run(main)
