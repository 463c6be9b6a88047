"""`wayfield learn predictor`, and that C++ predicts what the trainer does."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from wayfield.command import InputError
from wayfield.predictor import network
from wayfield.predictor.track_files import read_recordings
from wayfield.predictor.tracks import STEP, Tracks

DEFAULT_WEIGHTS = Path(__file__).parents[2] / "src/prediction/default.safetensors"
TABLE = "id,t,x,y\n7,0,1.5,2\n7,0.1,2.5,2\n7,0.2,3.5,2.25\n"


def circling_tracks(path):
    """Cars that keep a speed and a rate of turn, one behind another at first, at two sites."""
    random = np.random.default_rng(0)
    lines = ["site,scene,id,t,x,y"]
    for car in range(48):
        times = STEP * np.arange(car % 3, 70)
        speed, turn = random.uniform(4, 12) * (car % 8 > 0), random.uniform(-0.25, 0.25)
        places = 15 * (car % 4) + speed / (1j * turn) * (np.exp(1j * turn * times) - 1)
        start = f"{'North' if car < 40 else 'South'},{car // 4},{car}"
        lines += [f"{start},{t:.1f},{p.real},{p.imag}" for t, p in zip(times, places, strict=True)]
    path.write_text("\n".join(lines))
    return path


def learn(wayfield, *arguments, python=sys.executable):
    command = [wayfield, "learn", "predictor", *map(str, arguments)]
    environment = os.environ | {"WAYFIELD_PYTHON": str(python)}
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def trained(wayfield, tmp_path_factory):
    out = tmp_path_factory.mktemp("trained")
    options = ["--layers", "12,20", "--steps", 150, "--hold-out", "south", "--out", out]
    result = learn(wayfield, circling_tracks(out / "tracks.csv"), *options)
    assert result.returncode == 0, result.stderr
    return out


def test_training_beats_constant_velocity_on_a_site_left_out(trained):
    score = json.loads((trained / "summary.json").read_text())["sites"]["South"][0]
    assert score["lstm_final"] < 0.5 * score["constant_final"]


@pytest.mark.parametrize("weights", ["weights.safetensors", DEFAULT_WEIGHTS])
def test_cpp_predicts_what_the_trainer_does(build, trained, weights):
    tracks = Tracks.of(read_recordings([trained / "tracks.csv"])[:4])
    rows = tracks.rows_with(1, 0)
    ticks = 69 - (tracks.last[rows] - rows)
    rows, ticks = rows[np.argsort(ticks, kind="stable")], np.sort(ticks)
    place, velocity = tracks.position[rows], tracks.velocities(rows, 1)[:, 0]
    objects = np.array(
        [
            f"{i} {p.real} {p.imag} {v.real} {v.imag}"
            for i, p, v in zip(tracks.first[rows], place, velocity, strict=True)
        ]
    )
    cycles = "\n".join(
        f"{STEP * tick} {' '.join(objects[ticks == tick])}" for tick in np.unique(ticks)
    )
    printed = subprocess.check_output(
        [build / "forecast_tracks", trained / weights], input=cycles, text=True
    )
    ours = np.loadtxt(printed.splitlines()).view(complex)
    theirs = network.forecast(network.load(trained / weights), network.Histories.at(tracks, rows))
    assert (tracks.leader[rows] >= 0).any()
    assert abs(theirs).max() > 30
    assert abs(ours - theirs).max() < 1e-4


def test_batch_drives_again_when_the_weights_change(wayfield, trained, tmp_path):
    weights = tmp_path / "mine.safetensors"
    command = [
        wayfield,
        "batch",
        "moving-overtake",
        "--planner=frenet",
        "--predict=lstm",
        "--no-reports",
    ]
    command += [f"--set=lstm.weights={weights}", "--out", tmp_path]

    def trace_with(content):
        weights.write_bytes(content)
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        return (
            result.stderr
            if result.returncode == 2
            else (tmp_path / "moving-overtake/trace.csv").read_text()
        )

    default = DEFAULT_WEIGHTS.read_bytes()
    assert trace_with(default) != trace_with((trained / "weights.safetensors").read_bytes())
    assert "cut off" in trace_with(default[:-4])
    assert "format_version is '2'" in trace_with(
        default.replace(b'_version":"1"', b'_version":"2"')
    )


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (TABLE.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-16"), ""),
        (
            b"Caf\xe9 camera\n\n# Track_ID\tTime (ms)\tX\tY\n"
            b"7\t200\t3.5\t2.25\n7\t0\t1.5\t2\n7\t100\t2.5\t2\n7\t300\tNA\t\n",
            "",
        ),
        (
            b"car frame e n type\n"
            b"7 0 150 2 car\n7 1 250 2 car\n7 2 350 2.25 car\n8 0 0 0 Pedestrian\n",
            "id=car,t=frame:0.1,x=e:cm,y=n",
        ),
    ],
)
def test_tables_as_people_save_them(tmp_path, content, columns):
    (tmp_path / "a.csv").write_bytes(content)
    recordings = read_recordings([tmp_path], columns)
    assert len(recordings) == 1
    assert Tracks.of(recordings).position == pytest.approx([1.5 + 2j, 2.5 + 2j, 3.5 + 2.25j])


def test_commonroad_tracks(tmp_path):
    def state(tag, step):
        place = f"<position><point><x>{2 * step}</x><y>1</y></point></position>"
        return f"<{tag}>{place}<time><exact>{step}</exact></time></{tag}>"

    (tmp_path / "a.xml").write_text(
        '<commonRoad timeStepSize="0.2" benchmarkID="USA_Lanker-1_1_T-1"><dynamicObstacle>'
        f"{state('initialState', 0)}<trajectory>{state('state', 1)}</trajectory>"
        "</dynamicObstacle></commonRoad>"
    )
    tracks = Tracks.of(read_recordings([tmp_path / "a.xml"]))
    assert (tracks.sites, list(tracks.position)) == (["Lanker"], [1j, 1 + 1j, 2 + 1j])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TABLE.replace("2.5", "2.5m"), "a.csv:3: '2.5m' is not a number"),
        (TABLE.replace("0.1", "0"), "a.csv:3: track 7 is in two places"),
        (TABLE.replace("2.5", "2,5"), "a.csv:3: more fields"),
        (TABLE.replace("t,", "frame,"), "a column for t;"),
    ],
)
def test_bad_tables(tmp_path, content, cause):
    (tmp_path / "a.csv").write_text(content)
    with pytest.raises(InputError, match=cause):
        read_recordings([tmp_path / "a.csv"])


def test_missing_parts_say_what_to_install(wayfield, tmp_path):
    bare = tmp_path / "bare"
    bare.write_text(f'#!/bin/sh\nexec "{sys.executable}" -I -S "$@"\n')
    bare.chmod(0o755)
    assert "--hold-out" in learn(wayfield, "--help", python=bare).stdout
    alone = tmp_path / "wayfield"
    alone.write_bytes(wayfield.read_bytes())
    alone.chmod(0o755)
    for program, python, advice in [
        (wayfield, bare, "pip install numpy"),
        (wayfield, tmp_path / "none", "Install python3"),
        (alone, bare, "cmake --install"),
    ]:
        result = learn(program, "tracks.csv", python=python)
        assert (result.returncode, advice in result.stderr) == (2, True), result.stderr


def test_the_installed_program_finds_the_package(build, tmp_path):
    subprocess.run(
        ["cmake", "--install", build, "--prefix", tmp_path], capture_output=True, check=True
    )
    assert "--hold-out" in learn(tmp_path / "bin/wayfield", "--help").stdout
