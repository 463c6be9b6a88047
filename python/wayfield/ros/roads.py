"""Between routes and ROS's Path and OccupancyGrid."""

from collections.abc import Sequence
from math import ceil, cos, sin, sqrt
from typing import Any

import numpy as np

import wayfield as wf
from wayfield.ros.frames import Array, FrameTree, flattened, frame_name, pose_of, row_of

FREE_BELOW = 25  # Percent, as map servers have it. Unknown cells, which are -1, are not free.
MOST_CELLS = 4e6


def path_points(path: Any, tree: FrameTree, world: str, time: float) -> Array:
    """(N, 2), in `world`. Raises UnknownError."""
    places = [stamped.pose.position for stamped in path.poses]
    points = np.array([(at.x, at.y, at.z, 1.0) for at in places]).reshape(-1, 4)
    moved: Array = points @ tree.lookup(world, path_frame(path) or world, time)[:2].T
    return moved


def path_frame(path: Any) -> str:
    """Some publishers name it only in the poses."""
    return frame_name(path.header.frame_id or (path.poses[0].header.frame_id if path.poses else ""))


def grid_of(message: Any, tree: FrameTree, world: str, time: float) -> wf.Grid:
    """In `world`. Raises UnknownError or InputError."""
    info, cells = message.info, np.frombuffer(message.data, np.int8)
    if cells.size != info.width * info.height:
        raise wf.InputError(f"the grid has {cells.size} cells, not {info.width} x {info.height}")
    frame = tree.lookup(world, frame_name(message.header.frame_id) or world, time)
    origin = frame @ pose_of(row_of(info.origin.position, info.origin.orientation))
    free = (cells >= 0) & (cells < FREE_BELOW)
    return wf.Grid(free.reshape(info.height, info.width), info.resolution, flattened(origin))


def grid_inside(outline: Sequence[Array], resolution: float) -> wf.Grid:
    """Frees the cells whose centres the closed lines enclose. A large area gets coarser cells."""
    corners = np.vstack(outline)
    resolution = max(resolution, sqrt(np.prod(np.ptp(corners, axis=0)) / MOST_CELLS))
    low = corners.min(axis=0) - 2 * resolution
    columns, rows = (ceil(size) + 2 for size in (corners.max(axis=0) - low) / resolution)
    crossings = np.zeros((rows, columns), np.bool_)
    for line in outline:
        cells = (line - low) / resolution - 0.5
        for (x0, y0), (x1, y1) in zip(cells, np.roll(cells, -1, axis=0), strict=True):
            crossed = np.arange(ceil(min(y0, y1)), ceil(max(y0, y1)))
            if crossed.size:
                places = x0 + (crossed - y0) * (x1 - x0) / (y1 - y0)
                crossings[crossed, np.ceil(places).astype(int)] ^= True
    return wf.Grid(np.logical_xor.accumulate(crossings, axis=1), resolution, (*low.tolist(), 0.0))


def road_grid(scenario: wf.Scenario, config: wf.Config) -> wf.Grid | None:
    """The scenario's road, in cells of about a twentieth of the vehicle's width."""
    edges = scenario.road_edges
    return grid_inside(edges, config["vehicle.width"] / 20) if edges else None


def road_edges(route: wf.Route) -> list[Array]:
    """The left and the right one."""
    points, widths = route.points, route.widths
    along = np.gradient(points, axis=0)
    left = along[:, ::-1] * (-1, 1) / np.linalg.norm(along, axis=1, keepdims=True)
    return [points + widths[:, :1] * left, points - widths[:, 1:] * left]


def straight_ahead(state: wf.State, config: wf.Config, width: float) -> wf.Route:
    """With no map: along the vehicle's axis, between whatever edges the lidar finds."""
    axis = np.outer([-2 * config["vehicle.length"], 400], [cos(state.yaw), sin(state.yaw)])
    return wf.Route(np.add(axis, (state.x, state.y)), lane_width=width, mapped=False)
