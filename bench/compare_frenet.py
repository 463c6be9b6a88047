"""Times Frenet sampling beside frenetix, for each trajectory that is checked and costed."""

import ctypes
import itertools
from functools import partial
from typing import Any

import frenetix
import frenetix.trajectory_functions as functions
import numpy as np
from frenetix.trajectory_functions import cost_functions as costs
from frenetix.trajectory_functions import feasability_functions as checks
from markdown_table import print_table
from timing import Array, load_bridge, microseconds, parse_arguments, pointer, ratios, spread

SCENES, CARS = 40, 5
HORIZON, STEP = 4.0, 0.2  # Wayfield costs a sample at the same twenty moments.
WHEELBASE, LOCK, MOST_ACCEL, FULL_POWER_SPEED = 2.579, 1.066, 11.5, 7.319


def on_bend(radius: float, s: Any, d: Any) -> Array:
    angle = s / radius
    return np.stack([(radius - d) * np.sin(angle), radius - (radius - d) * np.cos(angle)], axis=-1)


def make_handler(radius: float, speed: float, cars: Array) -> Any:
    """With its cheapest cost for obstacles, which takes them to stand still."""
    line = frenetix.CoordinateSystemWrapper(on_bend(radius, np.arange(0.0, 150.0, 0.5), 0.0))
    handler = frenetix.TrajectoryHandler(STEP)
    handler.add_function(functions.FillCoordinates(False, 10.0 / radius, line, HORIZON))
    limit = checks.CheckAccelerationConstraint(FULL_POWER_SPEED, MOST_ACCEL, False)
    handler.add_feasability_function(limit)
    handler.add_feasability_function(checks.CheckCurvatureConstraint(LOCK, WHEELBASE, False))
    for cost in (
        costs.CalculateLateralJerkCost("across", 1.0),
        costs.CalculateLongitudinalJerkCost("along", 1.0),
        costs.CalculateDistanceToReferencePathCost("offset", 1.0),
        costs.CalculateVelocityOffsetCost("speed", 1.0, speed, STEP, 2.0, False, 2),
        costs.CalculateDistanceToObstacleCost("obstacles", 1.0, cars[:, 0]),
    ):
        handler.add_cost_function(cost)
    return handler


def sampling_matrix(speed: float, count: int) -> Array:
    """A row has the times, then the start and the end along the road, then those across it."""
    offsets = np.linspace(0.0, 7.0, max(count // 60, 1))
    ends = itertools.product(np.linspace(2.0, HORIZON, 5), np.linspace(2.0, speed, 12), offsets)
    return np.array([[0, t, 10, speed, 0, v, 0, 0, 0, 0, d, 0, 0] for t, v, d in ends])


def run_frenetix(handler: Any, matrix: Array) -> None:
    handler.reset_Trajectories()
    handler.generate_trajectories(matrix, False)
    handler.evaluate_all_current_functions(True)


def main() -> None:
    bridge = load_bridge(parse_arguments(__doc__).build)
    random = np.random.default_rng(0)
    times: dict[str, list[float]] = {"Wayfield": [], "Wayfield, as it drives": [], "frenetix": []}
    for _ in range(SCENES):
        radius, speed = random.uniform(100.0, 500.0), random.uniform(8.0, 25.0)
        s, d = random.uniform(25.0, 90.0, CARS), 3.5 * random.integers(0, 3, CARS)
        velocities = 0.5 * speed * (on_bend(radius, s + 1.0, d) - on_bend(radius, s, d))
        cars = np.stack([on_bend(radius, s, d), velocities], axis=1)
        bridge.frenet_stage(ctypes.c_double(radius), ctypes.c_double(speed), pointer(cars), CARS)
        count = bridge.frenet_cycle(1)
        handler, matrix = make_handler(radius, speed, cars), sampling_matrix(speed, count)
        times["Wayfield"].append(microseconds(partial(bridge.frenet_cycle, 1)) / count)
        times["Wayfield, as it drives"].append(
            microseconds(partial(bridge.frenet_cycle, 0)) / count
        )
        times["frenetix"].append(microseconds(partial(run_frenetix, handler, matrix)) / len(matrix))
        if handler.get_feasible_count() == 0:
            raise ValueError("frenetix finds no trajectory, so it is not set up right")
    rows = [
        (name, spread(each, 2), ratios(times["frenetix"], each)) for name, each in times.items()
    ]
    title = f"{SCENES} scenes with {CARS} cars: median and 99th percentile"
    print_table(title, ["Sampler", "µs a trajectory", "Times as fast as frenetix"], rows)


if __name__ == "__main__":
    main()
