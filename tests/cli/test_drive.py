import csv
import json
import subprocess

import pytest
import yaml

ROAD = "road: {length: 150}\nstart: {speed: 8}\ngoal: {s: 40}\n"


@pytest.fixture
def run(wayfield, tmp_path):
    def call(*arguments):
        command = [wayfield, *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    return call


def test_drive_writes_its_files(run, tmp_path):
    result = run("drive", "parked-car", "--planner", "frenet", "--out", "out")
    assert result.returncode == 0
    assert "out/report.html" in result.stdout
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["planner"], summary["outcome"]) == ("frenet", "goal")
    with (tmp_path / "out/trace.csv").open() as trace:
        rows = list(csv.DictReader(trace))
    assert float(rows[0]["x"]) == 10
    assert float(rows[-1]["x"]) >= 130


def test_a_profile_is_stated_with_the_settings_in_effect(run, tmp_path):
    (tmp_path / "road.yaml").write_text("settings: {profile: benchmark}\n" + ROAD)
    for command in ("drive", "batch"):
        printed = run(
            command, "road.yaml", "--set", "rules.breaking=crash", "--out", command
        ).stdout
        assert "benchmark, with rules.breaking=crash rules.traffic_reacts=false" in printed
    summary = json.loads((tmp_path / "drive/summary.json").read_text())
    assert (summary["profile"], summary["profile_settings"]["safety.memory"]) == ("benchmark", "0")
    assert "profile" not in run("drive", "road.yaml", "--set", "profile=default").stdout


def test_the_comfort_peaks_are_those_of_the_trace(run, tmp_path):
    (tmp_path / "launch.yaml").write_text("road: {length: 150}\nstart: {speed: 0}\ngoal: {s: 60}\n")
    run("drive", "launch.yaml", "--out", "out")
    comfort = json.loads((tmp_path / "out/summary.json").read_text())["comfort"]
    with (tmp_path / "out/trace.csv").open() as trace:
        most = max(float(row["accel"]) for row in csv.DictReader(trace))
    assert comfort["accel_m_s2"] == pytest.approx(most, abs=0.05)
    assert comfort["within_bounds"]


def test_falling_short_is_exit_one(run, tmp_path):
    (tmp_path / "short.yaml").write_text("time_limit: 1\n" + ROAD)
    result = run("drive", "short.yaml")
    assert result.returncode == 1
    assert "timeout" in result.stdout


def test_a_printed_scenario_drives_as_the_built_in_one(run, tmp_path):
    assert "geese" in [line.split()[0] for line in run("scenarios").stdout.splitlines()]
    (tmp_path / "copy.yaml").write_text(run("scenarios", "geese").stdout)
    run("drive", "geese", "--out", "a")
    run("drive", "copy.yaml", "--out", "b")
    assert (tmp_path / "a/trace.csv").read_text() == (tmp_path / "b/trace.csv").read_text()


@pytest.mark.parametrize(
    "saved",
    [
        ROAD.encode("utf-16"),
        ROAD.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        ("description: caf\xe9\n" + ROAD).encode("cp1252"),
        ROAD.replace(" ", "\xa0").encode(),
        ("# Title\n---\n" + ROAD.upper()).encode(),
    ],
)
def test_a_scenario_reads_the_same_however_it_was_saved(run, tmp_path, saved):
    (tmp_path / "clean.yaml").write_text(ROAD)
    (tmp_path / "saved.YML").write_bytes(saved)
    run("drive", "clean.yaml", "--out", "a")
    assert run("drive", "saved.YML", "--out", "b").returncode == 0
    assert (tmp_path / "a/trace.csv").read_text() == (tmp_path / "b/trace.csv").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "bad.yaml: cannot open: No such file"),
        ("", "bad.yaml: the file is empty"),
        (ROAD[:30], "not valid YAML"),
        (ROAD[:38], "'goal' is missing; is the file cut off?"),
        (
            ROAD.replace("length", "lenght"),
            "bad.yaml:1: lenght: unknown key; did you mean 'length'",
        ),
        (ROAD.replace("8", "fast"), "bad.yaml:2: speed: 'fast' is not a number"),
        (ROAD + "start: {}\n", "bad.yaml:4: start: already given on line 2"),
        (ROAD + "actors: [{type: car, s: 5, lane: 3}]", "bad.yaml:4: lane: 3 is outside 0 to 0"),
        (ROAD + "settings: {vehicle: {mas: 5}}", "bad.yaml:4: unknown setting 'vehicle.mas'"),
        (ROAD + "settings: &a {b: *a}", "nested too deeply"),
        ("format_version: 2\n" + ROAD, "reads versions up to 1"),
    ],
)
def test_a_bad_file_is_exit_two_with_its_cause(run, tmp_path, text, message):
    if text is not None:
        (tmp_path / "bad.yaml").write_text(text)
    result = run("drive", "bad.yaml")
    assert result.returncode == 2
    assert message in result.stderr
    assert len(result.stderr.splitlines()) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["drive", "gees"], "did you mean 'geese'"),
        (["drive", "geese", "--set", "vehicle.lenght=3"], "did you mean 'vehicle.length'"),
        (["drive", "geese", "--set", "period"], "not KEY=VALUE"),
        (["drive", "geese", "--planner", "best"], "'best' is not one of auto"),
        (["drive", "geese", "--config", "none.yaml"], "none.yaml: cannot open"),
        (["drive"], "input is required"),
        (["fly"], "fly"),
    ],
)
def test_bad_usage_is_exit_two(run, arguments, message):
    result = run(*arguments)
    assert result.returncode == 2
    assert message in result.stderr


def test_config_prints_yaml_that_reads_back(run, tmp_path):
    printed = run("config", "--set", "vehicle.preset=racer", "--set", "field.steps=33").stdout
    values = yaml.safe_load(printed)
    assert (values["vehicle"]["length"], values["field"]["steps"]) == (0.58, 33)
    (tmp_path / "car.yaml").write_text(printed)
    assert run("config", "--config", "car.yaml").stdout == printed
    later = run("config", "--config", "car.yaml", "--set", "field.steps=7").stdout
    assert yaml.safe_load(later)["field"]["steps"] == 7
