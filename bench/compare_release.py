"""Times cycles on CommonRoad and on KITTI against the first release, built from the git history."""

import csv
import ctypes
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from lidar_data import KITTI_HEIGHT, make_patchwork, perceive, read_scan
from markdown_table import print_table
from timing import parse_arguments, pointer

RELEASE = "3115ef3"
REPEATS = 3


def build_release(folder: Path) -> Path:
    program = folder / "build" / "wayfield"
    if not program.exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        options = ["-GNinja", "-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_UNITY_BUILD=ON"]
        for step in (["-B", "build", *options], ["--build", "build", "--target", "wayfield"]):
            subprocess.run(["cmake", *step], cwd=folder, stdout=sys.stderr, check=True)
    return program


def mean_cycle(program: Path, files: list[Path], flags: list[str]) -> float:
    """In ms, with each drive weighted by its duration."""
    with tempfile.TemporaryDirectory() as out:
        command = [program, "batch", *files, *flags, "--no-reports", "--jobs=1", f"--out={out}"]
        subprocess.run([str(word) for word in command], capture_output=True, check=False)
        with (Path(out) / "results.csv").open(newline="") as table:
            rows = [row for row in csv.DictReader(table) if row["cycle_ms_mean"]]
    means = [float(row["cycle_ms_mean"]) for row in rows]
    return statistics.fmean(means, [float(row["duration_s"]) for row in rows])


def scan_times(program: Path, data: Path) -> list[float]:
    """Milliseconds from scan to command, for each KITTI scan."""
    drives = [(data / "kitti-drive" / "scans", 0.1)]
    drives += [(folder, 0.3) for folder in sorted(data.glob("semantickitti/*/velodyne"))]
    flags = f"--sensor-height={KITTI_HEIGHT}", "--set"
    return [
        frame.summary["stage_ms"]["total"]
        for folder, period in drives
        for frame in perceive(program.parent, sorted(folder.iterdir()), *flags, f"period={period}")
    ]


def compare_scans(programs: list[Path], data: Path) -> None:
    turns = [[scan_times(each, data) for each in programs] for _ in range(REPEATS)]
    now, release = (
        statistics.fmean(map(statistics.median, zip(*times, strict=True)))
        for times in zip(*turns, strict=True)
    )
    row = [f"{now:.2f}", f"{release:.2f}", f"{now / release:.2f}"]
    print_table("Mean ms from a KITTI scan to a command", ["Now", RELEASE, "Ratio"], [row])


def build_bridge(source: Path, build: Path) -> ctypes.CDLL:
    library = build.resolve() / "libscan.so"
    flags = ["-std=c++20", "-O2", "-fPIC", "-shared", "-Wl,-Bsymbolic", f"-I{source / 'include'}"]
    inputs = [source / "bench" / "bridge" / "perception.cpp", build / "libwayfield_core.a"]
    subprocess.run(["g++", *flags, *inputs, "-lfmt", "-lhwy", "-o", library], check=True)
    return ctypes.CDLL(str(library))


def compare_cold(bridges: list[ctypes.CDLL], data: Path) -> None:
    """As compare_perception.py: one standing pilot sees every scene, each time after a peer."""
    peer = make_patchwork(KITTI_HEIGHT)
    times: list[list[float]] = [[] for _ in bridges]
    for scan in map(read_scan, sorted(data.glob("semantickitti/*/velodyne/*.bin"))):
        for _ in range(10):
            for bridge, own in zip(bridges, times, strict=True):
                peer.estimateGround(scan)
                start = time.thread_time()
                bridge.scan_to_command(pointer(scan), len(scan))
                own.append(1e3 * (time.thread_time() - start))
    now, release = map(statistics.median, times)
    row = [f"{now:.2f}", f"{release:.2f}", f"{now / release:.2f}"]
    print_table("Median CPU ms for the same, with cold caches", ["Now", RELEASE, "Ratio"], [row])


def main() -> None:
    arguments = parse_arguments(__doc__)
    programs = [arguments.build / "wayfield", build_release(arguments.build / "release")]
    compare_scans(programs, arguments.data)
    sources = [Path(__file__).parents[1], arguments.build / "release"]
    bridges = [
        build_bridge(*pair) for pair in zip(sources, (p.parent for p in programs), strict=True)
    ]
    compare_cold(bridges, arguments.data)
    files = sorted((arguments.data / "commonroad" / "benchmark").glob("*.xml"))
    rows = []
    for flags in (["--predict=lane"], ["--predict=recorded"], ["--set=rules.breaking=crash"]):
        turns = [[mean_cycle(each, files, flags) for each in programs] for _ in range(REPEATS)]
        now, release = (statistics.median(times) for times in zip(*turns, strict=True))
        rows.append([*flags, f"{now:.2f}", f"{release:.2f}", f"{now / release:.2f}"])
    print_table("Mean ms a cycle on CommonRoad", ["Flags", "Now", RELEASE, "Ratio"], rows)


if __name__ == "__main__":
    main()
