"""A spinning lidar from MuJoCo's rays, with range noise, dust, grass and wet ground."""

import mujoco
import numpy as np
from cart import GRASS_GROUP, SOLID_GROUP, Cart
from numpy.typing import NDArray
from terrain import Array

import wayfield

RANGE, NOISE, COLUMNS = 80.0, 0.015, 900
ELEVATIONS = {16: np.linspace(-15, 15, 16), 32: np.linspace(-30.67, 10.67, 32)}  # Degrees.
MOUNTINGS = {"roof": wayfield.transform(z=1.9), "bumper": wayfield.transform(x=1.25, z=0.6)}


class Lidar:
    def __init__(self, beams: int, mounting: str, random: np.random.Generator) -> None:
        self.mounting, self.random = MOUNTINGS[mounting], random
        up, turn = np.meshgrid(
            np.radians(ELEVATIONS[beams]), np.arange(COLUMNS) * 2 * np.pi / COLUMNS
        )
        rays = [np.cos(up) * np.cos(turn), np.cos(up) * np.sin(turn), np.sin(up)]
        self.rays = np.stack(rays, axis=-1).reshape(-1, 3)

    def scan(self, cart: Cart) -> wayfield.Cloud:
        terrain, pose = cart.terrain, cart.pose @ self.mounting
        origin, rays = pose[:3, 3].copy(), self.rays @ pose[:3, :3].T
        ranges = cast(cart, origin, rays, SOLID_GROUP)

        def lands_within(stretch: tuple[float, float], distances: Array) -> NDArray[np.bool_]:
            x = origin[0] + rays[:, 0] * np.minimum(distances, 2 * RANGE)
            within: NDArray[np.bool_] = (stretch[0] < x) & (x < stretch[1])
            return within

        if terrain.wet:
            ranges[lands_within(terrain.wet, ranges) & (ranges > 1.5)] = np.inf
        if terrain.grass:
            depths = self.random.exponential(terrain.grass_depth, len(rays))
            blades = cast(cart, origin, rays, GRASS_GROUP) + depths
            ranges = np.where(
                lands_within(terrain.grass, blades), np.minimum(ranges, blades), ranges
            )
        motes = self.random.choice(len(rays), terrain.dust)
        ranges[motes] = np.minimum(ranges[motes], self.random.uniform(2, 15, terrain.dust))
        ranges += self.random.normal(0, NOISE, len(rays))
        returned = ranges < RANGE
        return wayfield.Cloud(self.rays[returned] * ranges[returned, None], self.mounting)


def cast(cart: Cart, origin: Array, rays: Array, group: int) -> Array:
    """The distance along each ray to the geoms of one group, or infinity."""
    groups = (np.arange(mujoco.mjNGROUP) == group).astype(np.uint8)
    geoms, ranges = np.zeros(len(rays), np.int32), np.zeros(len(rays))
    mujoco.mj_multiRay(
        cart.model,
        cart.data,
        origin,
        rays.ravel(),
        groups,
        True,
        -1,
        geoms,
        ranges,
        None,
        len(rays),
        1e3,
    )
    return np.where(ranges < 0, np.inf, ranges)
