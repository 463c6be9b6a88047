"""`wayfield replay` and `--mcap`. Most cases call the command in this process, which is quicker."""

import random
import shutil
import sqlite3
import subprocess
import sys
import tracemalloc
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import recordings as r
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory

from wayfield import InputError
from wayfield.bags.__main__ import main
from wayfield.bags.bag import Bag, decoded


def states(frames):
    return np.array([[f["vehicle"][key] for key in ("x", "y", "yaw", "speed")] for f in frames])


def check(frames, cycles=None, tolerance=1e-4, speed_tolerance=1e-4):
    """The vehicle is where it truly was, and so is the parked car that it sees."""
    truth = np.array([[s.x, s.y, s.yaw, s.speed] for _, s, _ in r.drive()])[
        list(cycles or range(12))
    ]
    assert states(frames)[:, :3] == pytest.approx(truth[:, :3], abs=tolerance)
    assert states(frames)[:, 3] == pytest.approx(truth[:, 3], abs=speed_tolerance)
    assert [frame["problem"] for frame in frames] == [None] * len(truth)
    x, y, yaw, _ = truth[-1]
    corners = [complex(*corner) for hull in frames[-1]["hulls"] for corner in hull["corners"]]
    in_world = np.array(corners) * np.exp(1j * yaw) + complex(x, y)
    assert np.abs(in_world - complex(*r.PARKED) - (-2.25 - 0.9j)).min() < 0.4


@pytest.mark.parametrize(
    ("name", "kind", "compression", "given"),
    [
        ("a.bag", "ros1", None, "a.bag"),
        ("a.bag", "ros1", "LZ4", "."),
        ("a", "mcap", "STORAGE", "a"),
        ("a", "mcap", None, "a/a.mcap"),
        ("a", "mcap", "MESSAGE", "a/metadata.yaml"),
        ("a", "sqlite", "FILE", "a"),
        ("a", "sqlite", None, "a/a.db3"),
        ("a.mcap", "loose", "LZ4", "a.mcap"),
    ],
)
def test_every_kind_of_bag(replay, name, kind, compression, given):
    r.write(name, r.usual(), kind, compression)
    frames, notes = replay(given)
    check(frames)
    assert "from /odom" in notes and "the way that the vehicle went in 12" in notes
    assert Path("out/report.html").stat().st_size > 50_000


def test_a_recording_in_parts_and_without_metadata(replay):
    Path("parts").mkdir()
    for number, part in ((9, lambda time: time < 0.6), (10, lambda time: time >= 0.6)):
        r.write(f"p{number}", [each for each in r.usual() if part(each.recorded - r.START)])
        shutil.move(f"p{number}/p{number}.mcap", f"parts/drive_{number}.mcap")
    check(replay("parts")[0])
    Path("parts/other.bag").write_text("x")
    with pytest.raises(InputError, match="several recordings; give one of drive_9.mcap, drive_10"):
        replay("parts")


@pytest.mark.parametrize(
    ("name", "kind", "compression"),
    [
        ("a.bag", "ros1", None),
        ("a.bag", "ros1", "BZ2"),
        ("a/a.mcap", "mcap", None),
        ("a.mcap", "loose", "ZSTD"),
        ("a/a.db3", "sqlite", None),
    ],
)
def test_a_truncated_bag_is_replayed_as_far_as_it_goes(replay, name, kind, compression):
    r.write(name.partition("/")[0], r.usual(), kind, compression)
    whole = Path(name).read_bytes()
    Path(name).write_bytes(whole[: len(whole) * 3 // 4])
    frames, notes = replay(name, status=1)
    assert 5 <= len(frames) < 12
    check(frames, range(len(frames)), 0.02, 0.02)
    assert "is cut off or damaged" in notes

    seeded = random.Random(0)
    for _ in range(10):  # Cut or spoilt anywhere: messages, or an InputError.
        spoilt = bytearray(whole[: seeded.choice([len(whole), int(2 ** seeded.uniform(0, 20))])])
        for _ in range(8):
            spoilt[int(len(spoilt) ** seeded.random()) - 1] = seeded.randrange(256)
        Path(name).write_bytes(spoilt)
        try:
            with closing(Bag(Path(name))) as bag:
                assert all(decoded(each).header for each in bag.records(["/points", "/odom"]))
        except InputError:
            continue


def test_a_killed_recorder_leaves_messages_in_sqlites_log(replay):
    r.write("a", r.usual(), "sqlite")
    with closing(sqlite3.connect("a/a.db3", isolation_level=None)) as database:
        rows = database.execute("SELECT * FROM messages").fetchall()
        database.executescript("DELETE FROM messages; PRAGMA journal_mode=WAL")
        database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", rows)
        shutil.copytree("a", "killed #1?", ignore=shutil.ignore_patterns("*-shm", "*.yaml"))
    check(replay("killed #1?")[0])


def test_the_pose_from_tf_with_the_mounting_repeated_there(replay):
    moves = [r.transform(t, "/odom", "/base_link", r.rear_axle(state)) for t, state, _ in r.drive()]
    frames, notes = replay([*r.clouds(), *moves, *(r.mounting(t, "/tf") for t, *_ in r.drive())])
    check(frames, speed_tolerance=0.02)
    assert "'base_link' in 'odom', from TF" in notes


def test_slow_odometry_is_interpolated_and_a_late_mounting_holds_from_the_start(replay):
    check(replay([*r.clouds(), *r.poses()[::2], r.mounting(r.START + 5)])[0], range(12), 0.01, 0.01)


def test_without_a_pose_the_scans_are_matched(replay):
    housing = r.transform(r.START, "housing", "roof", (0, 0, 0.04, np.pi / 2), "/tf_static")
    frames, notes = replay([housing, *r.clouds()])
    assert "matching scans" in notes and "No transform joins 'roof' to 'base_link'" in notes
    assert states(frames)[-1, 0] == pytest.approx(r.drive()[-1][1].x - 10, abs=0.5)
    assert states(frames)[:, 3] == pytest.approx(8, abs=1)
    assert frames[-1]["sensor_height_m"] == pytest.approx(1.9, abs=0.05)


def test_a_turned_lidar_without_a_mounting_is_noticed(replay):
    assert "give that as the yaw in --lidar" in replay(r.clouds())[1]
    assert "own x axis" not in replay("made.bag", "--lidar", "0,0,auto,0,0,90deg")[1]


def test_a_slow_lidar_without_a_mounting_still_gets_its_poses(replay):
    clouds = [r.cloud(r.START + i, points) for i, (_, _, points) in enumerate(r.drive())]
    poses = [r.odometry(r.START + i, state) for i, (_, state, _) in enumerate(r.drive())]
    frames, notes = replay([*clouds, *poses])
    check(frames)
    assert "1 s apart" in notes


def test_odometry_of_another_time_is_not_used(replay):
    later = [r.odometry(time + 100, state) for time, state, _ in r.drive()]
    assert (
        "/odom has no pose for the clouds' times" in replay([r.mounting(), *r.clouds(), *later])[1]
    )


def test_a_mounting_by_flag_and_a_base_frame_above_the_ground(replay):
    check(replay([*r.clouds(), *r.poses()], "--lidar", "0,0,auto,0,0,90deg")[0])
    bag = r.write("high.bag", [r.mounting(height=1.0), *r.clouds(), *r.poses()])
    frames, notes = replay(bag)
    check(frames)
    assert "'base_link' is not on the ground" in notes
    frames, notes = replay(bag, "--base", f"{-r.REAR_AXLE},0,0.9")
    check(frames)
    assert "not on the ground" not in notes
    assert "the ground is tilted" in replay(bag, "--lidar", "0,0,1.9,0,0.4,0", status=1)[1]


@pytest.mark.parametrize("frame", ["base_link", "odom"])
def test_clouds_in_the_vehicles_or_the_worlds_frame(replay, frame):
    moved = []
    for time, state, points in r.drive():
        flat = points[:, 0] + 1j * points[:, 1]
        in_world = flat * np.exp(1j * state.yaw) + complex(state.x, state.y)
        flat = in_world if frame == "odom" else flat + r.REAR_AXLE
        moved.append(
            r.cloud(time, np.column_stack([flat.real, flat.imag, points[:, 2] + 1.9]), frame)
        )
    check(replay([*moved, *r.poses()])[0])


@pytest.mark.parametrize(
    ("stamp_of", "note"),
    [
        (lambda time: 0, "zero or repeat"),
        (lambda time: time // 1, "zero or repeat"),
        (lambda time: time - r.START + 500, "different clocks"),
    ],
)
def test_stamps_that_cannot_be_used_give_way_to_the_times_of_recording(replay, stamp_of, note):
    clouds = [r.restamped(c, stamp_of(c.recorded)) for c in r.clouds()]
    poses = [pose._replace(recorded=pose.recorded - 0.02) for pose in r.poses()]
    frames, notes = replay([r.mounting(), *clouds, *poses])
    check(frames, tolerance=1e-3)
    assert note in notes


def test_single_bad_clouds_are_counted_and_cost_no_other(replay):
    clouds = r.clouds()
    clouds[2] = r.restamped(clouds[2], 0)
    clouds[4] = clouds[4]._replace(recorded=clouds[5].recorded + 0.01)
    clouds[7] = r.cloud(r.START + 0.7, np.full((50, 3), np.nan))
    clouds[8] = clouds[8]._replace(fields={**clouds[8].fields, "width": 10**7})
    clouds[9] = r.restamped(clouds[9], r.START + 1e6)
    frames, notes = replay([r.mounting(), *clouds, clouds[1], *r.poses()[::-1]])
    check(frames, [0, 1, 2, 3, 5, 6, 10, 11], 1e-3)
    for cause in ["2 x clouds: the stamp is not later", "no valid point", "too few for", "no pose"]:
        assert cause in notes


def test_a_clock_that_is_reset_starts_tracking_afresh(replay):
    again = [
        r.restamped(each, each.recorded - (0.03 if each.type == r.CLOUD else 0.05) - 50)
        for each in r.usual()[1:]
    ]
    frames, notes = replay(
        [*r.usual(), *(each._replace(recorded=each.recorded + 1.2) for each in again)]
    )
    check(frames, [*range(12), *range(12)])
    assert "afresh 1 x" in notes
    assert np.diff([frame["time_s"] for frame in frames]) == pytest.approx(0.1, abs=1e-4)


def heading_of_plan(frame):
    x, y, _ = frame["trajectory"][-1]
    return np.angle(complex(x, y)) + frame["vehicle"]["yaw"]


def test_a_path_in_the_map_frame_or_a_route_file_is_followed(replay):
    bend = [(x, -0.01 * max(x - 20, 0) ** 2) for x in range(0, 70, 2)]
    in_map = r.path(r.START, [(x + 1000, y - 500) for x, y in bend], "map")
    bag = r.write(
        "a.bag",
        [*r.usual(), in_map, r.transform(r.START, "map", "odom", (1000, -500), "/tf_static")],
    )
    frames, notes = replay(bag)
    assert "the recorded Path in 12 scans" in notes
    assert states(frames)[0, :2] == pytest.approx([1010, -500])
    assert heading_of_plan(frames[-1]) < -0.05
    frames, _ = replay(bag, "--path", "none")
    assert np.median([heading_of_plan(frame) for frame in frames]) > 0.03

    Path("way.csv").write_text("x,y\n" + "".join(f"7000,{y}\n" for y in range(0, 90, 2)))
    frames, notes = replay(bag, "--route", "way.csv")
    assert "placed at the route's start" in notes
    assert states(frames)[0, :3] == pytest.approx([7000, 0, np.pi / 2], abs=0.01)


def test_topics_are_found_or_the_choices_listed(replay, capsys):
    others = [each._replace(topic="/rear/points") for each in r.clouds()[:3]]
    bag = r.write("a.bag", [*r.usual(), *others, r.poses()[0]._replace(topic="/gps/odom")])
    with pytest.raises(
        InputError, match=r"--cloud /points  \(12 messages\)\n  --cloud /rear/points"
    ):
        replay(bag)
    with pytest.raises(InputError, match="--odometry /gps/odom.*\n.*\n  --odometry none"):
        replay(bag, "--cloud", "points")
    with pytest.raises(InputError, match="no PointCloud2 was recorded on /odom; choose from"):
        replay(bag, "--cloud", "/odom")
    assert not Path("out").exists()
    check(replay(bag, "--cloud", "points", "--odometry", "/odom")[0])
    replay(bag, "--topics")
    assert "3  /rear/points  sensor_msgs/msg/PointCloud2" in capsys.readouterr().out
    with pytest.raises(InputError, match="needs PointCloud2.*\n +12  /odom  nav_msgs/msg/Odometry"):
        replay(r.write("blind.bag", r.poses()))
    with pytest.raises(InputError, match="no cloud can be used: /points: the cloud has no valid"):
        replay(r.write("zeros.bag", [r.cloud(r.START, np.zeros((3, 3)))]))


def test_pythons_memory_does_not_grow_with_the_bag(replay):
    """bench/evaluate_bags.py measures the whole process, on a far longer bag."""
    _, state, points = r.drive()[0]
    state, peaks = type(state)(), []
    for count in (12, 20, 60):
        times = r.START + 0.1 * np.arange(count)
        messages = [each for t in times for each in (r.cloud(t, points), r.odometry(t, state))]
        bag = r.write(f"{len(peaks)}.bag", messages)
        sys.argv[1:] = [str(bag), "--planner", "frenet"]
        tracemalloc.start()
        assert main() == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 0.2 * 40 * points.nbytes


def read_independently(path):
    topics = {}
    with Path(path).open("rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        for _, channel, _, message in reader.iter_decoded_messages():
            topics.setdefault(channel.topic, []).append(message)
    return topics


def test_a_lidar_run_in_mcap_is_the_run_and_replays(wayfield, replay):
    Path("street.yaml").write_text(r.STREET.replace("s: 190", "s: 22"))
    flags = ["--seed", "3", "--set", "speed=7", "--set", "sim.across_noise=0.01", "--out", "run"]
    subprocess.run([wayfield, "drive", "street.yaml", "--mcap", *flags], check=True)
    trace = np.genfromtxt("run/trace.csv", delimiter=",", names=True)[:-1]
    topics = read_independently("run/run.mcap")
    each_cycle = ["/odom", "/tf", "/points", "/cmd_vel", "/ackermann_cmd", "/diagnostics"]
    each_cycle += ["/wayfield/plan", "/wayfield/markers"]
    once = ["/tf_static", "/path", "/map", "/wayfield/road"]
    counts = dict.fromkeys(each_cycle, len(trace)) | dict.fromkeys(once, 1)
    assert {topic: len(messages) for topic, messages in topics.items()} == counts
    steers = [command.drive.steering_angle for command in topics["/ackermann_cmd"]]
    assert steers == pytest.approx(trace["command_steer"], abs=1e-6)
    axle = [each.pose.pose.position.x for each in topics["/odom"]]
    assert axle == pytest.approx(trace["x"] - r.REAR_AXLE * np.cos(trace["yaw"]), abs=1e-5)
    assert topics["/tf_static"][0].transforms[0].transform.translation.z == pytest.approx(1.9)

    frames, notes = replay("run/run.mcap", "--grid", "/map", "--set", "speed=7", "--mcap")
    assert (
        pytest.approx(np.array([trace[k] for k in ("x", "y", "yaw", "speed")]), abs=1e-5)
        == states(frames).T
    )
    assert f"the recorded Path in {len(trace)} scans" in notes and frames[-1]["obstacles"] >= 2
    again = read_independently("out/run.mcap")
    assert [each.data for each in again["/points"]] == [each.data for each in topics["/points"]]
    with pytest.raises(InputError, match="it is being replayed"):
        replay("out/run.mcap")

    subprocess.run([wayfield, "drive", "street.yaml", *flags], check=True)
    assert not Path("run/run.mcap").exists()


def test_a_batch_records_a_route_with_its_options(wayfield):
    Path("way.txt").write_text("".join(f"5,{x}\n" for x in range(12)))
    subprocess.run([wayfield, "batch", "way.txt", "--columns=y,x", "--mcap", "--out=."], check=True)
    topics = read_independently("way/run.mcap")
    assert topics["/path"][0].poses[0].pose.position.y == pytest.approx(5)
    assert "/points" not in topics


def test_the_program_hands_over_and_bad_input_is_one_message(wayfield):
    def run(*arguments):
        return subprocess.run([wayfield, "replay", *arguments], capture_output=True, text=True)

    done = run(r.write("a.bag", r.usual()))
    assert (done.returncode, done.stderr) == (0, "")
    assert "12 scans" in done.stdout
    Path("notes.bag").write_text("not a bag")
    for name, cause in (("notes.bag", "not a ROS 1 bag"), ("absent.mcap", "No such file")):
        refused = run(name)
        assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
        assert refused.stderr.startswith(f"wayfield: {name}: {cause}")
