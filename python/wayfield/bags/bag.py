"""A recording of any kind, as topics and a stream of messages."""

import re
import shutil
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from wayfield import InputError
from wayfield.bags import scanners
from wayfield.bags.scanners import Channel, Record, zstd

SCANNERS = {
    scanners.MCAP_MAGIC: scanners.scan_mcap,
    scanners.ROS1_MAGIC: scanners.scan_ros1,
    scanners.SQLITE_MAGIC: scanners.scan_sqlite,
}
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
ENDINGS = (".bag", ".bag.active", ".mcap", ".db3", ".zstd")
# Those that the standard packages of ROS 1 and ROS 2 lack.
OTHER_TYPES = {
    "tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms",
    "ackermann_msgs/msg/AckermannDriveStamped": "std_msgs/Header header\nAckermannDrive drive",
    "ackermann_msgs/msg/AckermannDrive": "\n".join(
        f"float32 {name}"
        for name in ("steering_angle", "steering_angle_velocity", "speed", "acceleration", "jerk")
    ),
}


@cache
def typestore(encoding: str) -> Typestore:
    """The types that are read have never changed, so a bag's own definitions are not needed."""
    store = get_typestore(Stores.ROS1_NOETIC if encoding == "ros1" else Stores.ROS2_JAZZY)
    for name, definition in OTHER_TYPES.items():
        if name not in store.fielddefs:
            store.register(get_types_from_msg(definition, name))
    return store


def decoded(record: Record) -> Any:
    """Raises InputError."""
    _, kind, encoding = record.channel
    if encoding not in ("ros1", "cdr"):
        raise InputError(f"the encoding {encoding!r} is neither ROS 1's nor ROS 2's")
    store, data = typestore(encoding), record.data
    try:
        if encoding == "ros1":
            return store.deserialize_ros1(data, kind)
        return store.deserialize_cdr(
            zstd.decompress(data) if data[:4] == ZSTD_MAGIC else data, kind
        )
    except Exception:  # Damaged bytes fail in many ways.
        raise InputError(f"the message is not a whole {kind}") from None


class BagFile:
    """Read by rosbags where that can, and else scanned. `damage` says why reading ends early."""

    def __init__(self, path: Path, scan: Callable[[Path], Iterator[Record]]) -> None:
        self.path = path
        self.damage = ""
        self._is_indexed = True
        self._scan = scan
        self.counts: Counter[Channel] = Counter()
        try:
            with self._reader() as reader:
                for connection in reader.connections:
                    self.counts[self._channel(connection)] += connection.msgcount
        except Exception:
            self._is_indexed = False
            self.counts = Counter(record.channel for record in self._guarded(scan(path)))

    def records(self, topics: Collection[str]) -> Iterator[Record]:
        if any(channel.topic in topics for channel in +self.counts):
            found = self._guarded(
                self._read_by_index(topics) if self._is_indexed else self._scan(self.path)
            )
            yield from (record for record in found if record.channel.topic in topics)

    def _guarded(self, records: Iterator[Record]) -> Iterator[Record]:
        try:
            yield from records
        except Exception as error:
            cause = str(error) if isinstance(error, EOFError) else "a record makes no sense"
            self.damage = f"{self.path.name} is cut off or damaged: {cause}"

    @contextmanager
    def _reader(self) -> Iterator[Any]:
        if self._scan is scanners.scan_sqlite and scanners.has_log(self.path):
            raise LookupError("rosbags passes over the write-ahead log")
        kind: Any = rosbag1.Reader if self._scan is scanners.scan_ros1 else rosbag2.Reader
        with kind(self.path) as reader:
            if self._scan is scanners.scan_mcap:
                chunks = reader.storage.chunks
                if not any(chunk.message_index_offsets for chunk in chunks):
                    raise LookupError("there is no index")
            yield reader

    def _channel(self, connection: Any) -> Channel:
        encoding = getattr(connection.ext, "serialization_format", "ros1")
        return Channel.of(connection.topic, connection.msgtype, encoding)

    def _read_by_index(self, topics: Collection[str]) -> Iterator[Record]:
        with self._reader() as reader:
            wanted = [each for each in reader.connections if each.topic in topics]
            channels = {each.id: self._channel(each) for each in wanted}
            for connection, time, data in reader.messages(wanted):
                yield Record(channels[connection.id], time / 10**9, data)


class Bag:
    """A file, or a folder of the files that one recording was split into."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._unpacked = TemporaryDirectory(prefix="wayfield-")
        self._files = [self._open(file) for file in _files_of(path)]
        self.counts = sum((file.counts for file in self._files), Counter[Channel]())

    def close(self) -> None:
        self._unpacked.cleanup()

    def topics(self, kind: str) -> list[str]:
        """Those of a type that have messages."""
        return sorted({channel.topic for channel in self.counts if channel.type == kind})

    def count(self, *topics: str) -> int:
        return sum(count for channel, count in self.counts.items() if channel.topic in topics)

    def records(self, topics: Collection[str]) -> Iterator[Record]:
        """In the order of recording. Several of these may be under way at once."""
        for file in self._files:
            yield from file.records(topics)

    def damage(self) -> list[str]:
        return [file.damage for file in self._files if file.damage]

    def _open(self, path: Path) -> BagFile:
        if _start_of(path).startswith(ZSTD_MAGIC):
            packed, path = path, Path(self._unpacked.name, path.stem)
            # What was cut off is found when the rest is read.
            with (
                zstd.open(packed) as source,
                path.open("wb") as target,
                suppress(EOFError, zstd.ZstdError),
            ):
                shutil.copyfileobj(source, target)
        start = _start_of(path)
        for magic, scan in SCANNERS.items():
            if start.startswith(magic):
                return BagFile(path, scan)
        if self.path.is_dir() and not start:  # The recorder was killed as it began a new file.
            return BagFile(path, scanners.scan_mcap)
        cause = "not a ROS 1 bag of version 2.0, an MCAP file or an SQLite database"
        name = self.path / path.name if self.path.is_dir() else self.path
        raise InputError(f"{name}: {cause if start else 'the file is empty'}")


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16)


def _files_of(path: Path) -> list[Path]:
    if not path.is_dir():
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not a plain file, which a replay must read more than once")
        return _files_of(path.parent) if path.name == "metadata.yaml" else [path]
    names = {file.name for file in path.iterdir() if file.name[0] != "." and file.is_file()}
    parts = [
        n
        for n in names
        if n.lower().endswith(ENDINGS) and n.removesuffix(".zstd") not in names - {n}
    ]
    if not parts:
        raise InputError(f"{path}: holds no .bag, .mcap or .db3 file")
    parts.sort(key=lambda name: re.sub(r"\d+", lambda number: number[0].zfill(20), name))
    # Recorders number the parts at the end, and ROS 1's also puts the date there.
    stems = {re.sub(r"[\d_-]*\.[a-z3.]+$", "", name.lower()) for name in parts}
    if len(stems) > 1 and "metadata.yaml" not in names:
        raise InputError(f"{path}: holds several recordings; give one of {', '.join(parts[:20])}")
    return [path / name for name in parts]
