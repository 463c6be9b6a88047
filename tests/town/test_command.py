"""`wayfield town`, from the outside."""

import csv
import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

FLOW = """<routes>
  <vType id="van" length="6"/>
  <flow id="f" type="van" from="{}" to="CN" begin="0" end="0:05:00" period="12"/>
</routes>"""


@pytest.fixture
def town(wayfield, net, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WAYFIELD_PYTHON", sys.executable)
    Path("a.net.xml").write_text(net(kind="traffic_light", zebra=True).read_text())

    def run(*words, command="town"):
        line = [wayfield, command, *words]
        return subprocess.run(line, capture_output=True, text=True, check=False)

    return run


def rows_in(folder):
    return list(csv.DictReader(Path(folder, "results.csv").read_text().splitlines()))


def stored(path):
    return json.loads(Path(path).read_text())


def test_a_trip_is_the_same_alone_resumed_and_on_dask(town):
    first = town("a.net.xml", "--trips", "2", "--out", "all", "--no-reports")
    rows, total = rows_in("all"), stored("all/summary.json")
    assert [(row["outcome"], row["peer_outcome"]) for row in rows] == [("goal", "goal")] * 2, first
    ours, peers = (
        sum(float(row[key]) for row in rows) for key in ("duration_s", "peer_duration_s")
    )
    assert total["time_ratio"] == pytest.approx(ours / peers, abs=1e-3)
    assert total["distance_km"] == pytest.approx(2 * 0.285, rel=0.05)
    assert total["vehicles_met"] > 2

    again = town("a.net.xml", "--trips", "2", "--out", "all", "--no-reports")
    assert "(2 kept" in again.stdout and rows_in("all") == rows
    town("a.net.xml", "--trip", "1", "--out", "one")
    town("a.net.xml", "--trips", "2", "--out", "dask", "--no-reports", command="sweep")
    traces = {Path(out, "trip-1/trace.csv").read_text() for out in ("all", "one", "dask")}
    assert len(traces) == 1 and len(rows_in("dask")) == 2
    assert Path("one/trip-1/report.html").exists() and not Path("all/trip-1/report.html").exists()
    assert "kept" not in town("a.net.xml", "--trip", "1", "--out", "one", "--seed", "1").stdout


def test_a_trip_that_cannot_be_routed_counts_as_not_arrived(town):
    name = str(Path("a.net.xml").rename("=a;b.net.xml"))
    result = town(name, "--trips", "1", "--out", "out", "--set", "vehicle.width=6")
    assert '"\'=a;b.net.xml"' in Path("out/results.csv").read_text()
    assert result.returncode == 1 and "0 of 1 trips arrived" in result.stdout, result.stderr
    assert all(row["outcome"] == "error" and row["message"] for row in rows_in("out"))
    assert stored("out/summary.json")["aims_met"]["Arrived"] is False


def test_lidar_sees_the_traffic_of_a_demand_file(town):
    Path("my,cars.rou.xml.gz").write_bytes(gzip.compress(FLOW.format("SC").encode()))
    words = ["--sense", "lidar", "--set", "lidar.columns=360", "--trip", "0", "--out", "out"]
    result = town("a.net.xml", "--demand", "my,cars.rou.xml.gz", *words)
    assert rows_in("out")[0]["sense"] == "lidar", result
    assert stored("out/summary.json")["vehicles_met"] > 0
    assert '"name":"hulls"' in Path("out/trip-0/report.html").read_text()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("b.net.xml", "<net><edge", "b.net.xml"),
        ("b.net.xml", "<net/>", "b.net.xml"),
        ("b.net.xml", None, "b.net.xml: No such file"),
        ("b.rou.xml", "<routes><flow", "b.rou.xml: cannot be read as XML"),
        ("b.rou.xml", "<routes/>", "b.rou.xml: no vehicle"),
        ("b.rou.xml", FLOW.format("nowhere"), "b.rou.xml: SUMO says: The edge 'nowhere'"),
        ("b.rou.xml", FLOW.format("CE"), "b.rou.xml: SUMO says: Vehicle 'f."),
    ],
)
def test_bad_files_are_refused_in_one_line(town, name, content, cause):
    if content is not None:
        Path(name).write_text(content)
    result = town(*([name] if "net" in name else ["a.net.xml", "--demand", name]), "--trips", "1")
    assert (result.returncode, result.stderr.count("\n")) == (2, 1), result
    assert cause in result.stderr


@pytest.mark.parametrize(
    "words", ["--trips 0", "--demand a.net.xml", "--predict recorded", "--trips 2 --trip 1"]
)
def test_bad_options_are_refused(town, words):
    result = town(*words.split())
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)


def test_a_missing_sumo_names_the_extra(town, monkeypatch):
    Path("absent").mkdir()
    Path("absent/libsumo.py").write_text("raise ModuleNotFoundError(name='libsumo')")
    monkeypatch.setenv("PYTHONPATH", os.path.abspath("absent"))
    result = town()
    assert result.returncode == 2 and "[town]" in result.stderr
