"""`wayfield check` on a good recording, and on one for each mistake."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import recordings as r

import wayfield as wf
from wayfield.check.__main__ import main
from wayfield.ros.messages import JOINTS, header


@pytest.fixture
def check(monkeypatch, capsys):
    def run(messages, *flags):
        Path("car.yaml").write_text("period: 0.1\n")
        bag = r.write("made.bag", messages)
        monkeypatch.setattr(sys, "argv", ["check", "car.yaml", str(bag), *flags])
        status = main()
        lines = capsys.readouterr().out.splitlines()
        assert status == any(line.startswith("WRONG") for line in lines)
        return lines

    return run


def recording(points=lambda p: p, state=lambda s: s, steer=1.0, lag=0.0, height=1.9):
    messages = [
        r.transform(r.START, "base_link", "roof", (r.REAR_AXLE, 0, height, 0), "/tf_static")
    ]
    for time, true, cloud in r.drive(0.04):
        joints = {
            "header": header(time),
            "name": ["Steering"],
            "position": np.array([steer * true.steer]),
        }
        messages += [
            r.restamped(r.cloud(time, points(cloud)), time - lag),
            r.odometry(time, state(true)),
        ]
        messages.append(r.Message(time, "/joint_states", JOINTS.type, joints))
    return messages


def turned(**angles):
    return lambda points: points[:, :3] @ wf.transform(**angles)[:3, :3]


def with_mirror(points):
    mirror = np.random.default_rng(0).uniform((1, 1.1, -0.9), (1.1, 1.25, -0.8), (40, 3))
    return np.vstack([points[:, :3], mirror])


def test_a_good_recording_passes_every_check(check):
    lines = check(recording())
    assert [line.split()[0] for line in lines] == ["ok"] * 8


@pytest.mark.parametrize(
    ("mistake", "told"),
    [
        ({"height": 1.4}, "is 1.90 m above level ground, and its mounting says 1.40"),
        ({"points": turned(pitch=np.radians(8))}, "of roll and 8.0 of pitch"),
        ({"points": turned(roll=np.radians(-6))}, "add -6.0 degrees of roll"),
        ({"points": turned(yaw=np.radians(90))}, "add 90 degrees of yaw"),
        ({"points": turned(roll=np.pi)}, "z must point up"),
        ({"points": lambda p: p[:, [1, 2, 0]] * (-1, -1, 1)}, "as in a camera's frame"),
        ({"points": lambda p: p[:, :3] * (1, -1, 1)}, "y must point left"),
        ({"points": lambda p: 1000 * p}, "must be in metres"),
        ({"state": lambda s: replace(s, speed=3.6 * s.speed)}, "km/h"),
        ({"state": lambda s: replace(s, yaw_rate=np.degrees(s.yaw_rate))}, "degrees"),
        ({"lag": 37.0}, "/points is stamped 37 s behind"),
        ({"steer": -1.0}, "the sign; left is positive"),
        ({"steer": 15.0}, "the front wheels' angle"),
        ({"points": with_mirror}, "moves with the vehicle, and would be an obstacle"),
    ],
)
def test_the_first_finding_names_the_mistake(check, mistake, told):
    wrong = [line for line in check(recording(**mistake)) if line.startswith("WRONG")]
    assert wrong and told in wrong[0], wrong


def test_a_mounting_that_is_given_mends_a_wrong_one(check):
    lines = check(recording(points=turned(pitch=np.radians(8))), "--lidar", "0,0,1.9,0,8deg,0")
    assert all(line.startswith("ok") for line in lines), lines
