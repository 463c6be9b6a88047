"""`wayfield perceive` on CARMEN logs."""

import gzip
import json
import subprocess

import numpy as np
import pytest
from support.lasers import carmen_log, check_hall

TIMES = 1e9 + 0.1 * np.arange(25)
POSES = [(0.08 * i, 0.0, 0.01 * i) for i in range(25)]
LOG = carmen_log(POSES, TIMES)


@pytest.fixture
def perceive(wayfield, tmp_path):
    def run(content, *flags, status=0):
        """Returns the frames and the notes, or the message."""
        log = tmp_path / "run.clf"
        log.write_bytes(content.encode() if isinstance(content, str) else content)
        command = [wayfield, "perceive", log, *flags, "--out", tmp_path / "out"]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        assert result.returncode == status, result.stdout + result.stderr
        if status == 2:
            return result.stderr
        assert result.stdout.count("\n") < 12
        summary = json.loads((tmp_path / "out/summary.json").read_text())
        return summary["frames"], "\n".join(summary["notes"])

    return run


def column(frames, *keys):
    return np.array([[frame["vehicle"][key] for key in keys] for frame in frames])


@pytest.mark.parametrize("message", ["FLASER", "ROBOTLASER1", "RAWLASER1"])
def test_each_kind_of_line_gives_poses_labels_and_tracks(perceive, tmp_path, message):
    frames, _ = perceive(carmen_log(POSES, TIMES, message))
    assert column(frames, "x", "y", "yaw") == pytest.approx(np.array(POSES), abs=1e-3)
    assert column(frames, "speed") == pytest.approx(0.8, abs=0.03)
    assert [frame["time_s"] for frame in frames] == pytest.approx(TIMES - 1e9, abs=1e-3)
    check_hall(frames[-1])
    labels = np.fromfile(tmp_path / "out/run.labels", np.uint8).reshape(25, 361)
    assert labels[0, [0, 180, 360]].tolist() == [1, 4, 1]


@pytest.mark.parametrize(
    "saved",
    [
        gzip.compress(LOG.encode()),
        gzip.compress(LOG[:9999].encode()) + gzip.compress(LOG[9999:].encode()),
        LOG.replace("\n", "\r\n\r\n").encode("utf-16"),
        LOG.lower().replace(" ", "\t").split("\n", 1)[1].rstrip().encode("utf-8-sig"),
    ],
    ids=["gzip", "two gzips", "utf-16", "tabs"],
)
def test_a_log_as_it_is_saved_gives_the_same(perceive, saved):
    assert [f["hulls"] for f in perceive(saved)[0]] == [f["hulls"] for f in perceive(LOG)[0]]


@pytest.mark.parametrize("whole", [LOG.encode(), gzip.compress(LOG.encode())], ids=["plain", "gz"])
def test_a_log_that_is_cut_off_is_read_as_far_as_it_goes(perceive, whole):
    frames, notes = perceive(whole[: len(whole) * 3 // 4], status=1)
    assert 12 < len(frames) < 25
    assert f"cut off or damaged after the scan in line {2 + 2 * len(frames)}" in notes


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("FLASER 361", "FLASER 360", "run.clf:4: this FLASER line has too many values"),
        ("FLASER 361", "FLASER 364", "run.clf:4: 'host' is not a number"),
        ("FLASER 361", "FLASER 999", "run.clf:4: this FLASER line is too short for 999 ranges"),
        ("361 3.90", "361 3,90", "run.clf:4: '3,90' is not a number: use a decimal point"),
        ("ODOM 0.0000", "ODOM nan", "run.clf:3: a pose's x is 'nan'"),
        ("FLASER", "SONAR", "run.clf: the log has no scan"),
    ],
)
def test_a_broken_line_is_named(perceive, old, new, message):
    assert message in perceive(LOG.replace(old, new), status=2)


def test_odd_times_are_mended_and_a_pause_starts_tracking_afresh(perceive):
    times = TIMES + 30 * (np.arange(25) > 2)
    times[7] = times[6]
    frames, notes = perceive(carmen_log(POSES, times))
    assert "At 1 scans the time runs back" in notes and "afresh 1 x" in notes
    assert all("clock" not in frame["reason"] for frame in frames)
    check_hall(frames[-1])


def test_a_log_without_times_goes_by_the_period_or_by_the_way_driven(perceive):
    log = carmen_log(POSES, 0 * TIMES)
    frames, notes = perceive(log, "--set", "period=0.2")
    assert column(frames, "speed") == pytest.approx(0.4, abs=0.02)
    assert "no usable times" in notes
    assert perceive(log, "--speed", "0.2")[0][-1]["time_s"] == pytest.approx(24 * 0.4, abs=0.1)


def test_a_robot_that_backs_and_turns_on_the_spot_sees_still_walls(perceive):
    poses = [(-0.05 * min(i, 12), 0, 0.1 * abs(i - 18) - 0.6 if i > 12 else 0) for i in range(25)]
    frames, _ = perceive(carmen_log(poses, TIMES))
    assert column(frames, "speed") == pytest.approx(0, abs=0.01)
    check_hall(frames[-1])


def test_the_mounting_and_the_route_may_be_given(perceive, tmp_path):
    frames, notes = perceive(LOG, "--lidar", "1.25,0,0.4", "--set", "vehicle.preset=golf-cart")
    assert frames[0]["vehicle"]["x"] == pytest.approx(0.2 - 1.25)
    assert "2.4 by 1.2 m" in notes
    check_hall(frames[-1])
    (tmp_path / "way.csv").write_text("x,y\n" + "".join(f"70,{y}\n" for y in range(20)))
    frames, notes = perceive(carmen_log(POSES[9:], TIMES[9:]), "--route", tmp_path / "way.csv")
    assert column(frames, "x", "yaw")[0] == pytest.approx([70, np.pi / 2], abs=0.01)
    assert "give it alone" in perceive(LOG, tmp_path / "run.clf", status=2)
