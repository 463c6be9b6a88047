"""Runs seeded trials as the command line asks."""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path
from typing import TypeVar

Trial = TypeVar("Trial")


def run_trials(
    run: Callable[[int, Path | None], Trial], description: str | None, count: int
) -> Iterator[Trial]:
    """`run` takes a seed and the folder for reports. `count` is the default number of trials."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--trials", type=int, default=count)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--reports", type=Path, help="a folder for each trial's report")
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.trials)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        yield from pool.map(run, seeds, repeat(arguments.reports))
