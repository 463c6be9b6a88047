"""A full-size track from a file of centre points and widths, and its least lap time by Ipopt."""

import math
from dataclasses import dataclass
from pathlib import Path

import casadi as ca
import numpy as np
import shapely
from scipy.interpolate import CubicSpline

from race.car import Build
from race.track import Pose, outline


@dataclass(frozen=True)
class Limits:
    cornering: float  # m/s^2, and the most that it can speed up by
    braking: float  # m/s^2
    margin: float  # m from the car's side to the edge


class Circuit:
    def __init__(self, file: Path, build: Build) -> None:
        self.name = file.stem
        self.centre_file = file
        self.build = build
        rows = np.loadtxt(file, delimiter=",")
        rows = np.vstack([rows, rows[0]])
        arcs = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(rows[:, :2], axis=0).T))])
        self._spline = CubicSpline(arcs, rows, bc_type="periodic")
        self.raceline = np.column_stack([arcs, rows[:, :2]])  # Laps are counted along the centre.
        lefts = self._spline(arcs, 1)[:, 1::-1] * [-1, 1]
        right, left = rows[:, :2] - lefts * rows[:, 2:3], rows[:, :2] + lefts * rows[:, 3:4]
        pieces = np.stack([right[:-1], right[1:], left[1:], left[:-1]], axis=1)
        self._road = shapely.union_all(shapely.make_valid(shapely.polygons(pieces))).buffer(1e-6)
        shapely.prepare(self._road)

    def on_raceline(self, s: float) -> Pose:
        (x, y), (dx, dy) = self._spline(s)[:2], self._spline(s, 1)[:2]
        return x, y, math.atan2(dy, dx)

    def is_touched(self, pose: Pose) -> bool:
        points = outline(pose, self.build.length, self.build.width)
        return not shapely.contains_xy(self._road, *points.T).all()

    def least_time(self, limits: Limits, spacing: float = 2.5) -> float:
        """Of a flying lap, for a point mass. It has no yaw inertia, so no car is quicker."""
        lap = self.raceline[-1, 0]
        count = round(lap / spacing)
        at = np.linspace(0, lap, count, endpoint=False)
        first, second = self._spline(at, 1), self._spline(at, 2)
        stretch = np.hypot(first[:, 0], first[:, 1])
        bend = (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / stretch**3
        room = self._spline(at)[:, 2:] - 0.5 * self.build.width - limits.margin
        drive = self.build.parameters.longitudinal

        problem = ca.Opti()
        offset, slant, speed, push, brake, turn = (problem.variable(count) for _ in range(6))
        way = lap / count * stretch * (1 - bend * offset) / ca.cos(slant)
        time = way / speed
        changes = (way * ca.sin(slant), time * turn / speed - lap / count * stretch * bend)
        for value, change in zip(
            (offset, slant, speed), (*changes, time * (push - brake)), strict=True
        ):
            problem.subject_to(_next(value) == value + 0.5 * (change + _next(change)))
        along = push / limits.cornering + brake / limits.braking
        problem.subject_to(along**2 + (turn / limits.cornering) ** 2 <= 1)
        problem.subject_to(push * speed <= drive.a_max * drive.v_switch)
        problem.subject_to(problem.bounded(-room[:, 0], offset, room[:, 1]))
        problem.subject_to(bend * offset <= 0.9)
        problem.subject_to(problem.bounded(-1.2, slant, 1.2))
        problem.subject_to(problem.bounded(3, speed, drive.v_max))
        problem.subject_to(ca.vertcat(push, brake) >= 0)
        problem.minimize(ca.sum1(time) + 1e-5 * ca.sumsqr(_next(turn) - turn))
        problem.set_initial(speed, 10)
        problem.solver(
            "ipopt", {"print_time": False, "expand": True}, {"print_level": 0, "sb": "yes"}
        )
        return float(problem.solve().value(ca.sum1(time)))


def _next(values: ca.MX) -> ca.MX:
    return ca.vertcat(values[1:], values[0])
