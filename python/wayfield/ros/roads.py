"""Between routes and ROS's Path and OccupancyGrid."""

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


def grid_inside(outline: Array, resolution: float) -> wf.Grid:
    """Frees the cells whose centres the outline winds round. A large area gets coarser cells."""
    resolution = max(resolution, sqrt(np.prod(np.ptp(outline, axis=0)) / MOST_CELLS))
    low = outline.min(axis=0) - 2 * resolution
    columns, rows = (ceil(size) + 2 for size in (outline.max(axis=0) - low) / resolution)
    crossings = np.zeros((rows, columns), np.int8)
    cells = (outline - low) / resolution - 0.5
    for (x0, y0), (x1, y1) in zip(cells, np.roll(cells, -1, axis=0), strict=True):
        crossed = np.arange(ceil(min(y0, y1)), ceil(max(y0, y1)))
        if crossed.size:
            places = x0 + (crossed - y0) * (x1 - x0) / (y1 - y0)
            crossings[crossed, np.ceil(places).astype(int)] += 1 if y1 > y0 else -1
    windings = crossings.cumsum(axis=1, dtype=np.int8)
    return wf.Grid(windings != 0, resolution, (*low.tolist(), 0.0))


def free_loops(route: wf.Route) -> list[Array]:
    """The outline of the route's free space. Nothing if that has no outer bound."""
    loops = route.free_space.outline if route.free_space else []
    area = sum(np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) for x, y in map(np.transpose, loops))
    return loops if area > 0 else []


def road_grid(route: wf.Route, config: wf.Config) -> wf.Grid:
    """The road as the route has it, with room for the vehicle's body past both ends.

    If its free space has bounds, that instead.
    """
    if loops := free_loops(route):
        # Going back to one point after each loop joins them, and winds round nothing more.
        joined = np.vstack([part for loop in loops for part in (loop, loop[:1], loops[0][:1])])
        return grid_inside(joined, config["vehicle.width"] / 20)
    room, (left, right) = config["vehicle.length"], road_edges(route)
    headings = [route.pose_at(s)[2] for s in (0, route.length)]
    behind, beyond = np.column_stack([np.cos(headings), np.sin(headings)]) * [[-room], [room]]
    sides = [np.vstack([side[0] + behind, side, side[-1] + beyond]) for side in (left, right)]
    return grid_inside(np.vstack([sides[0], sides[1][::-1]]), config["vehicle.width"] / 20)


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
