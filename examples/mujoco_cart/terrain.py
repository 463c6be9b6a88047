"""Seeded ground for the cart: a strip 10 m wide, with one kind of hazard on the way to the goal."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

GOAL = 48.0  # m along x. The cart starts at the origin.
WIDTH = 10.0
GRASS_HEIGHT = 0.3
X, Y = np.meshgrid(np.linspace(-25, 85, 881), np.linspace(-25, 25, 401))

KINDS = (
    *("rough", "slippery", "rocks", "posts", "dust", "grass", "crest", "wet"),
    *("pit", "ledge"),  # Across part of the strip.
    *("ditch", "drop", "cliff", "barrier"),  # Across all of it.
)
IMPASSABLE = KINDS[-4:]


@dataclass(frozen=True)
class Solid:
    """A rock, which is half an ellipsoid, or a post."""

    shape: str
    x: float
    y: float
    radius: float
    height: float


@dataclass(frozen=True)
class Block:
    """A box on the ground, with its `length` along `yaw`."""

    x: float
    y: float
    yaw: float
    length: float
    width: float
    height: float


@dataclass
class Terrain:
    kind: str
    ground: Array  # Heights at X and Y, before holes are dug.
    dug: Array
    friction: float
    solids: list[Solid] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    dust: int = 0  # Returns from the air in each scan.
    grass: tuple[float, float] | None = None  # From x to x.
    grass_depth: float = 1.0  # m that a beam goes into it, on average.
    wet: tuple[float, float] | None = None  # From x to x, the ground gives no returns.

    @property
    def passable(self) -> bool:
        return self.kind not in IMPASSABLE

    def height_at(self, x: float, y: float) -> float:
        return float(self.ground[np.abs(Y[:, 0] - y).argmin(), np.abs(X[0] - x).argmin()])


def bumps(random: np.random.Generator, deviation: float) -> Array:
    """Twelve waves of 3 to 12 m, whose sum has this standard deviation."""
    heights = np.zeros_like(X)
    for length in random.uniform(3, 12, 12):
        way, phase = random.uniform(0, 2 * np.pi, 2)
        heights += length * np.sin(2 * np.pi / length * (X * np.cos(way) + Y * np.sin(way)) + phase)
    scaled: Array = heights * deviation / heights.std()
    return scaled


def scatter(random: np.random.Generator, shape: str, heights: tuple[float, float]) -> list[Solid]:
    """Three, far enough apart to pass. The first is in the way."""
    radii = (0.25, 0.6) if shape == "rock" else (0.04, 0.1)
    return [
        Solid(
            shape,
            x + random.uniform(-1.5, 1.5),
            random.uniform(-spread, spread),
            random.uniform(*radii),
            random.uniform(*heights),
        )
        for x, spread in ((17, 0.5), (28, 2.5), (39, 2.5))
    ]


def make_terrain(kind: str, random: np.random.Generator) -> Terrain:
    roughness = random.uniform(0.035, 0.06) if kind == "rough" else random.uniform(0, 0.025)
    friction = random.uniform(0.25, 0.4) if kind == "slippery" else random.uniform(0.6, 1.0)
    terrain = Terrain(kind, bumps(random, roughness), np.zeros_like(X), friction)
    start = random.uniform(18, 26)
    beyond = X - start - random.uniform(-0.4, 0.4) * Y  # m past an edge that runs aslant.
    aside = random.choice([-1, 1]) * Y < random.uniform(0, 1.2)  # Covers the route's line.
    match kind:
        case "rocks" | "slippery" | "dust":
            terrain.solids = scatter(random, "rock", (0.25, 0.8))
            terrain.dust = int(random.integers(25, 200)) if kind == "dust" else 0
        case "posts":
            terrain.solids = scatter(random, "post", (0.5, 1.2))
        case "barrier":
            terrain.solids = [Solid("post", start, y, 0.06, 0.6) for y in np.arange(-7, 7.1, 1.0)]
        case "grass":
            terrain.grass, terrain.grass_depth = (start - 10, start + 10), random.uniform(0.4, 1.5)
            terrain.solids = [Solid("rock", start, random.uniform(-0.5, 0.5), 0.4, 0.35)]
        case "crest":  # The slope changes over 3 m.
            fall = np.clip(beyond / 3, 0, 1) - np.clip((beyond - 12) / 3, 0, 1)
            terrain.ground -= random.uniform(0.08, 0.18) * np.cumsum(fall, 1) * (X[0, 1] - X[0, 0])
        case "wet":
            terrain.wet = (start, start + random.uniform(3, 8))
        case "ditch" | "pit":
            inside = (beyond > 0) & (beyond < random.uniform(1.0, 2.5))
            terrain.dug = random.uniform(0.5, 1.2) * (inside & (aside | (kind == "ditch")))
        case "drop":
            terrain.dug = random.uniform(0.5, 2.0) * (beyond > 0)
        case "ledge":
            terrain.dug = random.uniform(0.5, 2.0) * ((beyond > 0) & (beyond < 10) & aside)
        case "cliff":  # Its foot is out of the lidar's range.
            terrain.dug = 150.0 * (beyond > 0)
    return terrain
