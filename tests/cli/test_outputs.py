"""Every command's results are written whole or not at all, and inside their folder."""

import json
import resource
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support.streets import pose, save_scan

ROAD = "road: {length: 90}\nstart: {speed: 8}\ngoal: {s: 15}\n"
LOG = "t,vx,vy,yaw_rate,steer,accel\n" + "".join(
    f"{i / 10},10,0,{0.1 * np.sin(i / 5)},{0.03 * np.sin(i / 5)},0\n" for i in range(60)
)


@pytest.fixture
def run(wayfield, tmp_path):
    """With `room`, no file can grow beyond so many bytes, as on a disk that is nearly full."""

    def call(*arguments, room=resource.RLIM_INFINITY, stdout=subprocess.DEVNULL):
        return subprocess.run(
            [wayfield, *arguments],
            cwd=tmp_path,
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
            check=False,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        )

    return call


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    "command",
    [
        "drive road.yaml",
        "perceive 0.bin --sensor-height 1.7",
        "localize 1.bin --map 0.bin",
        "map 0.bin 1.bin",
        "learn dynamics log.csv",
    ],
)
def test_a_full_disk_is_an_error_that_leaves_earlier_results_alone(run, tmp_path, command):
    (tmp_path / "road.yaml").write_text(ROAD)
    (tmp_path / "log.csv").write_text(LOG)
    for i in range(2):
        save_scan(tmp_path / f"{i}.bin", pose((1.5 * i, 0, 0), 0))
    words = [*command.split(), "--out", "out"]
    assert run(*words).returncode == 0
    files = list((tmp_path / "out").iterdir())
    largest = max(file.stat().st_size for file in files)
    before = contents(tmp_path)
    result = run(*words, room=largest - 1000)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "cannot write: File too large" in result.stderr
    assert contents(tmp_path) == before

    (tmp_path / "out/.wayfield-files").unlink()  # As the first release left a folder.
    assert run(*words).returncode == 0
    (tmp_path / "out/report.html").write_text("mine")
    before = contents(tmp_path)
    result = run(*words)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "out/report.html: cannot write" in result.stderr
    assert contents(tmp_path) == before


def test_a_drive_spares_its_input_and_files_of_the_same_names(run, tmp_path):
    (tmp_path / "road.yaml").write_text(ROAD)
    (tmp_path / "run.mcap").write_text("mine")
    assert run("drive", "road.yaml", "--out", ".").returncode == 0
    before = contents(tmp_path)
    assert before[tmp_path / "run.mcap"] == b"mine"
    assert "it is an input" in run("drive", "trace.csv", "--out", ".").stderr
    assert "run.mcap" in run("drive", "road.yaml", "--mcap", "--out", ".").stderr
    assert contents(tmp_path) == before


def test_drives_at_the_same_time_leave_the_files_of_one(run, tmp_path):
    (tmp_path / "road.yaml").write_text(ROAD)
    drives = [["drive", "road.yaml", f"--set=speed={speed}", "--out=out"] for speed in (2, 4, 8)]
    with ThreadPoolExecutor() as pool:
        assert {done.returncode for done in pool.map(lambda words: run(*words), drives)} == {0}
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    times = np.loadtxt(tmp_path / "out/trace.csv", delimiter=",", skiprows=1)[:, 0]
    assert times[-1] == pytest.approx(summary["duration_s"])


def test_a_second_batch_that_fills_the_disk_half_way_leaves_the_first_whole(run, tmp_path):
    (tmp_path / "a.yaml").write_text(ROAD)
    (tmp_path / "b.yaml").write_text(ROAD.replace("90", "900").replace("15", "800"))
    words = ["batch", "a.yaml", "b.yaml", "--jobs=1", "--out=out"]
    assert run(*words).returncode == 0
    before = contents(tmp_path)
    assert "File too large" in run(*words, "--set=speed=9", room=30000).stderr
    assert before.items() <= contents(tmp_path).items()
    again = run(*words, "--set=speed=9", stdout=subprocess.PIPE)
    assert "(1 kept" in again.stdout
    after = contents(tmp_path)
    assert after.keys() == before.keys()
    assert after[tmp_path / "out/a/trace.csv"] != before[tmp_path / "out/a/trace.csv"]


def test_a_batch_refuses_before_its_first_run_and_finds_scenarios_among_results(run, tmp_path):
    for name in ("in/x/a.yaml", "in/y/b.yaml", "out/b/trace.csv"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(ROAD)
    assert run("drive", "in/y/b.yaml", "--out=in/y").returncode == 0
    before = contents(tmp_path)
    assert "out/b/trace.csv: cannot write" in run("batch", "in", "--out=out").stderr
    assert contents(tmp_path) == before
    for _ in range(2):
        assert "2 of 2 runs" in run("batch", "in", "--out=in/x", stdout=subprocess.PIPE).stdout


def test_warnings_reach_the_console_and_the_summary(run, tmp_path):
    (tmp_path / "way.csv").write_text("x,y,stop_flag\n0,0,0\n20,0,1\n")
    warning = "Warning: not used: the column 'stop_flag'."
    for command in ("drive", "batch"):
        assert warning in run(command, "way.csv", "--out", command, stdout=subprocess.PIPE).stdout
    assert warning in json.loads((tmp_path / "drive/summary.json").read_text())["notes"]


def test_a_batch_on_a_full_disk_does_not_end_well(run, tmp_path):
    (tmp_path / "road.yaml").write_text(ROAD)
    result = run("batch", "road.yaml", "--out", "out", room=1500)
    assert result.returncode == 2
    assert "cannot write: File too large" in result.stderr
    assert not list(tmp_path.rglob("summary.json"))


@pytest.mark.parametrize("command", ["config", "scenarios", "scenarios geese", "--help"])
def test_standard_output_that_is_cut_off_is_an_error(run, tmp_path, command):
    with (tmp_path / "printed").open("w") as printed:
        result = run(*command.split(), room=100, stdout=printed)
    assert result.returncode == 2
    assert "cannot write" in result.stderr


@pytest.mark.parametrize("name", ["...yaml", "..yaml", "a" * 250 + ".yaml"], ids=len)
def test_an_inputs_name_does_not_choose_another_folder(run, tmp_path, name):
    (tmp_path / name).write_text(ROAD)
    assert run("drive", name).returncode == 0
    (summary,) = tmp_path.rglob("summary.json")
    assert summary.parent.parent == tmp_path / "wayfield-out"
