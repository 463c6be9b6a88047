"""The messages that Wayfield sends, as nested dictionaries of the fields that are not zero."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import cos, sin, tan
from typing import Any, NamedTuple

import numpy as np

import wayfield as wf
from wayfield.ros.frames import Array, inverse, quaternion_of
from wayfield.ros.rig import BASE_FRAME, rear_axle

Fields = dict[str, Any]
LIDAR_FRAME = "lidar"


class Topic(NamedTuple):
    name: str  # Relative ones are in the node's namespace.
    type: str
    latched: bool = False


CLOUD = Topic("points", "sensor_msgs/msg/PointCloud2")
LASER = Topic("scan", "sensor_msgs/msg/LaserScan")
ODOMETRY = Topic("odom", "nav_msgs/msg/Odometry")
PATH = Topic("path", "nav_msgs/msg/Path", latched=True)
GRID = Topic("map", "nav_msgs/msg/OccupancyGrid", latched=True)
GOAL = Topic("wayfield/goal", "geometry_msgs/msg/PoseStamped", latched=True)
OBJECTS = Topic("objects", "vision_msgs/msg/Detection3DArray")
JOINTS = Topic("joint_states", "sensor_msgs/msg/JointState")
SIGNALS = Topic("wayfield/signals", "diagnostic_msgs/msg/DiagnosticArray")
ENGAGE = Topic("wayfield/engage", "std_msgs/msg/Bool")
ENGAGED = Topic("wayfield/engaged", ENGAGE.type, latched=True)
INDICATOR = Topic("wayfield/indicator", "std_msgs/msg/String")
LOCAL_MAP = Topic("wayfield/local_map", GRID.type)
TF = Topic("/tf", "tf2_msgs/msg/TFMessage")
TF_STATIC = Topic("/tf_static", TF.type, latched=True)
CLOCK = Topic("/clock", "rosgraph_msgs/msg/Clock")
TWIST = Topic("cmd_vel", "geometry_msgs/msg/TwistStamped")
ACKERMANN = Topic("ackermann_cmd", "ackermann_msgs/msg/AckermannDriveStamped")
GEAR = Topic("wayfield/gear", "std_msgs/msg/Int8")
PLAN = Topic("wayfield/plan", PATH.type)
MARKERS = Topic("wayfield/markers", "visualization_msgs/msg/MarkerArray")
ROAD = Topic("wayfield/road", MARKERS.type, latched=True)
DIAGNOSTICS = Topic("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray")

OK, WARN, ERROR = range(3)
LINE_LIST, TEXT, DELETE = 5, 9, 2  # Of Marker.
FLOAT32 = 7  # Of PointField.


@dataclass(frozen=True)
class Cycle:
    """What came of one cycle. Without a `decision` the pilot is not ready, and the vehicle held."""

    time: float
    command: wf.Command
    reason: str
    decision: wf.Decision | None = None

    @staticmethod
    def of(time: float, decision: wf.Decision) -> "Cycle":
        return Cycle(time, decision.command, decision.reason, decision)

    @property
    def level(self) -> int:
        if self.decision is None or self.decision.cause.code == "no_way":
            return WARN
        return ERROR if self.decision.status == "overruled" else OK

    @property
    def gear(self) -> wf.Gear:
        return self.decision.gear if self.decision else wf.Gear.FORWARD

    def speed(self, config: wf.Config, lag: float) -> float:
        """The target with which a speed controller of time constant `lag` accelerates as asked."""
        if self.decision is None:
            return 0.0
        change = self.command.accel * max(lag, config["period"])
        sign = self.gear.sign
        return sign * max(0.0, float(sign * self.decision.trajectory[0, 4] + change))


def stamp(time: float) -> Fields:
    seconds = int(time // 1)
    carry, nanoseconds = divmod(round((time - seconds) * 1e9), 10**9)
    return {"sec": seconds + carry, "nanosec": nanoseconds}


def header(time: float, frame: str = "") -> Fields:
    return {"stamp": stamp(time), "frame_id": frame}


def wheelbase(config: wf.Config) -> float:
    return float(config["vehicle.front_axle"] + config["vehicle.rear_axle"])


def twist(cycle: Cycle, config: wf.Config, frame: str = BASE_FRAME, lag: float = 0) -> Fields:
    """The turn is a bicycle's whose wheels do not slip, so it gives the steering angle back."""
    speed = cycle.speed(config, lag)
    turn = speed * tan(cycle.command.steer) / wheelbase(config)
    return {
        "header": header(cycle.time, frame),
        "twist": {"linear": {"x": speed}, "angular": {"z": turn}},
    }


def ackermann(cycle: Cycle, config: wf.Config, frame: str = BASE_FRAME, lag: float = 0) -> Fields:
    """Its acceleration is a size, and zero would mean 'as fast as possible'."""
    drive = {
        "steering_angle": cycle.command.steer,
        "steering_angle_velocity": config["vehicle.max_steer_rate"],
        "speed": cycle.speed(config, lag),
        "acceleration": max(abs(cycle.command.accel), 1e-3),
    }
    return {"header": header(cycle.time, frame), "drive": drive}


def diagnostics(cycle: Cycle, name: str, **figures: float) -> Fields:
    values = {"accel": cycle.command.accel, "steer": cycle.command.steer, **figures}
    if cycle.decision:
        values["cycle_ms"] = cycle.decision.ms["total"]
    texts: dict[str, str] = {"status": cycle.decision.status if cycle.decision else "not ready"}
    if cycle.decision:
        cause = cycle.decision.cause
        texts["reason_code"] = cause.code
        texts["reason_id"] = "" if cause.id is None else str(cause.id)
        texts["reason_place"] = "{:.2f},{:.2f}".format(*cause.place) if cause.place else ""
        texts["beyond_comfort"] = str(cycle.decision.beyond_comfort).lower()
        texts["indicator"] = cycle.decision.indicator
        texts["hazard_lights"] = str(cycle.decision.hazard_lights).lower()
        texts["merged_objects"] = str(cycle.decision.merged_objects)
    texts |= {key: f"{value:.4f}" for key, value in values.items()}
    status = {
        "level": cycle.level,
        "name": f"{name}: pilot",
        "message": cycle.reason,
        "hardware_id": "wayfield",
        "values": [{"key": key, "value": text} for key, text in texts.items()],
    }
    return {"header": header(cycle.time), "status": [status]}


def plan(cycle: Cycle, world: str) -> Fields:
    """Of the footprint's centre. Each pose is stamped with when the vehicle should be there."""
    rows = cycle.decision.trajectory[:, :4].tolist() if cycle.decision else []
    poses = [{"header": header(cycle.time + t, world), "pose": _pose(*rest)} for t, *rest in rows]
    return {"header": header(cycle.time, world), "poses": poses}


def path(time: float, world: str, points: Array) -> Fields:
    along = np.gradient(points, axis=0)
    rows = np.column_stack([points, np.arctan2(along[:, 1], along[:, 0])]).tolist()
    head = header(time, world)
    return {"header": head, "poses": [{"header": head, "pose": _pose(*row)} for row in rows]}


def goal(time: float, world: str, pose: wf.GoalPose, config: wf.Config) -> Fields:
    return {"header": header(time, world), "pose": _base_pose(pose, config)}


def grid(time: float, world: str, ground: wf.Grid) -> Fields:
    rows, columns = ground.free.shape
    info = {"resolution": ground.resolution, "width": columns, "height": rows}
    return {
        "header": header(time, world),
        "info": {**info, "origin": _pose(*ground.origin)},
        "data": np.where(ground.free, np.int8(0), np.int8(100)).ravel(),
    }


def local_map(time: float, world: str, seen: wf.LocalMap) -> Fields:
    """Ground that is only guessed is 25, which is just too much for `map` to take as free."""
    shades = np.zeros(len(wf.Space), np.int8)
    shades[[wf.Space.UNSEEN, wf.Space.OCCUPIED, wf.Space.HOLE, wf.Space.GUESSED]] = -1, 100, 100, 25
    ground = wf.Grid(seen.space == wf.Space.FREE, seen.resolution, (*seen.origin, 0.0))
    return grid(time, world, ground) | {"data": shades[seen.space].ravel()}


def indicator(decision: wf.Decision) -> Fields:
    return {"data": "hazard" if decision.hazard_lights else decision.indicator}


def cloud(time: float, scan: wf.Cloud) -> Fields:
    columns = scan.points if scan.times is None else np.column_stack([scan.points, scan.times])
    points = np.ascontiguousarray(columns, "<f4")
    return {
        "header": header(time, LIDAR_FRAME),
        "height": 1,
        "width": len(points),
        "fields": [
            {"name": name, "offset": 4 * i, "datatype": FLOAT32, "count": 1}
            for i, name in enumerate(["x", "y", "z", "time"][: points.shape[1]])
        ],
        "point_step": 4 * points.shape[1],
        "row_step": points.nbytes,
        "data": points.ravel().view(np.uint8),
    }


def laser_scan(time: float, scan: wf.Cloud) -> Fields:
    assert scan.fan is not None
    ranges = np.linalg.norm(scan.points, axis=1)
    ranges[ranges == 0] = np.inf
    steps = max(len(ranges) - 1, 1)
    first, last = (0.0, 0.0) if scan.times is None else scan.times[[0, -1]].tolist()
    return {
        "header": header(max(time + first, 0), LIDAR_FRAME),
        **scan.fan._asdict(),
        "angle_max": scan.fan.angle_min + steps * scan.fan.angle_increment,
        "time_increment": (last - first) / steps,
        "ranges": ranges,
    }


def odometry(time: float, world: str, state: wf.State, config: wf.Config) -> Fields:
    """Of base_link, at the rear axle."""
    back = config["vehicle.rear_axle"]
    velocity = {"x": state.speed, "y": state.lateral_speed - back * state.yaw_rate}
    return {
        "header": header(time, world),
        "child_frame_id": BASE_FRAME,
        "pose": {"pose": _base_pose(state, config)},
        "twist": {"twist": {"linear": velocity, "angular": {"z": state.yaw_rate}}},
    }


def base_transform(odometry: Fields) -> Fields:
    return _transforms(odometry["header"], BASE_FRAME, **odometry["pose"]["pose"])


def lidar_transform(time: float, mounting: Array, config: wf.Config) -> Fields:
    pose = inverse(rear_axle(config)) @ mounting
    position = dict(zip("xyz", pose[:3, 3], strict=True))
    orientation = dict(zip("xyzw", quaternion_of(pose), strict=True))
    return _transforms(header(time, BASE_FRAME), LIDAR_FRAME, position, orientation)


def markers(
    cycle: Cycle,
    world: str,
    config: wf.Config,
    percept: wf.Percept,
    traffic: Sequence[wf.Object] = (),
) -> Fields:
    """What the pilot saw, where it took the vehicle to be, and why it does what it does."""
    if cycle.decision is None:
        return {"markers": []}
    head, state = header(cycle.time, world), cycle.decision.state
    objects = percept.objects or traffic
    shape = wf.box(config["vehicle.length"], config["vehicle.width"])
    body = wf.Object(0, state.x, state.y, state.yaw, shape)
    moves = [np.array([[o.x, o.y], [o.x + o.vx, o.y + o.vy]]) for o in objects if o.vx or o.vy]
    size = config["vehicle.width"] / 20
    words = {
        **_marker(head, "reason", TEXT, (1, 1, 1) if cycle.level == OK else (1, 0.3, 0.3)),
        "pose": _pose(state.x, state.y, 0, z=2 * config["vehicle.height"]),
        "scale": {"z": 10 * size},
        "text": cycle.reason,
    }
    place = cycle.decision.cause.place
    binding = [_ring(each) for each in objects if each.id == cycle.decision.cause.id]
    pointer = [np.array([(state.x, state.y), place]), *binding] if place else []
    lines = [
        _lines(head, "what binds", pointer, 2 * size, (1, 0.3, 1)),
        _lines(head, "vehicle", [_ring(body)], size, (0.3, 0.7, 1)),
        _lines(head, "obstacles", map(_ring, objects), size, (1, 0.6, 0.1)),
        _lines(head, "velocities", moves, size, (1, 0.9, 0.2)),
        _lines(head, "kerbs", map(_ring, percept.kerbs), size, (0.8, 0.5, 1)),
    ]
    return {"markers": [*lines, words]}


def road(time: float, world: str, edges: Iterable[Array], config: wf.Config) -> Fields:
    size = config["vehicle.width"] / 20
    return {"markers": [_lines(header(time, world), "road edges", edges, size, (0.8, 0.8, 0.8))]}


def _pose(x: float, y: float, yaw: float, z: float = 0.0) -> Fields:
    turn = {"z": sin(yaw / 2), "w": cos(yaw / 2)}
    return {"position": {"x": x, "y": y, "z": z}, "orientation": turn}


def _base_pose(centre: wf.State | wf.GoalPose, config: wf.Config) -> Fields:
    back, yaw = config["vehicle.rear_axle"], centre.yaw
    return _pose(centre.x - back * cos(yaw), centre.y - back * sin(yaw), yaw)


def _transforms(head: Fields, child: str, position: Fields, orientation: Fields) -> Fields:
    transform = {"translation": position, "rotation": orientation}
    return {"transforms": [{"header": head, "child_frame_id": child, "transform": transform}]}


def _ring(thing: wf.Object) -> Array:
    corners = thing.outline()
    return np.vstack([corners, corners[:1]])


def _marker(head: Fields, name: str, kind: int, colour: Sequence[float]) -> Fields:
    paint = dict(zip("rgba", (*colour, 1), strict=True))
    return {"header": head, "ns": name, "type": kind, "pose": _pose(0, 0, 0), "color": paint}


def _lines(
    head: Fields, name: str, lines: Iterable[Array], width: float, colour: Sequence[float]
) -> Fields:
    ends = [end for line in lines for end in np.repeat(line, 2, axis=0)[1:-1].tolist()]
    return {
        **_marker(head, name, LINE_LIST, colour),
        "action": 0 if ends else DELETE,
        "scale": {"x": width},
        "points": [{"x": x, "y": y} for x, y in ends],
    }
