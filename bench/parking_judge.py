"""Judges a manoeuvre from its trace.csv and its case. It uses nothing of Wayfield's."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

Array = NDArray[np.float64]
Pose = tuple[float, float, float]  # x and y of the rear axle's middle, and the heading.

AT_REST = 1e-3  # m/s
ROUNDING = 1e-4  # Allowed beyond a limit: a rate is the difference of two rounded values.
SAMPLE = 0.002  # m that a corner moves between two looks for contact.


@dataclass(frozen=True)
class Car:
    wheelbase: float
    front_overhang: float
    rear_overhang: float
    width: float
    speed: float
    reverse_speed: float
    accel: float
    brake: float
    steer: float
    steer_rate: float
    slips: bool = False  # Whether its tyres do, so that it only nears the kinematic model.

    @property
    def length(self) -> float:
        return self.rear_overhang + self.wheelbase + self.front_overhang

    @property
    def centre(self) -> float:
        """Ahead of the rear axle."""
        return self.length / 2 - self.rear_overhang

    def footprints(self, poses: Array) -> Any:
        """A polygon for each row of x, y and heading."""
        nose, side = self.wheelbase + self.front_overhang, self.width / 2 * 1j
        tail = -self.rear_overhang
        corners = np.array([nose + side, tail + side, tail - side, nose - side])
        placed = places(poses)[:, None] + np.exp(1j * poses[:, 2:]) * corners
        return shapely.polygons(np.stack([placed.real, placed.imag], axis=-1))


TPCAP_CAR = Car(2.8, 0.96, 0.929, 1.942, 2.5, 2.5, 1.0, 1.0, 0.75, 0.5)


@dataclass(frozen=True)
class Case:
    car: Car
    start: Pose
    goal: Pose
    forbidden: Any  # The shapely geometry that the footprint must not touch.
    tolerance: float = 0.05
    yaw_tolerance: float = 0.02
    measured_at: float = 0.0  # Where `tolerance` holds, ahead of the rear axle.
    origin: tuple[float, float] = (0.0, 0.0)  # Of the places above, in the trace's frame.


@dataclass(frozen=True)
class Verdict:
    faults: dict[str, str]  # By kind. Empty if the case is solved.
    total_time: float
    driving_time: float  # From when the wheels first turn or roll. Later waits count.
    length: float  # Of the rear axle's path.
    gear_changes: int
    miss: float
    yaw_miss: float
    least_gap: float


def places(poses: Array) -> Any:
    return poses[:, 0] + 1j * poses[:, 1]


def wrapped(angle: Any) -> Any:
    return np.angle(np.exp(1j * angle))


def read_tpcap(path: Path) -> Case:
    numbers = np.array(path.read_text().strip().split(","), dtype=float)
    origin, count = numbers[:2], int(numbers[6])
    corners = numbers[7 + count :].reshape(-1, 2) - origin
    outlines = np.split(corners, np.cumsum(numbers[7 : 7 + count]).astype(int))[:-1]
    goal = numbers[3:5] - origin
    return Case(
        TPCAP_CAR,
        (0.0, 0.0, numbers[2]),
        (goal[0], goal[1], numbers[5]),
        shapely.union_all([shapely.Polygon(outline) for outline in outlines]),
        origin=(origin[0], origin[1]),
    )


def read_trace(path: Path) -> dict[str, Array]:
    names, *rows = path.read_text().splitlines()
    return dict(zip(names.split(","), np.loadtxt(rows, delimiter=",", ndmin=2).T, strict=True))


def along_arc(first: Array, last: Array, shares: Array) -> Array:
    """Poses on the circle's arc from one pose to the next."""
    turn = wrapped(last[2] - first[2])
    chord = complex(*(last[:2] - first[:2]))
    stretch = shares * np.sinc(shares * turn / (2 * np.pi)) / np.sinc(turn / (2 * np.pi))
    place = complex(*first[:2]) + chord * stretch * np.exp(0.5j * (shares - 1) * turn)
    return np.column_stack([place.real, place.imag, first[2] + shares * turn])


def least_gap(case: Case, poses: Array) -> tuple[float, int]:
    """With the row at or after which it is met. Rows are filled in wherever contact could hide."""
    if case.forbidden.is_empty:
        return np.inf, 0
    gaps = shapely.distance(case.car.footprints(poses), case.forbidden)
    reach = np.hypot(case.car.length, case.car.width)
    moves = np.abs(np.diff(places(poses))) + reach * np.abs(wrapped(np.diff(poses[:, 2])))
    for row in np.flatnonzero((gaps[:-1] + gaps[1:] <= moves) & (gaps[:-1] > 0)):
        shares = np.linspace(0, 1, int(moves[row] / SAMPLE) + 2)
        between = case.car.footprints(along_arc(poses[row], poses[row + 1], shares))
        gaps[row] = shapely.distance(between, case.forbidden).min()
    return float(gaps.min()), int(gaps.argmin())


def excesses(car: Car, trace: dict[str, Array], poses: Array) -> dict[str, Array]:
    """For each limit, how far each row is beyond it."""
    step, speed, steer = np.diff(trace["t"]), trace["speed"], trace["steer"]
    gain = np.diff(np.abs(speed)) / step
    travel = step * (speed[:-1] + speed[1:]) / 2
    turn = wrapped(np.diff(poses[:, 2]))
    moved = np.diff(places(poses)) * np.exp(-1j * (poses[:-1, 2] + turn / 2))
    steered = travel * np.tan((steer[:-1] + steer[1:]) / 2)
    slack = (0.002 + 0.1 * np.abs(travel)) if car.slips else 0.005 * np.abs(travel)
    return {
        "speed": np.maximum(speed - car.speed, -speed - car.reverse_speed),
        "acceleration": np.maximum(gain - car.accel, -gain - car.brake),
        "steering": np.abs(steer) - car.steer,
        "steering rate": np.abs(np.diff(steer)) / step - car.steer_rate,
        "kinematics": np.maximum(np.abs(moved - travel), np.abs(turn * car.wheelbase - steered))
        - slack,
        "shift in motion": np.where(
            speed[:-1] * speed[1:] < 0, np.minimum(abs(speed[:-1]), abs(speed[1:])) - AT_REST, 0
        ),
    }


def judge(case: Case, trace: dict[str, Array]) -> Verdict:
    time, speed, steer, yaw = (trace[name] for name in ("t", "speed", "steer", "yaw"))
    if not (np.isfinite(list(trace.values())).all() and (np.diff(time) > 0).all()):
        raise ValueError("the trace holds a value that is not finite, or its time does not rise")
    centres = trace["x"] - case.origin[0] + 1j * (trace["y"] - case.origin[1])
    axles = centres - case.car.centre * np.exp(1j * yaw)
    poses = np.column_stack([axles.real, axles.imag, yaw])

    def apart(row: int, pose: Pose) -> tuple[float, float]:
        swing = case.measured_at * (np.exp(1j * yaw[row]) - np.exp(1j * pose[2]))
        return abs(axles[row] - complex(*pose[:2]) + swing), abs(wrapped(yaw[row] - pose[2]))

    faults = {}
    if max(*apart(0, case.start), abs(speed[0]), abs(steer[0])) > 1e-3:
        faults["start"] = "not at rest at the start, with straight wheels"
    miss, yaw_miss = apart(-1, case.goal)
    if miss > case.tolerance or yaw_miss > case.yaw_tolerance:
        faults["goal"] = f"{miss:.3f} m and {yaw_miss:.3f} rad off"
    if abs(speed[-1]) > AT_REST:
        faults["rest"] = f"ends at {speed[-1]:.3f} m/s"
    gap, row = least_gap(case, poses)
    if gap == 0:
        faults["contact"] = f"at {time[row]:.1f} s"
    for kind, excess in excesses(case.car, trace, poses).items():
        if excess.max(initial=0) > ROUNDING:
            faults[kind] = f"{excess.max():.4f} too much at {time[excess.argmax()]:.1f} s"

    directions = np.sign(speed[np.abs(speed) > AT_REST])
    stirs = (np.abs(speed) > AT_REST) | (np.abs(steer - steer[0]) > ROUNDING)
    return Verdict(
        faults,
        total_time=time[-1] - time[0],
        driving_time=time[-1] - time[max(int(stirs.argmax()) - 1, 0)] if stirs.any() else 0.0,
        length=np.abs(np.diff(axles)).sum(),
        gear_changes=int(np.count_nonzero(np.diff(directions))),
        miss=miss,
        yaw_miss=yaw_miss,
        least_gap=gap,
    )
