import argparse
from pathlib import Path

from wayfield.command import Parser, run

EXAMPLES = """examples:
  wayfield learn predictor tracks.csv my-scenarios/ --hold-out Peach
  wayfield learn predictor other.csv --score weights.safetensors
  wayfield drive merge --predict lstm --set lstm.weights=weights.safetensors"""


def _widths(text: str) -> list[int]:
    """What src/learning/lstm.hpp runs."""
    parts = [part.strip() for part in text.split(",")]
    if not 2 <= len(parts) <= 5 or not all(
        part.isdecimal() and 1 <= int(part) <= 512 for part in parts
    ):
        raise argparse.ArgumentTypeError("give 2 to 5 widths from 1 to 512, as in 256,256,128")
    return [int(part) for part in parts]


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 0")
    return int(text)


def main() -> int:
    parser = Parser(
        prog="wayfield learn predictor",
        description="Train the LSTM of '--predict lstm' on tracks.",
        epilog=EXAMPLES,
    )
    add = parser.add_argument
    add(
        "inputs",
        nargs="+",
        type=Path,
        metavar="INPUT",
        help="tables of id, t, x and y, CommonRoad files, or folders",
    )
    add(
        "--columns",
        default="",
        metavar="ROLE=NAME[:UNIT],...",
        help="where the header does not say",
    )
    add(
        "--hold-out",
        default="",
        metavar="SITE,...",
        help="to score on; default: about a fifth of the data",
    )
    add(
        "--favour",
        default="",
        metavar="SITE,...",
        help="to draw most examples from, such as recorded sites among simulated ones",
    )
    add(
        "--layers",
        type=_widths,
        default="32,32,64",
        metavar="N,...",
        help="the LSTM layers, then the dense one; default %(default)s",
    )
    add("--steps", type=_count, default=6000, metavar="N", help="of training; default %(default)s")
    add("--seed", type=_count, default=0, metavar="N")
    add("--score", type=Path, metavar="WEIGHTS", help="do not train, but score these on the inputs")
    add(
        "--out",
        type=Path,
        default="wayfield-out/predictor",
        metavar="DIR",
        help="default %(default)s",
    )
    arguments = parser.parse_args()

    from wayfield.predictor import study  # Only now, so that --help needs no NumPy.

    if arguments.score:
        study.score_only(arguments)
    else:
        study.train_and_score(arguments)
    return 0


run(main)
