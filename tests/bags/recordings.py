"""A simulated drive whose truth is known, and the means to record it in every kind of bag."""

from functools import cache
from math import cos, sin
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from rosbags import rosbag1, rosbag2

import wayfield as wf
from wayfield.bags.bag import typestore
from wayfield.bags.mcap_file import built
from wayfield.ros.clouds import TIME_TYPES
from wayfield.ros.messages import header

START = 1.7e9
REAR_AXLE = 1.4227170936
PARKED = (32.0, 3.5)
STREET = """\
road: {length: 200, lanes: 2, speed_limit: 8, kerb_height: 0}
actors:
  - {name: parked, type: car, s: 32, lane: 1, speed: 0}
  - {type: truck, s: 14, offset: 7, speed: 0}
  - {type: truck, s: 3, offset: -6, speed: 0}
  - {type: truck, s: 22, offset: -9, speed: 0}
  - {type: truck, s: 27, offset: 12, speed: 0}
  - {type: truck, s: 1, offset: 9, speed: 0}
start: {s: 10, lane: 0, speed: 8}
goal: {s: 190}
settings: {sense: lidar, lidar: {beams: 24, columns: 480}}
"""
CLOUD, ODOMETRY = "sensor_msgs/msg/PointCloud2", "nav_msgs/msg/Odometry"
LASER = "sensor_msgs/msg/LaserScan"
TF, PATH = "tf2_msgs/msg/TFMessage", "nav_msgs/msg/Path"


class Message(NamedTuple):
    recorded: float
    topic: str
    type: str
    fields: dict


@cache
def drive(steer=0.015):
    """The time, the true state and the lidar's points of each cycle of a gentle left turn."""
    with TemporaryDirectory() as folder:
        Path(folder, "street.yaml").write_text(STREET)
        simulation = wf.Simulation(wf.Scenario(Path(folder, "street.yaml")))
    cycles = []
    for _ in range(12):
        points = simulation.observe().clouds[0].points
        cycles.append((START + simulation.time, simulation.state, points))
        simulation.step(wf.Command(0, steer))
    return cycles


def place(x, y, z=0.0, yaw=0.0, names=("position", "orientation")):
    parts = [{"x": x, "y": y, "z": z}, {"z": sin(yaw / 2), "w": cos(yaw / 2)}]
    return dict(zip(names, parts, strict=True))


def rear_axle(state, axle=REAR_AXLE):
    return state.x - axle * cos(state.yaw), state.y - axle * sin(state.yaw), 0, state.yaw


def cloud(time, points, frame="roof", topic="/points"):
    fields = [{"name": n, "offset": 4 * i, "datatype": 7, "count": 1} for i, n in enumerate("xyz")]
    data = np.ascontiguousarray(points, np.float32).view(np.uint8).ravel()
    shape = {"height": 1, "width": len(points), "point_step": 12, "row_step": data.size}
    content = {"header": header(time, frame), "fields": fields, "data": data, **shape}
    return Message(time + 0.03, topic, CLOUD, content)


def timed_cloud(time, points, name, times):
    """`times` go into the field `name`, in their own number type."""
    records = np.zeros(len(points), [("xyz", "<f4", 3), (name, times.dtype)])
    records["xyz"], records[name] = points, times
    (datatype,) = (number for number, kind in TIME_TYPES.items() if times.dtype == kind)
    message = cloud(time, points)
    message.fields["fields"].append({"name": name, "offset": 12, "datatype": datatype, "count": 1})
    message.fields.update(
        data=records.view(np.uint8), point_step=records.itemsize, row_step=records.nbytes
    )
    return message


def laser_scan(time, ranges, **more):
    beams = {"angle_min": -2.0, "angle_increment": 4 / len(ranges), "range_max": 30.0}
    content = {"header": header(time, "laser"), "ranges": np.float32(ranges), **beams, **more}
    return Message(time + 0.03, "/scan", LASER, content)


def odometry(time, state, topic="/odom", axle=REAR_AXLE):
    linear = {"x": state.speed, "y": state.lateral_speed - axle * state.yaw_rate}
    content = {
        "header": header(time, "odom"),
        "child_frame_id": "base_link",
        "pose": {"pose": place(*rear_axle(state, axle))},
        "twist": {"twist": {"linear": linear, "angular": {"z": state.yaw_rate}}},
    }
    return Message(time + 0.05, topic, ODOMETRY, content)


def transform(time, parent, child, pose, topic="/tf"):
    move = place(*pose, names=("translation", "rotation"))
    stamped = {"header": header(time, parent), "child_frame_id": child, "transform": move}
    return Message(time + 0.05, topic, TF, {"transforms": [stamped]})


def path(time, points, frame="odom"):
    poses = [{"pose": place(x, y)} for x, y in points]
    return Message(time, "/plan", PATH, {"header": header(time, frame), "poses": poses})


def clouds():
    """From a lidar that is mounted a quarter turn to the left."""
    return [cloud(time, points[:, [1, 0, 2]] * (1, -1, 1)) for time, _, points in drive()]


def mounting(time=START, topic="/tf_static", height=1.9):
    return transform(time, "base_link", "roof", (REAR_AXLE, 0, height, np.pi / 2), topic)


def poses():
    return [odometry(time, state) for time, state, _ in drive()]


def usual():
    return [mounting(), *clouds(), *poses()]


def restamped(message, stamp):
    frame = message.fields["header"]["frame_id"]
    return message._replace(fields={**message.fields, "header": header(stamp, frame)})


def write(target, messages, kind=None, compression=None):
    """`kind` is ros1, mcap, sqlite, or loose: an MCAP file of ROS 1 messages, by another writer."""
    target = Path(target)
    kind = kind or ("ros1" if target.suffix == ".bag" else "mcap")
    encoding = "ros1" if kind in ("ros1", "loose") else "cdr"
    store = typestore(encoding)
    serialize = store.serialize_ros1 if encoding == "ros1" else store.serialize_cdr
    types = {message.topic: message.type for message in messages}
    records = (
        (
            m.topic,
            round(m.recorded * 1e9),
            bytes(serialize(built(m.type, m.fields, encoding), m.type)),
        )
        for m in sorted(messages, key=lambda message: message.recorded)
    )
    if kind == "loose":
        _write_loose(target, types, records, compression)
        return target
    if kind == "ros1":
        writer = rosbag1.Writer(target)
        writer.chunk_threshold = 200_000
        if compression:
            writer.set_compression(writer.CompressionFormat[compression])
    else:
        plugin = rosbag2.StoragePlugin.MCAP if kind == "mcap" else rosbag2.StoragePlugin.SQLITE3
        writer = rosbag2.Writer(target, version=8, storage_plugin=plugin)
        if compression:
            writer.set_compression(
                rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD
            )
    with writer:
        links = {t: writer.add_connection(t, name, typestore=store) for t, name in types.items()}
        for topic, time, data in records:
            writer.write(links[topic], time, data)
    return target


def _write_loose(target, types, records, compression):
    with target.open("wb") as file:
        writer = McapWriter(file, 200_000, CompressionType[compression or "NONE"])
        writer.start(profile="ros1")
        channels = {}
        for topic, name in types.items():
            schema = writer.register_schema(name.replace("/msg/", "/"), "ros1msg", b"")
            channels[topic] = writer.register_channel(topic, "ros1", schema)
        for topic, time, data in records:
            writer.add_message(channels[topic], time, data, time)
        writer.finish()
