"""Stamps against the times of recording, which stand in for the node's clock."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

import wayfield as wf
from wayfield.bags.bag import Bag, decoded
from wayfield.bags.scans import Reading
from wayfield.check.finding import Finding
from wayfield.ros.frames import seconds_of

AHEAD = 0.05  # s by which a stamp may lead.


def check(bag: Bag, reading: Reading) -> Iterator[Finding]:
    max_age, period = reading.config["safety.max_age"], reading.config["period"]
    for topic in filter(None, (reading.cloud_topic, reading.odometry_topic)):
        rows = []
        for record in islice(bag.records([topic]), 50):
            with suppress(wf.InputError):
                rows.append((record.time, seconds_of(decoded(record).header.stamp)))
        if len(rows) < 2:
            yield Finding("clock", "not checked", f"{topic} has too few messages")
            continue
        recorded, stamps = np.transpose(rows)
        lag, gap = np.median(recorded - stamps), np.median(np.diff(recorded))
        if len(set(stamps)) < 0.7 * len(stamps):
            yield Finding("clock", "WRONG", f"the stamps of {topic} are zero or repeat")
        elif not -AHEAD <= lag <= max_age:
            way = "behind" if lag > 0 else "ahead of"
            text = f"{topic} is stamped {abs(lag):.3g} s {way} the recorder's clock"
            yield Finding("clock", "WRONG", f"{text}; check its driver's clock and use_sim_time")
        elif gap > 1.3 * period:
            text = f"{topic} comes every {gap:.3g} s, and period is {period:g}"
            yield Finding("clock", "WRONG", text)
        else:
            yield Finding(
                "clock", "ok", f"{topic} comes at {1 / max(gap, 1e-3):.0f} Hz, {lag:.2f} s late"
            )
