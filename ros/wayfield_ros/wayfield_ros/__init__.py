"""The package's executables. They are `wayfield ros node` and `wayfield ros simulator`."""

import sys


def _start(name: str) -> None:
    try:
        from wayfield.command import run
        from wayfield.ros.__main__ import start
    except ModuleNotFoundError:
        sys.exit(
            "wayfield_ros needs the Python package wayfield. "
            f"Run '{sys.executable} -m pip install .' in Wayfield's source"
        )
    run(lambda: start(name, sys.argv[1:]))


def node() -> None:
    _start("node")


def simulator() -> None:
    _start("simulator")
