"""`wayfield replay` on LaserScan."""

from pathlib import Path

import numpy as np
import pytest
import recordings as r
from support.lasers import cast, check_hall, hall

import wayfield as wf

BEAMS, SPEED, YAW_RATE = 400, 1.0, 0.25
AXLE = 0.17145  # Of the racer.
ROBOT = ("--set", "vehicle.preset=racer")
MOUNTING = r.transform(r.START, "base_link", "laser", (AXLE + 0.1, 0, 0.15, 0.3), "/tf_static")


def state_at(time):
    yaw = YAW_RATE * (time - 1)
    place = SPEED / YAW_RATE * np.array([np.sin(yaw), 1 - np.cos(yaw)])
    return wf.State(*place, yaw, SPEED, yaw_rate=YAW_RATE)


def recording(sweep=0.0, roll=0.0):
    """Returns the scans, and the odometry of the racer's rear axle."""
    scans, poses = [], []
    angles = -2 + 4 / BEAMS * np.arange(BEAMS)
    for time in 0.1 * np.arange(25):
        ranges = []
        for part, some in enumerate(np.split(angles, 20)):
            then = state_at(time + sweep * (part + 0.5) / 20)
            laser = wf.transform(then.x, then.y, yaw=then.yaw) @ wf.transform(
                0.1, 0, 0, roll, 0, 0.3
            )
            ranges += list(cast(laser, some, hall(time)))
        scans.append(r.laser_scan(r.START + time, ranges, time_increment=sweep / BEAMS))
        poses.append(r.odometry(r.START + time, state_at(time), axle=AXLE))
    return scans, poses


@pytest.mark.parametrize("name", ["a.bag", "a"])
def test_ros_1_and_2_with_the_mounting_from_tf(replay, name):
    scans, poses = recording()
    frames, notes = replay(r.write(name, [MOUNTING, *scans, *poses]), *ROBOT, "--mcap")
    assert len(frames) == 25 and "Clouds are from /scan" in notes
    check_hall(frames[-1])
    check_hall(replay(Path("out/run.mcap").rename("run.mcap"), *ROBOT)[0][-1])


def test_an_upside_down_laser_by_flag(replay):
    scans, poses = recording(roll=np.pi)
    check_hall(replay([*scans, *poses], *ROBOT, "--lidar", "0.1,0,0.15,180deg,0,0.3")[0][-1])


def test_each_beam_is_placed_by_its_time(replay):
    scans, poses = recording(sweep=0.4)
    frames, notes = replay([MOUNTING, *scans, *poses], *ROBOT)
    check_hall(frames[-1])
    assert "Each beam is placed" in notes
    skewed = replay("made.bag", *ROBOT, "--set", "localization.deskew=false")[0][-1]
    with pytest.raises(AssertionError):
        check_hall(skewed)


def test_without_a_pose_the_scans_are_matched(replay):
    frames, notes = replay([MOUNTING, *recording()[0]], *ROBOT)
    assert "Scans matched in 24 of 24 steps" in notes
    start, end = state_at(0), state_at(2.4)
    way = complex(end.x - start.x, end.y - start.y) * np.exp(-1j * start.yaw)
    found = [frames[-1]["vehicle"][key] for key in ("x", "y", "yaw")]
    assert found == pytest.approx([way.real, way.imag, end.yaw - start.yaw], abs=0.05)


def test_a_lidar_comes_first_and_bad_scans_are_counted(replay):
    scans, poses = recording()
    scans[3].fields["angle_increment"] = 0.0
    scans[4].fields["ranges"][:] = np.nan
    scans[5].fields["time_increment"] = 0.1
    bag = r.write("a.bag", [MOUNTING, r.mounting(), *r.clouds(), *scans, *poses])
    assert "Clouds are from /points" in replay(bag)[1]
    frames, notes = replay(bag, *ROBOT, "--cloud", "scan")
    assert len(frames) == 23
    for cause in ("angle_increment", "every beam of the scan failed", "times are not used"):
        assert cause in notes
