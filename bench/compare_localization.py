"""Times NDT beside PCL's NDT and small_gicp, on one thread."""

import time
from collections.abc import Callable, Sequence

import numpy as np
import small_gicp
from lidar_data import build_pcl_peer, read_scan
from localization_jobs import Job, answers_of, kitti_pairs, put_off, run_program
from markdown_table import print_table
from timing import Array, parse_arguments

# The scan's voxel, the longest step, and the squared step at which to stop. Of the settings tried,
# the fastest that is within 2 cm at the median. The tutorial's 0.01 stops 0.4 m short.
PCL_SETTINGS = ("1.0", "0.5", "0.0001")
GICP_VOXEL = 0.5


def run_small_gicp(jobs: Sequence[Job]) -> Array:
    rows = []
    for job in jobs:
        clouds = [small_gicp.PointCloud(read_scan(file)[:, :3]) for file in (job.map, job.scan)]
        start = time.process_time()
        target, tree = small_gicp.preprocess_points(clouds[0], GICP_VOXEL, num_threads=1)
        prepared = time.process_time()
        source, _ = small_gicp.preprocess_points(clouds[1], GICP_VOXEL, num_threads=1)
        result = small_gicp.align(target, source, tree, job.guess, num_threads=1)
        times = 1e3 * (time.process_time() - prepared), 1e3 * (prepared - start)
        rows.append([*result.T_target_source[:3].ravel(), result.converged, *times, 0])
    return np.array(rows)


def compare(matchers: dict[str, Callable[[Sequence[Job]], Array]], jobs: list[Job]) -> None:
    in_turn = [[run([job])[0] for run in matchers.values()] for job in jobs]
    answers = [answers_of(jobs, rows) for rows in np.swapaxes(in_turn, 0, 1)]
    rows = [
        (
            name,
            f"{100 * np.median(each.error):.1f}",
            f"{100 * each.error.max():.1f}",
            f"{np.median(each.ms):.1f}",
            f"{np.percentile(each.ms, 99):.1f}",
            f"{np.median(each.ms) / np.median(answers[0].ms):.0f}",
            f"{np.median(each.map_ms):.0f}",
        )
        for name, each in zip(matchers, answers, strict=True)
    ]
    columns = [
        "Matcher",
        "Median error, cm",
        "Worst, cm",
        "Median ms",
        "p99 ms",
        "Times ours",
        "Map, ms",
    ]
    print_table(f"{len(jobs)} KITTI pairs from 0.5 m and 1 degree off, CPU time", columns, rows)


def main() -> None:
    arguments = parse_arguments(__doc__)
    jobs = put_off(kitti_pairs(arguments.data), 0.5, 1.0, tries=1)
    bench = arguments.build / "bench" / "localization_bench"
    matchers: dict[str, Callable[[Sequence[Job]], Array]] = {
        "Wayfield": lambda some: run_program([bench], some),
        "small_gicp": run_small_gicp,
    }
    if pcl := build_pcl_peer(arguments.build, "pcl_ndt", "registration", "filters"):
        matchers["PCL's NDT"] = lambda some: run_program([pcl, *PCL_SETTINGS], some)
    compare(matchers, jobs)
    if not pcl:
        print("\nPCL is not installed. To compare with it: scripts/install-packages peers")


if __name__ == "__main__":
    main()
