#!/usr/bin/env python3
"""Runs the episodes of examples/highway_env.py in a fraction of the time.

highway-env spends most of its time comparing every vehicle with every other through NumPy. This
gives it shortcuts that change no result on its straight road. First it drives some episodes with
and without them, and stops unless every vehicle ends in the same place to the last bit.
"""

import argparse
import runpy
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

EXAMPLE = runpy.run_path(str(Path(__file__).parents[1] / "examples/highway_env.py"))
OUT_OF_REACH = 12.0  # m. The environment's own first test passes over pairs beyond 8.1 m.
array_clip = np.clip


def scalar_clip(value: Any, low: Any, high: Any) -> Any:
    if isinstance(value, float):
        return min(max(value, low), high)
    return array_clip(value, low, high)


def along_x(lane: Any, position: Any) -> tuple[float, float]:
    return position.item(0) - lane.start.item(0), position.item(1) - lane.start.item(1)


def nearest_lane(network: Any, position: Any, _heading: float | None = None) -> Any:
    offsets = [abs(along_x(lane, position)[1]) for lane in network.graph["0"]["1"]]
    return "0", "1", offsets.index(min(offsets))


def places_on(road: Any) -> list[list[float]]:
    return [car.position.tolist() for car in road.vehicles]


def neighbours(road: Any, vehicle: Any, lane_index: Any = None) -> tuple[Any, Any]:
    lane = road.network.get_lane(lane_index or vehicle.lane_index)
    own, middle, reach = vehicle.position.item(0), lane.start.item(1), lane.width / 2 + 1
    if not hasattr(road, "places"):
        road.places = places_on(road)
    ahead, behind, front, rear = np.inf, -np.inf, None, None
    for car, (x, y) in zip(road.vehicles, road.places, strict=True):
        if abs(y - middle) <= reach and car is not vehicle:
            if own <= x <= ahead:
                ahead, front = x, car
            elif behind < x < own:
                behind, rear = x, car
    return front, rear


def move_all(road: Any, step: float) -> None:
    for car in road.vehicles:
        car.step(step)
    road.places = places_on(road)
    x = np.array(road.places)[:, 0]
    for first, second in np.argwhere(np.triu(np.abs(x - x[:, None]) < OUT_OF_REACH, 1)):
        road.vehicles[first].handle_collisions(road.vehicles[second], step)


@contextmanager
def shortcuts() -> Iterator[None]:
    with (
        patch("numpy.clip", scalar_clip),
        patch("highway_env.road.lane.StraightLane.local_coordinates", along_x),
        patch("highway_env.road.road.RoadNetwork.get_closest_lane_index", nearest_lane),
        patch("highway_env.road.road.Road.neighbour_vehicles", neighbours),
        patch("highway_env.road.road.Road.step", move_all),
    ):
        yield


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--episodes", type=int, default=100)
    parser.add_argument("--compare", type=int, default=3, help="episodes driven both ways")
    arguments = parser.parse_args()
    env = EXAMPLE["make_environment"]()
    for seed in range(arguments.compare):
        plain = EXAMPLE["drive"](env, seed), places_on(env.unwrapped.road)
        with shortcuts():
            quick = EXAMPLE["drive"](env, seed), places_on(env.unwrapped.road)
        if plain != quick:
            sys.exit(f"seed {seed}: the shortcuts change the episode")
        print(f"seed {seed}: the same with and without shortcuts", flush=True)
    with shortcuts():
        return int(EXAMPLE["score"](env, range(arguments.episodes)))


if __name__ == "__main__":
    sys.exit(main())
