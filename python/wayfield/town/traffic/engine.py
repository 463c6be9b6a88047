"""Starts SUMO in this process, and makes copies of the process, each with SUMO as it stands."""

import contextlib
import multiprocessing
import os
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

import libsumo as sumo

from wayfield import Config, InputError
from wayfield.town.traffic import demand

Result = TypeVar("Result")

EGO = "wayfield"
LANE_CHANGE_TIME = 3  # s
JAM_TIME = 150  # s that another vehicle stands at the head of a lane before SUMO removes it.


class Refusal(InputError):
    """SUMO cannot go on with its files."""


class Crash(Exception):
    """A copy of the process died, or raised something other than InputError."""


class Fork(Generic[Result]):
    """Does `work` in a copy of this process. Nothing that it does to SUMO is seen here."""

    def __init__(self, work: Callable[[], Result]) -> None:
        context = multiprocessing.get_context("fork")
        self.pipe, sender = context.Pipe(duplex=False)
        self._process = context.Process(target=self._serve, args=(work, sender))
        self._process.start()
        sender.close()

    def result(self) -> Result:
        """Waits for it. Raises its InputError, or Crash."""
        try:
            answer = self.pipe.recv()
        except EOFError:
            self._process.join()
            answer = Crash(f"the process ended with status {self._process.exitcode}")
        finally:
            self.pipe.close()
        self._process.join()
        if isinstance(answer, Exception):
            raise answer
        return cast(Result, answer)

    def _serve(self, work: Callable[[], Result], sender: Connection) -> None:
        self.pipe.close()
        answer: object
        try:
            answer = work()
        except (InputError, Crash, OSError) as error:
            answer = error
        except KeyboardInterrupt:
            return
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            place = [frame for frame in frames if "libsumo" not in frame.filename][-1]
            where = f"{Path(place.filename).name}, line {place.lineno}"
            answer = Crash(f"{type(error).__name__} in {where}: {error}")
        with contextlib.suppress(BrokenPipeError):
            sender.send(answer)


@contextlib.contextmanager
def errors_of(files: Sequence[Path], kinds: Any = sumo.FatalTraCIError) -> Iterator[None]:
    """Turns SUMO's failure, whose cause it may only print, into a Refusal of these files."""
    sys.stderr.flush()
    original = os.dup(2)
    with tempfile.TemporaryFile() as printed:
        os.dup2(printed.fileno(), 2)
        try:
            yield
        except kinds as error:
            printed.seek(0)
            text = printed.read().decode(errors="replace").partition("Error: ")[2] or str(error)
            cause = " ".join(text.partition("Error: ")[0].split())
            raise Refusal(f"{', '.join(map(str, files))}: SUMO says: {cause}") from None
        finally:
            os.dup2(original, 2)
            os.close(original)


def start(net: Path, files: Sequence[Path], config: Config, seed: int, begin: float = 0) -> None:
    """Reads every file whole, since copies of the process would share the place in an open one."""
    sizes = " ".join(
        f'{size}="{config[f"vehicle.{size}"]}"' for size in ("length", "width", "height")
    )
    top_speed = min(config["speed"] or config["vehicle.max_speed"], config["vehicle.max_speed"])
    ego = f'<vType id="{EGO}" {sizes} maxSpeed="{top_speed}" speedDev="0" timeToTeleport="-1"/>'
    with tempfile.TemporaryDirectory(prefix="wayfield-") as folder:
        # SUMO would split a name at its commas, and put a detector's output beside its file.
        links = [Path(folder, f"file-{i}.xml") for i in range(len(files) + 2)]
        links[1].write_text(f"<additional>{ego}{demand.TYPES}</additional>")
        for link, path in zip([links[0], *links[2:]], [net, *files], strict=True):
            link.symlink_to(path.resolve())
        options = {
            "net-file": links[0],
            "additional-files": ",".join(map(str, links[1:])),
            "begin": begin,
            "seed": seed % 2**31,
            "step-length": config["period"],
            "lanechange.duration": LANE_CHANGE_TIME,
            "collision.action": "none",
            "time-to-teleport": JAM_TIME,
            "time-to-teleport.remove": True,
            "max-depart-delay": -1 if files else 10,
            "xml-validation": "never",
            "xml-validation.routes": "never",
            "no-warnings": True,
            "no-step-log": True,
        }
        try:
            with errors_of(files or [net], (sumo.TraCIException, sumo.FatalTraCIError)):
                sumo.start(["sumo", *(f"--{name}={value}" for name, value in options.items())])
        except Refusal as error:
            text = str(error)
            for link, path in zip([links[0], *links[2:]], [net, *files], strict=True):
                text = text.replace(str(link), str(path))
            raise Refusal(text) from None
