"""What every command shares: the program's place, its messages and its exit status."""

import argparse
import io
import os
import shutil
import signal
import sys
from collections.abc import Callable
from typing import Any, NoReturn

import wayfield
from wayfield import InputError as InputError

BAD_INPUT = 2
# The extra of pyproject.toml that brings each optional package.
EXTRAS = {
    "ackermann_msgs": "ros",
    "dask": "sweep",
    "distributed": "sweep",
    "jax": "learn",
    "libsumo": "town",
    "rclpy": "ros",
    "rosbags": "bags",
    "safetensors": "learn",
    "sumo": "town",
}


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if self.epilog:  # It holds examples, whose lines must stay as they are.
            self.formatter_class = argparse.RawDescriptionHelpFormatter

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see --help)")


def packaged_program() -> str | None:
    """The one in a wheel. An editable install has several folders."""
    folders = os.pathsep.join(os.path.join(folder, "bin") for folder in wayfield.__path__)
    return shutil.which("wayfield", path=folders)


def program() -> str:
    """The `wayfield` program that started this process, or the one that came with this package."""
    for place in (os.environ.get("WAYFIELD_PROGRAM"), packaged_program(), "wayfield"):
        if place and (found := shutil.which(place)):
            return found
    raise InputError("the wayfield program is not on PATH; 'pip install .' in its source gives it")


def main() -> NoReturn:
    """The command that pip installs: becomes the program, which hands back to this interpreter."""
    packaged = packaged_program()
    if packaged is None:
        sys.exit("wayfield: the program is missing from its package; install it again")
    if not os.environ.get("WAYFIELD_PYTHON"):
        os.environ["WAYFIELD_PYTHON"] = sys.executable
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec would keep that.
    os.execv(packaged, sys.argv)


def advice_on_missing(module: str) -> str:
    pip = f"{sys.executable} -m pip install"
    package = module.partition(".")[0]
    if package == "wayfield":
        return (
            f"this command needs Wayfield's compiled module, and none was built for "
            f"{sys.executable}. Run '{pip} .' in Wayfield's source, and use the command it installs"
        )
    extra = EXTRAS.get(package, "ros" if package.endswith(("_msgs", "_ros")) else None)
    how = f"Install it with '{pip} {'eclipse-sumo libsumo' if extra == 'town' else package}'"
    if extra == "ros":
        how = f"Source a ROS 2 installation, or run '{pip} \".[ros]\"' in Wayfield's source"
    elif extra:
        how += f" (Wayfield's extra [{extra}] has all that it needs)"
    return (
        f"this command needs the Python package {package}. {how}, or set WAYFIELD_PYTHON to the "
        "interpreter of an environment that has it"
    )


def run(command: Callable[[], int]) -> NoReturn:
    """Runs a command, which imports its optional packages itself, and exits with its status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        sys.exit(command())
    except InputError as error:
        message = str(error)
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except ModuleNotFoundError as error:
        message = advice_on_missing(str(error.name))
    except KeyboardInterrupt:
        sys.exit(130)
    print(f"wayfield: {message}", file=sys.stderr)
    sys.exit(BAD_INPUT)
