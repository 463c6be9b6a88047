import json
import sys
from pathlib import Path

import pytest
import recordings as r

from wayfield.bags.__main__ import main


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WAYFIELD_PYTHON", sys.executable)


@pytest.fixture
def replay(monkeypatch):
    def run(bag, *flags, status=0):
        """`bag` may be messages. Returns the frames, and the notes as one text."""
        bag = r.write("made.bag", bag) if isinstance(bag, list) else bag
        monkeypatch.setattr(sys, "argv", ["replay", str(bag), "--out", "out", *flags])
        assert main() == status
        summary = json.loads(Path("out/summary.json").read_text())
        return summary["frames"], "\n".join(summary["notes"])

    return run
