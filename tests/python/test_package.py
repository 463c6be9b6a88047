"""The package's surface, the C++ examples, and Wayfield as part of another CMake project."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import tomllib
from nanobind.stubgen import StubGen

import wayfield as wf
from wayfield import _core, command

ROOT = Path(__file__).parents[2]


def run(*words, **options):
    return subprocess.run(words, capture_output=True, text=True, check=False, **options)


def test_the_stubs_are_those_of_the_module():
    stubs = StubGen(_core, include_private=True)
    stubs.put(_core)
    assert (ROOT / "python/wayfield/_core.pyi").read_text() == stubs.get(), "run `make stubs`"


def test_every_public_name_is_documented():
    manual = (ROOT / "docs/python.md").read_text()
    for name in wf.__all__:
        assert f"`{name}" in manual
        assert not getattr(wf, name).__doc__.endswith(")"), f"{name} has only a signature"
    assert not hasattr(wf, "Pilto")


def test_the_version_is_the_programs(wayfield):
    assert wf.__version__ in run(wayfield, "--version").stdout


def test_missing_packages_name_an_extra_that_exists():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert set(command.EXTRAS.values()) == project["optional-dependencies"].keys()
    assert "pip install rosbags" in command.advice_on_missing("rosbags.highlevel")
    assert "[ros]" in command.advice_on_missing("sensor_msgs")


def test_a_command_without_the_compiled_module_says_how_to_get_it():
    program = "import wayfield.command; wayfield.command.run(lambda: wayfield.Config())"
    result = run(sys.executable, "-c", program, env=os.environ | {"PYTHONPATH": ROOT / "python"})
    assert (result.returncode, "-m pip install .'" in result.stderr) == (2, True), result.stderr


def test_the_example_with_a_vehicle_of_its_own_arrives(build):
    assert run(build / "examples/closed_loop").stdout.startswith("arrived")


def test_the_example_term_and_planner_take_effect(build):
    ends = re.findall(r"x (\S+), y (\S+)", run(build / "examples/extend").stdout)
    assert [float(y) for _, y in ends] == pytest.approx([0, -0.5, 0], abs=0.15)
    assert all(80 < float(x) < 100 - 4.508 / 2 for x, _ in ends), "each stops before the wall"


def test_a_parent_project_gets_only_the_core_and_keeps_its_own_flags(tmp_path):
    absent = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("Eigen3", "GTest", "yaml-cpp")]
    options = ["-GNinja", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *absent]
    result = run("cmake", "-S", ROOT / "examples/embedded", "-B", tmp_path, *options)
    assert result.returncode == 0, result.stderr
    assert "CMAKE_BUILD_TYPE:STRING=\n" in (tmp_path / "CMakeCache.txt").read_text()
    units = json.loads((tmp_path / "compile_commands.json").read_text())
    (own,) = (unit["command"] for unit in units if "wayfield_core" not in unit["command"])
    assert "closed_loop" in own and not re.search(r" -[WfOm]", own)
    assert "file(INSTALL" not in (tmp_path / "wayfield/cmake_install.cmake").read_text()


def test_missing_libraries_are_named_together(tmp_path):
    absent = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("fmt", "pugixml")]
    result = run("cmake", "-S", ROOT, "-B", tmp_path, *absent)
    assert "sudo apt-get install libfmt-dev libpugixml-dev" in result.stderr
