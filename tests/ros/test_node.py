"""The nodes on a real ROS 2, as separate processes in a network namespace: see trials.py."""

import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from mcap.reader import make_reader

import wayfield as wf
from wayfield.ros import messages

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "ros/wayfield_ros"
ISOLATED = ROOT / "scripts/isolated"
PERIOD = 0.1


@pytest.fixture
def trial(wayfield, tmp_path):
    python = Path(os.environ.get("WAYFIELD_ROS_PYTHON", ROOT / ".venv-ros/bin/python"))
    if not python.exists():
        pytest.skip(f"{python} is missing: 'make test' installs ROS there")
    attempt = subprocess.run([ISOLATED, "true"], capture_output=True, text=True)
    if attempt.returncode != 0:
        pytest.skip(f"ROS runs only in a network namespace, and there is none: {attempt.stderr}")
    given = {"WAYFIELD_PYTHON": python, "WAYFIELD_PROGRAM": wayfield, "ROS_HOME": tmp_path}

    def run(name):
        with (tmp_path / "errors").open("w") as log:
            command = [ISOLATED, python, Path(__file__).with_name("trials.py"), name]
            environment = {**os.environ, **given, "OMP_NUM_THREADS": "1"}
            try:
                subprocess.run(
                    command,
                    cwd=tmp_path,
                    env=environment,
                    stderr=log,
                    timeout=300,
                    check=True,
                )
            finally:
                print((tmp_path / "errors").read_text())
        return json.loads((tmp_path / "heard.json").read_text())

    return run


def test_drives_double_lane_change_to_the_goal_on_lidar(trial, tmp_path):
    assert trial("demo") == {"simulator": 0, "node": 0}
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["outcome"], summary["sense"]) == ("goal", "lidar")
    assert summary["min_clearance_m"] > 0.4
    trace = np.genfromtxt(tmp_path / "out/trace.csv", delimiter=",", names=True)
    assert trace["y"].max() > 2.5 and abs(trace["y"][-1]) < 1
    assert trace["command_accel"][0] > -2, "the node was not ready for the flying start"


def test_backs_into_a_bay_that_a_goal_pose_names(trial, tmp_path):
    heard = trial("parking")
    assert (heard["simulator"], heard["node"]) == (0, 0)
    assert min(heard["speeds"]) < -0.5 and heard["gears"][-1] == -1
    end = np.genfromtxt(tmp_path / "out/trace.csv", delimiter=",", names=True)[-1]
    assert np.hypot(end["x"] - 9, end["y"] - 7.4) < 0.1


def test_a_new_path_quiet_topics_and_new_settings(trial):
    heard = trial("upsets")
    times, speeds = np.array(heard["odometry"]).T
    figures = [(time, level, values) for time, level, values in heard["diagnostics"]]

    changing = [row for row in figures if heard["cruising"] <= row[0] <= heard["in the left lane"]]
    assert {level for _, level, _ in changing} == {messages.OK}
    stamps, steers = np.array([(time, float(values["steer"])) for time, _, values in changing]).T
    assert np.abs(np.diff(steers) / np.diff(stamps)).max() <= 0.4 + 0.002
    assert speeds[(times >= heard["cruising"]) & (times <= heard["in the left lane"])].min() > 4

    braking = next(
        row for row in figures if row[0] > heard["cruising"] and row[1] == messages.ERROR
    )
    last_cloud = braking[0] - float(braking[2]["cloud_age"])
    assert np.interp(last_cloud, times, speeds) > 4
    # In simulated time: the next cycle, its late clock, and odometry that may be one behind.
    assert 0.5 < braking[0] - last_cloud < 0.5 + 3 * PERIOD
    assert times[(times > last_cloud) & (speeds == 0)][0] - last_cloud < 3.5
    assert speeds[(times >= heard["stood"]) & (times <= heard["still stood"])].max() == 0

    assert heard["gears"] == 0, "without reversing, there is no gear to tell of"
    assert "only while the vehicle stands" in heard["set in motion"]
    assert "outside 0 to 120" in heard["set out of range"]
    assert heard["set at rest"] is None
    assert speeds[times > heard["still stood"]].max() < 3.3

    if heard["has ackermann"]:
        twists = {time: rest for time, *rest in heard["twist"]}
        pairs = [(twists[time], rest) for time, *rest in heard["ackermann"] if time in twists]
        assert len(pairs) > 50
        for (speed, turn), (same_speed, steer) in pairs:
            assert same_speed == pytest.approx(speed, abs=1e-5)
            assert turn == pytest.approx(speed * np.tan(steer) / 2.5789, abs=1e-4)


def test_the_vehicles_launch_file_on_the_wall_clock(trial):
    heard = trial("wall_clock")
    assert heard["markers"] == [
        "kerbs",
        "obstacles",
        "reason",
        "vehicle",
        "velocities",
        "what binds",
    ]
    cart = wf.Config({"vehicle.preset": "golf-cart"})["vehicle.length"]
    expected = {"vehicle.length": cart, "speed": 3, "planner": "auto", "left_width": 2}
    assert heard["parameters"] == expected
    assert heard["node"] == 0


def test_the_mujoco_cart_is_engaged_passes_a_rock_parks_and_stops_when_blind(trial):
    heard = trial("cart")
    assert heard["commands while disengaged"] == 0
    assert heard["widest"] > 1 and heard["miss"] < 0.15
    assert heard["rock on the local map"] and "off" in heard["indicators"]
    assert heard["blind for"] < 3.5
    assert heard["engaged"] == [False, True, False]
    assert heard["cart"] == 0, "it touched something"


def test_all_of_60_clouds_of_4_mb_arrive_and_a_gap_is_told(trial, tmp_path):
    assert trial("large_clouds") == {"received": 60, "lost": 0, "lost after a gap": 3}
    assert "3 messages of points were lost" in (tmp_path / "errors").read_text()


def test_qos_overrides_outrank_the_match(trial):
    assert trial("overridden") == {
        "/points": "BEST_EFFORT",
        "/rear": "RELIABLE",
        "/odom": "RELIABLE",
    }


def test_a_laser_and_an_object_list_are_heard(trial):
    assert trial("laser_and_objects")["velocity"] in (
        pytest.approx([0, 1], abs=0.05),
        "no vision_msgs",
    )


def test_a_bad_parameter_is_one_message(trial, tmp_path):
    assert trial("bad_parameters") == [2, 2, 2]
    lines = (tmp_path / "errors").read_text().splitlines()
    causes = ["did you mean 'vehicle.length'", "lidar_mounting: '1,2' is not", "left_width: 'wide'"]
    assert all(cause in line for cause, line in zip(causes, lines, strict=True))


def test_ros_itself_reads_the_messages_of_an_mcap_file(trial, wayfield, tmp_path):
    (tmp_path / "road.yaml").write_text(
        "road: {length: 60, lanes: 1}\nstart: {s: 10, speed: 8}\ngoal: {s: 12}\n"
        "settings: {sense: lidar, lidar: {beams: 16, columns: 360}}"
    )
    command = [wayfield, "drive", "road.yaml", "--mcap", "--out", "."]
    subprocess.run(command, cwd=tmp_path, env={**os.environ, "WAYFIELD_PYTHON": sys.executable})
    with (tmp_path / "run.mcap").open("rb") as file:
        records = make_reader(file).iter_messages()
        last = {channel.topic: (kind.name, each.data.hex()) for kind, channel, each in records}
    (tmp_path / "messages.json").write_text(json.dumps(last))
    read = trial("decode")
    assert set(last) - set(read) <= {"/tf", "/tf_static", "/ackermann_cmd"}
    assert "ns='reason'" in read["/wayfield/markers"]
    assert "child_frame_id='base_link'" in read["/odom"]
    assert "key='status', value='driving'" in read["/diagnostics"]
    assert "point_step=12" in read["/points"]


def test_without_ros_the_message_says_what_to_install(wayfield):
    """The interpreter is started without its packages, so ROS cannot come up."""
    command = [sys.executable, "-S", "-m", "wayfield.ros", "node"]
    environment = {"PYTHONPATH": str(wayfield.parent / "python")}
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert result.returncode == 2
    assert "needs the Python package rclpy" in result.stderr


def test_the_rviz_layout_shows_topics_that_exist_as_they_are_published():
    topics = {"/" + t.name: t for t in vars(messages).values() if isinstance(t, messages.Topic)}
    layout = yaml.safe_load((PACKAGE / "rviz/wayfield.rviz").read_text())
    displays = layout["Visualization Manager"]["Displays"]
    assert len(displays) == 7
    for display in displays:
        topic = topics[display["Topic"]["Value"]]
        shown = display["Class"].rpartition("/")[2].replace("Map", "OccupancyGrid")
        assert topic.type.endswith(f"/{shown}")
        assert (display["Topic"]["Durability Policy"] == "Transient Local") == topic.latched


def test_the_package_names_its_version_and_every_message_package(wayfield):
    manifest = ElementTree.parse(PACKAGE / "package.xml")
    version = subprocess.check_output([wayfield, "--version"], text=True).strip()
    assert manifest.findtext("version") == version
    assert f'version="{version}"' in (PACKAGE / "setup.py").read_text()
    used = {t.type.split("/")[0] for t in vars(messages).values() if isinstance(t, messages.Topic)}
    launched = ElementTree.parse(PACKAGE / "launch/wayfield.launch.xml").findall("node")
    used |= {node.get("pkg") for node in launched} - {"wayfield_ros"}
    assert used <= {each.text for each in manifest.findall("exec_depend")}
