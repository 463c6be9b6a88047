"""`wayfield replay` on clouds whose points have times."""

from pathlib import Path

import numpy as np
import pytest
import recordings as r


def swept(first, name, encode):
    """The usual drive, by a lidar whose turn takes 0.1 s and begins `first` after its stamp."""
    messages = [r.transform(r.START, "base_link", "roof", (r.REAR_AXLE, 0, 1.9), "/tf_static")]
    for stamp, state, points in r.drive():
        flat = points[:, 0] + 1j * points[:, 1]
        # The parked car comes at the end of the sweep that is farther from the stamp.
        turn = (np.angle(flat) - (0.5 if first == 0 else 0)) / (2 * np.pi) % 1
        times = first + 0.1 * turn
        turned = np.exp(1j * state.yaw_rate * times)
        way = complex(state.speed, state.lateral_speed) * times * np.sqrt(turned)
        flat = (flat - way) / turned
        seen = np.column_stack([flat.real, flat.imag, points[:, 2]])
        messages.append(r.timed_cloud(stamp, seen, name, encode(stamp, times)))
    return messages + r.poses()


def error_of_parked_car(frames):
    """How far its rear is from where it truly is."""
    vehicle = frames[-1]["vehicle"]
    corners = np.array([complex(*c) for hull in frames[-1]["hulls"] for c in hull["corners"]])
    corners = corners * np.exp(1j * vehicle["yaw"]) + complex(vehicle["x"], vehicle["y"])
    near = corners[(abs(corners.real - r.PARKED[0]) < 4) & (abs(corners.imag - r.PARKED[1]) < 1.5)]
    return abs(near.real.min() - (r.PARKED[0] - 2.25))


@pytest.mark.parametrize(
    ("first", "name", "encode"),
    [
        (-0.1, "time", lambda stamp, times: np.float32(times)),
        (0, "t", lambda stamp, times: np.uint32(times * 1e9)),
        (-0.1, "offset_time", lambda stamp, times: np.int32(times * 1e6)),
        (0, "timestamp", lambda stamp, times: stamp + np.float64(times)),
        (-0.1, "TimeStamp", lambda stamp, times: np.uint64((stamp + np.float64(times)) * 1e9)),
        (0, "time_stamp", lambda stamp, times: (stamp - r.START + 77 + np.float64(times)) * 1e3),
    ],
)
def test_each_point_is_placed_by_its_own_time(replay, first, name, encode):
    frames, notes = replay(swept(first, name, encode))
    assert error_of_parked_car(frames) < 0.2
    assert "Each point is placed by its own time" in notes


def test_times_that_make_no_sense_or_are_turned_off_are_not_used(replay):
    bag = r.write("a.bag", swept(0, "t", lambda stamp, times: np.float32(times)))
    frames, notes = replay(bag, "--set", "localization.deskew=false")
    assert error_of_parked_car(frames) > 0.5
    assert "own time" not in notes
    unused, notes = replay(swept(0, "t", lambda stamp, times: np.float32(stamp + times)))
    assert unused[-1]["hulls"] == frames[-1]["hulls"]
    assert "The points' times are not used" in notes


def test_matched_scans_and_a_written_recording_keep_the_times(replay):
    messages = swept(0, "t", lambda stamp, times: np.float32(times))
    replay(messages, "--mcap")
    assert error_of_parked_car(replay(Path("out/run.mcap").rename("run.mcap"))[0]) < 0.2
    frames, notes = replay("made.bag", "--odometry", "none")
    assert "matching scans" in notes
    frames[-1]["vehicle"]["x"] += r.drive()[0][1].x
    assert error_of_parked_car(frames) < 0.3
