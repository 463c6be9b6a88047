"""Runs `wayfield perceive` on the real 2D laser logs, and judges its hulls in hindsight.

The logs have no labels. A return counts as standing if, over the whole log, beams ended at its
place at least as often as they passed through it, in three scans or more.
"""

import argparse
import gzip
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from markdown_table import print_table
from numpy.typing import NDArray

Places = NDArray[np.complex128]  # x + iy
CELL = 0.1  # m
REACH = 20.0  # m within which returns are judged.
GRAZE = 0.3  # m before its return in which a beam shows no free space.
WAY_AHEAD = 3.0  # m
NEAR_WAY = 0.25  # m. About half a robot's width.


class Scan(NamedTuple):
    origin: complex  # Of the laser.
    yaw: float
    ranges: NDArray[np.float64]

    def step(self) -> float:
        return np.pi / (len(self.ranges) - len(self.ranges) % 2)

    def returns(self) -> Places:
        angles = self.yaw - np.pi / 2 + self.step() * np.arange(len(self.ranges))
        ends: Places = self.origin + self.ranges * np.exp(1j * angles)
        return ends[self.ranges < REACH]


def read_scans(log: Path) -> list[Scan]:
    """The FLASER lines, read apart from the product."""
    scans = []
    with gzip.open(log, "rt") as lines:
        for words in (line.split() for line in lines if line.startswith("FLASER")):
            *ranges, x, y, yaw = map(float, words[2 : int(words[1]) + 5])
            scans.append(Scan(complex(x, y), yaw, np.array(ranges)))
    return scans


class Hindsight:
    def __init__(self, scans: list[Scan]) -> None:
        places = np.array([scan.origin for scan in scans])
        self._corner = complex(places.real.min(), places.imag.min()) - (REACH + 1) * (1 + 1j)
        self._size = int((max(np.ptp(places.real), np.ptp(places.imag)) + 2 * REACH + 2) / CELL)
        hits, passes = np.zeros((2, self._size**2), np.int32)
        steps = np.arange(0, REACH, CELL)
        around = CELL * np.array([0, 1, -1, 1j, -1j])
        for origin, ends in ((scan.origin, scan.returns()) for scan in scans):
            ranges = np.abs(ends - origin)[:, None]
            ways = origin + (ends - origin)[:, None] / ranges * steps
            # A cell counts once a scan, however often it is named.
            hits[self._cells(ends[:, None] + around)] += 1
            passes[self._cells(ways[steps < ranges - GRAZE])] += 1
        self._standing = hits >= np.maximum(passes, 3)

    def stands(self, places: Places) -> NDArray[np.bool_]:
        standing: NDArray[np.bool_] = self._standing[self._cells(places)]
        return standing

    def _cells(self, places: Places) -> NDArray[np.int64]:
        cells = (places - self._corner) / CELL
        return cells.real.astype(np.int64) * self._size + cells.imag.astype(np.int64)


def inside(corners: Places, places: Places, margin: float = 0.0) -> NDArray[np.bool_]:
    edges = np.roll(corners, -1) - corners
    sides = ((places[:, None] - corners) * edges.conj()).imag
    within: NDArray[np.bool_] = (sides >= -margin * np.abs(edges)).all(axis=1)
    within &= np.abs(places - corners[0]) <= np.abs(edges).sum() + margin
    return within


def way_ahead(places: Places) -> Places:
    """Every 5 cm along the robot's next metres."""
    lengths = np.concatenate([[0], np.cumsum(np.abs(np.diff(places)))])
    return np.interp(np.arange(0, min(WAY_AHEAD, lengths[-1]) + 0.01, 0.05), lengths, places)


def judge(frames: list[dict[str, Any]], scans: list[Scan]) -> Counter[str]:
    hindsight, counts = Hindsight(scans), Counter[str]()
    places = np.array([complex(each["vehicle"]["x"], each["vehicle"]["y"]) for each in frames])
    for index, (frame, scan) in enumerate(zip(frames, scans, strict=True)):
        turn, way = np.exp(1j * frame["vehicle"]["yaw"]), way_ahead(places[index:])
        returns = scan.returns()
        standing, covered = hindsight.stands(returns), np.zeros(len(returns), bool)
        blocked = np.zeros(len(way), bool)
        for hull in frame["hulls"]:
            corners = places[index] + turn * (np.array(hull["corners"]) @ [1, 1j])
            own, moves = inside(corners, returns, CELL), any(hull["velocity"])
            covered |= own
            if own.any():
                kind = "standing" if standing[own].mean() > 0.5 else "other"
                counts[kind] += 1
                counts[f"{kind} moves"] += moves
            if not moves:
                blocked |= inside(corners, way)
        counts["returns"] += len(returns)
        counts["covered"] += int(covered.sum())
        if blocked.any():
            is_real = (np.abs(way[blocked, None] - returns) < NEAR_WAY).any()
            counts["blocked, seen" if is_real else "blocked, unseen"] += 1
    return counts


def log_row(program: Path, log: Path, out: Path) -> list[object]:
    command: list[str | Path] = [program, "perceive", log, "--out", out]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode in (0, 1), result.stderr
    summary = json.loads((out / "summary.json").read_text())
    frames, counts = summary["frames"], judge(summary["frames"], read_scans(log))
    afresh = [note.split()[3] for note in summary["notes"] if "started afresh" in note]
    ms = np.percentile([frame["stage_ms"]["total"] for frame in frames], [50, 99])
    return [
        f"`{log.name.removesuffix('.log.gz')}`",
        len(frames),
        sum(frame["problem"] is not None for frame in frames),
        afresh[0] if afresh else 0,
        f"{100 * counts['covered'] / counts['returns']:.1f}",
        *(f"{counts[kind + ' moves']} of {counts[kind]}" for kind in ("standing", "other")),
        f"{counts['blocked, seen']}; {counts['blocked, unseen']}",
        f"{ms[0]:.1f}; {ms[1]:.1f}",
    ]


def matching_row(log: Path) -> list[object]:
    """Each step of `ScanOdometry` that converges, against the log's corrected poses."""
    import wayfield as wf

    scans, errors = read_scans(log), list[float]()
    odometry, last = wf.ScanOdometry(), None
    for index, scan in enumerate(scans):
        cloud = wf.Cloud.from_scan(scan.ranges, -np.pi / 2, scan.step(), np.eye(4), 80)
        fix = odometry.update(0.1 * index, [cloud])
        truth = wf.transform(scan.origin.real, scan.origin.imag, yaw=scan.yaw)
        if last and fix.converged:
            miss = np.linalg.solve(last[0], truth) - np.linalg.solve(last[1], fix.pose)
            errors.append(np.hypot(*miss[:2, 3]))
        if not fix.converged and fix.unobserved is None:
            odometry = wf.ScanOdometry()
            fix = odometry.update(0.1 * index, [cloud])
        last = truth, fix.pose
    return [
        f"`{log.name.removesuffix('.log.gz')}`",
        f"{np.median(np.abs(np.diff([scan.origin for scan in scans]))):.2f}",
        f"{len(errors)} of {len(scans) - 1}",
        f"{100 * np.median(errors):.1f}",
        sum(error > 0.3 for error in errors),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--build", type=Path, default=Path("build"))
    arguments = parser.parse_args()
    program, out = arguments.build / "wayfield", arguments.build / "evaluate/lasers"
    logs = sorted((arguments.data / "laser").glob("*.log.gz"))
    columns = ["Log", "Scans", "Refused", "Fresh starts", "Returns in hulls, %"]
    columns += ["Standing hulls with a velocity", "Other hulls with one"]
    columns += ["Way blocked: by a return; by none", "ms: median; p99"]
    print_table("Laser logs", columns, [log_row(program, log, out / log.name) for log in logs])
    sys.path.insert(0, str(arguments.build / "python"))
    columns = ["Log", "Step, m", "Converged", "Median error, cm", "Of them over 30 cm wrong"]
    print_table("Scan matching", columns, map(matching_row, logs))


if __name__ == "__main__":
    main()
