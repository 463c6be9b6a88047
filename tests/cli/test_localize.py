"""`wayfield localize` and `wayfield map`, on scans of a made-up street."""

import json
import subprocess

import numpy as np
import pytest
from support.streets import pose, save_scan, scan_from

YAWS = [0.0, 0.05, 0.1, 0.15]
PLACES = [(0, 0, 0), (3, 0.1, 0), (6, 0.3, 0), (9, 0.7, 0)]


POSES = [pose(place, yaw) for place, yaw in zip(PLACES, YAWS, strict=True)]


@pytest.fixture
def scans(tmp_path):
    """Numbered so that a shell lists them out of order."""
    return [save_scan(tmp_path / f"{4 * i}.bin", each) for i, each in enumerate(POSES)]


@pytest.fixture
def run(wayfield, tmp_path):
    def run(command, *arguments, status=0):
        out = tmp_path / command
        words = [wayfield, command, *map(str, arguments), "--out", out]
        result = subprocess.run(words, capture_output=True, text=True, check=False)
        assert result.returncode == status, result.stdout + result.stderr
        if status == 2:
            assert not out.exists()
            return result.stderr
        return json.loads((out / "summary.json").read_text())

    return run


def assert_poses(summary, expected, tolerance=0.01):
    found = [np.reshape(frame["map_from_scan"], (4, 4)) for frame in summary["frames"]]
    np.testing.assert_allclose(found, expected, atol=tolerance, rtol=0)


def test_a_run_is_mapped_localised_and_driven(run, scans, tmp_path):
    assert_poses(run("map", *sorted(scans)), POSES)
    made = tmp_path / "map"
    summary = run("localize", *scans[1:], "--map", made / "map.pcd", "--guess", "-1,1,0,0,0,9deg")
    assert summary["format_version"] == 1
    assert_poses(summary, POSES[1:])
    last = summary["frames"][-1]
    assert last["converged"] is True
    assert last["score"] > 0.8
    assert last["ms"] > 0
    assert last["velocity"] == pytest.approx([30.3, 0.2, 0], abs=0.2)
    assert "map points" in (tmp_path / "localize" / "report.html").read_text()
    assert run("drive", made / "route.csv", "--set=vehicle.preset=golf-cart")["outcome"] == "goal"
    assert_poses(run("map", *scans, "--poses", made / "poses.csv"), POSES)


def test_sweeps_with_times_give_a_sharp_map_and_true_poses(run, tmp_path):
    speed, files, walls = 10.0, [], scan_from(np.eye(4), "map")
    for frame in range(4):
        points = scan_from(pose((frame, 0, 0), 0), str(frame))
        times = 0.1 * (np.arctan2(points[:, 1], points[:, 0]) / (2 * np.pi) % 1)
        points[:, 0] -= speed * times
        header = f"FIELDS x y z t\nPOINTS {len(points)}\nDATA binary\n".encode()
        files.append(tmp_path / f"{frame}.pcd")
        files[-1].write_bytes(header + np.column_stack([points, times]).astype("<f4").tobytes())
    truth = [pose((frame, 0, 0), 0) for frame in range(4)]
    summary = run("map", *files)
    assert_poses(summary, truth, 0.03)
    assert "own time" in summary["notes"][0]
    (tmp_path / "still.bin").write_bytes(np.c_[walls, 0 * walls[:, 0]].astype("<f4").tobytes())
    found = run("localize", tmp_path / "still.bin", "--map", tmp_path / "map" / "map.pcd")
    assert_poses(found, truth[:1], 0.03)


def test_poses_that_begin_with_a_frame_number_go_to_the_scan_of_that_number(run, scans, tmp_path):
    def with_frames(frames, status=0):
        rows = [[frame, *POSES[min(frame // 4, 3)][:3].ravel()] for frame in frames]
        np.savetxt(tmp_path / "poses.txt", rows)
        return run("map", *scans[1:], "--poses", tmp_path / "poses.txt", status=status)

    assert "frames 5 to 29" in with_frames(range(5, 30), status=2)
    assert_poses(with_frames([1, *range(4, 30)]), POSES[1:])


def test_frames_that_do_not_fit_are_marked_and_the_rest_go_on(run, scans, tmp_path):
    (tmp_path / "empty.bin").touch()
    (tmp_path / "empty.pcd").write_text("FIELDS x y z\nWIDTH 0\nPOINTS 0\nDATA ascii\n")
    other = save_scan(tmp_path / "other.bin", POSES[2], seed=2)
    for bad in (tmp_path / "empty.bin", tmp_path / "empty.pcd", other):
        for arguments in (["localize", "--map", scans[0]], ["map"]):
            summary = run(*arguments, *scans[:2], bad, scans[3], status=1)
            assert [frame["converged"] for frame in summary["frames"]] == [True, True, False, True]
            assert_poses(summary, POSES, tolerance=0.1)
    summary = run("localize", scans[0], "--map", scans[1], "--guess", "900,0,0,0,0,0", status=1)
    assert "too little" in summary["frames"][0]["reason"]


def test_a_map_at_utm_coordinates_keeps_its_precision(run, scans, tmp_path):
    poses = [pose((512345.678, 5412345.678, 300), 1.0) @ each for each in POSES]
    np.savetxt(tmp_path / "utm.txt", [each[:3].ravel() for each in poses])
    run("map", *scans, "--poses", tmp_path / "utm.txt")
    cloud = tmp_path / "map" / "map.pcd"
    assert_poses(run("localize", *scans, "--map", cloud, "--guess=512345,5412346,300,0,0,1"), poses)
    (frame,) = run("localize", cloud, "--map", cloud)["frames"]
    moved = np.reshape(frame["map_from_scan"], (4, 4)) @ poses[0]
    np.testing.assert_allclose(moved, poses[0], atol=0.01, rtol=0)


def table(header, row, separator=","):
    rows = [separator.join(map(str, row(i, *PLACES[i], YAWS[i]))) for i in range(4)]
    return "\n".join([header, *rows, ""])


def quaternion(yaw):
    return 0, 0, np.sin(yaw / 2), np.cos(yaw / 2)


FORMS = {
    "tum": table(
        "# stamp tx ty tz qx qy qz qw", lambda i, x, y, z, a: (i, x, y, z, *quaternion(a)), " "
    ),
    "bare tum": table("", lambda i, x, y, z, a: (i, x, y, z, *quaternion(a)), "\t"),
    "quaternions": table("", lambda _, x, y, z, a: (x, y, z, *quaternion(a))),
    "angles": table("Monday's run", lambda _, x, y, z, a: (x, y, z, 0, 0, a)),
    "timed angles": table("", lambda i, x, y, z, a: (i, x, y, z, 0, 0, a)),
    "spreadsheet": table(
        "Yaw (°);Y [m];X [m]", lambda _, x, y, z, a: (np.degrees(a), y, x), ";"
    ).replace(".", ","),
    "4x4": table("", lambda i, *_: POSES[i].ravel()),
    "by time": table("t,x,y,yaw", lambda i, x, y, z, a: (4 * i, x, y, a)) + "99,9,0.7,0.15\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_poses_are_read_in_each_form(run, scans, tmp_path, form):
    (tmp_path / "poses.txt").write_text(FORMS[form], "utf-16" if form == "spreadsheet" else "utf-8")
    assert_poses(run("map", *scans, "--poses", tmp_path / "poses.txt"), POSES, tolerance=1e-6)


def test_a_cameras_poses_need_their_calibration(run, scans, tmp_path):
    lidar = np.array([[0, -1, 0, 0], [0, 0, -1, -0.1], [1, 0, 0, -0.3], [0, 0, 0, 1]])
    rows = [(lidar @ POSES[i // 4] @ np.linalg.inv(lidar))[:3].ravel() for i in range(16)]
    np.savetxt(tmp_path / "poses.txt", rows)
    summary = run("map", *scans, "--poses", tmp_path / "poses.txt", status=1)
    assert "--calib" in summary["notes"][-1]
    (tmp_path / "calib.txt").write_text(f"P0: 1 2 3\nTr: {' '.join(map(str, lidar[:3].ravel()))}")
    assert_poses(run("map", *scans, "--poses", tmp_path / "poses.txt"), POSES, tolerance=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,0,0,0,0,0\n" * 3, "3 poses for 4 scans"),
        ("0,0,0,0,0,0\n1,0,0,0,0\n", "poses.txt:2: the row has 5 values"),
        ("0,O,0,0,0,0\n" + "0,0,0,0,0,0\n" * 4, "poses.txt:1: column 2 is 'O', not a number"),
        ("0,0,0,0,0,90\n", "--angle-unit deg"),
        ("x_mm,y_mm,yaw\n1,2,3\n", "x is in mm"),
        ("x,y,z\n1,2,3\n", "no column is named yaw"),
        ("1 0 0 0 1 0 0 0 1 5 6 7\n", "no rotation"),
        ("0 1 2 3 4 5 6 7\n", "no quaternion"),
    ],
)
def test_bad_poses_are_named(run, scans, tmp_path, text, cause):
    (tmp_path / "poses.txt").write_text(text)
    assert cause in run("map", *scans, "--poses", tmp_path / "poses.txt", status=2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.bin"], "missing.bin: cannot open"),
        (["--guess", "1,2"], "--guess 1,2: expected X,Y,Z"),
        (["--guess", "0,0,0,0,0,90"], "90deg"),
        (["--set", "localization.cell=0"], "localization.cell"),
    ],
)
def test_bad_arguments_are_named(run, scans, arguments, cause):
    assert cause in run("localize", "--map", scans[0], scans[1], *arguments, status=2)
