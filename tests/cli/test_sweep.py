"""`wayfield sweep`, on clusters that the tests start on the loopback interface."""

import contextlib
import csv
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

ROAD = """\
road: {length: 80, lanes: 2, speed_limit: 10}
start: {s: 10, lane: 0, speed: 8}
goal: {s: 30}
settings: {sim: {across_noise: 0.05}, estimator: {across_noise: 0.05}}
"""
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
GRID = ["in", "--planner", "auto,frenet", "--vary", "speed=6,8", "--seeds", "2"]


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WAYFIELD_PYTHON", sys.executable)
    Path("in").mkdir()
    Path("in/a.yaml").write_text(ROAD)
    Path("in/late.yaml").write_text(ROAD + "time_limit: 0.5\n")


def wait_for(condition, process):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline and process.poll() is None
        time.sleep(0.02)
    return found


class Cluster:
    """Its processes cannot import Wayfield, and work in another folder than the test's."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "address")
        self.address = wait_for(self._written_address, self.scheduler)

    def _written_address(self):
        with contextlib.suppress(OSError, ValueError):
            return json.loads((self.folder / "address").read_text())["address"]

    def add_worker(self, program):
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", self.folder]
        return self._start("worker", self.address, *options, WAYFIELD_PROGRAM=str(program))

    def script(self, name, text):
        (self.folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (self.folder / name).chmod(0o755)
        return self.folder / name

    def _start(self, kind, *arguments, **variables):
        command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *LOOPBACK, *arguments]
        environment = {**os.environ, "PYTHONPATH": "", **variables}
        self.processes.append(
            subprocess.Popen(command, cwd=self.folder, env=environment, start_new_session=True)
        )
        return self.processes[-1]


def kill(process):
    """With its children."""
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@pytest.fixture
def cluster(tmp_path_factory):
    started = Cluster(tmp_path_factory.mktemp("cluster"))
    yield started
    for process in started.processes:
        kill(process)


@pytest.fixture
def start(wayfield):
    started = []

    def run(*arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen([wayfield, *arguments], start_new_session=True, **pipes))
        return started[-1]

    yield run
    for process in started:
        kill(process)


def finish(process):
    out, errors = process.communicate(timeout=120)
    return process.returncode, out, errors


def results(out):
    """Everything but the timings."""
    with Path(out, "results.csv").open(newline="") as file:
        rows = [{k: v for k, v in row.items() if "_ms_" not in k} for row in csv.DictReader(file)]
    files = {}
    for path in Path(out).rglob("*"):
        content = path.read_bytes() if path.suffix == ".csv" and path.parent != Path(out) else None
        if path.name == "summary.json":
            content = {k: v for k, v in json.loads(path.read_text()).items() if "_ms" not in k}
            del content["tasks"]
        files[path.relative_to(out)] = content
    return rows, files


def test_two_workers_give_batchs_results_though_one_is_killed(wayfield, start, cluster):
    # The first makes two runs and hangs in its third. The second waits until the first is dead.
    stalls = cluster.script(
        "stalls",
        f'cd {cluster.folder}; if [ "$1" = batch ]; then echo >> runs; '
        "[ $(wc -l < runs) -lt 3 ] || { touch stalled; exec sleep 300; }; fi; "
        f'cd - > /dev/null; exec {wayfield} "$@"',
    )
    waits = cluster.script(
        "waits",
        f'while [ "$1" = batch ] && [ ! -e {cluster.folder}/killed ]; do sleep 0.05; done; '
        f'exec {wayfield} "$@"',
    )
    doomed = cluster.add_worker(stalls)
    cluster.add_worker(waits)
    sweep = start("sweep", *GRID, "--scheduler", cluster.address, "--jobs", "16", "--out", "swept")
    wait_for((cluster.folder / "stalled").exists, sweep)
    kill(doomed)
    (cluster.folder / "killed").touch()

    assert finish(sweep)[0] == finish(start("batch", *GRID, "--out", "batched"))[0] == 1
    rows, files = results("swept")
    assert (rows, files) == results("batched")
    assert [row["outcome"] for row in rows] == ["goal"] * 8 + ["timeout"] * 8
    assert len({files[Path(row["folder"], "trace.csv")] for row in rows[:8]}) == 8
    assert Path("late/planner=frenet,speed=8/1/report.html") in files


def test_named_files_travel_and_a_lost_scheduler_is_one_message(wayfield, start, cluster, tmp_path):
    Path("maps").mkdir()
    Path("maps/yard.pgm").write_bytes(b"P5 80 24 255\n" + b"\xfe" * 80 * 24)
    image = tmp_path / "maps/yard.pgm"
    Path("maps/yard.yaml").write_text(f"image: {image}\nresolution: 0.5\norigin: [0, -6, 0]\n")
    Path("way.csv").write_text("x,y\n" + "".join(f"{x},0\n" for x in range(5, 30)))
    weights = Path(__file__).parents[2] / "src/prediction/default.safetensors"
    Path("maps/net.safetensors").write_bytes(weights.read_bytes())
    Path("maps/settings.yaml").write_text("predict: lstm\nlstm: {weights: net.safetensors}\n")
    Path("broken.yaml").write_text("road: [")
    given = ["way.csv", "maps/yard.yaml", "broken.yaml", "--map", "maps/yard.yaml", "--no-reports"]
    given += ["--config", "maps/settings.yaml", "--start", "6,0,0", "--goal", "25,0"]
    assert finish(start("batch", *given, "--out", "batched"))[0] == 2

    # While the worker runs, the originals are out of its reach.
    hide, show = f"mv {tmp_path}/maps {tmp_path}/gone", f"mv {tmp_path}/gone {tmp_path}/maps"
    blind = (
        f'[ "$1" = batch ] || exec {wayfield} "$@"; {hide}; {wayfield} "$@"; s=$?; {show}; exit $s'
    )
    worker = cluster.add_worker(cluster.script("blind", blind))
    given += ["--scheduler", cluster.address, "--jobs", "1"]
    assert finish(start("sweep", *given, "--out", "swept"))[0] == 2
    rows, files = results("swept")
    assert (rows, files) == results("batched")
    assert [(row["outcome"], row["predict"]) for row in rows[:2]] == [("goal", "lstm")] * 2

    cluster.script("blind", f'[ "$1" = batch ] || exec {wayfield} "$@"; kill -9 $$')
    status, _, errors = finish(start("sweep", "in/a.yaml", "--scheduler", cluster.address))
    assert (status, errors) == (
        2,
        "wayfield: in/a.yaml: on the cluster: the program was ended by signal 9\n",
    )

    cluster.script(
        "blind", f'[ "$1" = batch ] || exec {wayfield} "$@"; touch {tmp_path}/hung; sleep 300'
    )
    sweep = start("sweep", "in", "--scheduler", cluster.address, "--out", "lost")
    wait_for(Path("hung").exists, sweep)
    kill(cluster.scheduler)
    status, _, errors = finish(sweep)
    kill(worker)
    assert (status, errors.count("\n")) == (2, 1)
    assert "the scheduler has gone" in errors
    assert not Path("lost/results.csv").exists()


def test_a_worker_of_another_version_is_refused(start, cluster):
    """Whether it joins later, or is there from the start."""
    early = start("sweep", "in", "--scheduler", cluster.address, "--out", "early")
    assert "no worker yet" in early.stderr.readline()
    cluster.add_worker(cluster.script("older", "echo 0.0.1"))
    outcomes = [finish(early)]
    outcomes.append(finish(start("sweep", "in", "--scheduler", cluster.address, "--out", "late")))
    for status, _, errors in outcomes:
        assert status == 2
        assert "has Wayfield 0.0.1" in errors
    assert list(Path().rglob("summary.json")) == []


def test_a_local_cluster_listens_on_loopback_only_and_resumes(start):
    many = ["in/a.yaml", "--jobs", "2", "--out", "out"]
    sweep = start("sweep", *many, "--seeds", "2000")
    wait_for(lambda: len(list(Path("out").glob("a/*/.finished"))) >= 2, sweep)
    family = [psutil.Process(sweep.pid), *psutil.Process(sweep.pid).children(recursive=True)]
    sockets = []
    for process in family:
        with contextlib.suppress(psutil.NoSuchProcess):
            sockets += process.net_connections("inet")
    assert sum(each.status == psutil.CONN_LISTEN for each in sockets) >= 2
    assert {end.ip for each in sockets for end in (each.laddr, each.raddr) if end} == {"127.0.0.1"}

    sweep.kill()  # It alone: what it started must end by itself.
    assert finish(sweep)[2] == ""
    done = sorted(int(stamp.parent.name) for stamp in Path("out").glob("a/*/.finished"))
    status, out, errors = finish(start("sweep", *many, "--seeds", str(done[-1] + 3)))
    assert (status, errors) == (0, "")
    assert f"({len(done)} kept from an earlier batch)" in out
    assert f"({done[-1] + 3} kept" in finish(start("batch", *many, "--seeds", str(done[-1] + 3)))[1]


def test_without_dask_the_message_says_what_to_install(start, monkeypatch):
    Path("bare").write_text(f'#!/bin/sh\nexec {sys.executable} -S "$@"\n')
    Path("bare").chmod(0o755)
    monkeypatch.setenv("WAYFIELD_PYTHON", "./bare")
    status, _, errors = finish(start("sweep", "in", "--out", "out"))
    assert (status, errors.count("\n")) == (2, 1)
    assert "pip install distributed" in errors
    assert not Path("out").exists()
