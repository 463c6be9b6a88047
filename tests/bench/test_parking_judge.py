"""The parking judge passes what is right, and names each way in which a trace can be wrong."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

sys.path.insert(0, str(Path(__file__).parents[2] / "bench"))
from parking_judge import TPCAP_CAR, Case, judge, read_tpcap
from parking_scenes import make_scene

PERIOD = 0.1


def trace_of(car, start, legs, wait=0):
    """Each leg turns the wheels at rest, and then rolls its distance from rest to rest."""
    speeds, steers = [0.0] * (wait + 1), [0.0] * (wait + 1)
    for distance, steer in legs:
        turning = int(abs(steer - steers[-1]) / (0.4 * PERIOD)) + 1
        rolling = int(abs(distance) / (0.5 * PERIOD)) + 20
        bump = np.sin(np.linspace(0, np.pi, rolling + 1)[1:])
        speeds += [0.0] * turning + list(bump * distance / (bump.sum() * PERIOD))
        steers += list(np.linspace(steers[-1], steer, turning + 1)[1:]) + [steer] * rolling
    speed, steer = np.array(speeds), np.array(steers)
    travel = PERIOD * np.append(0, speed[1:] + speed[:-1]) / 2
    turn = travel * np.tan(steer) / car.wheelbase
    yaw = start[2] + np.cumsum(turn)
    axle = complex(*start[:2]) + np.cumsum(travel * np.exp(1j * (yaw - turn / 2)))
    centre = axle + car.centre * np.exp(1j * yaw)
    time = PERIOD * np.arange(len(speed))
    return dict(t=time, x=centre.real, y=centre.imag, yaw=yaw, speed=speed, steer=steer)


# Five metres on, and then back through a quarter of a circle of radius 4 m.
LEGS = [(5.0, 0.0), (-2 * np.pi, np.arctan(2.8 / 4))]
CASE = Case(TPCAP_CAR, (0, 0, 0), (1, 4, -np.pi / 2), shapely.box(20, 0, 21, 1))


def faults(case=CASE, legs=LEGS, **changes):
    trace = trace_of(TPCAP_CAR, (0, 0, 0), legs)
    trace |= {name: change(trace[name]) for name, change in changes.items()}
    return set(judge(case, trace).faults)


def test_a_right_trace_passes_and_planning_before_it_is_no_driving():
    verdict = judge(CASE, trace_of(TPCAP_CAR, (0, 0, 0), LEGS, wait=12))
    assert verdict.faults == {}
    assert verdict.gear_changes == 1
    assert verdict.length == pytest.approx(5 + 2 * np.pi, abs=1e-3)
    assert verdict.total_time - verdict.driving_time == pytest.approx(1.3)
    assert verdict.least_gap == pytest.approx(20 - 5 - 3.76, abs=0.15)


def test_the_ends_are_judged_at_the_rear_axle():
    assert faults(replace(CASE, goal=(1.049, 4, -np.pi / 2 + 0.019 + 2 * np.pi))) == set()
    assert faults(replace(CASE, goal=(1.051, 4, -np.pi / 2))) == {"goal"}
    assert faults(replace(CASE, goal=(1, 4, -np.pi / 2 + 0.021))) == {"goal"}
    assert faults(replace(CASE, start=(0.01, 0, 0))) == {"start"}
    assert "rest" in faults(speed=lambda speed: np.append(speed[:-1], -0.002))


@pytest.mark.parametrize(
    ("limit", "value", "fault"),
    [
        ("speed", 0.6, "speed"),
        ("reverse_speed", 0.6, "speed"),
        ("accel", 0.1, "acceleration"),
        ("brake", 0.1, "acceleration"),
        ("steer", 0.6, "steering"),
        ("steer_rate", 0.35, "steering rate"),
    ],
)
def test_each_limit_is_checked(limit, value, fault):
    assert faults(replace(CASE, car=replace(TPCAP_CAR, **{limit: value}))) == {fault}


def test_motion_must_be_what_the_speed_and_the_wheels_give():
    assert faults(speed=lambda speed: 0.98 * speed) == {"kinematics"}
    assert faults(speed=np.abs) == {"kinematics"}
    assert faults(steer=lambda steer: 0.98 * steer) == {"kinematics"}
    assert faults(y=lambda y: y + 0.002 * (np.arange(len(y)) > 50)) == {"kinematics"}
    with pytest.raises(ValueError, match="not finite"):
        faults(x=lambda x: x * np.nan)


def test_a_gear_changes_only_at_rest():
    trace = trace_of(TPCAP_CAR, (0, 0, 0), [(1.0, 0.0), (-1.0, 0.0)])
    keep = np.abs(trace["speed"]) > 1e-9
    keep[[0, 1, -1]] = True
    rushed = {name: column[keep] for name, column in trace.items()}
    assert "shift in motion" in judge(CASE, rushed).faults
    assert "shift in motion" not in judge(CASE, trace).faults


def test_contact_is_exact_and_is_found_between_rows():
    def wall_at(x):
        return replace(CASE, forbidden=shapely.box(x, -1, x + 1, 1), goal=(5, 0, 0))

    assert faults(wall_at(8.761), LEGS[:1]) == set()
    assert faults(wall_at(8.759), LEGS[:1]) == {"contact"}

    # The outer front corner sweeps a thin post, and is clear of it in every row.
    trace = trace_of(TPCAP_CAR, (0, 0, 0), [(6.0, 0.6)])
    centre = trace["x"] + 1j * trace["y"]
    corner = centre + complex(2.3445, -0.971) * np.exp(1j * trace["yaw"])
    middle = (corner[80] + corner[81]) / 2
    post = shapely.Point(middle.real, middle.imag)
    axle = centre - 1.4155 * np.exp(1j * trace["yaw"])
    rows = TPCAP_CAR.footprints(np.column_stack([axle.real, axle.imag, trace["yaw"]]))
    assert shapely.distance(rows, post).min() > 0.005
    assert "contact" in judge(replace(CASE, forbidden=post.buffer(0.002)), trace).faults


def test_a_case_far_from_zero_keeps_its_hollow_obstacle(tmp_path):
    garage = np.array([[4, 1], [9, 1], [9, -1], [4, -1], [4, -2], [10, -2], [10, 2], [4, 2]])
    numbers = [7e9, -3e9, 0, 7e9 + 5, -3e9, 0, 1, 8, *(garage + np.array([7e9, -3e9])).flat]
    (tmp_path / "case.csv").write_text(",".join(map(str, numbers)) + "\r\n")
    verdict = judge(
        read_tpcap(tmp_path / "case.csv"), trace_of(TPCAP_CAR, (7e9, -3e9, 0), LEGS[:1])
    )
    assert verdict.faults == {}
    assert verdict.least_gap == pytest.approx(0.029, abs=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_a_generated_scene_is_solved_by_its_witness(seed):
    scene = make_scene(seed)
    verdict = judge(scene.case, trace_of(scene.case.car, scene.case.start, scene.witness))
    assert verdict.faults == {}
    assert verdict.least_gap > 0.14
