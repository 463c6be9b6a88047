"""What every command shares: the program's messages and exit status."""

import argparse
import io
import sys
from collections.abc import Callable
from typing import NoReturn

BAD_INPUT = 2


class InputError(Exception):
    """A file or argument that cannot be used. The message reads "file:place: cause"."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see --help)")


def run(command: Callable[[], int]) -> NoReturn:
    """Runs a command, which imports its optional packages itself, and exits with its status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        sys.exit(command())
    except InputError as error:
        message = str(error)
    except OSError as error:
        message = f"{error.filename}: {error.strerror}"
    except ModuleNotFoundError as error:
        package = str(error.name).partition(".")[0]
        message = (
            f"this command needs the Python package {package}. Install it with "
            f"'{sys.executable} -m pip install {package}', or set WAYFIELD_PYTHON to the "
            "interpreter of an environment that has it"
        )
    except KeyboardInterrupt:
        sys.exit(130)
    print(f"wayfield: {message}", file=sys.stderr)
    sys.exit(BAD_INPUT)
