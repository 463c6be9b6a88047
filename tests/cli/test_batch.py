"""`wayfield batch`, end to end."""

import csv
import json
import os
import pty
import shutil
import signal
import subprocess
import time

import pytest

GOAL = """\
format_version: 1
road: {length: 80, lanes: 1, speed_limit: 10}
start: {s: 10, lane: 0, speed: 10}
goal: {s: 30}
time_limit: 20
"""
TIMEOUT = GOAL.replace("time_limit: 20", "time_limit: 0.5")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def add(tmp_path):
    def add_input(name, text=GOAL):
        path = tmp_path / "in" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

    return add_input


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def batch(wayfield):
    def run(*arguments, program=wayfield):
        command = [program, "batch", *arguments, "--out", "out"]
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    return run


def table(out):
    with (out / "results.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def written(out):
    """When each finished run's summary was written."""
    folders = [stamp.parent for stamp in out.rglob(".finished")]
    return {folder: (folder / "summary.json").stat().st_mtime_ns for folder in folders}


def test_goes_on_past_a_bad_file_and_reports_only_failures(batch, add, out):
    add("a.yaml", "road: [")
    add("b.yaml")
    add("deeper/c.YML", TIMEOUT)
    add("README.txt", "not an input")
    result = batch("in", "missing.xml")
    rows = table(out)
    assert [(row["name"], row["outcome"]) for row in rows] == [
        ("a", "error"),
        ("b", "goal"),
        ("c", "timeout"),
        ("missing", "error"),
    ]
    assert result.returncode == 2
    assert rows[0]["message"].startswith("in/a.yaml:")
    assert sorted(result.stderr.splitlines()) == [f"wayfield: {rows[i]['message']}" for i in (0, 3)]
    summary = json.loads((out / "b/summary.json").read_text())
    assert float(rows[1]["distance_m"]) == pytest.approx(summary["distance_m"], abs=1e-3)
    assert set(out.rglob("report.html")) == {out / "report.html", out / "c/report.html"}


def test_exit_status_and_reports_on_request(batch, add, out):
    add("good.yaml")
    assert batch("in").returncode == 0
    add("late.yaml", TIMEOUT)
    assert batch("in", "--no-reports").returncode == 1
    assert list(out.glob("*/report.html")) == []
    batch("in", "--reports")
    assert len(list(out.glob("*/report.html"))) == 2


def test_a_run_is_the_one_that_drive_makes(wayfield, batch, add, out, tmp_path):
    add("a.yaml", GOAL + "actors: [{type: car, s: 32, lane: 0, speed: 8}]\n")
    batch("in", "--seeds", "2", "--seed", "5", "--jobs", "2", "--sense", "lidar")
    assert [(row["folder"], row["seed"]) for row in table(out)] == [("a/5", "5"), ("a/6", "6")]
    drive = [wayfield, "drive", "in/a.yaml", "--seed", "6", "--sense", "lidar", "--out", "one"]
    subprocess.run(drive, check=True)
    trace = (tmp_path / "one/trace.csv").read_text()
    assert (out / "a/6/trace.csv").read_text() == trace
    assert (out / "a/5/trace.csv").read_text() != trace


def test_names_neither_collide_nor_leave_the_folder(batch, add, out, tmp_path):
    files = ["1/a.yaml", "2/A.yaml", "3/a-2.yaml", "=1+1.yaml", "results.csv.yaml", "...yaml"]
    for name in files:
        add(name)
    assert batch("in", "in/1/a.yaml", "in/...yaml").returncode == 0
    assert [row["name"] for row in table(out)] == [
        "a",
        "A-3",
        "a-2",
        "'=1+1",
        "_results.csv",
        "_..",
    ]
    assert [folder.parent for folder in written(out)] == [out] * len(files)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "out"]


def test_results_are_not_taken_for_inputs(batch, add, out):
    add("a.yaml")
    batch(".")
    (out / "a/solution.xml").write_text("<CommonRoadSolution/>")
    shutil.copytree(out, "earlier")
    assert batch(".").returncode == 0
    assert len(table(out)) == 1


def test_resumes_after_a_kill(wayfield, batch, add, out):
    add("a.yaml")
    arguments = ["in", "--seeds", "200", "--jobs", "2"]
    with subprocess.Popen([wayfield, "batch", *arguments, "--out", "out"]) as first:
        while first.poll() is None and not any(out.glob("a/*/.finished")):
            time.sleep(0.001)
        first.send_signal(signal.SIGSTOP)
        second = batch(*arguments)
        first.kill()
    assert second.returncode == 2
    assert "another batch" in second.stderr
    finished = written(out)
    assert 0 < len(finished) < 200
    result = batch(*arguments)
    assert f"({len(finished)} kept" in result.stdout
    assert finished.items() <= written(out).items()
    assert [row["outcome"] for row in table(out)] == ["goal"] * 200


def test_reuses_nothing_that_has_changed(wayfield, batch, add, out, tmp_path):
    def reused(*arguments, **keywords):
        before = written(out)
        assert batch("in", *arguments, **keywords).returncode == 0
        return written(out) == before

    add("a.yaml")
    assert not reused()
    assert reused("--jobs", "1")
    add("a.yaml", GOAL.replace("s: 30", "s: 31"))
    assert not reused()
    (out / "a/trace.csv").write_text("t,x")
    assert not reused()
    assert not reused("--seed", "1")
    assert not reused()
    for delay in ["0.01", "0.0100001"]:
        (tmp_path / "car.yaml").write_text(f"sim: {{actuator_delay: {delay}}}")
        assert not reused("--config", "car.yaml")
    assert reused("--set", "sim.actuator_delay=0.0100001")
    assert not reused()
    with open(shutil.copy(wayfield, tmp_path / "rebuilt"), "ab") as program:
        program.write(b"\0")
    assert not reused(program=tmp_path / "rebuilt")


def test_a_route_is_driven_again_when_its_options_or_its_map_change(batch, add, out, tmp_path):
    def kept(free_rows, *arguments):
        rows = [bytes([254 if abs(row - 40) < free_rows else 0]) * 200 for row in range(80)]
        (tmp_path / "map.pgm").write_bytes(b"P5 200 80 255\n" + b"".join(rows))
        result = batch("in", "--map", "map.yaml", "--no-reports", *arguments)
        assert result.stderr == ""
        return "(1 kept" in result.stdout

    add("route.csv", "x,y\n" + "".join(f"{x},10\n" for x in range(10, 40)))
    (tmp_path / "map.yaml").write_text(
        "{image: map.pgm, resolution: 0.25, origin: [0, 0, 0], negate: 0,"
        " occupied_thresh: 0.65, free_thresh: 0.2}"
    )
    assert [kept(12), kept(12), kept(10)] == [False, True, False]
    assert not kept(10, "--speed-unit", "none")


def test_an_input_that_broke_leaves_no_stale_result(batch, add, out):
    add("a.yaml")
    batch("in")
    (out / "a/mine.txt").write_text("kept")
    add("a.yaml", "")
    assert batch("in").returncode == 2
    assert [path.name for path in (out / "a").iterdir()] == ["mine.txt"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["in", "--set", "sim.actuator_dely=1"], "sim.actuator_delay"),
        (["in", "--seeds", "0"], "--seeds"),
        (["in", "--jobs", "-1"], "--jobs"),
        (["in", "--reports", "--no-reports"], "--reports"),
        (["in", "--vary", "speed"], "not KEY=VALUE"),
        (["in", "--vary", "speed=5,500"], "--vary: speed: 500 is outside"),
        (["in", "--vary", "speed=5,5"], "listed twice"),
        (["in", "--planner", "auto,field", "--vary", "planner=cone"], "varied twice"),
        (["in/empty"], "in/empty: holds no scenario"),
    ],
)
def test_bad_usage_stops_before_anything_is_written(batch, add, out, arguments, cause):
    add("a.yaml")
    add("empty/notes.md")
    result = batch(*arguments)
    assert result.returncode == 2
    assert cause in result.stderr
    assert not out.exists()


def test_a_terminal_gets_a_progress_bar(wayfield, add):
    add("a.yaml")
    screen, terminal = pty.openpty()
    subprocess.run([wayfield, "batch", "in", "--seeds", "2"], stderr=terminal, check=True)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as shown:
        assert b"[############............] 1/2" in shown.read(4096)


def test_planners_and_settings_are_crossed(wayfield, batch, add, out, tmp_path):
    add("a.yaml")
    assert batch("in", "--planner", "auto,frenet", "--vary", "Speed=6, 9").returncode == 0
    rows = table(out)
    labels = [f"planner={name} speed={speed}" for name in ("auto", "frenet") for speed in (6, 9)]
    assert [row["settings"] for row in rows] == labels
    assert rows[2]["folder"] == "a/planner=frenet,speed=6"
    alone = ["in/a.yaml", "--planner", "frenet", "--set", "speed=6", "--out", "alone"]
    subprocess.run([wayfield, "drive", *alone], check=True)
    traces = [(out / row["folder"] / "trace.csv").read_text() for row in rows]
    assert traces.index((tmp_path / "alone/trace.csv").read_text()) == 2
    assert f'"a {labels[2]}"' in (out / "report.html").read_text()
