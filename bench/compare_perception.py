"""Times perception beside Patchwork++, linefit and PCL, on one thread."""

import ctypes
import subprocess
import tempfile
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np
from lidar_data import (
    KITTI_HEIGHT,
    OBSTACLE,
    build_pcl_peer,
    make_linefit,
    make_patchwork,
    perceive,
    read_scan,
)
from markdown_table import print_table
from timing import load_bridge, microseconds, parse_arguments, pointer, ratios, spread

# The members of StageTimes.
STAGES = [
    "localize",
    "ground",
    "cluster",
    "track",
    "predict",
    "corridor",
    "plan",
    "check",
    "total",
    "map",
]
CYCLES = 10  # For each scan, so that tracks and plans carry over as they do on a drive.


def write_obstacle_points(build: Path, files: list[Path], folder: Path) -> list[Path]:
    """The points that Wayfield clusters, thinned for PCL to cubes the size of Wayfield's pixels."""
    paths = []
    for index, file in enumerate(files):
        (frame,) = perceive(build, [file], f"--sensor-height={KITTI_HEIGHT}")
        points = read_scan(file)[frame.labels == OBSTACLE, :3]
        _, kept = np.unique(np.floor(points / 0.1), axis=0, return_index=True)
        paths.append(folder / f"{index}.xyz")
        points[np.sort(kept)].tofile(paths[-1])
    return paths


def time_stages(build: Path, files: list[Path]) -> dict[str, list[float]]:
    """Milliseconds for each call. No call is repeated, so each finds the caches as the last, a
    peer's, has left them."""
    bridge = load_bridge(build)
    bridge.scan_to_command.restype = ctypes.POINTER(ctypes.c_double)
    patchwork, lines = make_patchwork(KITTI_HEIGHT), make_linefit(KITTI_HEIGHT)
    times: dict[str, list[float]] = defaultdict(list)
    for scan in map(read_scan, files):
        calls = {
            "Patchwork++": partial(patchwork.estimateGround, np.asfortranarray(scan)),
            "ground alone": partial(bridge.remove_ground, pointer(scan), len(scan)),
            "linefit": partial(lines.run, scan[:, :3]),
        }
        for _ in range(CYCLES):
            for name, call in calls.items():
                times[name].append(1e-3 * microseconds(call, repeats=1))
            stages = bridge.scan_to_command(pointer(scan), len(scan))
            for index, name in enumerate(STAGES):
                times[name].append(stages[index])
    return times


def main() -> None:
    arguments = parse_arguments(__doc__)
    files = sorted(arguments.data.glob("semantickitti/*/velodyne/*.bin"))
    times = time_stages(arguments.build, files)
    pairs = [
        ("Ground removal and kerbs", "ground alone", "Patchwork++"),
        ("Ground removal and kerbs", "ground alone", "linefit"),
        ("Scan to command", "total", "Patchwork++"),
    ]
    if pcl := build_pcl_peer(arguments.build, "pcl_cluster", "segmentation"):
        with tempfile.TemporaryDirectory() as folder:
            obstacles = write_obstacle_points(arguments.build, files, Path(folder))
            times["PCL"] = [float(subprocess.check_output([pcl, path])) for path in obstacles]
        pairs.append(("Clustering and hulls", "cluster", "PCL"))
    else:
        print("PCL is not installed. To compare with it: scripts/install-packages peers")
    rows = [
        (
            title,
            spread(times[ours], 2),
            peer,
            spread(times[peer], 1),
            ratios(times[peer], times[ours]),
        )
        for title, ours, peer in pairs
    ]
    title = f"{len(files)} KITTI scans: median and 99th percentile"
    print_table(title, ["Work", "ms", "Peer", "Its ms", "Times as fast"], rows)
    stages = [[spread(times[name], 2) for name in STAGES[1:]]]
    print_table("The stages from scan to command, ms", STAGES[1:], stages)


if __name__ == "__main__":
    main()
