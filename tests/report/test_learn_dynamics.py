"""`wayfield learn dynamics`: from a log to a page, and to a model that drives."""

import json
import subprocess

import numpy as np
import pytest
import yaml

HEADER = "t,vx,vy,yaw_rate,steer,accel"


def made_up_drive(seconds=16):
    """At 50 Hz: time, speeds, yaw rate, steering, acceleration, pose. Its tyres are soft."""
    time = np.arange(0, seconds, 0.002)
    steer, accel = 0.04 * np.sin(1.3 * time) + 0.02 * np.sin(3.1 * time), np.sin(0.9 * time)
    speed, lateral, rate, place, yaw, rows = 10.0, 0.0, 0.0, 0j, 3.0, []
    for t, delta, a in zip(time, steer, accel, strict=True):
        rows.append(
            [t, speed, lateral, rate, delta, a, place.real, place.imag, np.angle(np.exp(1j * yaw))]
        )
        front = 50e3 * (delta - (lateral + 1.16 * rate) / speed)
        rear = 70e3 * (1.42 * rate - lateral) / speed
        place += 0.002 * complex(speed, lateral) * np.exp(1j * yaw)
        yaw += 0.002 * rate
        lateral += 0.002 * ((front + rear) / 1300 - speed * rate)
        rate += 0.002 * (1.16 * front - 1.42 * rear) / 2000
        speed += 0.002 * (a - 0.002 * speed**2)
    return np.array(rows[::10])


DRIVE = made_up_drive()
SHORT = DRIVE[:330, :6]


def table(rows, header=HEADER, separator=","):
    return "\n".join([header, *(separator.join(f"{value:.10f}" for value in row) for row in rows)])


@pytest.fixture
def run(wayfield, tmp_path):
    def call(*arguments):
        return subprocess.run(
            [wayfield, *arguments], cwd=tmp_path, capture_output=True, text=True, check=False
        )

    return call


@pytest.fixture
def learn(run, tmp_path):
    """Gives the summary, or the message."""

    def call(text, *options, encoding="utf-8", name="log.csv"):
        (tmp_path / name).write_text(text, encoding=encoding)
        result = run("learn", "dynamics", name, "--out", "out", *options)
        assert result.returncode in (0, 2)
        return result.stderr or json.loads((tmp_path / "out/summary.json").read_text())

    return call


def nominal_errors(summary):
    return [output["nominal_rms"] for output in summary["outputs"].values()]


def test_learns_and_plots_and_drives(learn, run, open_page, tmp_path):
    summary = learn(table(DRIVE[:, :6]), name="<b>&.csv")
    for output in summary["outputs"].values():
        assert output["learned_rms"] < 0.2 * output["nominal_rms"]
        assert output["linear_rms"] < 0.5 * output["nominal_rms"]
    page = open_page(tmp_path / "out/report.html")
    assert "<b>&.csv" in page.inner_text("#facts")
    assert f"{summary['outputs']['yaw_rate']['nominal_rms']:.4f}" in page.inner_text("#outputs")
    assert page.locator("canvas").count() == 3

    (tmp_path / "bend.yaml").write_text("road: {length: 90}\nstart: {speed: 9}\ngoal: {s: 20}\n")
    drive = ["drive", "bend.yaml", "--config", "out/config.yaml", "--out", "run"]
    traces = []
    for options in ([], ["--set", "risk.model="]):
        assert run(*drive, *options).returncode == 0
        traces.append((tmp_path / "run/trace.csv").read_text())
    assert traces[0] != traces[1]
    assert "learned with vehicle.mass at 1093.3" in run(*drive, "--set", "vehicle.mass=900").stderr
    model = tmp_path / "out/model.yaml"
    text = model.read_text()
    for damaged, cause in [
        (text.replace("format_version: 1", "format_version: 2"), "upgrade"),
        (text[: text.index("\nyaw_rate:")], "cut off"),
        (text.replace("noise: ", "noise: -"), "positive"),
    ]:
        model.write_text(damaged)
        assert cause in run(*drive).stderr


def test_the_written_config_leaves_a_scenario_its_own_settings(learn, tmp_path):
    learn(table(SHORT), "--set", "vehicle.mass=1300", "--set", "vehicle.comfort_brake=1")
    written = yaml.safe_load((tmp_path / "out/config.yaml").read_text())
    assert (
        written["vehicle"].keys()
        < yaml.safe_load((tmp_path / "out/model.yaml").read_text())["vehicle"].keys()
    )
    assert written["vehicle"]["mass"] == 1300
    assert not any("comfort" in key or key == "preset" for key in written["vehicle"])
    assert "would overwrite" in learn(table(SHORT), "--config", "out/config.yaml")


def test_the_same_log_however_it_is_saved(learn):
    expected = nominal_errors(learn(table(SHORT)))
    degrees = np.degrees(1)
    scaled = SHORT * [1000, 3.6, 1, degrees, degrees, 1 / 9.80665]
    units = "Run;3;7\n\nTime;Speed;Lateral speed;Yaw rate;Steer;Accel\nms;km/h;m/s;°/s;deg;g"
    bare = table(SHORT * [1, 1, 1, 1, -16, 1], "", " ")
    counted = "time=1,speed=2,lateral_speed=3,yaw_rate=4,steer=5:-1,accel=6"
    stamped = table(SHORT).replace("\n", "\n2024-05-01T12:30:0")
    for summary in (
        learn(table(scaled, units, ";").replace(".", ","), encoding="utf-16"),
        learn(bare, "--columns", counted, "--steering-ratio", "16"),
        learn(stamped),
    ):
        assert nominal_errors(summary) == pytest.approx(expected, rel=1e-4)
    posed = learn(table(DRIVE[:330, [0, 1, 4, 5, 6, 7, 8]], "t,speed,steer,accel,x,y,yaw"))
    assert nominal_errors(posed) == pytest.approx(expected, rel=0.25)


def test_gaps_standstills_and_restarts_are_left_out(learn, tmp_path):
    broken = SHORT.copy()
    broken[100:121, 2] = np.nan
    broken[300:, 1] = 0
    broken = np.delete(broken, slice(200, 250), axis=0)
    (tmp_path / "test.csv").write_text(table(broken) + "\n" + table(SHORT[:51]))
    summary = learn(table(SHORT), "--test", "test.csv")
    # Of 65 steps, 6 have a NaN, 11 touch the gap and 5 stand. The second recording has 10.
    assert summary["test_steps"] == 65 - 6 - 11 - 5 + 10


def test_reads_the_simulators_trace(learn, run, tmp_path):
    assert run("drive", "double-lane-change", "--planner", "frenet", "--out", "run").returncode < 2
    assert learn((tmp_path / "run/trace.csv").read_text())["training_steps"] > 50


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(SHORT, HEADER.replace("steer", "wheel")), "no column for steer among"),
        (table(SHORT).replace("\n0.04", "\n0.0x4"), "log.csv:4: time:"),
        (table(SHORT * [1, 1, 1, 1, 57.3, 1]), "--steering-ratio"),
        (table(SHORT * [1, 1, 1, 1, -1, 1]), "left is positive"),
        (table(SHORT * [1000, 1, 1, 1, 1, 1]), "rows are 20 s apart"),
        (table(SHORT * [1, 0, 1, 1, 1, 1]), "65 at a crawl"),
        (table(SHORT[:100]), "too few"),
        (HEADER, "no rows of numbers"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_logs_are_refused_with_the_cause(learn, text, cause):
    assert cause in learn(text)


@pytest.mark.parametrize("name", ["", "a #1: b.yaml", "~", "\"it's\\ é\u00a0\t"])
def test_a_path_survives_a_config_file(run, tmp_path, name):
    printed = run("config", "--set", f"risk.model={name}").stdout
    assert yaml.safe_load(printed)["risk"]["model"] == (name and str(tmp_path / name))
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere/saved.yaml").write_text(printed)
    assert run("config", "--config", "elsewhere/saved.yaml").stdout == printed
