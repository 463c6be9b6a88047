"""Wayfield, and pure pursuit of the published raceline."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

import wayfield as wf
from race.car import FRONT, REAR, STEERING_DELAY, STEP, Car
from race.circuit import Circuit
from race.track import BEAMS, FAN, RANGE, Track

Command = tuple[float, float]


class PurePursuit:
    """At the raceline's speeds, through the gym's own speed controller."""

    LOOK_AHEAD = 0.82  # m
    period = STEP

    def __init__(self, track: Track) -> None:
        self._track = track

    def drive(self, time: float, car: Car, objects: Sequence[wf.Object]) -> Command:
        line = self._track.raceline
        nearest = int(np.argmin(np.hypot(line[:, 1] - car.x, line[:, 2] - car.y)))
        off = math.hypot(line[nearest, 1] - car.x, line[nearest, 2] - car.y)
        ahead = math.sqrt(max(self.LOOK_AHEAD**2 - off**2, 0.1))
        x, y, _ = self._track.on_raceline(line[nearest, 0] + ahead)
        aside = math.cos(car.yaw) * (y - car.y) - math.sin(car.yaw) * (x - car.x)
        lack = line[nearest, 5] - car.speed
        gain = 10 * 9.51 / (20 if lack > 0 else 5)
        return gain * lack, math.atan(2 * aside * (FRONT + REAR) / self.LOOK_AHEAD**2)


class Wayfield:
    """It is given the centre line with its widths, and never the raceline or the image."""

    def __init__(
        self, track: Track | Circuit, settings: Mapping[str, object], on_laser: bool
    ) -> None:
        config = wf.Config(
            {
                "vehicle.preset": "racer",
                "vehicle.actuator_delay": STEERING_DELAY * STEP,
                "style": "race",
                "speed": 8,
                "period": 0.05,
                **settings,
            }
        )
        self.period = float(config["period"])
        self.pilot = wf.Pilot(config, wf.Route.from_file(track.centre_file, config, laps=0))
        self.interventions = 0
        self.ms: list[float] = []
        self._track = track if on_laser and isinstance(track, Track) else None
        self._mounting = np.eye(4)
        self._mounting[2, 3] = 0.1

    def drive(self, time: float, car: Car, objects: Sequence[wf.Object]) -> Command:
        state = wf.State(
            car.x,
            car.y,
            car.yaw,
            car.speed * math.cos(car.slip),
            steer=car.steer,
            accel=car.accel,
            lateral_speed=car.speed * math.sin(car.slip),
            yaw_rate=car.yaw_rate,
        )
        clouds = []
        if self._track is not None:
            ranges = self._track.scan((car.x, car.y, car.yaw))
            fan = (-0.5 * FAN, FAN / (BEAMS - 1))
            clouds.append(wf.Cloud.from_scan(ranges, *fan, self._mounting, RANGE))
        self.decision = self.pilot.step(wf.Observation(time, state, clouds, objects))
        self.interventions += self.decision.status == "overruled"
        self.ms.append(self.decision.ms["total"])
        return self.decision.command
