"""Every command's results are written whole or not at all, and inside their folder."""

import resource
import subprocess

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
    for file in files:
        file.write_text("earlier")
    before = contents(tmp_path)
    result = run(*words, room=largest - 1000)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "cannot write: File too large" in result.stderr
    assert contents(tmp_path) == before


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
