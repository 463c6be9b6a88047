import functools

import libsumo as sumo
import pytest
from crossroads import Drive, crossroads


@pytest.fixture(scope="session")
def net(tmp_path_factory):
    """Makes the file of a crossroads."""

    @functools.cache
    def make(**options):
        path = tmp_path_factory.mktemp("net") / "cross.net.xml"
        path.write_text(crossroads(**options))
        return path

    return make


@pytest.fixture
def drive_on(net):
    yield lambda **options: Drive(net(**options))
    sumo.close()
