"""Scores NDT on real scans: its error, and whether `converged` can be trusted."""

import json
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from lidar_data import read_scan
from localization_jobs import Job, kitti_pairs, kitti_runs, put_off, run_ours, save_scan
from markdown_table import print_table
from timing import Array, parse_arguments

WRONG = 0.2  # m. A pose farther than this from the reference must not count as converged.
OTHER_SENSORS = ["vlp16", "40p", "vls128", "livox", "nuscenes", "rellis", "three-lidars"]


def run_command(build: Path, out: Path, *arguments: Path | str) -> list[dict[str, Any]]:
    command = [build / "wayfield", *arguments, "--out", out]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode not in (0, 1):
        raise ValueError(result.stderr.strip())
    frames: list[dict[str, Any]] = json.loads((out / "summary.json").read_text())["frames"]
    return frames


def halves(build: Path, data: Path, folder: Path) -> list[Job]:
    """There is one scan of each other sensor, so a random half of it is the map of the rest."""
    jobs = []
    found = [file for name in OTHER_SENSORS for file in sorted(data.glob(f"clouds/{name}/*"))]
    files = [file for file in found if file.suffix in (".pcd", ".bin")]
    for index, file in enumerate(files):
        run_command(build, folder, "map", file, "--spacing=0.01")
        content = (folder / "map.pcd").read_bytes().split(b"DATA binary\n")[1]
        points = np.random.default_rng(0).permutation(np.frombuffer(content, "<f4").reshape(-1, 3))
        first, second = (save_scan(folder / f"{index}-{i}.bin", points[i::2]) for i in (0, 1))
        jobs.append(Job(first, second, np.eye(4), np.eye(4)))
    return jobs


def with_maps(jobs: list[Job], change: Callable[[Array], Array], folder: Path) -> list[Job]:
    folder.mkdir()
    maps = [save_scan(folder / f"{i}.bin", change(read_scan(j.map))) for i, j in enumerate(jobs)]
    return [Job(file, job.scan, job.guess, job.truth) for file, job in zip(maps, jobs, strict=True)]


def thinned(points: Array) -> Array:
    cubes = np.floor(points[:, :3] / 0.5) @ np.array([1e8, 1e4, 1])
    kept: Array = points[np.unique(cubes, return_index=True)[1]]
    return kept


def cases(build: Path, data: Path, folder: Path) -> Iterator[tuple[str, list[Job]]]:
    pairs = kitti_pairs(data)
    for metres, degrees in ((0.5, 1), (3, 10), (8, 30), (15, 5), (30, 5), (5, 90), (2, 180)):
        yield f"KITTI pairs, {metres} m and {degrees}° off", put_off(pairs, metres, degrees, 10)
    yield "KITTI, nine frames apart", put_off(kitti_pairs(data, 3), 0.5, 1, 10)
    changes: dict[str, Callable[[Array], Array]] = {
        "thinned to 0.5 m": thinned,
        "cut to 25 m": lambda points: points[np.hypot(points[:, 0], points[:, 1]) < 25],
    }
    for name, change in changes.items():
        changed = with_maps(pairs, change, folder / name)
        yield f"KITTI, map {name}", put_off(changed, 0.5, 1, 5)
        yield "The same, 15 m and 40° off", put_off(changed, 15, 40, 10)

    source, target = (data / f"clouds/registration/{name}.ply" for name in ("source", "target"))
    truth = np.loadtxt(source.with_name("T_target_source.txt"))
    yield "`registration`, from the identity", [Job(target, source, np.eye(4), truth)]
    yield "The same, reversed", [Job(source, target, np.eye(4), np.linalg.inv(truth))]
    others = halves(build, data, folder)
    yield f"{len(others)} other sensors' scans, halved", put_off(others, 0.5, 1, 10)
    yield "The same, 12 m and 60° off", put_off(others, 12, 60, 20)

    streets = [[scan for scan, _ in run] for run in kitti_runs(data)]
    alone = [[job.map] for job in others]
    # The first two sensors stood in one room, and the last three on one vehicle.
    places = [*streets, [source, target], alone[0] + alone[1], *alone[2:-3], alone[-1]]
    strangers = [
        Job(place[0], scan, np.eye(4), None)
        for place in places
        for other in places
        if other is not place
        for scan in other
    ]
    yield "Each scan on each other place's map", strangers
    yield "KITTI, 500 m off", put_off(pairs, 500, 0, 1)


def score_cases(build: Path, data: Path, folder: Path) -> None:
    rows = []
    for name, jobs in cases(build, data, folder):
        answers = run_ours(build, jobs)
        errors = answers.error[answers.converged]
        spread = [f"{100 * f(errors):.1f}" if len(errors) else "" for f in (np.median, np.max)]
        rows.append(
            (name, len(jobs), len(errors), sum(errors > WRONG), *spread, f"{answers.ms.max():.0f}")
        )
    columns = [
        "Case",
        "Tries",
        "Converged",
        "Of those, wrong",
        "Median error, cm",
        "Worst, cm",
        "Longest, ms",
    ]
    print_table("NDT; 0.5 m and 1° off unless stated", columns, rows)


def places_of(frames: list[dict[str, Any]]) -> Array:
    return np.array([frame["map_from_scan"][3:12:4] for frame in frames])


def score_runs(build: Path, data: Path, folder: Path) -> None:
    """`map` without poses against KITTI's, and `localize` against `map` on scans that it lacks."""
    runs = []
    for run in kitti_runs(data):
        truth = np.array([(np.linalg.inv(run[0][1]) @ pose)[:3, 3] for _, pose in run])
        frames = run_command(build, folder, "map", *(scan for scan, _ in run))
        runs.append((f"`map`, sequence {run[0][0].parents[1].name}", frames, truth))
    drive = sorted(data.glob("kitti-drive/scans/*.pcd"))
    mapped = places_of(run_command(build, folder, "map", *drive))
    run_command(build, folder, "map", *drive[::2])
    frames = run_command(build, folder, "localize", *drive[1::2], "--map", folder / "map.pcd")
    runs.append(("`localize`, kitti-drive's odd scans on the even ones' map", frames, mapped[1::2]))
    rows = [
        (
            name,
            f"{sum(frame['converged'] for frame in frames)} of {len(frames)}",
            f"{np.linalg.norm(truth[-1] - truth[0]):.1f}",
            f"{100 * np.linalg.norm(places_of(frames) - truth, axis=1).max():.1f}",
        )
        for name, frames, truth in runs
    ]
    print_table("Runs of scans", ["Run", "Converged", "Length, m", "Worst difference, cm"], rows)


def main() -> None:
    arguments = parse_arguments(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        score_cases(arguments.build, arguments.data, Path(folder))
        score_runs(arguments.build, arguments.data, Path(folder))


if __name__ == "__main__":
    main()
