"""`wayfield replay`."""

import argparse
from pathlib import Path

from wayfield.bags import flags
from wayfield.command import Parser, run

EXAMPLES = """\
Examples:
  wayfield replay drive.mcap
  wayfield replay rosbag2_2025_06_07/ --cloud /ouster/points --route track.csv --mcap"""
PLACING = "X,Y,Z[,ROLL,PITCH,YAW]"


def parse() -> argparse.Namespace:
    parser = Parser(
        prog="wayfield replay",
        usage="%(prog)s BAG [options]",
        description="Run the pipeline over a recording, and write a summary and a report.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("bag", type=Path, metavar="BAG", help="A .bag, .mcap or .db3 file, or a recording's folder")
    add("--topics", action="store_true", help="Only list the bag's topics")
    add("--cloud", metavar="TOPIC", help="Of PointCloud2; default: the only one")
    add("--odometry", metavar="TOPIC|none", help="Default: the only one, else TF, else the scans")
    add(
        "--path", metavar="TOPIC|none", help="The route; default: the only one, else the way driven"
    )
    add("--grid", metavar="TOPIC", help="An OccupancyGrid of the drivable ground along the Path")
    add("--route", metavar="FILE", help="The route, in place of a Path")
    add(
        "--lidar",
        default="",
        metavar=PLACING,
        help="The mounting in place of TF's; Z may be 'auto'",
    )
    add("--base-frame", default="", metavar="FRAME", help="The vehicle's; default base_link")
    add("--base", default="", metavar=PLACING, help="Where that is; default: under the rear axle")
    add("--planner", metavar="NAME", help="The planner that plans")
    add("--predict", metavar="NAME", help="How traffic is predicted")
    add("--config", metavar="FILE", help="Settings in YAML, as 'wayfield config' prints them")
    flags.add_set_flag(parser)
    add("--mcap", action="store_true", help="Also write run.mcap, for Foxglove and RViz")
    add(
        "--out", type=Path, default="wayfield-out/replay", metavar="DIR", help="Default %(default)s"
    )
    flags.add_route_flags(parser)
    return parser.parse_args()


def main() -> int:
    given = parse()

    import rosbags  # noqa: F401  (first, so that it is the package that a message names)

    from wayfield.bags.replay import replay

    return replay(given)


if __name__ == "__main__":
    run(main)
