"""A ray-cast 2D laser among polygons."""

import numpy as np
import pytest


def placed_box(x, y, length, width, yaw=0.0):
    corners = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    sized = corners.real * length / 2 + 1j * corners.imag * width / 2
    return complex(x, y) + sized * np.exp(1j * yaw)


def ring(x, y, radius):
    return complex(x, y) + radius * np.exp(2j * np.pi * np.arange(12) / 12)


def are_apart(first, second):
    """Whether an edge of one of two convex polygons parts them. Corners run anticlockwise."""
    return any(
        (((other[:, None] - own) / (np.roll(own, -1) - own)).imag < 0).all(axis=0).any()
        for own, other in ((first, second), (second, first))
    )


def cast(world_from_laser, angles, polygons):
    """The range of each beam; infinite if it meets nothing. Corners are complex numbers."""
    x_axis, y_axis, _, origin = world_from_laser[0] + 1j * world_from_laser[1]
    beams = (np.cos(angles) * x_axis + np.sin(angles) * y_axis)[:, None]
    starts = (np.concatenate(polygons) - origin) / beams
    ends = (np.concatenate([np.roll(each, -1) for each in polygons]) - origin) / beams
    with np.errstate(divide="ignore", invalid="ignore"):
        along = starts.real + (ends.real - starts.real) * starts.imag / (starts.imag - ends.imag)
    return np.where((starts.imag * ends.imag <= 0) & (along > 0), along, np.inf).min(axis=1)


def hall(time):
    """Walls, a cupboard, a pillar at (6, 1.5), and someone who crosses at x = 9 at 1 m/s."""
    walls = [placed_box(4, side, 20, 0.2) for side in (-4, 4)] + [placed_box(-6, 0, 0.2, 8)]
    return [
        *walls,
        placed_box(4.5, -3.4, 1, 1),
        placed_box(6, 1.5, 0.6, 0.6),
        ring(9, time - 3, 0.25),
    ]


def carmen_log(poses, times, message="FLASER", offset=0.2):
    """Of a robot in `hall` that has these poses of x, y and yaw, with its laser `offset` ahead."""
    lines = ["# CARMEN Logfile", f"PARAM robot_frontlaser_offset {offset} 0 host 0"]
    angles = np.linspace(-np.pi / 2, np.pi / 2, 361)
    beams = f"0 {angles[0]:.6f} 3.141593 {np.pi / 360:.8f} 81.9 0.01 0"
    for step, ((x, y, yaw), time) in enumerate(zip(poses, times, strict=True)):
        cos, sin = np.cos(yaw), np.sin(yaw)
        place = x + offset * cos, y + offset * sin
        pose = np.array([[cos, -sin, 0, place[0]], [sin, cos, 0, place[1]]])
        ranges = np.minimum(cast(pose, angles, hall(0.1 * step)), 81.91)
        listed = "361 " + " ".join(f"{value:.2f}" for value in ranges)
        robot, laser = f"{x:.4f} {y:.4f} {yaw:.5f}", f"{place[0]:.4f} {place[1]:.4f} {yaw:.5f}"
        content = {
            "FLASER": f"{listed} {laser} {robot}",
            "RAWLASER1": f"{beams} {listed} 0",
            "ROBOTLASER1": f"{beams} {listed} 2 7 7 {laser} {robot} 0 0 0.3 0.3 1000000",
        }
        for line in (f"ODOM {robot} 0 0 0", f"{message} {content[message]}"):
            lines.append(f"{line} {time:.3f} host {time:.3f}")
    return "\n".join(lines) + "\n"


def check_hall(frame):
    """A frame of summary.json has the pillar and walls of `hall`, and only the walker moves."""
    vehicle = frame["vehicle"]
    turn, place = np.exp(1j * vehicle["yaw"]), complex(vehicle["x"], vehicle["y"])
    corners = np.array([complex(*corner) for hull in frame["hulls"] for corner in hull["corners"]])
    assert frame["problem"] is None
    assert np.abs(corners * turn + place - (5.7 + 1.2j)).min() < 0.15
    assert np.abs((corners * turn + place).imag).max() == pytest.approx(3.9, abs=0.2)
    (velocity,) = (complex(*hull["velocity"]) for hull in frame["hulls"] if any(hull["velocity"]))
    assert abs(velocity * turn - 1j) < 0.25
