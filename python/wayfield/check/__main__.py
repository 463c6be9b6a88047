"""`wayfield check`."""

import sys
from pathlib import Path

from wayfield.bags import flags
from wayfield.command import Parser, run

EXAMPLES = """\
Record some 20 s of driving forwards, with a bend. Example:
  wayfield check cart.yaml drive.mcap"""


def main() -> int:
    parser = Parser(
        prog="wayfield check",
        usage="%(prog)s CONFIG RECORDING [options]",
        description="Look for a wrong mounting, axes, units, clock or steering, and for the "
        "vehicle's own body in the scans.",
        epilog=EXAMPLES,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("config", metavar="CONFIG", help="Settings in YAML, as 'wayfield init' writes them")
    add("bag", type=Path, metavar="RECORDING", help="A .bag, .mcap or .db3 file, or a folder")
    flags.add_sensor_flags(parser)
    add("--steering-joints", default="", metavar="A,B", help="Default: those named *steer*")
    given = parser.parse_args(flags.with_negatives_attached(sys.argv[1:]))

    import rosbags  # noqa: F401  (first, so that it is the package that a message names)

    from wayfield.check.recording import check

    return check(given)


if __name__ == "__main__":
    run(main)
