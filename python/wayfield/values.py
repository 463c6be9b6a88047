"""What goes into a pilot and comes out. No later call changes an array that has come out."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, IntEnum
from math import cos, inf, sin
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wayfield import InputError, _arrays
from wayfield._arrays import Array
from wayfield._core import Route, scan_points

Colour = Literal["off", "green", "yellow", "red", "green_arrow", "flashing_yellow", "flashing_red"]
Fault = Literal["off_road", "collision", "beyond_limits", "malformed", "breaks_rule"]
Kind = Literal["unknown", "vehicle", "cyclist", "pedestrian"]
Outcome = Literal["goal", "timeout", "blocked", "collision", "off_road"]
Status = Literal["driving", "waiting", "arrived", "overruled"]


def box(length: float, width: float) -> Array:
    """The corners of a rectangle about the origin, with `length` along x."""
    return np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) * (length / 2, width / 2)


def transform(
    x: float = 0, y: float = 0, z: float = 0, roll: float = 0, pitch: float = 0, yaw: float = 0
) -> Array:
    """The 4 by 4 matrix that rolls about x, pitches about y, yaws about z and shifts, as in ROS."""
    matrix = np.eye(4)
    for angle, (a, b) in ((roll, (1, 2)), (pitch, (2, 0)), (yaw, (0, 1))):
        matrix[[a, b]] = [[cos(angle), -sin(angle)], [sin(angle), cos(angle)]] @ matrix[[a, b]]
    matrix[:3, 3] = x, y, z
    return matrix


@dataclass(frozen=True)
class Setting:
    """One of the names that a `Config` takes."""

    name: str
    default: bool | int | float | str
    unit: str
    range: str
    meaning: str
    simulator_only: bool


@dataclass(frozen=True)
class State:
    """The vehicle's motion at the centre of its footprint. `steer` is the front wheels' angle."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0
    speed: float = 0.0
    _: KW_ONLY
    steer: float = 0.0
    accel: float = 0.0
    lateral_speed: float = 0.0
    yaw_rate: float = 0.0


class Command(NamedTuple):
    """What to do until the next cycle. In either gear, negative `accel` brakes and holds."""

    accel: float
    steer: float


class Gear(str, Enum):
    """Each equals its word, such as "reverse". In reverse, speeds are negative."""

    FORWARD = "forward"
    REVERSE = "reverse"

    def __str__(self) -> str:
        return self.value

    @property
    def sign(self) -> int:
        """Of the speed."""
        return 1 if self is Gear.FORWARD else -1


@dataclass(frozen=True)
class GoalPose:
    """Where the vehicle's centre is to come to rest. From a `yaw_tolerance` of pi on, any yaw does.

    The position's tolerance holds `measured_at` metres ahead of the centre: at a plug, say.
    """

    x: float
    y: float
    yaw: float
    _: KW_ONLY
    position_tolerance: float = 0.1
    yaw_tolerance: float = 0.05
    measured_at: float = 0.0

    def __post_init__(self) -> None:
        for name in ("x", "y", "yaw", "measured_at"):
            if not abs(getattr(self, name)) <= _arrays.FARTHEST:
                raise InputError(f"{name}: expected a number within {_arrays.FARTHEST:g} of 0")
        for name in ("position_tolerance", "yaw_tolerance"):
            if not getattr(self, name) > 0:
                raise InputError(f"{name}: must be above 0")


class Fan(NamedTuple):
    """The beams of a 2D laser: beam i points `angle_min + i * angle_increment` from x towards y."""

    angle_min: float
    angle_increment: float
    range_max: float = inf


@dataclass(frozen=True, eq=False, init=False)
class Cloud:
    """One lidar's scan, in the sensor's frame.

    `points` has the shape (N, 3) or wider, or is an array of records with the fields x, y and z.
    Where those are float32 and follow each other, they are read in place, at any row stride. Points
    that are not finite, or exactly zero, are passed over.

    `mounting` is the 4 by 4 vehicle_from_lidar; the vehicle's origin is on the ground below its
    centre. Without one, or without `height_known`, the height is found from the ground.

    `times` says when each point was measured, in seconds after the observation's instant, so
    negative before it. `fan` marks the scan of a 2D laser, which `from_scan` makes.
    """

    points: NDArray[np.float32]
    mounting: Array | None
    height_known: bool
    fan: Fan | None = None
    times: NDArray[np.float32] | None = None

    def __init__(
        self,
        points: ArrayLike,
        mounting: ArrayLike | None = None,
        height_known: bool = True,
        fan: Fan | None = None,
        times: ArrayLike | None = None,
    ) -> None:
        rows = _arrays.cloud_points(points)
        vars(self).update(
            points=rows,
            mounting=None if mounting is None else _arrays.rigid(mounting, "mounting"),
            height_known=height_known and mounting is not None,
            fan=None if fan is None else Fan(*_arrays.fan(*fan)),
            times=None if times is None else _arrays.point_times(times, len(rows)),
        )

    @classmethod
    def from_scan(
        cls,
        ranges: ArrayLike,
        angle_min: float,
        angle_increment: float,
        mounting: ArrayLike,
        range_max: float = inf,
        *,
        range_min: float = 0.0,
        times: ArrayLike | None = None,
    ) -> Cloud:
        """A 2D laser's scan, as in a ROS LaserScan. Point i is beam i, in the sensor's x-y plane.

        A range of `range_max` or more met nothing: it shows free space, and its point is zero. One
        that is NaN, not positive or below `range_min` failed: it shows nothing, and its point is
        NaN. `mounting` is the 4 by 4 vehicle_from_lidar.
        """
        fan = Fan(*_arrays.fan(angle_min, angle_increment, range_max))
        points = scan_points(ranges, *fan, range_min)
        return cls(points, _arrays.rigid(mounting, "mounting"), fan=fan, times=times)


@dataclass(frozen=True, eq=False)
class Object:
    """Something to keep clear of, in the world frame. Its `id` stays the same from cycle to cycle.

    `shape` has (N, 2) corners in its own frame, such as `box` gives; their convex hull counts.
    `future` has rows of t, x, y and yaw, for the predictor `recorded`. Covariances are 2 by 2.
    """

    id: int
    x: float
    y: float
    yaw: float
    shape: Array
    _: KW_ONLY
    vx: float = 0.0
    vy: float = 0.0
    kind: Kind = "unknown"
    accel: float = 0.0
    yaw_rate: float = 0.0
    height: float = 1.5
    future: Array | None = None
    position_covariance: Array | None = None
    velocity_covariance: Array | None = None

    def outline(self) -> Array:
        """The corners in the world frame."""
        turn = np.array([[cos(self.yaw), sin(self.yaw)], [-sin(self.yaw), cos(self.yaw)]])
        corners: Array = self.shape @ turn + (self.x, self.y)
        return corners


@dataclass(frozen=True, eq=False)
class Observation:
    """What the sensors report in one cycle.

    `time` is now, on any clock that runs forwards, and all the rest was measured `age` seconds
    before. When nothing new has arrived, pass the last readings again with their greater age.
    `signals` has each traffic light's colour by its id. `grip` is the road's in m/s², where it is
    known to be below `vehicle.grip`.
    """

    time: float
    state: State
    clouds: Sequence[Cloud] = ()
    objects: Sequence[Object] = ()
    signals: Mapping[int, Colour] = field(default_factory=dict)
    age: float = 0.0
    grip: float = 0.0


class Cause(NamedTuple):
    """A reason as a `code`, such as "red_light", and the object or signal that binds, if one does.

    `place` is the x and y of that object, or of the rule's line.
    """

    code: str = "unstated"
    id: int | None = None
    place: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Decision:
    """The result of one cycle. `command` is always finite and within the vehicle's limits.

    `trajectory` has rows of t, x, y, yaw, speed, accel and steer, with t from 0. `state` is the
    estimate. `status` is "overruled" while the supervisor stops the vehicle, and `reason` is for a
    person; programs read `cause`. `ms` has each stage's milliseconds, and their "total".
    `beyond_comfort` says that the command exceeds the comfort settings. `costs` names what the plan
    costs. `merged_objects` counts those that, being too many, share forecasts. `gear` is that of
    the command and the trajectory. It changes only at rest, and needs `vehicle.reverse_speed`.
    `indicator` and `hazard_lights` are steady: the blinking is left to the vehicle.
    """

    command: Command
    trajectory: Array = field(repr=False)
    state: State
    status: Status
    reason: str
    ms: dict[str, float] = field(repr=False)
    cause: Cause = field(default_factory=Cause)
    beyond_comfort: bool = False
    costs: dict[str, float] = field(default_factory=dict, repr=False)
    merged_objects: int = 0
    gear: Gear = Gear.FORWARD
    indicator: Literal["off", "left", "right"] = "off"
    hazard_lights: bool = False


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A leg from rest to rest in one gear: rows of t, x, y, yaw, speed, accel and steer."""

    states: Array = field(repr=False)
    gear: Gear


@dataclass(frozen=True, eq=False)
class FreespacePlan:
    """A way from one pose to another. `problem` says why there is none, or is empty."""

    legs: list[Trajectory]
    problem: str


class Label(IntEnum):
    """The values of `Percept.labels`."""

    DRIVABLE = 0
    OBSTACLE = 1
    BEYOND_STEP = 2
    OVERHEAD = 3
    INVALID = 4


@dataclass(frozen=True, eq=False)
class Percept:
    """What one cycle's clouds show. `labels` has a `Label` for each point, cloud after cloud.

    `seen_ahead` is how far along the way the ground was seen, and `sensor_height` that of the
    first lidar as measured, or 0. `problem` says why the vehicle must stop, or is empty.
    """

    objects: list[Object] = field(repr=False)
    kerbs: list[Object] = field(repr=False)
    labels: NDArray[np.uint8]
    seen_ahead: float
    sensor_height: float
    problem: str


class Space(IntEnum):
    """The values of `LocalMap.space`. A hole is a ditch, a drop or a cliff.

    Ground is guessed where it gave no returns, but goes on at the same level beyond.
    """

    UNSEEN = 0
    FREE = 1
    OCCUPIED = 2
    HOLE = 3
    GUESSED = 4


@dataclass(frozen=True, eq=False)
class LocalMap:
    """What the scans so far have shown around the vehicle, in square cells along the world's axes.

    Both arrays are indexed [row, column], and `origin` is the x and y of the outer corner of cell
    [0, 0]. `height` is the ground's, and NaN where no beam has met it.
    """

    space: NDArray[np.uint8]
    height: NDArray[np.float32]
    resolution: float
    origin: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Fix:
    """Where a scan lies in the map: `pose` is map_from_vehicle. Trust it only if `converged`.

    `score` is the share of the scan that lies on the map's surfaces. `velocity` and `turn_rate` are
    in the vehicle's frame. `covariance` is 6 by 6: along the map's axes, then about them.
    `unobserved` is the direction in the map along which the scan could slide, if there is one.
    """

    pose: Array
    converged: bool
    score: float
    reason: str
    velocity: Array
    turn_rate: Array
    covariance: Array = field(repr=False)
    unobserved: Array | None = None


@dataclass(frozen=True, eq=False)
class Layer:
    """Shapes in the world frame, each (N, 2). Heat is one shape, with rows of x, y and 0 to 1."""

    kind: Literal["points", "lines", "polygons", "heat"]
    shapes: list[Array]


@dataclass(frozen=True, eq=False)
class Grid:
    """Square cells that are `free` or not, indexed [row, column], as in a ROS occupancy grid.

    `origin` is the x, y and yaw of the outer corner of cell [0, 0]. Columns count along its x axis.
    """

    free: NDArray[np.bool_]
    resolution: float
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Forecast:
    """Where an object is expected: rows of t, x, y and yaw, with t from now; one row if it stands.

    It exists between the two times of `present`.
    """

    id: int
    kind: Kind
    shape: Array
    poses: Array
    present: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Plan:
    """A planner's answer: up to 200 rows of accel and steer, each held for `step` seconds.

    The vehicle's model drives them from the scene's state, within the vehicle's limits.
    """

    commands: ArrayLike
    step: float = 0.1
    reason: str = "following a planner in Python"


@dataclass(frozen=True, eq=False)
class Scene:
    """All that a planner may know in one cycle.

    The vehicle is `s` metres along the route and `d` to its left. `free_speed` is the speed to
    drive if nothing is in the way, and `stop_at` the `s` that it should not pass. During the cycle,
    `check(plan)` names what the supervisor finds wrong with a plan, or gives None.
    """

    time: float
    state: State
    route: Route
    s: float
    d: float
    forecasts: list[Forecast]
    free_speed: float
    stop_at: float
    check: Callable[[Plan], Fault | None]
