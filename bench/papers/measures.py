"""What is measured of a drive."""

import numpy as np
import shapely

from papers.drive import Drive


def ms(drive: Drive) -> float:
    return drive.ms


def duration(drive: Drive) -> float:
    return float(drive.summary["duration_s"])


def clearance(drive: Drive) -> float:
    return float(drive.summary["min_clearance_m"])


def steering(drive: Drive) -> float:
    return float(drive.summary["rms_steer_rate_rad_s"])


def lateral_g(drive: Drive) -> float:
    return float(np.abs(drive["speed"] * drive["yaw_rate"]).max() / 9.81)


def offset(drive: Drive) -> float:
    return float(np.sqrt(np.mean(drive.places()[:, 1] ** 2)))


def _gaps_ahead(drive: Drive, cycle: int, reach: float) -> list[float]:
    """From the vehicle's front to each object whose centre is within `reach` of its track, on a
    road along x."""
    state = drive.states[cycle]
    front = state.x + 0.5 * float(drive.config["vehicle.length"])
    near = (each for each in drive.objects[cycle] if abs(each.y - state.y) < reach)
    return [float(each.outline()[:, 0].min() - front) for each in near if each.x > state.x]


def gap_to_cut_in(drive: Drive) -> float:
    """The least, from the moment at which the car of `sudden-cut-in` begins to come over."""
    later = np.flatnonzero(drive["time"] >= 11)
    return min((gap for cycle in later for gap in _gaps_ahead(drive, cycle, 1.85)), default=np.inf)


def gap_at_lane_change(drive: Drive) -> float:
    return min(_gaps_ahead(drive, int(np.argmax(drive["y"] > 0.2)), 1.85), default=0.0)


def gap_at_stop(drive: Drive) -> float:
    return min(_gaps_ahead(drive, int(np.argmin(drive["speed"])), 20), default=0.0)


def from_first_path(drive: Drive) -> float:
    """The mean distance, until that path ends."""
    path = shapely.LineString(drive.first_path)
    points = shapely.points(drive["x"], drive["y"])
    abreast = shapely.line_locate_point(path, points) < path.length
    return float(shapely.distance(path, points[abreast]).mean())


def tracking_cost(drive: Drive) -> float:
    """Cost (11a) of `convex` as it was driven on a straight road, without the error along it."""
    period = float(drive.config["period"])
    errors = {
        "across": drive.places()[:, 1] * 1.8 / float(drive.config["vehicle.width"]),
        "yaw": drive["yaw"],
        "speed": drive["speed"] - drive["speed"][0],
        "jerk": np.diff(drive["accel"]) / period,
        "steering": drive["speed"][1:] * np.diff(drive["yaw_rate"]) / period,
    }
    weights = (float(drive.config[f"convex.{name}_weight"]) for name in errors)
    return float(
        sum(w * (error**2).sum() for w, error in zip(weights, errors.values(), strict=True))
    )


def broken_constraints(drive: Drive) -> float:
    """The percentage of cycles in which a tyre slips too much, or an axle is too near an edge."""
    config, route = drive.config, drive.scenario.routes[0]
    room = route.widths.min() - 0.5 * float(config["vehicle.width"])
    broken = np.zeros(len(drive.states), bool)
    axles = (
        (float(config["vehicle.front_axle"]), drive["steer"]),
        (-float(config["vehicle.rear_axle"]), 0),
    )
    for arm, steer in axles:
        course = np.arctan2(drive["lateral_speed"] + arm * drive["yaw_rate"], drive["speed"])
        xs, ys = drive["x"] + arm * np.cos(drive["yaw"]), drive["y"] + arm * np.sin(drive["yaw"])
        aside = np.array(
            [route.project(*pose)[1] for pose in zip(xs, ys, drive["yaw"], strict=True)]
        )
        broken |= (abs(course - steer) > float(config["risk.max_slip"])) | (abs(aside) > room)
    return float(100 * broken.mean())
