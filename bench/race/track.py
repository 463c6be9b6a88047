"""A track's image, its published raceline, and what a laser sees on it."""

import math
from pathlib import Path

import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image
from scipy.ndimage import distance_transform_edt

from race.car import F1TENTH, LENGTH, WIDTH

Array = NDArray[np.float64]
Pose = tuple[float, float, float]

BEAMS, FAN, RANGE = 1080, 4.7, 30.0
BOX = 0.3  # m


def outline(pose: Pose, length: float = LENGTH, width: float = WIDTH) -> Array:
    """Points round a rectangle, at most 4 cm apart for the car."""
    along = np.linspace(-0.5, 0.5, 16)
    ends = np.full_like(along, 0.5)
    x = length * np.concatenate([along, along, ends, -ends])
    y = width * np.concatenate([ends, -ends, along, along])
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    return np.column_stack([pose[0] + cos * x - sin * y, pose[1] + sin * x + cos * y])


def within(points: Array, pose: Pose, length: float, width: float) -> bool:
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    local = (points - pose[:2]) @ np.array([[cos, -sin], [sin, cos]])
    return bool((abs(local) <= [0.5 * length, 0.5 * width]).all(axis=1).any())


class Track:
    build = F1TENTH

    def __init__(self, folder: Path) -> None:
        self.name = folder.name
        self.centre_file = folder / f"{self.name}_centerline.csv"
        self.centre = np.loadtxt(self.centre_file, delimiter=",")[:, :2]
        # Its columns are s, x, y, heading, curvature, speed and acceleration.
        self.raceline = np.loadtxt(folder / f"{self.name}_raceline.csv", delimiter=";")
        about = yaml.safe_load((folder / f"{self.name}_map.yaml").read_text())
        self._origin = np.array(about["origin"][:2])
        self._cell = about["resolution"]
        self._walls = np.array(Image.open(folder / about["image"]).convert("L"))[::-1] <= 128
        self._distances: Array | None = None
        self.boxes: list[Pose] = []

    def on_raceline(self, s: float) -> Pose:
        arcs, xs, ys, headings = self.raceline[:, :4].T
        x, y, yaw = (np.interp(s % arcs[-1], arcs, v) for v in (xs, ys, np.unwrap(headings)))
        return float(x), float(y), float(yaw)

    def on_centre_line(self, s: float) -> Pose:
        """Abreast of `s` on the raceline."""
        index = int(np.argmin(np.hypot(*(self.centre - self.on_raceline(s)[:2]).T)))
        (x, y), (next_x, next_y) = self.centre[index], self.centre[(index + 1) % len(self.centre)]
        return x, y, math.atan2(next_y - y, next_x - x)

    def _cells(self, points: Array) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        cells = ((points - self._origin) / self._cell).astype(np.intp)
        rows, columns = self._walls.shape
        return cells[:, 1].clip(0, rows - 1), cells[:, 0].clip(0, columns - 1)

    def is_touched(self, pose: Pose) -> bool:
        points = outline(pose)
        near = (box for box in self.boxes if math.dist(box[:2], pose[:2]) < LENGTH + BOX)
        return bool(self._walls[self._cells(points)].any()) or any(
            within(points, box, BOX, BOX) for box in near
        )

    def scan(self, pose: Pose) -> Array:
        """From the car's centre."""
        if self._distances is None:
            self._distances = self._cell * distance_transform_edt(~self._walls)
        angles = pose[2] + np.linspace(-0.5 * FAN, 0.5 * FAN, BEAMS)
        ways = np.column_stack([np.cos(angles), np.sin(angles)])
        ranges = np.zeros(BEAMS)
        going = np.arange(BEAMS)
        while going.size > 0:
            free = self._distances[self._cells(pose[:2] + ranges[going, None] * ways[going])]
            ranges[going] += np.where(free > 0, np.maximum(free - self._cell, 0.3 * self._cell), 0)
            going = going[(free > 0) & (ranges[going] < RANGE)]
        for x, y, yaw in self.boxes:
            turn = np.array([[math.cos(yaw), -math.sin(yaw)], [math.sin(yaw), math.cos(yaw)]])
            eye, rays = (np.array(pose[:2]) - (x, y)) @ turn, ways @ turn + 1e-12
            sides = np.array([(-0.5 * BOX - eye) / rays, (0.5 * BOX - eye) / rays])
            enters, leaves = sides.min(axis=0).max(axis=1), sides.max(axis=0).min(axis=1)
            ranges = np.where((enters > 0) & (enters < leaves), np.minimum(ranges, enters), ranges)
        return np.minimum(ranges, RANGE)
