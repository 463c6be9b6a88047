"""`wayfield init`."""

import os
import pty
import subprocess

import pytest

import wayfield as wf


@pytest.fixture
def init(wayfield, tmp_path):
    def run(*flags, stdin=subprocess.DEVNULL):
        command = [wayfield, "init", *flags]
        return subprocess.run(command, cwd=tmp_path, stdin=stdin, capture_output=True, text=True)

    return run


@pytest.mark.parametrize(
    ("length", "preset"), [(0.5, "racer"), (2.9, "golf-cart"), (5, "commonroad2"), (9, "bus")]
)
def test_the_config_is_short_and_drives(init, tmp_path, length, preset):
    assert init("--length", str(length), "--sensor", "objects").returncode == 0
    file = tmp_path / "wayfield.yaml"
    assert len(file.read_text().splitlines()) < 25
    config = wf.Config(file=file)
    assert (config["vehicle.length"], config["vehicle.preset"]) == (length, preset)
    lane = 2 * config["vehicle.width"]
    (tmp_path / "road.yaml").write_text(f"""
road: {{length: {14 * length}, lanes: 2, lane_width: {lane}}}
actors: [{{type: object, size: [{length}, {lane / 2}, 1], s: {7 * length}}}]
start: {{s: {length}}}
goal: {{s: {12 * length}}}""")
    assert wf.simulate(wf.Scenario(tmp_path / "road.yaml"), config).outcome == "goal"


def test_at_a_terminal_it_asks_for_what_is_not_given_until_it_can_be_used(init, tmp_path):
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"long\n3\n1,4\n\n2\n0.3\n\n\nLidar\n20\n2.1\n")
    result = init(stdin=terminal)
    assert result.stderr.count("Length, m") == 2
    config = wf.Config(file=tmp_path / "wayfield.yaml")
    keys = ("vehicle.width", "vehicle.rear_axle", "vehicle.front_axle", "period", "lidar.height")
    assert [config[key] for key in keys] == [1.4, 1.2, 0.8, 0.05, 2.1]


def test_it_refuses_impossible_sizes_and_never_overwrites(init, tmp_path):
    assert "an axle in each half" in init("--length", "2", "--wheelbase", "2.5").stderr
    assert "vehicle.width" in init("--width", "130").stderr
    assert not list(tmp_path.iterdir())
    (tmp_path / "wayfield.yaml").write_text("mine")
    assert init().returncode == 2
    assert (tmp_path / "wayfield.yaml").read_text() == "mine"
