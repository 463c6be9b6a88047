import json
import subprocess

import numpy as np
import pytest

HEIGHT = 1.7


def yard(wall_x=None, half_width=12.0):
    """Rings on flat ground, and a wall across the way, in the frame of a level lidar."""
    ranges, angles = np.meshgrid(4 * 1.07 ** np.arange(40), np.linspace(-np.pi, np.pi, 720))
    x, y = (ranges * np.cos(angles)).ravel(), (ranges * np.sin(angles)).ravel()
    ground = np.column_stack([x, y, np.full_like(x, -HEIGHT)])
    if wall_x is None:
        return ground
    y, z = np.meshgrid(np.arange(-half_width, half_width, 0.05), np.arange(0.3, 1.6, 0.1))
    wall = np.column_stack([np.full(y.size, wall_x), y.ravel(), z.ravel() - HEIGHT])
    return np.vstack([ground, wall])


def save(path, points):
    path.parent.mkdir(exist_ok=True)
    np.column_stack([points, np.zeros(len(points))]).astype("<f4").tofile(path)
    return path


@pytest.fixture
def perceive(wayfield, tmp_path):
    def run(*arguments, status=0):
        command = [wayfield, "perceive", *map(str, arguments), "--out", tmp_path / "out"]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        assert result.returncode == status, result.stdout + result.stderr
        if status == 2:
            return result.stderr
        return json.loads((tmp_path / "out" / "summary.json").read_text())["frames"]

    return run


def test_a_scan_gives_labels_a_command_and_a_report(perceive, tmp_path):
    points = np.vstack([[[0, 0, 0], [np.nan, 1, 1]], yard(wall_x=16)])
    (frame,) = perceive(save(tmp_path / "wall.bin", points), "--speed", 10)
    labels = np.fromfile(tmp_path / "out" / "wall.labels", np.uint8)
    assert len(labels) == frame["points"] == len(points)
    assert list(labels[:2]) == [4, 4]
    assert np.array_equal(labels[2:], points[2:, 2] > 0.1 - HEIGHT)
    assert frame["obstacles"] == len(frame["hulls"]) >= 1
    assert frame["command"]["accel"] < -1
    assert frame["sensor_height_m"] == pytest.approx(HEIGHT, abs=0.02)
    assert {"ground", "cluster", "corridor", "plan", "total"} <= frame["stage_ms"].keys()
    assert "obstacle points" in (tmp_path / "out" / "report.html").read_text()


def test_open_ground_is_driven_on_and_a_wrong_height_stops_the_vehicle(perceive, tmp_path):
    scan = save(tmp_path / "open.bin", yard())
    (frame,) = perceive(scan, "--speed", 5, "--sensor-height", HEIGHT)
    assert frame["command"]["accel"] > 0
    (frame,) = perceive(scan, "--speed", 5, "--sensor-height", 0.7, status=1)
    assert "mounting" in frame["problem"]
    assert frame["command"]["accel"] < 0


def test_a_standing_thing_stands_still_at_the_given_speed(perceive, tmp_path):
    scans = [save(tmp_path / f"{i}" / "scan.bin", yard(30 - i, half_width=1)) for i in range(6)]
    frames = perceive(*scans, "--speed", 10)
    assert [hull["velocity"] for hull in frames[-1]["hulls"]] == [[0, 0]]
    assert len({frame["hulls"][0]["id"] for frame in frames}) == 1
    assert len(list((tmp_path / "out").glob("*.labels"))) == 6


def test_two_lidars_make_one_frame(perceive, tmp_path):
    roof = save(tmp_path / "roof.bin", yard())
    nose = save(tmp_path / "nose.bin", (yard(wall_x=16) - [2, 0, -1]) * [1, -1, -1])
    (frame,) = perceive(roof, nose, "--lidar", "0,0,auto", "--lidar", "2,0,0.7,180deg,0,0")
    assert frame["labels"] == ["roof.labels", "nose.labels"]
    assert frame["hulls"][0]["corners"][0][0] == pytest.approx(16, abs=0.15)


@pytest.mark.parametrize("origin", [0, 5000])
def test_a_route_file_is_followed(perceive, tmp_path, origin):
    route = tmp_path / "left.csv"
    rows = [f"{origin + 40 * np.sin(a)},{40 - 40 * np.cos(a)}" for a in np.linspace(0, 2, 40)]
    route.write_text("\n".join(["x,y", *rows]))
    (frame,) = perceive(save(tmp_path / "open.bin", yard()), "--route", route, "--speed", 6)
    assert frame["command"]["steer"] > 0.01


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.bin"], "missing.bin: cannot open"),
        (["--speed", "-1"], "--speed"),
        (["--sensor-height", "nan"], "--sensor-height"),
        (["--lidar", "0,0"], "expected X,Y,Z"),
        (["--lidar", "0,0,2,180,0,0"], "180deg"),
        (["--lidar", "0,0,2", "--lidar", "1,0,2"], "each of the 2 lidars"),
        (["--set", "perception.rang=5"], "perception.range"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(perceive, tmp_path, arguments, cause):
    assert cause in perceive(save(tmp_path / "open.bin", yard()), *arguments, status=2)
    assert not (tmp_path / "out").exists()
