"""Turns what users pass into arrays of a known layout, or raises InputError to say why not."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wayfield import InputError

Array = NDArray[np.float64]
Shape = tuple[int | None, ...]
FARTHEST = 1e8  # m. The pilot takes a place beyond it for a broken reading.


def _real(value: ArrayLike, name: str) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name}: its rows differ in length") from error
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name}: expected real numbers, not {array.dtype}")
    return array


def numbers(value: ArrayLike, name: str, shape: Shape) -> Array:
    """Contiguous doubles. None in `shape` stands for any length."""
    array = _real(value, name)
    if array.ndim != len(shape) or any(
        wanted not in (None, size) for wanted, size in zip(shape, array.shape, strict=True)
    ):
        expected = str(shape).replace("None", "N")
        raise InputError(f"{name}: expected the shape {expected}, not {array.shape}")
    return np.ascontiguousarray(array, np.float64)


def finite(value: ArrayLike, name: str, shape: Shape) -> Array:
    array = numbers(value, name, shape)
    if not np.isfinite(array).all():
        raise InputError(f"{name}: row {np.argwhere(~np.isfinite(array))[0, 0]} is not finite")
    return array


def places(value: ArrayLike, name: str) -> Array:
    """At least two points on the ground."""
    array = finite(value, name, (None, 2))
    if len(array) < 2 or np.abs(array).max() > FARTHEST:
        raise InputError(f"{name}: expected two or more, within {FARTHEST:g} m of the origin")
    return array


def spread(value: ArrayLike, name: str, shape: tuple[int, ...]) -> Array:
    """Broadcast to `shape`. Infinities are allowed, and NaN is not."""
    array = _real(value, name).astype(np.float64)
    if np.isnan(array).any():
        raise InputError(f"{name}: it holds a NaN")
    try:
        return np.broadcast_to(array, shape)
    except ValueError as error:
        raise InputError(f"{name}: the shape {array.shape} does not fit {shape}") from error


def rigid(value: ArrayLike, name: str) -> Array:
    matrix = finite(value, name, (4, 4))
    rotation = matrix[:3, :3]
    if (
        matrix[3].tolist() != [0, 0, 0, 1]
        or np.abs(matrix).max() > FARTHEST
        or np.abs(rotation.T @ rotation - np.eye(3)).max() > 1e-3
        or np.linalg.det(rotation) < 0
    ):
        raise InputError(f"{name}: not a rotation and a shift, with a last row of 0, 0, 0, 1")
    return matrix


def _xyz(value: ArrayLike, name: str) -> NDArray[Any]:
    """The columns x, y and z of a table, or of records that have such fields. A view if it can."""
    if isinstance(value, np.ndarray) and value.dtype.fields is not None:
        fields = value.dtype.fields
        if not {"x", "y", "z"} <= fields.keys():
            raise InputError(f"{name}: expected fields x, y and z, not {', '.join(fields)}")
        records = value.reshape(-1)
        start = fields["x"][1]
        if all(fields[axis][:2] == (np.float32, start + 4 * i) for i, axis in enumerate("xyz")):
            size, stride = len(records), records.strides[0]
            return np.lib.stride_tricks.as_strided(records["x"], (size, 3), (stride, 4))
        value = np.stack([records[axis] for axis in "xyz"], axis=-1)
    array = _real(value, name)
    if array.ndim != 2 or array.shape[1] < 3:
        raise InputError(f"{name}: expected the shape (N, 3) or wider, not {array.shape}")
    return array[:, :3]


def cloud_points(value: ArrayLike) -> NDArray[np.float32]:
    """Rows of three floats. They are copied only if they do not lie so in memory already."""
    points = _xyz(value, "points")
    if points.dtype == np.float32 and points.strides[1] == 4 and points.strides[0] >= 12:
        return points
    with np.errstate(over="ignore", invalid="ignore"):
        return np.ascontiguousarray(points, np.float32)


def floats(value: ArrayLike, name: str, count: int | None = None) -> NDArray[np.float32]:
    """A contiguous row of floats. It is copied only if it does not lie so in memory already."""
    array = _real(value, name)
    if array.ndim != 1 or count not in (None, len(array)):
        expected = "N" if count is None else count
        raise InputError(f"{name}: expected the shape ({expected},), not {array.shape}")
    with np.errstate(over="ignore", invalid="ignore"):
        return np.require(array, np.float32, ["C", "A"])


def point_times(value: ArrayLike, count: int) -> NDArray[np.float32]:
    times = floats(value, "times", count)
    if (np.abs(times) > 1).any():
        raise InputError("times: expected seconds from the observation's instant, within 1 of it")
    return times


def fan(angle_min: float, angle_increment: float, range_max: float) -> tuple[float, float, float]:
    if not abs(angle_min) <= 4 * np.pi:
        raise InputError(f"angle_min: expected radians within two turns, not {angle_min}")
    if not 0 < abs(angle_increment) <= np.pi:
        raise InputError(f"angle_increment: expected radians other than 0, not {angle_increment}")
    if not range_max > 0:
        raise InputError(f"range_max: expected metres above 0, not {range_max}")
    return float(angle_min), float(angle_increment), float(range_max)


def about_origin(value: ArrayLike, name: str) -> tuple[NDArray[np.float32], Array]:
    """A map's valid points, less an origin that keeps them small enough for floats."""
    points = _xyz(value, name)
    points = points[(np.abs(points) < FARTHEST).all(axis=1) & points.any(axis=1)]
    if len(points) == 0:
        raise InputError(f"{name}: it has no valid point")
    origin = np.zeros(3)
    if np.abs(points[0]).max() > 1e4:
        origin = np.round(points[0].astype(np.float64)) - (0, 0, 1)  # (0, 0, 0) means no return.
    return np.ascontiguousarray(points - origin, np.float32), origin


def cells(value: ArrayLike, name: str) -> NDArray[np.bool_]:
    array = np.ascontiguousarray(value)
    if array.dtype != np.bool_ or array.ndim != 2 or not 0 < array.size <= 2e8:
        raise InputError(
            f"{name}: expected rows of booleans, up to 200 million, "
            f"not {array.dtype} of the shape {array.shape}"
        )
    return array


def waypoints(points: ArrayLike, widths: ArrayLike | None, limits: ArrayLike | None) -> Array:
    """Rows of x, y, the road to the left and right, and the speed limit. Infinite: not known."""
    line = places(points, "points")
    count = len(line)
    sides = np.full((count, 2), np.inf)
    if widths is not None:
        given = _real(widths, "widths")
        halves = given if given.ndim == 2 else given[..., np.newaxis] / 2
        sides = spread(halves, "widths", (count, 2))
        if (np.abs(sides) > 1000).any() or (sides.sum(axis=1) <= 0).any():
            raise InputError("widths: each must be above 0 and up to 1000 m")
    speeds = spread(np.inf if limits is None else limits, "speed_limits", (count,))
    if (speeds <= 0).any():
        raise InputError("speed_limits: each must be above 0")
    return np.ascontiguousarray(np.column_stack([line, sides, speeds]))
