"""Replays every recording in the data's bags/, and measures the memory that a long bag takes."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from markdown_table import print_table

# At 10 m/s, a scan for each metre.
STREET = """\
road: {{length: {length}, lanes: 2, speed_limit: 10}}
actors: [{actors}]
start: {{s: 10, lane: 0, speed: 10}}
goal: {{s: {goal}}}
time_limit: {length}
settings: {{sense: lidar, planner: frenet}}
"""


def replay(program: Path, bag: Path, out: Path, *flags: str) -> tuple[int, str, float, float]:
    """The exit status, standard error, peak resident megabytes and CPU seconds."""
    command: list[str | Path] = [program, "replay", bag, "--out", out, *flags]
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    assert process.stderr is not None
    errors = process.stderr.read()
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return process.returncode, errors, used.ru_maxrss / 1024, used.ru_utime + used.ru_stime


def recorded_row(program: Path, bag: Path, out: Path) -> list[object]:
    status, errors, _, _ = replay(program, bag, out)
    if status == 2:
        return [f"`{bag.name}`", status, "", "", errors.strip().removeprefix(f"wayfield: {bag}: ")]
    summary = json.loads((out / "summary.json").read_text())
    frames = summary["frames"]
    obstacles = sum(frame["obstacles"] for frame in frames) / len(frames)
    return [f"`{bag.name}`", status, len(frames), f"{obstacles:.0f}", " ".join(summary["notes"])]


def memory_row(program: Path, scans: int, folder: Path) -> list[object]:
    cars = ", ".join(f"{{type: car, s: {s}, lane: 1, speed: 0}}" for s in range(50, scans, 50))
    street = folder / "street.yaml"
    street.write_text(STREET.format(length=scans + 100, goal=scans + 10, actors=cars))
    drive: list[str | Path] = [program, "drive", street, "--mcap", "--out", folder]
    subprocess.run(drive, check=True, stdout=subprocess.DEVNULL)
    bag = folder / "run.mcap"
    status, errors, megabytes, seconds = replay(program, bag, folder / "out", "--path=none")
    assert status == 0, errors
    with (folder / "out/summary.json").open() as summary:
        frames = sum('"stage_ms"' in line for line in summary)
    return [
        frames,
        round(bag.stat().st_size / 1e6),
        round(megabytes),
        f"{1000 * seconds / frames:.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--scans", type=int, nargs="*", default=[1000, 4000], help="of long bags")
    arguments = parser.parse_args()
    program, out = arguments.build / "wayfield", arguments.build / "evaluate/bags"
    os.environ.setdefault("WAYFIELD_PYTHON", sys.executable)

    bags = sorted((arguments.data / "bags").iterdir())
    rows = [recorded_row(program, bag, out / bag.name) for bag in bags]
    print_table("Recordings", ["Bag", "Exit status", "Scans", "Obstacles a scan", "Says"], rows)
    with TemporaryDirectory(dir=arguments.build) as folder:
        rows = [memory_row(program, scans, Path(folder)) for scans in arguments.scans]
    print_table("Memory", ["Scans", "Bag, MB", "Peak resident, MB", "CPU ms a scan"], rows)


if __name__ == "__main__":
    main()
