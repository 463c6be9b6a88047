"""What the perception scripts share: reading scans, running `wayfield perceive`, and the peers."""

import contextlib
import json
import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import linefit
import numpy as np
import pypatchworkpp
from timing import Array

KITTI_HEIGHT = 1.73
DRIVABLE, OBSTACLE, BEYOND_STEP = 0, 1, 2

LINEFIT_SETTINGS = """
[important]
height = {height}
[segments]
r_min = 0.5
r_max = 80.0
n_bins = 120
n_segments = 360
[ground]
min_slope = 0.0
max_slope = 0.3
max_dist_to_line = 0.2
max_fit_error = 0.05
long_threshold = 2.0
max_long_height = 0.2
max_start_height = 0.3
line_search_angle = 0.2
[general]
n_threads = 1
verbose = false
"""


def read_scan(path: Path) -> Array:
    """Rows of x, y, z and intensity, from a KITTI file or a binary PCD of the same fields."""
    content = path.read_bytes()
    if path.suffix == ".pcd":
        header, content = content.split(b"DATA binary\n", 1)
        content = content[: 16 * int(header.split(b"POINTS")[1])]
    return np.frombuffer(content, np.float32).reshape(-1, 4).copy()


@dataclass
class Frame:
    summary: dict[str, Any]
    labels: Array


def perceive(build: Path, clouds: Sequence[Path], *flags: str) -> list[Frame]:
    with tempfile.TemporaryDirectory() as out:
        command = [str(build / "wayfield"), "perceive", *map(str, clouds), *flags, "--out", out]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        if result.returncode not in (0, 1):
            raise ValueError(result.stderr.strip())
        frames = json.loads(Path(out, "summary.json").read_text())["frames"]
        return [Frame(f, np.fromfile(Path(out, f["labels"][0]), np.uint8)) for f in frames]


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """The peers print from C++."""
    saved = os.dup(1)
    with open(os.devnull, "w") as null:
        os.dup2(null.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(saved, 1)
            os.close(saved)


def make_patchwork(height: float) -> Any:
    parameters = pypatchworkpp.Parameters()
    parameters.sensor_height = height
    with silenced():
        return pypatchworkpp.patchworkpp(parameters)


def make_linefit(height: float) -> Any:
    with tempfile.TemporaryDirectory() as folder, silenced():
        settings = Path(folder, "linefit.toml")
        settings.write_text(LINEFIT_SETTINGS.format(height=height))
        return linefit.ground_seg(str(settings))


def build_pcl_peer(build: Path, name: str, *libraries: str) -> Path | None:
    """Compiles peers/NAME.cpp if it has changed. None where PCL is not installed."""
    includes = sorted(Path("/usr/include").glob("pcl-*"))
    if not includes:
        return None
    program = build / "bench" / name
    source = Path(__file__).parent / "peers" / f"{name}.cpp"
    if not program.exists() or program.stat().st_mtime < source.stat().st_mtime:
        flags = ["-std=c++17", "-O3", "-DNDEBUG", f"-I{includes[-1]}", "-I/usr/include/eigen3"]
        linked = [f"-lpcl_{library}" for library in (*libraries, "search", "kdtree", "common")]
        subprocess.run(["g++", *flags, source, "-o", program, *linked], check=True)
    return program
