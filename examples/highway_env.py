#!/usr/bin/env python3
"""Drives highway-env's highway-v0 with continuous actions. Needs `pip install highway-env`.

The pilot is told the place, velocity and size of each vehicle within the environment's range of
perception, and nothing of their intentions. It exits with 1 unless 95% of the episodes end on the
road without a crash, at a mean speed no lower than that of the traffic around.
"""

import argparse
import sys
from math import atan, cos, pi, sin, tan
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import gymnasium

import wayfield

RATE = 5  # Decisions a second.
MAX_ACCEL, MAX_STEER = 5.0, pi / 4  # What an action of 1 means.
AROUND = 100.0  # Traffic within this many metres counts as surrounding.

ENVIRONMENT = {
    "action": {"type": "ContinuousAction"},
    "policy_frequency": RATE,
    "observation": {"type": "AttributesObservation", "attributes": []},  # See `observe`.
}
CONFIG = wayfield.Config(
    {
        "period": 1 / RATE,
        "vehicle": {
            "model": "kinematic",
            "length": 5.0,
            "width": 2.0,
            "front_axle": 2.5,
            "rear_axle": 2.5,
            "max_steer": MAX_STEER,
            "max_accel": MAX_ACCEL,
            "max_brake": MAX_ACCEL,
            "max_speed": 40.0,
            "full_power_speed": 40.0,
        },
        "estimator.trim": False,
    }
)


class Episode(NamedTuple):
    crashed: bool
    left_road: bool
    speed: float
    traffic_speed: float


# The environment's y points to the right, so every y and every angle changes its sign.
def route_in(world: Any) -> wayfield.Route:
    lane, lanes = world.vehicle.lane, world.config["lanes_count"]
    return wayfield.Route(
        [lane.start * (1, -1), lane.end * (1, -1)],
        lanes=lanes,
        lane_width=lane.width,
        lane=lanes - 1 - world.vehicle.lane_index[2],
        speed_limit=lane.speed_limit,
    )


def observe(world: Any) -> wayfield.Observation:
    ego = world.vehicle
    steer = -ego.action["steering"]
    slip = atan(tan(steer) / 2)
    state = wayfield.State(
        ego.position[0],
        -ego.position[1],
        -ego.heading,
        ego.speed * cos(slip),
        steer=steer,
        accel=ego.action["acceleration"],
        lateral_speed=ego.speed * sin(slip),
        yaw_rate=ego.speed * sin(slip) / (ego.LENGTH / 2),
    )
    objects = [
        wayfield.Object(
            number,
            car.position[0],
            -car.position[1],
            -car.heading,
            wayfield.box(car.LENGTH, car.WIDTH),
            vx=car.velocity[0],
            vy=-car.velocity[1],
            kind="vehicle",
        )
        for number, car in enumerate(world.road.vehicles)
        if car is not ego and abs(car.position[0] - state.x) < world.PERCEPTION_DISTANCE
    ]
    return wayfield.Observation(world.time, state, objects=objects)


def drive(env: Any, seed: int) -> Episode:
    env.reset(seed=seed)
    world, ego = env.unwrapped, env.unwrapped.vehicle
    pilot = wayfield.Pilot(CONFIG, route_in(world))
    speeds, traffic_speeds = [], []
    left_road = crashed = timed_out = False
    while not (crashed or timed_out):
        accel, steer = pilot.step(observe(world)).command
        accel = max(accel, -ego.speed * RATE)  # These brakes would go on into reverse.
        _, _, crashed, timed_out, _ = env.step([accel / MAX_ACCEL, -steer / MAX_STEER])
        left_road |= not ego.on_road
        speeds.append(ego.speed)
        traffic_speeds += [
            car.speed
            for car in world.road.vehicles
            if car is not ego and abs(car.position[0] - ego.position[0]) < AROUND
        ]
    return Episode(crashed, left_road, fmean(speeds), fmean(traffic_speeds))


def make_environment(**changes: Any) -> Any:
    here = Path(__file__).resolve().parent  # This file has the name of the package that it needs.
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != here]
    return gymnasium.make(
        "highway_env:highway-v0", config=ENVIRONMENT | changes, disable_env_checker=True
    )


def score(env: Any, seeds: range) -> int:
    episodes = []
    for seed in seeds:
        episodes.append(episode := drive(env, seed))
        end = "crashed" if episode.crashed else "left the road" if episode.left_road else "clear"
        print(
            f"seed {seed}: {end}, {episode.speed:.1f} m/s among {episode.traffic_speed:.1f} m/s",
            flush=True,
        )
    clear = sum(not (episode.crashed or episode.left_road) for episode in episodes)
    speed = fmean(episode.speed for episode in episodes)
    traffic_speed = fmean(episode.traffic_speed for episode in episodes)
    print(f"{clear} of {len(episodes)} clear, {speed:.2f} m/s among {traffic_speed:.2f} m/s")
    return 0 if clear >= 0.95 * len(episodes) and speed >= traffic_speed else 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--episodes", type=int, default=100)
    sys.exit(score(make_environment(), range(parser.parse_args().episodes)))
