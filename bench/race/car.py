"""The single-track model of commonroad-vehicle-models, as the F1TENTH gym's car or a saloon."""

import itertools
import math
from collections import deque
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from vehiclemodels.parameters_vehicle2 import parameters_vehicle2
from vehiclemodels.vehicle_dynamics_st import vehicle_dynamics_st

LENGTH, WIDTH = 0.58, 0.31  # m
FRONT, REAR = 0.15875, 0.17145  # m from the centre of mass
STEP = 0.01  # s
STEERING_DELAY = 2  # steps


class Tyres:
    """The model has one stiffness, and reads it for the front axle and then for the rear."""

    p_dy1 = 1.0489

    def __init__(self, front: float, rear: float) -> None:
        self._stiffnesses = itertools.cycle((front, rear))

    @property
    def p_ky1(self) -> float:
        return -self.p_dy1 * next(self._stiffnesses)


@dataclass(frozen=True)
class Build:
    parameters: Any
    length: float
    width: float


F1TENTH = Build(
    SimpleNamespace(
        a=FRONT,
        b=REAR,
        h_s=0.074,
        m=3.74,
        I_z=0.04712,
        tire=Tyres(4.718, 5.4562),
        steering=SimpleNamespace(min=-0.4189, max=0.4189, v_min=-3.2, v_max=3.2),
        longitudinal=SimpleNamespace(v_min=0.0, v_max=20.0, v_switch=7.319, a_max=9.51),
    ),
    LENGTH,
    WIDTH,
)
SALOON = Build(parameters_vehicle2(), 4.508, 1.61)


class Car:
    def __init__(self, build: Build, x: float, y: float, yaw: float) -> None:
        self._parameters = build.parameters
        self._z = [x, y, 0.0, 0.0, yaw, 0.0, 0.0]
        self._steers = deque([0.0] * STEERING_DELAY)
        self.accel = 0.0

    x = property(lambda self: self._z[0])
    y = property(lambda self: self._z[1])
    steer = property(lambda self: self._z[2])
    speed = property(lambda self: self._z[3])
    yaw = property(lambda self: self._z[4])
    yaw_rate = property(lambda self: self._z[5])
    slip = property(lambda self: self._z[6])

    def step(self, accel: float, steer: float) -> None:
        """The servo turns the wheels to `steer` as fast as it can."""
        self._steers.append(steer)
        inputs = [(self._steers.popleft() - self.steer) / STEP, max(accel, -self.speed / STEP)]
        before = self.speed
        slices = 1 if before > 1.0 else 20  # The tyres are stiff at a crawl.
        for _ in range(slices):
            self._integrate(inputs, STEP / slices)
        self.accel = (self.speed - before) / STEP

    def _integrate(self, inputs: list[float], step: float) -> None:
        total = list(self._z)
        slope = [0.0] * len(total)
        for lead, weight in ((0.0, 1 / 6), (0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6)):
            probe = [z + lead * step * k for z, k in zip(self._z, slope, strict=True)]
            slope = vehicle_dynamics_st(probe, inputs, self._parameters)
            total = [z + weight * step * k for z, k in zip(total, slope, strict=True)]
        self._z = total if math.isfinite(sum(total)) else self._z
