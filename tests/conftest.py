import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BUILD = ROOT / os.environ.get("WAYFIELD_BUILD", "build")

# The package with its compiled module, for the tests and for the interpreters that they start.
sys.path.insert(0, str(BUILD / "python"))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [sys.path[0], os.getenv("PYTHONPATH")]))


@pytest.fixture(scope="session")
def build():
    return BUILD


@pytest.fixture(scope="session")
def wayfield(build):
    """The path of the built program."""
    return build / "wayfield"
