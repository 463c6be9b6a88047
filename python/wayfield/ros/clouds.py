"""PointCloud2 and LaserScan as drivers write them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayfield import Cloud, Fan, InputError
from wayfield._core import names_point_times, settle_point_times
from wayfield.ros.frames import seconds_of

# By PointField's datatype.
NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 8: "f8"}
TIME_TYPES = NUMBER_TYPES | {9: "i8", 10: "u8"}
LONGEST_SWEEP = 0.5  # s


class Sweep(NamedTuple):
    """A message's points, in its frame. `note` says what was made of their times."""

    points: NDArray[np.floating[Any]]
    times: NDArray[np.float32] | None = None  # s after the stamp.
    note: str = ""
    fan: Fan | None = None

    def ending_now(self) -> "Sweep":
        """For one that goes by the time of its arrival, for want of a usable stamp."""
        return self if self.times is None else self._replace(times=self.times - self.times.max())


def sweep_of_cloud(cloud: Any) -> Sweep:
    points = points_of(cloud)
    names = (field.name for field in cloud.fields if field.name.isascii())
    name = next(filter(names_point_times, names), None)
    if name is None or len(points) == 0:
        return Sweep(points)
    try:
        offset, kind = _column(cloud, name.lower(), TIME_TYPES)
    except InputError as error:
        return Sweep(points, note=f"The points' times are not used: {error}.")
    data = np.frombuffer(cloud.data, np.uint8)
    rows, width, row_step = _shape(cloud, data.size)
    column: NDArray[Any] = np.ndarray(
        (rows, width), kind, data, offset, (row_step, cloud.point_step)
    )
    with np.errstate(invalid="ignore"):
        values = column.astype(np.float64).ravel()
    values[~is_valid(points)] = np.nan
    return Sweep(points, *settle_point_times(values, seconds_of(cloud.header.stamp)))


def sweep_of_laser(scan: Any) -> Sweep:
    """Its stamp is the first beam's. Drivers that do not know `range_max` leave it at 0."""
    cloud = Cloud.from_scan(
        scan.ranges,
        scan.angle_min,
        scan.angle_increment,
        np.eye(4),
        scan.range_max or np.inf,
        range_min=scan.range_min,
    )
    count = len(cloud.points)
    if np.isnan(cloud.points).all():
        raise InputError("every beam of the scan failed")
    if scan.time_increment == 0:
        return Sweep(cloud.points, fan=cloud.fan)
    if not abs(scan.time_increment) * count <= LONGEST_SWEEP:
        note = f"The beams' times are not used: they span over {LONGEST_SWEEP} s."
        return Sweep(cloud.points, note=note, fan=cloud.fan)
    times = np.arange(count, dtype=np.float32) * np.float32(scan.time_increment)
    return Sweep(
        cloud.points, times, "Each beam is placed by its own time in the sweep.", cloud.fan
    )


def points_of(cloud: Any) -> NDArray[np.floating[Any]]:
    """(N, 3), in the message's order. The usual layout, three float32 in a row, is not copied."""
    data = np.frombuffer(cloud.data, np.uint8)
    if data.size == 0:
        return np.empty((0, 3), np.float32)
    columns = [_column(cloud, axis) for axis in "xyz"]
    rows, width, row_step = _shape(cloud, data.size)
    step = cloud.point_step

    start = columns[0][0]
    in_a_row = columns == [(start + 4 * i, np.dtype(np.float32)) for i in range(3)]
    if in_a_row and (rows == 1 or row_step == width * step):
        return np.ndarray((rows * width, 3), np.float32, data, start, (step, 4))
    wide = any(kind.itemsize == 8 for _, kind in columns)  # These may be in a map's coordinates.
    points: NDArray[Any] = np.empty((rows, width, 3), np.float64 if wide else np.float32)
    with np.errstate(invalid="ignore"):
        for axis, (offset, kind) in enumerate(columns):
            points[..., axis] = np.ndarray((rows, width), kind, data, offset, (row_step, step))
    return points.reshape(-1, 3)


def is_valid(points: NDArray[np.floating[Any]]) -> NDArray[np.bool_]:
    """Drivers mark a beam without a return by NaN or by zeros."""
    with np.errstate(invalid="ignore", over="ignore"):
        size = np.abs(points[:, 0]) + np.abs(points[:, 1]) + np.abs(points[:, 2])
        valid: NDArray[np.bool_] = np.isfinite(size) & (size > 0)
    return valid


def _column(
    cloud: Any, axis: str, types: dict[int, str] = NUMBER_TYPES
) -> tuple[int, np.dtype[Any]]:
    field = next((field for field in cloud.fields if field.name.lower() == axis), None)
    if field is None:
        names = ", ".join(repr(field.name) for field in cloud.fields[:20]) or "none"
        raise InputError(f"the cloud has no field '{axis}'; its fields are {names}")
    if field.datatype not in types:
        raise InputError(f"the cloud's field '{axis}' has the unknown datatype {field.datatype}")
    kind = np.dtype((">" if cloud.is_bigendian else "<") + types[field.datatype])
    if field.offset + kind.itemsize > cloud.point_step:
        raise InputError(f"the cloud's field '{axis}' ends beyond its point_step")
    return field.offset, kind


def _shape(cloud: Any, size: int) -> tuple[int, int, int]:
    """Rows, points in a row, and bytes from row to row.

    Drivers leave the width or row_step at 0, or give the whole size as row_step.
    """
    rows, width, step = cloud.height, cloud.width, cloud.point_step
    if rows * width == 0:
        return 1, size // step, size
    if rows * width * step > size:
        raise InputError(
            f"the cloud has {size} bytes, too few for {rows * width} points of {step} bytes"
        )
    padded = cloud.row_step > width * step and (rows - 1) * cloud.row_step + width * step <= size
    return rows, width, cloud.row_step if padded else width * step
