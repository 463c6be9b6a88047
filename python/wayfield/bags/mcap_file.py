"""Writes a run as the node would have been recorded."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from rosbags import interfaces as qos
from rosbags.interfaces import Nodetype
from rosbags.rosbag2 import StoragePlugin, Writer

import wayfield as wf
from wayfield.bags.bag import typestore
from wayfield.ros import messages as m
from wayfield.ros.frames import Array

WORLD = "odom"
NUMPY_TYPES = {"byte": "int8", "char": "uint8"}  # The others have NumPy's names.


def built(kind: str, fields: m.Fields, encoding: str = "cdr") -> Any:
    """A message of rosbags, with zeros for the fields that are not given."""
    store = typestore(encoding)
    values = {
        name: _value(form, fields.get(name), encoding) for name, form in store.fielddefs[kind][1]
    }
    return store.types[kind](**values)


def _value(form: Any, given: Any, encoding: str) -> Any:
    node, detail = form
    if node == Nodetype.NAME:
        return built(detail, given or {}, encoding)
    if node == Nodetype.BASE:
        return given if given is not None else "" if detail[0] == "string" else 0
    item, size = detail
    if item[0] == Nodetype.NAME or item[1][0] == "string":
        return [_value(item, each, encoding) for each in given or []]
    count = size if node == Nodetype.ARRAY else 0
    return np.zeros(count, NUMPY_TYPES.get(item[1][0], item[1][0])) if given is None else given


def _profile(latched: bool) -> qos.Qos:
    """What a player publishes with."""
    never = qos.QosTime(0, 0)
    durability = qos.QosDurability.TRANSIENT_LOCAL if latched else qos.QosDurability.VOLATILE
    delivery = (qos.QosHistory.KEEP_LAST, 10, qos.QosReliability.RELIABLE, durability)
    return qos.Qos(*delivery, never, never, qos.QosLiveliness.AUTOMATIC, never, False)


class RunWriter:
    def __init__(self, writer: Writer, config: wf.Config) -> None:
        self._writer, self._config = writer, config
        self._connections: dict[m.Topic, Any] = {}
        self._mounting: Array | None = None

    def add_road(self, time: float, edges: Sequence[Array]) -> None:
        self._write(m.ROAD, time, m.road(time, WORLD, edges, self._config))

    def add_route(self, time: float, points: Array, grid: wf.Grid | None = None) -> None:
        if grid:
            self._write(m.GRID, time, m.grid(time, WORLD, grid))
        self._write(m.PATH, time, m.path(time, WORLD, points))

    def add_cycle(
        self, cycle: m.Cycle, state: wf.State, seen: wf.Observation, percept: wf.Percept
    ) -> None:
        time, config = cycle.time, self._config
        odometry = m.odometry(time, WORLD, state, config)
        self._write(m.ODOMETRY, time, odometry)
        self._write(m.TF, time, m.base_transform(odometry))
        for cloud in seen.clouds[:1]:
            self._add_mounting(time, cloud, percept)
            topic, message = (m.LASER, m.laser_scan) if cloud.fan else (m.CLOUD, m.cloud)
            self._write(topic, time, message(max(time - seen.age, 0), cloud))
        self._write(m.TWIST, time, m.twist(cycle, config))
        self._write(m.ACKERMANN, time, m.ackermann(cycle, config))
        self._write(m.PLAN, time, m.plan(cycle, WORLD))
        self._write(m.MARKERS, time, m.markers(cycle, WORLD, config, percept, seen.objects))
        self._write(m.DIAGNOSTICS, time, m.diagnostics(cycle, "wayfield"))

    def _add_mounting(self, time: float, cloud: wf.Cloud, percept: wf.Percept) -> None:
        """The first one holds throughout, with the height that was found if none was known."""
        if self._mounting is None:
            self._mounting = np.eye(4) if cloud.mounting is None else cloud.mounting.copy()
            if not cloud.height_known:
                self._mounting[2, 3] = percept.sensor_height
            self._write(m.TF_STATIC, time, m.lidar_transform(time, self._mounting, self._config))

    def _write(self, topic: m.Topic, time: float, fields: m.Fields) -> None:
        store = typestore("cdr")
        if topic not in self._connections:
            self._connections[topic] = self._writer.add_connection(
                "/" + topic.name.lstrip("/"),
                topic.type,
                typestore=store,
                offered_qos_profiles=[_profile(topic.latched)],
            )
        data = store.serialize_cdr(built(topic.type, fields), topic.type)
        stamp = m.stamp(time)
        self._writer.write(self._connections[topic], stamp["sec"] * 10**9 + stamp["nanosec"], data)


@contextmanager
def mcap_file(path: Path, config: wf.Config) -> Iterator[RunWriter]:
    """The file appears when it is whole."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".draft-", dir=path.parent) as drafts:
            folder = Path(drafts, "run")
            with Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
                yield RunWriter(writer, config)
            (folder / "run.mcap").replace(path)
    except OSError as error:
        raise wf.InputError(f"{path}: cannot write: {error.strerror}") from None
