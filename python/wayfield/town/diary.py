"""What the pilot said in each cycle. It explains the judge's findings, and has no part in them."""

import itertools
import math
from collections import Counter
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

import wayfield as wf
from wayfield.town.judge import Event
from wayfield.town.traffic.world import World

Record = dict[str, Any]

WALKING_PACE = 1.5  # m/s
BINS_A_DECADE = 200  # Of cycle times, so that trips' percentiles can be pooled to about 1%.


class Entry(NamedTuple):
    reason: str
    id: int | None
    lane: str
    is_slow: bool


def binned(milliseconds: list[float]) -> list[tuple[int, int]]:
    bins = (math.ceil(BINS_A_DECADE * math.log10(max(ms, 1e-3))) for ms in milliseconds)
    return sorted(Counter(bins).items())


def percentile(bins: Counter[int], share: float) -> float | None:
    left = share * bins.total()
    for index in sorted(bins):
        left -= bins[index]
        if left <= 0:
            return round(math.pow(10, index / BINS_A_DECADE), 3)
    return None


class Diary:
    def __init__(self, world: World) -> None:
        self._world = world
        self._entries: list[Entry] = []
        self._wall_ms: list[float] = []
        self._busy_ms: list[float] = []

    def add(self, decision: wf.Decision, processor_ms: float) -> None:
        """`processor_ms` covers the simulator's step too, but no time lost to other programs."""
        ego, cause = self._world.ego, decision.cause
        self._entries.append(Entry(cause.code, cause.id, ego.lane, ego.speed < WALKING_PACE))
        self._wall_ms.append(decision.ms["total"])
        self._busy_ms.append(min(decision.ms["total"], processor_ms))

    def explained(self, event: Event) -> Record:
        """With the pilot's reason just then, and the id of what it gave as binding."""
        cycle = min(max(round(event.time / self._world.period) - 1, 0), len(self._entries) - 1)
        entry = self._entries[cycle]
        return asdict(event) | {"reason": entry.reason, "reason_id": entry.id}

    def figures(self) -> Record:
        held, cycle = [], 0
        for (reason, is_slow), group in itertools.groupby(
            self._entries, lambda e: (e.reason, e.is_slow)
        ):
            first, *rest = group
            begin, cycle = cycle, cycle + 1 + len(rest)
            start, end = (round(count * self._world.period, 3) for count in (begin, cycle))
            if is_slow:
                held.append(
                    {"reason": reason, "id": first.id, "lane": first.lane, "from": start, "to": end}
                )
        return {
            "held": held,
            "cycle_bins": binned(self._wall_ms),
            "busy_bins": binned(self._busy_ms),
        }

    def discomfort(self, run: wf.Run) -> list[Event]:
        """An event at the peak, if the drive broke a bound of comfort."""
        summary = run.summary
        peaks, bounds = summary["comfort"], summary["comfort_bounds"]
        broken = [name for name in bounds if peaks[name] > bounds[name]]
        if not broken:
            return []
        time, x, y, yaw, speed = run.traces[0][:, :5].T

        def rate(values: Any) -> Any:
            return np.convolve(np.gradient(values, time), np.ones(5) / 5)[2:-2]

        along, turning = rate(abs(speed)), rate(np.unwrap(yaw))
        series = {
            "accel_m_s2": along,
            "brake_m_s2": -along,
            "lateral_m_s2": abs(speed * turning),
            "yaw_rate_rad_s": abs(turning),
            "yaw_accel_rad_s2": abs(rate(turning)),
        }
        worst = max(broken, key=lambda name: peaks[name] / bounds[name])
        at = int(series.get(worst, abs(rate(along + 1j * speed * turning))).argmax())
        text = "exceeded the bounds: " + ", ".join(f"{name} {peaks[name]:.2f}" for name in broken)
        moment = (round(float(values[at]), 2) for values in (time, x, y))
        when, east, north = moment
        lane = self._entries[max(at - 1, 0)].lane
        return [Event("discomfort", when, east, north, lane, text)]
