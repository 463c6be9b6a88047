"""Times perception beside Patchwork++, linefit and PCL, on one thread."""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from lidar_data import (
    KITTI_HEIGHT,
    OBSTACLE,
    Array,
    build_pcl_peer,
    make_linefit,
    make_patchwork,
    parse_arguments,
    perceive,
    read_scan,
)
from markdown_table import print_table

ROUNDS = 3  # Of everything in turn. The quickest counts, as the least disturbed.


def mean_ms(work: Callable[[Array], Any], scans: list[Array]) -> float:
    start = time.process_time()
    for scan in scans:
        work(scan)
    return 1e3 * (time.process_time() - start) / len(scans)


def our_stages(build: Path, files: list[Path]) -> dict[str, Any]:
    command = [build / "bench" / "perception_bench", "--benchmark_format=json", *files]
    output = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    return {row["name"]: row for row in json.loads(output.stdout)["benchmarks"]}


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


def main() -> None:
    arguments = parse_arguments(__doc__)
    files = sorted(arguments.data.glob("semantickitti/*/velodyne/*.bin"))
    scans = [read_scan(file) for file in files]
    patchwork, lines = make_patchwork(KITTI_HEIGHT), make_linefit(KITTI_HEIGHT)
    pcl = build_pcl_peer(arguments.build, "pcl_cluster", "segmentation")

    ms: dict[str, float] = {}
    with tempfile.TemporaryDirectory() as folder:
        obstacles = write_obstacle_points(arguments.build, files, Path(folder)) if pcl else []
        for _ in range(ROUNDS):
            stages = our_stages(arguments.build, files)
            times = {name: row["cpu_time"] for name, row in stages.items()}
            times["Patchwork++"] = mean_ms(patchwork.estimateGround, scans)
            times["linefit"] = mean_ms(lambda scan: lines.run(scan[:, :3]), scans)
            if pcl:
                times["PCL"] = float(subprocess.check_output([pcl, *obstacles]))
            ms = {name: min(value, ms.get(name, value)) for name, value in times.items()}

    def row(title: str, stage: str, peer: str = "") -> tuple[str, ...]:
        if peer not in ms:
            return title, f"{ms[stage]:.2f}", "", ""
        return title, f"{ms[stage]:.2f}", f"{peer} {ms[peer]:.1f}", f"{ms[peer] / ms[stage]:.1f}"

    rows = [
        row("Ground removal and kerbs", "ground", "Patchwork++"),
        row("Ground removal and kerbs", "ground", "linefit"),
        row("Clustering and hulls", "cluster", "PCL"),
        row("Tracking", "track"),
        row("Scan to command", "scan_to_command", "Patchwork++"),
        row("Voxel thinning at 0.05 m (off by default)", "voxels"),
        row("One simulated 32-beam scan among 50 cars", "simulated_scan"),
    ]
    title = f"Perception on {len(files)} KITTI scans, CPU time"
    print_table(title, ["Stage", "ms", "Peer, ms", "Times as fast"], rows)
    if not pcl:
        print("\nPCL is not installed. To compare with it: scripts/install-packages peers")
    sizes = [
        (f"{stage['points']:.0f}", f"{ms[name]:.2f}", f"{stage['megabytes']:.1f}")
        for name, stage in stages.items()
        if name.startswith("scaling")
    ]
    print_table("All of perception on a simulated street", ["Points", "ms", "Heap, MB"], sizes)


if __name__ == "__main__":
    main()
