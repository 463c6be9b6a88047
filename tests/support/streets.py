"""Lidar scans of a made-up street."""

import numpy as np


def pose(place, yaw):
    matrix = np.eye(4)
    matrix[:2, :2] = [[np.cos(yaw), -np.sin(yaw)], [np.sin(yaw), np.cos(yaw)]]
    matrix[:3, 3] = place
    return matrix


def street(seed, random):
    """Points on the ground and on walls that face all ways. The seed lays out the walls."""
    layout = np.random.default_rng(seed)
    parts = [random.uniform([-20, -20, -1.7], [30, 20, -1.7], (12000, 3))]
    for _ in range(20):
        start, angle = layout.uniform([-15, -15], [25, 15]), layout.uniform(0, 7)
        foot = start + random.uniform(0, 6, (600, 1)) * [np.cos(angle), np.sin(angle)]
        parts.append(np.column_stack([foot, random.uniform(-1.7, 2, 600)]))
    points = np.vstack(parts)
    return points + random.normal(0, 0.01, points.shape)


def scan_from(map_from_scan, name, seed=1):
    """The name chooses the points' noise."""
    points = street(seed, np.random.default_rng(sum(name.encode())))
    return (points - map_from_scan[:3, 3]) @ map_from_scan[:3, :3]


def save_scan(path, map_from_scan, seed=1):
    """As KITTI's .bin, or as PCD."""
    points = scan_from(map_from_scan, path.name, seed)
    header = f"FIELDS x y z intensity\nPOINTS {len(points)}\nDATA binary\n"
    records = np.column_stack([points, np.zeros(len(points))]).astype("<f4").tobytes()
    path.write_bytes((header.encode() if path.suffix == ".pcd" else b"") + records)
    return path
