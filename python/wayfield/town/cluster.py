"""Spreads trips over Dask. A worker drives a few at a time, with its own `wayfield town`."""
# Much of Dask has no types.
# mypy: allow-untyped-calls

import json
import logging
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from pathlib import Path

from distributed import as_completed

import wayfield as wf
from wayfield import InputError
from wayfield.sweep import worker
from wayfield.sweep.dispatch import RETRIES, ByValue, connect, local_cluster
from wayfield.town.diary import Record
from wayfield.town.study import TRIP_FILES, Study, failure, write_whole
from wayfield.town.traffic.trips import Trip

MOST_IN_A_TASK = 8  # Trips that share one loading of the network.


def order_for(study: Study) -> tuple[list[str], dict[str, bytes]]:
    """The arguments of a worker's command, and the files that they name."""
    files: dict[str, bytes] = {}

    def sent(path: Path) -> str:
        name = f"in/{len(files)}/{path.name}"
        files[name] = path.read_bytes()
        return name

    words = [sent(study.net), f"--seed={study.seed}", f"--density={study.density}"]
    words += [f"--demand={sent(path)}" for path in study.demand]
    words += {"all": ["--reports"], "failures": ["--failure-reports"], "none": ["--no-reports"]}[
        study.reports
    ]
    for key, value in study.config.__reduce__()[1][0].items():
        is_file = isinstance(value, str) and os.path.isfile(value)
        words.append(f"--set={key}={sent(Path(value)) if is_file else value}")
    return words, files


def drive_on_dask(
    study: Study, trips: Sequence[Trip], jobs: int, scheduler: str | None
) -> Iterator[Record]:
    logging.disable(logging.CRITICAL)
    words, files = order_for(study)
    with connect(scheduler) if scheduler else local_cluster(jobs) as client:
        threads = max(sum(client.nthreads().values()), 1)
        size = min(max(len(trips) // (2 * threads), 1), MOST_IN_A_TASK)
        contents = [client.submit(bytes, content) for content in files.values()]
        drive, groups = ByValue(worker.drive_trips), {}
        for group in (trips[i : i + size] for i in range(0, len(trips), size)):
            arguments = words + [f"--trip={trip.number}" for trip in group]
            task = wf.__version__, arguments, list(files), *contents
            groups[client.submit(drive, *task, pure=False, retries=RETRIES)] = group
        for future in as_completed(groups):
            try:
                made, error, refusal = future.result()
            except CancelledError:
                raise InputError(
                    "the scheduler has gone; give the same command again to resume"
                ) from None
            except Exception as cause:
                made, error, refusal = {}, f"on the cluster: {cause}", ""
            if refusal:
                raise InputError(refusal)
            for trip in groups.pop(future):
                yield received(study, trip, made, error)


def received(study: Study, trip: Trip, made: dict[str, bytes], error: str) -> Record:
    folder = study.folder_of(trip.number)
    study.clear(trip.number)
    record, *others = (made.get(f"{folder.name}/{name}") for name in TRIP_FILES)
    for name, content in zip(TRIP_FILES[1:], others, strict=True):
        if content is not None:
            write_whole(folder / name, content)
    return study.store(trip, json.loads(record) if record else failure(trip, error))
