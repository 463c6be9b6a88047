"""What the localisation scripts share: scan pairs with reference poses, and running matchers."""

import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from timing import Array


@dataclass
class Job:
    map: Path
    scan: Path
    guess: Array
    truth: Array | None  # None if the scan is not of the map's place.


@dataclass
class Answers:
    """One entry per job."""

    error: Array  # m; infinite if the job has no true pose.
    converged: Array
    ms: Array
    map_ms: Array
    megabytes: Array


def kitti_runs(data: Path) -> list[list[tuple[Path, Array]]]:
    """For each sequence, its scans and the lidar's poses."""
    runs = []
    for calibration in sorted(data.glob("semantickitti/*/calib.txt")):
        row = next(line for line in calibration.read_text().splitlines() if line.startswith("Tr"))
        lidar = as_matrix(np.array(row.split()[1:], float))
        poses = np.loadtxt(calibration.with_name("poses.txt"))
        scans = sorted(calibration.parent.glob("velodyne/*.bin"))
        runs.append(
            [(s, np.linalg.inv(lidar) @ as_matrix(poses[int(s.stem)]) @ lidar) for s in scans]
        )
    return runs


def as_matrix(rows: Array) -> Array:
    return np.vstack([rows.reshape(3, 4), [0, 0, 0, 1]])


def kitti_pairs(data: Path, apart: int = 1) -> list[Job]:
    """Each scan as the map of a later one, with the true pose as the guess."""
    jobs = []
    for run in kitti_runs(data):
        for (first, first_pose), (second, second_pose) in zip(run, run[apart:], strict=False):
            truth = np.linalg.inv(first_pose) @ second_pose
            jobs.append(Job(first, second, truth, truth))
    return jobs


def put_off(jobs: Sequence[Job], metres: float, degrees: float, tries: int) -> list[Job]:
    """Each job several times, with its guess moved in a random direction and turned either way."""
    random = np.random.default_rng(0)
    moved = []
    for job in jobs:
        for _ in range(tries):
            bearing = random.uniform(0, 2 * np.pi)
            yaw = np.radians(degrees) * random.choice([-1, 1])
            offset = np.eye(4)
            offset[:2, :2] = [[np.cos(yaw), -np.sin(yaw)], [np.sin(yaw), np.cos(yaw)]]
            offset[:2, 3] = metres * np.cos(bearing), metres * np.sin(bearing)
            moved.append(Job(job.map, job.scan, job.guess @ offset, job.truth))
    return moved


def save_scan(path: Path, points: Array) -> Path:
    np.column_stack([points[:, :3], np.zeros(len(points))]).astype("<f4").tofile(path)
    return path


def answers_of(jobs: Sequence[Job], rows: Array) -> Answers:
    """From rows as localization_bench prints them."""
    error = [
        np.inf if job.truth is None else np.linalg.norm(row[3:12:4] - job.truth[:3, 3])
        for job, row in zip(jobs, rows, strict=True)
    ]
    return Answers(np.array(error), rows[:, 12] > 0, rows[:, 13], rows[:, 14], rows[:, 15])


def run_program(command: Sequence[Path | str], jobs: Sequence[Job]) -> Array:
    lines = [f'"{j.map}" "{j.scan}" {" ".join(map(str, j.guess[:3].ravel()))}\n' for j in jobs]
    output = subprocess.check_output(command, input="".join(lines), text=True)
    return np.loadtxt(output.splitlines(), ndmin=2)


def run_ours(build: Path, jobs: Sequence[Job]) -> Answers:
    return answers_of(jobs, run_program([build / "bench" / "localization_bench"], jobs))
