"""Odometry against its own poses, against the steering, and against the motion that scans show."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from math import degrees, pi

import numpy as np

import wayfield as wf
from wayfield.bags.bag import Bag, decoded
from wayfield.bags.scans import Scan
from wayfield.check.finding import Finding, named_factor
from wayfield.ros import messages
from wayfield.ros.frames import Array, flattened, inverse

MOST_YAW_ERROR = 5.0  # degrees
LEAST_TURN = 0.05  # rad in all, for turns to be compared.
SPEED_UNITS = {3.6: "km/h", 2.237: "mph", 100: "cm", 1000: "mm", 3.281: "feet", -1: "the sign"}
ANGLE_UNITS = {
    180 / pi: "degrees",
    -1: "the sign; left is positive",
    -180 / pi: "degrees, and the sign",
}


def _moves(poses: Sequence[Array]) -> Array:
    """Rows of ahead, left and turn, from each pose to the next."""
    return np.array([flattened(inverse(a) @ b) for a, b in pairwise(poses)]).reshape(-1, 3)


def _odometry_moves(scans: Sequence[Scan]) -> Array:
    return _moves([wf.transform(s.state.x, s.state.y, yaw=s.state.yaw) for s in scans])


def _factor(said: Array, true: Array) -> float:
    return float(said @ true / (true @ true))


def twist(scans: Sequence[Scan]) -> Finding:
    moves, gaps = _odometry_moves(scans), np.diff([scan.time for scan in scans])
    if np.hypot(*moves[:, :2].T).sum() < 1:
        return Finding("odometry", "not checked", "the vehicle moves too little")
    ahead, left, turn = moves.T
    if abs(left).sum() > abs(ahead).sum():
        return Finding(
            "axes", "WRONG", "by its poses the vehicle goes sideways: x must point forwards"
        )
    speeds, rates = np.array([(s.state.speed, s.state.yaw_rate) for s in scans[1:]]).T
    if abs((factor := _factor(speeds * gaps, ahead)) - 1) > 0.15:
        text = f"its speed is {factor:.3g} times that of its poses"
        return Finding("odometry", "WRONG", text + named_factor(factor, SPEED_UNITS))
    if abs(turn).sum() > LEAST_TURN and abs((factor := _factor(rates * gaps, turn)) - 1) > 0.3:
        text = f"its yaw rate is {factor:.3g} times that of its poses"
        return Finding("odometry", "WRONG", text + named_factor(factor, ANGLE_UNITS))
    return Finding("odometry", "ok", "its speeds fit its poses")


def against_scans(scans: Sequence[Scan], config: wf.Config) -> Finding:
    odometry = wf.ScanOdometry(config)
    fixes = [odometry.update(scan.time, [scan.cloud]) for scan in scans]
    matched = np.array([a.converged and b.converged for a, b in pairwise(fixes)], bool)
    seen, said = _moves([fix.pose for fix in fixes])[matched], _odometry_moves(scans)[matched]
    ways, told = (moves[:, 0] + 1j * moves[:, 1] for moves in (seen, said))
    if 2 * matched.sum() < len(matched) or abs(told).sum() < config["vehicle.length"]:
        return Finding(
            "motion", "not checked", "the scans cannot be matched, or it moves too little"
        )
    if abs(said[:, 2]).sum() > LEAST_TURN and _factor(seen[:, 2], said[:, 2]) < -0.5:
        return Finding("axes", "WRONG", "scans and odometry turn opposite ways: y must point left")
    ratio = (ways * told.conj()).sum() / (abs(told) ** 2).sum()
    if abs(abs(ratio) - 1) > 0.15:
        text = f"odometry goes {1 / max(abs(ratio), 1e-9):.3g} times as far as the scans show"
        return Finding(
            "units", "WRONG", text + named_factor(1 / max(abs(ratio), 1e-9), SPEED_UNITS)
        )
    if abs(yaw := -degrees(np.angle(ratio))) > MOST_YAW_ERROR:
        return Finding("mounting", "WRONG", f"the scans move askew: add {yaw:.0f} degrees of yaw")
    return Finding("motion", "ok", "the scans move as odometry says")


def _steering_angles(bag: Bag, joints: str) -> tuple[str, Array]:
    """A topic, and rows of its times of recording and angles. Measured ones come first."""
    names = joints.replace(",", " ").split()
    for topic in (*bag.topics(messages.JOINTS.type), *bag.topics(messages.ACKERMANN.type)):
        rows = []
        for record in bag.records([topic]):
            with suppress(wf.InputError):
                message = decoded(record)
                if record.channel.type == messages.ACKERMANN.type:
                    rows.append((record.time, message.drive.steering_angle))
                    continue
                pairs = zip(message.name, message.position, strict=False)
                if angles := [
                    a for n, a in pairs if (n in names if names else "steer" in n.lower())
                ]:
                    rows.append((record.time, np.mean(angles)))
        if rows:
            return topic, np.array(rows)
    return "", np.empty((0, 2))


def steering(bag: Bag, scans: Sequence[Scan], config: wf.Config, joints: str) -> Finding:
    topic, rows = _steering_angles(bag, joints)
    if not topic:
        return Finding("steering", "not checked", "no JointState or Ackermann message has it")
    moves = _odometry_moves(scans)
    times = np.array([scan.recorded for scan in scans[1:]])
    moving = (
        (abs(moves[:, 0]) > 0.02 * config["vehicle.length"])
        & (times >= rows[0, 0])
        & (times <= rows[-1, 0])
    )
    ahead, _, turn = moves[moving].T
    if abs(turn).sum() < LEAST_TURN:
        return Finding("steering", "not checked", "the vehicle turns too little")
    needed = np.arctan(messages.wheelbase(config) * turn / ahead)
    factor = _factor(np.interp(times[moving], *rows.T), needed)
    text = f"{topic} has {factor:.3g} times the angle that the turns need"
    if 0.75 < factor < 1.4:  # Tyres slip.
        return Finding("steering", "ok", text)
    other = ": it must be the front wheels' angle in radians, and the wheelbase right"
    return Finding("steering", "WRONG", text + (named_factor(factor, ANGLE_UNITS) or other))
