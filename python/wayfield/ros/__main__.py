"""`wayfield ros node` and `wayfield ros simulator`."""

import importlib
import sys

from wayfield.command import Parser, run

EXAMPLES = """\
Settings and the nodes' own options are ROS parameters: see docs/ros.md. Examples:
  wayfield ros node --ros-args -r points:=/velodyne_points -p vehicle.preset:=golf-cart
  wayfield ros simulator --ros-args -p scenario:=geese"""


def start(name: str, ros_arguments: list[str]) -> int:
    import rclpy  # noqa: F401  (first, so that it is the package that a message names)

    from wayfield.ros.runtime import run_node

    return run_node(importlib.import_module(f"wayfield.ros.{name}").main, ros_arguments)


def main() -> int:
    parser = Parser(
        prog="wayfield ros",
        usage="%(prog)s {node,simulator} [--ros-args ...]",
        description="Run the pilot as a ROS 2 node, or the simulator for it to drive.",
        epilog=EXAMPLES,
    )
    parser.add_argument("name", choices=("node", "simulator"))
    words = sys.argv[1:]
    split = words.index("--ros-args") if "--ros-args" in words else len(words)
    return start(parser.parse_args(words[:split]).name, words[split:])


if __name__ == "__main__":
    run(main)
