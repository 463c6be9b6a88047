"""Runs the trips that the command line asks for, and tells the user how they go."""

import argparse
import fcntl
import itertools
import os
import shlex
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import wayfield as wf
from wayfield import InputError
from wayfield.bags.flags import settings_in
from wayfield.town.diary import Record
from wayfield.town.results import closing_lines, write_results
from wayfield.town.study import Reports, Study, faults_of, has_failed, write_whole
from wayfield.town.traffic.generated import small_town
from wayfield.town.traffic.trips import Trip

BAR = 24


class Progress:
    def __init__(self, total: int, kept: list[Record]) -> None:
        self.records = list(kept)
        self._total = total
        self._kept = len(kept)
        self._began = time.monotonic()
        self._draw()

    def add(self, record: Record) -> None:
        self.records.append(record)
        self.erase()
        ends_badly = record["outcome"] not in ("goal", "error")
        for event in record["events"] if ends_badly else faults_of(record):
            place = f" on {event['lane']}" if event["lane"] else ""
            text = event["text"] + (f" ({event['excuse']})" if event["excuse"] else "")
            if "reason" in event:
                binds = "" if event["reason_id"] is None else f" {event['reason_id']}"
                text += f" [{event['reason']}{binds}]"
            print(
                f"trip {record['trip']}: {event['kind']} at {event['time']:.1f} s{place}: {text}",
                flush=True,
            )
        self._draw()

    def erase(self) -> None:
        if sys.stderr.isatty():
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def _draw(self) -> None:
        if not sys.stderr.isatty():
            return
        done = len(self.records)
        filled = BAR * done // self._total
        line = f"[{'#' * filled}{'.' * (BAR - filled)}] {done}/{self._total}, "
        line += f"{sum(map(has_failed, self.records))} with faults"
        if done > self._kept:
            left = round(
                (time.monotonic() - self._began) * (self._total - done) / (done - self._kept)
            )
            line += f", {left // 60}:{left % 60:02} left"
        print(line, end="", file=sys.stderr, flush=True)


def settings_of(given: argparse.Namespace) -> dict[str, str]:
    chosen = {name: getattr(given, name) for name in ("planner", "sense", "predict")}
    return {name: value for name, value in chosen.items() if value} | settings_in(given)


def config_of(given: argparse.Namespace) -> wf.Config:
    config = wf.Config(settings_of(given), file=given.config)
    if config["predict"] == "recorded":
        raise InputError("--predict recorded: traffic that reacts has no recorded future")
    if abs(config["period"] - round(config["period"], 3)) > 1e-9:
        raise InputError("period: SUMO's steps are whole milliseconds")
    return config


def trips_of(study: Study, given: argparse.Namespace) -> Iterator[Trip]:
    if given.km is None:
        yield from map(study.trip, sorted(set(given.trip or range(given.trips))))
        return
    metres = 0.0
    for trip in map(study.trip, itertools.count()):
        yield trip
        metres += trip.length
        if metres >= 1000 * given.km:
            return


def same_inputs(given: argparse.Namespace) -> list[str]:
    """The words that make the same trips again."""
    words = [str(given.net)] if given.net else []
    words += ["--demand", *map(str, given.demand)] if given.demand else []
    words += ["--seed", str(given.seed)]
    words += ["--density", str(given.density)] if given.density != 1 else []
    words += ["--config", given.config] if given.config else []
    return words + [f"--set={key}={value}" for key, value in settings_of(given).items()]


def town(given: argparse.Namespace) -> int:
    config = config_of(given)
    out = given.out or Path("wayfield-out", "town-trip" if given.trip else "town")
    out.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.flock(os.open(out, os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"{out}: another command is writing to this folder") from None
    net = given.net or out / "town.net.xml"
    if not given.net:
        write_whole(net, small_town())
    reports: Reports = given.reports or ("all" if given.trip or not given.net else "failures")
    study = Study(net, given.demand, config, given.seed, given.density, out, reports)

    found = [(trip, study.finished(trip)) for trip in trips_of(study, given)]
    kept = [record for _, record in found if record]
    waiting = [trip for trip, record in found if not record]
    if given.dask or given.scheduler:
        from wayfield.town.cluster import drive_on_dask

        records = drive_on_dask(study, waiting, given.jobs, given.scheduler)
    else:
        records = study.drive(waiting, given.jobs)
    progress = Progress(len(found), kept)
    try:
        for record in records:
            progress.add(record)
    finally:
        progress.erase()

    settings = " ".join(f"{key}={value}" for key, value in settings_in(given).items())
    total = write_results(study, progress.records, settings)
    line = f"{total['outcomes'].get('goal', 0)} of {total['trips']} trips arrived"
    line += "".join(
        f", {count} {word}" for word, count in total["outcomes"].items() if word != "goal"
    )
    print(line + (f" ({len(kept)} kept from an earlier command)" if kept else ""))
    print("\n".join(closing_lines(total)))
    print(f"  table     {out / 'results.csv'}\n  overview  {out / 'report.html'}")
    if failed := sorted(record["trip"] for record in progress.records if has_failed(record)):
        again = ["wayfield", "town", *same_inputs(given), "--trip", str(failed[0])]
        print(f"  one again {shlex.join(again)}")
    has_faults = any(count for kind, count in total["faults"].items() if kind != "discomfort")
    return int(has_faults or total["arrived"] < 1)
