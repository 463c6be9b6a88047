"""Files as earlier releases stored them. They never change: a new version gets a new folder."""

import json
import subprocess
from pathlib import Path

import pytest
import yaml

VERSIONS = sorted(Path(__file__).parent.glob("v*"))


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def stored(request):
    return request.param


@pytest.fixture
def drive(wayfield, tmp_path):
    def trace_of(*arguments):
        subprocess.run([wayfield, "drive", *arguments, "--out", tmp_path], check=True)
        assert json.loads((tmp_path / "summary.json").read_text())["outcome"] == "goal"
        return (tmp_path / "trace.csv").read_text()

    return trace_of


def test_a_config_keeps_every_value(wayfield, stored):
    path = stored / "config.yaml"
    read = yaml.safe_load(subprocess.check_output([wayfield, "config", "--config", path]))
    written = yaml.safe_load(path.read_text())
    del written["format_version"]
    for key, value in written.items():
        assert value.items() <= read[key].items() if isinstance(value, dict) else value == read[key]


def test_a_scenario_drives(drive, stored):
    assert drive(stored / "scenario.yaml").splitlines()[1].startswith("0.000000,10.0")


def test_learned_dynamics_are_used(drive, stored):
    run = ["crossing-pair", "--planner=risk", "--set=risk.learn=false"]
    assert drive(*run, f"--set=risk.model={stored / 'dynamics.yaml'}") != drive(*run)


def test_learned_weights_are_used(drive, stored):
    weights = f"--set=lstm.weights={stored / 'predictor.safetensors'}"
    assert drive("merge", "--predict=lstm", weights) != drive("merge", "--predict=constant")
