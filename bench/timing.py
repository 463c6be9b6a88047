"""What the comparisons share: their flags, the bridge to the library, and timing in turn."""

import argparse
import ctypes
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def parse_arguments(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, required=True, help="the unpacked data sets")
    parser.add_argument("--build", type=Path, default=Path("build"))
    return parser.parse_args()


def load_bridge(build: Path) -> ctypes.CDLL:
    """The C functions of bench/bridge."""
    return ctypes.CDLL(str((build / "bench" / "libbridge.so").resolve()))


def pointer(array: Array) -> ctypes.c_void_p:
    return array.ctypes.data_as(ctypes.c_void_p)


def microseconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least of the repeats, as the least disturbed. The call itself adds under 1 µs."""
    least = float("inf")
    for _ in range(repeats):
        start = time.perf_counter_ns()
        work()
        least = min(least, time.perf_counter_ns() - start)
    return 1e-3 * least


def spread(times: Array | list[float], digits: int = 0) -> str:
    """The median and the 99th percentile."""
    return f"{np.median(times):.{digits}f}, {np.percentile(times, 99):.{digits}f}"


def ratios(theirs: Array | list[float], ours: Array | list[float]) -> str:
    """Of the medians, and of the 99th percentiles."""
    median, tail = np.percentile(theirs, [50, 99]) / np.percentile(ours, [50, 99])
    return f"{median:.1f}, {tail:.1f}"
