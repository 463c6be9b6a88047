"""What the points say by themselves: their unit, the ground, and the vehicle's own body."""

from collections import Counter
from collections.abc import Sequence
from math import atan2, cos, degrees, dist, hypot, radians

import numpy as np

import wayfield as wf
from wayfield.bags.scans import Scan
from wayfield.check.finding import Finding
from wayfield.ros.clouds import is_valid
from wayfield.ros.frames import Array

MOST_TILT = 3.0  # degrees
# In widths of the vehicle:
MOST_HEIGHT_ERROR = 0.1
FLATNESS = 0.03
CELL = 0.08
BODY_REACH = 0.6


def in_vehicle_frame(cloud: wf.Cloud) -> Array:
    assert cloud.mounting is not None
    points: Array = cloud.points[is_valid(cloud.points), :3].astype(float)
    moved: Array = points @ cloud.mounting[:3, :3].T + cloud.mounting[:3, 3]
    return moved


def units(scans: Sequence[Scan]) -> Finding:
    points = scans[0].cloud.points
    usual = float(np.median(np.linalg.norm(points[is_valid(points), :3], axis=1)))
    text = f"half of the points lie beyond {usual:.3g}"
    if usual > 100:
        return Finding("units", "WRONG", f"{text}: they must be in metres, not cm or mm")
    return Finding("units", "ok", f"{text} m")


def _ground_plane(points: Array, eye: Array, flatness: float) -> tuple[Array, float]:
    """By RANSAC: its normal towards `eye`, and its level along that. A level one is preferred."""
    random = np.random.default_rng(0)
    near = points[np.argsort(np.linalg.norm(points - eye, axis=1))[: 2 * len(points) // 3 + 1]]
    near = near[random.integers(len(near), size=3000)]
    a, b, c = near[random.integers(len(near), size=(3, 400))]
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-12
    on_plane = abs(near @ normals.T - (a * normals).sum(axis=1)) < flatness
    is_below = normals[:, 2] * ((eye - a) * normals).sum(axis=1) > 0
    is_level = is_below & (abs(normals[:, 2]) > cos(radians(30)))
    scores = on_plane.sum(axis=0) * np.where(is_level, 3, 1) * normals.any(axis=1)
    inliers = near[on_plane[:, np.argmax(scores)]]
    middle = inliers.mean(axis=0)
    normal = np.linalg.svd(inliers - middle, full_matrices=False)[2][-1]
    normal *= np.copysign(1, (eye - middle) @ normal)
    return normal, float(middle @ normal)


def ground(scans: Sequence[Scan], config: wf.Config) -> Finding:
    if scans[0].cloud.fan:
        return Finding("ground", "not checked", "a 2D laser does not see it")
    width, planes = config["vehicle.width"], []
    for scan in scans[:: len(scans) // 9 + 1]:
        assert scan.cloud.mounting is not None
        eye = scan.cloud.mounting[:3, 3]
        normal, level = _ground_plane(in_vehicle_frame(scan.cloud), eye, FLATNESS * width)
        planes.append((*normal, eye @ normal - level, eye[2]))
    x, y, z, height, stated = np.median(planes, axis=0)
    tilt = degrees(atan2(hypot(x, y), z))
    if tilt > 135:
        return Finding("axes", "WRONG", "the ground is above the lidar: z must point up")
    if tilt > 45:
        axis = "x" if abs(x) > abs(y) else "y"
        return Finding(
            "axes",
            "WRONG",
            f"the ground is across {axis}, as in a camera's frame; z must point up",
        )
    if tilt > MOST_TILT:
        roll, pitch = degrees(atan2(y, z)), -degrees(atan2(x, z))
        text = f"the ground is not level: add {roll:.1f} degrees of roll and {pitch:.1f} of pitch"
        return Finding("mounting", "WRONG", f"{text}, about the vehicle's axes")
    text = f"the lidar is {height:.2f} m above level ground"
    if scans[0].cloud.height_known and abs(height - stated) > MOST_HEIGHT_ERROR * width:
        return Finding("mounting", "WRONG", f"{text}, and its mounting says {stated:.2f}")
    return Finding("ground", "ok", text)


def own_body(scans: Sequence[Scan], config: wf.Config) -> Finding:
    """What stays put beside a moving vehicle is part of it, unless it goes on, as a wall does."""
    length, width = config["vehicle.length"], config["vehicle.width"]
    spaced = [scans[0]]
    for scan in scans:
        if dist((scan.state.x, scan.state.y), (spaced[-1].state.x, spaced[-1].state.y)) > width / 3:
            spaced.append(scan)
    if len(spaced) < 8:
        return Finding("body", "not checked", "the vehicle moves too little")
    seen: Counter[tuple[int, int]] = Counter()
    cell, half = CELL * width, 0.5 * np.array([length, width])
    for scan in spaced:
        points = in_vehicle_frame(scan.cloud)
        beyond = (abs(points[:, :2]) - half).max(axis=1)
        raised = (points[:, 2] > 0.1 * width) & (
            points[:, 2] < config["vehicle.height"] + 0.2 * width
        )
        chosen = (
            (raised | bool(scan.cloud.fan)) & (beyond > cell) & (beyond < 2 * BODY_REACH * width)
        )
        seen.update(set(map(tuple, np.round(points[chosen, :2] / cell).astype(int).tolist())))
    staying = cell * np.array(
        [key for key, count in seen.items() if count > 0.8 * len(spaced)]
    ).reshape(-1, 2)
    is_near = (abs(staying) - half).max(axis=1) < BODY_REACH * width
    walls = staying[~is_near, 1]
    own = [point for point in staying[is_near] if not (abs(walls - point[1]) < 2 * cell).any()]
    if not own:
        return Finding("body", "ok", "nothing outside the footprint moves with the vehicle")
    x, y = max(own, key=lambda point: (abs(point) - half).max())
    size = 2 * np.maximum(half, abs(np.array(own)).max(axis=0) + cell / 2)
    text = f"something at x={x:.2f}, y={y:.2f} moves with the vehicle, and would be an obstacle"
    return Finding(
        "body",
        "WRONG",
        f"{text}; mend the mounting, or make the vehicle {size[0]:.2f} by {size[1]:.2f} m",
    )
