import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def build():
    return ROOT / os.environ.get("WAYFIELD_BUILD", "build")


@pytest.fixture(scope="session")
def wayfield(build):
    """The path of the built program."""
    return build / "wayfield"
