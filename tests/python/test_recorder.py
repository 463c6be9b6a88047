"""Reports of recorded frames."""

import json
import subprocess

import numpy as np
import pytest

import wayfield as wf


def test_a_recorder_writes_what_perceive_does(wayfield, tmp_path):
    simulation = wf.Simulation(wf.Scenario("parked-car"), wf.Config({"sense": "lidar"}))
    points = simulation.observe().clouds[0].points
    np.pad(points, ((0, 0), (0, 1))).tofile(tmp_path / "scan.bin")
    subprocess.check_output([wayfield, "perceive", tmp_path / "scan.bin", "--out", tmp_path / "a"])
    pilot, recorder = (
        wf.Pilot(wf.Config(), wf.Route([[0, 0], [200, 0]])),
        wf.Recorder(tmp_path / "b"),
    )
    with pytest.raises(RuntimeError, match="step"):
        recorder.add(pilot, "early")
    pilot.step(wf.Observation(0, wf.State(), [wf.Cloud(points)]))
    recorder.add(pilot, "sc\udce4n")  # A file name in Latin-1.
    recorder.finish(notes=["made up"])
    theirs, ours = (json.loads((tmp_path / out / "summary.json").read_text()) for out in "ab")
    assert ours["notes"] == ["made up"]
    assert theirs["frames"][0].keys() <= ours["frames"][0].keys()
    for key in ("points", "sensor_height_m"):
        assert ours["frames"][0][key] == theirs["frames"][0][key]
    assert sorted(path.name for path in (tmp_path / "b").iterdir()) == [
        ".wayfield-files",
        "report.html",
        "summary.json",
    ]

    wf.Recorder(tmp_path / "dropped").add(pilot, "scan")
    assert not list((tmp_path / "dropped").iterdir())


def test_a_long_recording_is_thinned_in_the_report_alone(tmp_path):
    posts = [wf.Object(i, 9 * i, 9, 0, wf.box(1, 1), vx=3) for i in range(60)]
    pilot = wf.Pilot(wf.Config({"planner": "field"}), wf.Route([[0, 0], [600, 0]]))
    pilot.step(wf.Observation(0, wf.State(9), objects=posts))
    drawn = sum(shape.nbytes for layer in pilot.draw().values() for shape in layer.shapes)
    frames = 300_000_000 // drawn
    recorder = wf.Recorder(tmp_path)
    for frame in range(frames):
        recorder.add(pilot, str(frame))
    recorder.finish()
    assert len(json.loads((tmp_path / "summary.json").read_text())["frames"]) == frames
    assert "This page shows one frame in" in (tmp_path / "report.html").read_text()
