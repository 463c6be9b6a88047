"""Seeded bays, kerb slots and dead ends, each with a witness: a way that proves it can be solved.

The witness drives out of the tight place as a learner would, with the wheels straight or at a fixed
lock, each leg until something is near. Played backwards, it drives in. A scene for which none is
found is drawn again. Scenes are laid out beside a street along x, then mirrored and turned.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random
from typing import Any

import numpy as np
import shapely
from parking_judge import Array, Car, Case, Pose
from shapely import affinity

LOCK = 0.85  # Of the largest steering angle.
STEP = 0.04  # m between the witness's poses.
MOST_LEGS = 14  # Of one turn.
TRIES = 25  # To find a witness in one scene.
RUN_OFF = 10.0  # m that the simulator's road goes on beyond both ends.


@dataclass(frozen=True)
class Vehicle:
    preset: str
    car: Car
    height: float
    room: float  # That the witness keeps to everything, m.


VEHICLES = {
    "car": Vehicle("field-paper", Car(3, 1, 0.8, 1.9, 45, 1.5, 4, 8, 0.6, 0.5, True), 1.5, 0.2),
    "cart": Vehicle("golf-cart", Car(1.65, 0.35, 0.4, 1.2, 7, 1, 2, 4, 0.6, 0.7, True), 1.8, 0.15),
}


@dataclass
class Layout:
    """A street from x = 0 to `length`, with what lies beside it."""

    car: Car
    length: float
    width: float
    inner: Pose  # In the tight place.
    areas: list[Any] = field(default_factory=list)
    walls: list[Any] = field(default_factory=list)
    parked: list[Pose] = field(default_factory=list)  # Vehicles of the same size.
    may_be_road: bool = True

    def street(self, beyond: float = 0.0) -> Any:
        return shapely.box(-beyond, -self.width / 2, self.length + beyond, self.width / 2)

    def forbidden(self, run_off: float = 0.0) -> Any:
        ground = shapely.union_all([self.street(run_off), *self.areas])
        outside = ground.envelope.buffer(5, join_style="mitre") - ground
        parked = self.car.footprints(np.array(self.parked).reshape(-1, 3))
        return shapely.union_all([outside, *self.walls, *parked])


class Witness:
    def __init__(self, layout: Layout, forbidden: Any, room: float) -> None:
        self.layout, self.forbidden, self.room = layout, forbidden, room
        self.pose: Array = np.array(layout.inner)
        self.legs: list[tuple[float, float]] = []  # Distance, negative in reverse, and steering.
        self.curvature = np.tan(LOCK * layout.car.steer) / layout.car.wheelbase

    def go(self, distance: float, side: float = 0.0) -> bool:
        """Steers to `side`, which is -1, 0 or 1. False if it had to stop short."""
        along = np.linspace(0, distance, int(abs(distance) / STEP) + 2)
        turn = along * side * self.curvature
        moved = along * np.sinc(turn / (2 * np.pi)) * np.exp(1j * (self.pose[2] + turn / 2))
        poses = self.pose + np.column_stack([moved.real, moved.imag, turn])
        near = shapely.dwithin(self.forbidden, self.layout.car.footprints(poses), self.room)
        last = int(near.argmax()) - 1 if near.any() else len(along) - 1
        if last > 0:
            self.pose = poses[last]
            self.legs.append((along[last], side * LOCK * self.layout.car.steer))
        return not near.any()

    def turn_to(self, heading: float, gear: int) -> bool:
        """Shunts to and fro, first in `gear`."""
        for leg in range(MOST_LEGS):
            left = heading - self.pose[2]
            if self.go(gear * abs(left) / self.curvature, gear * np.sign(left)):
                return True
            if leg > 0 and heading - self.pose[2] == left:
                break
            gear = -gear
        return False

    def is_in_street(self) -> bool:
        return bool(self.layout.street().contains(self.layout.car.footprints(self.pose[None])[0]))

    def wander(self, distance: float, random: Random) -> bool:
        """Along the street, and then a little across it."""
        swerve, side = random.uniform(0, 0.25) / self.curvature, random.choice([-1, 1])
        arrives = self.go(distance)
        if self.go(np.sign(distance) * swerve, side):
            self.go(np.sign(distance) * swerve * random.uniform(0.6, 1), -side)
        return arrives


WayOut = Callable[[Witness], bool]


def mix(roomy: float, tight: float, tightness: float) -> float:
    return roomy + (tight - roomy) * tightness


def centred(car: Car, x: float, y: float, yaw: float) -> Pose:
    return x - car.centre * np.cos(yaw), y - car.centre * np.sin(yaw), yaw


def bay(car: Car, tightness: float, random: Random, angled: bool) -> tuple[Layout, WayOut]:
    slant = np.radians(random.choice([45, 60, 75])) if angled else np.pi / 2
    gear = random.choice([1, -1])  # That leads out: forwards if it parks tail first.
    aisle = car.length * mix(1.6, 1.1, tightness) * (0.3 + 0.7 * np.sin(slant) ** 2)
    pitch = car.width * mix(1.5, 1.2, tightness) / np.sin(slant)
    depth = car.length * np.sin(slant) + car.width * np.cos(slant) + 0.2 * car.width
    x, y = 8 * car.length, -(aisle + depth) / 2 + 0.05 * car.width
    layout = Layout(car, 13 * car.length, aisle, centred(car, x, y, gear * slant))
    layout.areas = [shapely.box(x - 4.5 * pitch, -aisle / 2 - depth, x + 4.5 * pitch, 0)]
    for place in (-3, -2, -1, 1, 2, 3):
        if abs(place) == 1 or random.random() < 0.7:
            dx, dy, skew = (random.uniform(-most, most) for most in (0.04, 0.08, 0.015))
            layout.parked.append(centred(car, x + place * pitch + dx, y + dy, gear * slant + skew))

    def way_out(witness: Witness) -> bool:
        witness.go(gear * random.uniform(0.1, 1.1) * car.length)
        return (
            witness.turn_to(0, gear)
            and witness.is_in_street()
            and witness.wander(-random.uniform(1, 5) * car.length, random)
        )

    return layout, way_out


def kerb_slot(car: Car, tightness: float, random: Random) -> tuple[Layout, WayOut]:
    street = car.width * mix(3.6, 2.4, tightness)
    slot = car.length * mix(1.8, 1.27, tightness)
    kerb = -street / 2 - 1.25 * car.width
    x, y = 8 * car.length, kerb + car.width * random.uniform(0.66, 0.72)
    layout = Layout(car, 13 * car.length, street, centred(car, x, y, 0))
    layout.areas = [shapely.box(x - 4 * car.length, kerb, x + 4 * car.length, 0)]
    for side in (-1, 1):
        for beyond in (0.5, 1.7):
            place = x + side * (slot / 2 + beyond * car.length)
            across = kerb + car.width * random.uniform(0.58, 0.7)
            layout.parked.append(centred(car, place, across, random.uniform(-0.015, 0.015)))

    def way_out(witness: Witness) -> bool:
        witness.go(-slot)
        return (
            witness.turn_to(random.uniform(0.4, 0.9), 1)
            and witness.go(random.uniform(0, 0.5) * car.length)
            and witness.turn_to(0, 1)
            and witness.is_in_street()
            and witness.wander(-random.uniform(2, 6) * car.length, random)
        )

    return layout, way_out


def closed_street(car: Car, tightness: float, random: Random) -> tuple[Layout, WayOut]:
    """Wide enough to turn round in."""
    length, width = 8 * car.length, car.length * mix(1.9, 1.27, tightness)
    x, y = length - random.uniform(0.7, 2) * car.length, -random.uniform(0, 0.2) * width
    layout = Layout(car, length, width, centred(car, x, y, random.uniform(-0.1, 0.1)))
    layout.walls = [shapely.box(length, -width, length + 0.3, width)]

    def way_out(witness: Witness) -> bool:
        witness.go(-random.uniform(0, 1) * car.length)
        return witness.turn_to(np.pi, 1) and witness.wander(
            random.uniform(1, 3) * car.length, random
        )

    return layout, way_out


def alley(car: Car, tightness: float, random: Random) -> tuple[Layout, WayOut]:
    """Between two buildings, and too narrow to turn round in."""
    street, half = car.length * mix(1.6, 1.1, tightness), car.width * mix(1.1, 0.7, tightness)
    depth = random.uniform(2, 4) * car.length
    x, mouth = 5 * car.length, -street / 2
    end = mouth - depth
    inner = centred(car, x, end + 0.7 * car.length, -np.pi / 2)
    layout = Layout(car, 2 * x, street, inner, may_be_road=False)
    block = shapely.box(x - 3 * car.length, end - 1, x + 3 * car.length, mouth)
    layout.areas = [block]
    layout.walls = [block - shapely.box(x - half, end, x + half, 0)]

    def way_out(witness: Witness) -> bool:
        witness.go(-depth + random.uniform(-0.3, 0.7) * car.length)
        return (
            witness.turn_to(0, -1)
            and witness.is_in_street()
            and witness.wander(random.uniform(1, 3) * car.length, random)
        )

    return layout, way_out


# With whether the drive leads into the tight place.
KINDS: dict[str, tuple[Callable[[Car, float, Random], tuple[Layout, WayOut]], bool]] = {
    "straight-bay": (lambda car, tightness, random: bay(car, tightness, random, False), True),
    "angled-bay": (lambda car, tightness, random: bay(car, tightness, random, True), True),
    "kerb-slot": (kerb_slot, True),
    "closed-street": (closed_street, False),
    "alley": (alley, False),
}


@dataclass(frozen=True)
class Scene:
    name: str
    kind: str
    scenario: dict[str, Any]  # In Wayfield's format.
    case: Case
    witness: list[tuple[float, float]]  # From the start to the goal: distances and steering.


@dataclass(frozen=True)
class Placement:
    """From a layout's frame to the world's."""

    mirror: int
    turn: float

    def shape(self, shape: Any) -> Any:
        mirrored = affinity.scale(shape, 1, self.mirror, origin=(0, 0))
        return affinity.rotate(mirrored, self.turn, origin=(0, 0), use_radians=True)

    def pose(self, pose: Pose) -> Pose:
        place = complex(pose[0], self.mirror * pose[1]) * np.exp(1j * self.turn)
        return (
            place.real,
            place.imag,
            float(np.angle(np.exp(1j * (self.mirror * pose[2] + self.turn)))),
        )


def scenario_of(
    layout: Layout, vehicle: Vehicle, placement: Placement, on_road: bool, case: Case
) -> dict[str, Any]:
    car = vehicle.car

    def centre(pose: Pose, keys: tuple[str, str] = ("x", "y")) -> dict[str, float]:
        x, y, yaw = pose
        place = (x + car.centre * np.cos(yaw), y + car.centre * np.sin(yaw))
        return {**dict(zip(keys, place, strict=True)), "yaw": yaw}

    def outlines(shapes: list[Any]) -> list[dict[str, Any]]:
        return [{"outline": placement.shape(shape).exterior.coords[:-1]} for shape in shapes]

    by_line = Placement(placement.mirror, 0.0) if on_road else placement
    parked = {"type": "car", "size": [car.length, car.width, vehicle.height]}
    road = {
        "points": [(0, 0), placement.pose((layout.length, 0, 0))[:2]],
        "width": layout.width,
        "speed_limit": 2.8,
    }
    return {
        "format_version": 1,
        "settings": {"vehicle": {"preset": vehicle.preset, "reverse_speed": car.reverse_speed}},
        **({"road": road} if on_road else {}),
        "areas": outlines(layout.areas if on_road else [layout.street(), *layout.areas]),
        "walls": outlines(layout.walls),
        "actors": [parked | centre(by_line.pose(pose), ("s", "offset")) for pose in layout.parked],
        "time_limit": 240,
        "start": centre(case.start),
        "goal": centre(case.goal)
        | {"tolerance": case.tolerance, "yaw_tolerance": case.yaw_tolerance},
    }


def solvable_layout(kind: str, vehicle: Vehicle, random: Random) -> tuple[Layout, Witness]:
    while True:
        layout, way_out = KINDS[kind][0](vehicle.car, random.random(), random)
        forbidden = layout.forbidden()
        shapely.prepare(forbidden)
        for _ in range(TRIES):
            witness = Witness(layout, forbidden, vehicle.room)
            if way_out(witness):
                return layout, witness


def make_scene(seed: int) -> Scene:
    """Any 20 seeds in a row hold each kind for each vehicle; all but alleys with a road too."""
    random = Random(seed)
    kind, who = list(KINDS)[seed % 5], list(VEHICLES)[seed // 5 % 2]
    vehicle = VEHICLES[who]
    layout, witness = solvable_layout(kind, vehicle, random)
    on_road = layout.may_be_road and seed // 10 % 2 == 0
    placement = Placement(random.choice([-1, 1]), random.uniform(-np.pi, np.pi))
    start, goal = placement.pose(layout.inner), placement.pose(tuple(witness.pose))
    legs = [(distance, placement.mirror * steer) for distance, steer in witness.legs]
    if KINDS[kind][1]:
        start, goal, legs = goal, start, [(-distance, steer) for distance, steer in legs[::-1]]
    forbidden = placement.shape(layout.forbidden(RUN_OFF if on_road else 0.0))
    case = Case(vehicle.car, start, goal, forbidden, 0.1, 0.05, vehicle.car.centre)
    scenario = scenario_of(layout, vehicle, placement, on_road, case)
    return Scene(f"{seed}-{who}-{kind}", kind, scenario, case, legs)
