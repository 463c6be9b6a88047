"""Reads a recording from front to back, for those that rosbags does not open.

Those are files that were cut off or never closed, and MCAP files without an index or with ROS 1
messages. Each scanner yields what is whole, and raises where the file stops making sense.
"""

import bz2
import sqlite3
import struct
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, NamedTuple

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd as zstd
else:
    from backports import zstd as zstd

MCAP_MAGIC = b"\x89MCAP0\r\n"
ROS1_MAGIC = b"#ROSBAG V2.0\n"
SQLITE_MAGIC = b"SQLite format 3\0"
LARGEST_RECORD = 2**31
DECOMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    "bz2": bz2.decompress,
    "lz4": lz4.frame.decompress,
    "zstd": zstd.decompress,
}


class Channel(NamedTuple):
    topic: str
    type: str  # As ROS 2 writes it: sensor_msgs/msg/PointCloud2.
    encoding: str  # "cdr" or "ros1"; any other cannot be read.

    @staticmethod
    def of(topic: str, kind: str, encoding: str) -> "Channel":
        package, _, name = kind.replace("/msg/", "/").partition("/")
        kind = f"{package}/msg/{name}" if name else kind
        return Channel(topic, kind.replace("tf/msg/tfMessage", "tf2_msgs/msg/TFMessage"), encoding)


class Record(NamedTuple):
    channel: Channel
    time: float  # When it was recorded, s.
    data: bytes


class Stream:
    def __init__(self, source: BinaryIO | bytes) -> None:
        self._file = BytesIO(source) if isinstance(source, bytes) else source
        start = self._file.tell()
        self.left = self._file.seek(0, 2) - self._file.seek(start)

    def take(self, size: int) -> bytes:
        if size > min(self.left, LARGEST_RECORD):
            raise EOFError("it ends inside a record")
        self.left -= size
        return self._file.read(size)

    def numbers(self, layout: str) -> tuple[int, ...]:
        return struct.unpack("<" + layout, self.take(struct.calcsize("<" + layout)))

    def sized(self) -> bytes:
        return self.take(*self.numbers("I"))

    def text(self) -> str:
        return self.sized().decode(errors="replace")


def scan_mcap(path: Path) -> Iterator[Record]:
    schema, channel, message, chunk, ends = 3, 4, 5, 6, (2, 15)
    types: dict[int, str] = {}
    channels: dict[int, Channel] = {}

    def records(stream: Stream, in_chunk: bool) -> Iterator[Record]:
        while stream.left:
            kind, size = stream.numbers("BQ")
            if kind in ends:
                return
            if kind == chunk and not in_chunk:
                stream.numbers("QQQI")
                compression, (size,) = stream.text(), stream.numbers("Q")
                if compression:  # Else its records follow, and those before a cut are not lost.
                    yield from records(Stream(DECOMPRESSORS[compression](stream.take(size))), True)
                continue
            body = Stream(stream.take(size))
            if kind == schema:
                (number,) = body.numbers("H")
                types[number] = body.text()
            elif kind == channel:
                number, schema_number = body.numbers("HH")
                channels[number] = Channel.of(
                    body.text(), types.get(schema_number, ""), body.text()
                )
            elif kind == message:
                number, _, time, _ = body.numbers("HIQQ")
                yield Record(channels[number], time / 10**9, body.take(body.left))
        if not in_chunk:
            raise EOFError("it was not closed")

    with path.open("rb") as file:
        file.seek(len(MCAP_MAGIC))
        yield from records(Stream(file), False)


def scan_ros1(path: Path) -> Iterator[Record]:
    message, chunk, chunk_index, connection = b"\2", b"\5", b"\6", b"\7"
    channels: dict[bytes, Channel] = {}

    def fields_of(block: bytes) -> dict[bytes, bytes]:
        stream, fields = Stream(block), {}
        while stream.left:
            name, _, fields[name] = stream.sized().partition(b"=")
        return fields

    def records(stream: Stream, in_chunk: bool) -> Iterator[Record]:
        while stream.left:
            head = fields_of(stream.sized())
            if head[b"op"] == chunk_index:
                return
            if head[b"op"] == chunk and head[b"compression"] == b"none":
                stream.numbers("I")  # Its records follow. An unfinished one says that it is empty.
                continue
            body = stream.sized()
            if head[b"op"] == chunk and not in_chunk:
                yield from records(Stream(DECOMPRESSORS[head[b"compression"].decode()](body)), True)
            elif head[b"op"] == connection:
                names = (head[b"topic"], fields_of(body)[b"type"], b"ros1")
                channels[head[b"conn"]] = Channel.of(*(n.decode(errors="replace") for n in names))
            elif head[b"op"] == message:
                seconds, nanoseconds = struct.unpack("<II", head[b"time"])
                yield Record(channels[head[b"conn"]], seconds + nanoseconds / 10**9, body)
        if not in_chunk:
            raise EOFError("it was not closed")

    with path.open("rb") as file:
        file.seek(len(ROS1_MAGIC))
        yield from records(Stream(file), False)


def scan_sqlite(path: Path) -> Iterator[Record]:
    """With the write-ahead log that a recorder leaves when it is killed."""
    mode = "mode=ro" if has_log(path) else "immutable=1"
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)) as database:
        database.execute("PRAGMA writable_schema=ON")  # Lets a file be shorter than it says.
        topics = database.execute("SELECT id, name, type, serialization_format FROM topics")
        channels = {number: Channel.of(*map(str, names)) for number, *names in topics}
        query = "SELECT topic_id, timestamp, data FROM messages ORDER BY id"
        for number, time, data in database.execute(query):
            yield Record(channels[number], time / 10**9, bytes(data))


def has_log(path: Path) -> bool:
    log = path.with_name(path.name + "-wal")
    return log.is_file() and log.stat().st_size > 0
