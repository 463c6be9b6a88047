"""OpenSCENARIO files through `drive`, `batch` and `sweep`."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.open_files import write_suite


@pytest.fixture
def run(wayfield, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_suite(tmp_path / "in")
    environment = os.environ | {"WAYFIELD_PYTHON": sys.executable}
    return lambda *words: subprocess.run(
        [wayfield, *words, "--out", "out"], capture_output=True, text=True, env=environment
    )


def rows():
    return list(csv.DictReader(Path("out/results.csv").read_text().splitlines()))


def test_a_folder_gives_a_row_for_each_run_and_none_for_their_parts(run):
    assert run("batch", "in").returncode == 1
    assert [row["folder"] for row in rows()] == [f"speeds/{number}" for number in range(4)]
    slow, fast = rows()[1], rows()[3]
    assert (slow["verdict"], slow["impact_m_s"], slow["braking_impact_m_s"]) == ("passed", "", "")
    assert (fast["verdict"], fast["parameters"]) == ("contact", "Overlap=100 Speed=90")
    least = (25**2 - 2 * 9 * 18) ** 0.5
    assert float(fast["braking_impact_m_s"]) == pytest.approx(least, abs=0.5)
    assert least - 1 < float(fast["impact_m_s"]) < float(fast["careful_impact_m_s"]) == 25

    trace = Path("out/speeds/3/trace.csv").read_text()
    assert "contact at" in run("drive", fast["input"], "--seed=0").stdout
    assert Path("out/trace.csv").read_text() == trace


def test_a_sample_is_drawn_by_the_seed(run):
    drawn = set()
    for seed in range(4):
        run("batch", "in/speeds.xosc", "--sample=2", f"--seed={seed}", "--no-reports")
        assert len({row["name"] for row in rows()}) == 2
        drawn |= {row["name"] for row in rows()}
    assert len(drawn) > 2


def test_a_changed_catalogue_is_driven_again(run):
    run("batch", "in/stopped-car.xosc")
    assert "1 kept" in run("batch", "in/stopped-car.xosc").stdout
    catalog = Path("in/catalogs/cars.xosc")
    catalog.write_text(catalog.read_text().replace('length="4"', 'length="5"'))
    assert "kept" not in run("batch", "in/stopped-car.xosc").stdout


def test_a_refused_variation_gets_a_row_and_the_batch_goes_on(run):
    text = Path("in/speeds.xosc").read_text()
    Path("in/bad.xosc").write_text(text.replace("DistributionSet", "UserDefinedDistribution"))
    result = run("batch", "in", "--no-reports")
    assert result.returncode == 2
    assert "bad.xosc:3: <UserDefinedDistribution> in" in result.stderr
    assert [row["outcome"] == "error" for row in rows()] == [True] + 4 * [False]


def test_there_is_no_recorded_future(run):
    result = run("drive", "in/stopped-car.xosc", "--predict=recorded")
    assert (result.returncode, "has no recording" in result.stderr) == (2, True)


def test_a_sweep_takes_the_catalogue_and_the_road_along(run):
    result = run("sweep", "in/speeds.xosc#1", "--jobs=1")
    assert result.returncode == 0, result.stderr
    summary = json.loads(Path("out/speeds/1/summary.json").read_text())
    assert summary["test"]["parameters"] == {"Overlap": "100", "Speed": "18"}
