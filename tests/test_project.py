"""The project as a whole: its installed package, its manual and its layer check."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_the_example_builds_against_the_installed_library(build, tmp_path):
    prefix = tmp_path / "prefix"
    output_of("cmake", "--install", build, "--prefix", prefix)
    output_of("cmake", "-S", ROOT / "examples", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "--build", tmp_path)
    assert output_of(tmp_path / "closed_loop").startswith("arrived")
    assert "geese" in output_of(prefix / "bin/wayfield", "scenarios")


def test_the_manual_lists_todays_settings(wayfield):
    tables = output_of(wayfield, "config", "--markdown")
    assert (ROOT / "docs/settings.md").read_text().endswith(tables), "run `make docs`"


def test_every_mpc_term_has_its_gradient_checked():
    headers = "".join(file.read_text() for file in (ROOT / "src").rglob("*.hpp"))
    terms = re.findall(r"class (\w+) final : public Term\b", headers)
    checked = (ROOT / "tests/mpc/terms_test.cpp").read_text()
    assert len(terms) > 10
    assert [term for term in terms if term not in checked] == []


@pytest.mark.parametrize(
    ("path", "include", "fault"),
    [
        ("src/scene/a.cpp", '"wayfield/road/route.hpp"', "in order"),
        ("src/solver/a.cpp", '"wayfield/vehicle/state.hpp"', "solver comes before vehicle"),
        ("src/road/a.cpp", "<yaml-cpp/yaml.h>", "the core uses only"),
        ("src/sim/a.cpp", '"wayfield/safety/supervisor.hpp"', "shares no code"),
        ("include/wayfield/road/a.hpp", "<Eigen/Core>", "only the standard library"),
    ],
)
def test_the_layer_check(tmp_path, path, include, fault):
    (tmp_path / path).parent.mkdir(parents=True)
    (tmp_path / path).write_text(f"#include {include}\n")
    command = [sys.executable, ROOT / "scripts/check_layers.py", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert fault in result.stdout
    assert result.returncode == (fault != "in order")
