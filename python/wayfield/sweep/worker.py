"""What runs on a Dask worker.

This module travels with each task, and so imports nothing of Wayfield: a worker needs only the
`wayfield` program, and the scheduler not even that.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# The run's files; or why this run could not be made; or why this worker may make no run.
Result = tuple[dict[str, bytes], str, str]


def find_program() -> str | None:
    folders = [str(Path(sys.executable).parent), *os.get_exec_path()]
    name = os.environ.get("WAYFIELD_PROGRAM") or "wayfield"
    found = shutil.which(name, path=os.pathsep.join(folders))
    return found and os.path.abspath(found)


def refusal(version: str) -> str:
    """What is wrong with this worker's Wayfield. Empty if it is of that version."""
    found = find_program()
    if not found:
        return "has no 'wayfield' program: install Wayfield there, or set its WAYFIELD_PROGRAM"
    try:
        answer = _execute([found, "--version"])
    except OSError as error:
        return f"cannot run {found}: {error.strerror}"
    if answer.returncode > 0:
        return f"cannot run {found}: {answer.stderr.strip()}"
    if answer.stdout.strip() != version:
        return f"has Wayfield {answer.stdout.strip()} in {found}, and this is {version}"
    return ""


def drive(version: str, arguments: list[str], names: list[str], *contents: bytes) -> Result:
    """Makes one run as a batch of its own."""
    files, error, cause = _run(version, ["batch", *arguments], names, contents)
    return {Path(name).name: content for name, content in files.items()}, error, cause


def drive_trips(version: str, arguments: list[str], names: list[str], *contents: bytes) -> Result:
    """Drives some trips of a town. Each file's name has its trip's folder before it."""
    return _run(version, ["town", *arguments], names, contents)


def _run(version: str, words: list[str], names: list[str], contents: tuple[bytes, ...]) -> Result:
    """Runs the program in a folder that holds only the named files."""
    if cause := refusal(version):
        return {}, "", f"a worker on {os.uname().nodename} {cause}"
    with tempfile.TemporaryDirectory(prefix="wayfield-", dir=_scratch()) as folder:
        for name, content in zip(names, contents, strict=True):
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content)
        command = [str(find_program()), *words, "--jobs=1", "--out=out"]
        batch = _execute(command, folder)
        if batch.returncode not in (0, 1):
            cause = batch.stderr.strip().removeprefix("wayfield: ")
            return {}, f"on {os.uname().nodename}: {cause}", ""
        # A variation's run lies one folder deeper.
        found = (*Path(folder).glob("out/*/*"), *Path(folder).glob("out/*/[0-9]*/*"))
        paths = (path for path in found if path.name[0] != "." and path.is_file())
        return {f"{path.parent.name}/{path.name}": path.read_bytes() for path in paths}, "", ""


def _scratch() -> str:
    """Dask clears this folder, also after a worker that was killed."""
    from distributed import get_worker

    return str(get_worker().local_directory)


def _execute(command: list[str], folder: str | None = None) -> "subprocess.CompletedProcess[str]":
    """Raises if the program is killed, so that Dask tries the task again."""
    done = subprocess.run(
        command,
        cwd=folder,
        env={"WAYFIELD_PYTHON": sys.executable, **os.environ},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode < 0:
        raise RuntimeError(f"the program was ended by signal {-done.returncode}")
    return done
