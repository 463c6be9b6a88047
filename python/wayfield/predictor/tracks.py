"""Tracks on a common clock, and the history of velocities that the network is shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wayfield.command import InputError

Floats = NDArray[np.float64]
Vectors = NDArray[np.complex128]  # In the plane: x + iy.
Indices = NDArray[np.int64]

STEP = 0.1  # s
HISTORY = 20  # Velocities, the present one last.
FUTURE = 80  # Steps.
LONGEST_GAP = 1.05  # s. A track is cut where its samples are further apart.
NO_LEADER = -1


@dataclass
class Recording:
    """One road user, as a file has it. Those of one scene share a clock and a frame."""

    site: str
    scene: str
    times: Floats
    positions: Floats


@dataclass
class Tracks:
    """A row for each step of each track. A track's rows are consecutive."""

    sites: list[str]
    site: Indices
    first: Indices  # The first and last row of each row's track.
    last: Indices
    position: Vectors
    leader: Indices  # The row of the road user ahead at that moment.

    @staticmethod
    def of(recordings: Sequence[Recording]) -> "Tracks":
        pieces = [(each, *piece) for each in recordings for piece in _resampled(each)]
        if not pieces:
            raise InputError(f"no track has samples under {LONGEST_GAP:.0f} s apart; is time in s?")
        sites = sorted({each.site for each, _, _ in pieces})
        scenes = {name: i for i, name in enumerate(dict.fromkeys(e.scene for e in recordings))}
        sizes = np.array([len(ticks) for _, ticks, _ in pieces])
        ends = np.cumsum(sizes)
        tracks = Tracks(
            sites=sites,
            site=np.repeat([sites.index(each.site) for each, _, _ in pieces], sizes),
            first=np.repeat(ends - sizes, sizes),
            last=np.repeat(ends - 1, sizes),
            position=np.concatenate([positions for _, _, positions in pieces]),
            leader=np.full(ends[-1], NO_LEADER),
        )
        scene = np.repeat([scenes[each.scene] for each, _, _ in pieces], sizes)
        tracks._find_leaders(scene, np.concatenate([ticks for _, ticks, _ in pieces]))
        return tracks

    def rows_with(self, past: int, future: int) -> Indices:
        """The rows with at least so many steps before and after them."""
        rows = np.arange(len(self.first))
        return rows[(rows - self.first >= past) & (self.last - rows >= future)]

    def history_rows(self, rows: Indices, length: int = HISTORY) -> Indices:
        """The rows at which the last steps ended. The oldest stands in for those before it."""
        steps = rows[:, None] + np.arange(1 - length, 1)
        result: Indices = np.maximum(steps, self.first[rows, None] + 1)
        return result

    def velocities(self, rows: Indices, length: int = HISTORY) -> Vectors:
        ends = self.history_rows(rows, length)
        result: Vectors = (self.position[ends] - self.position[ends - 1]) / STEP
        return result

    def future_rows(self, rows: Indices) -> Indices:
        result: Indices = np.minimum(
            rows[:, None] + np.arange(1, FUTURE + 1), self.last[rows, None]
        )
        return result

    def _find_leaders(self, scene: Indices, tick: Indices) -> None:
        """As `leader_of` in src/prediction/learned_traffic.cpp."""
        rows = self.rows_with(1, 0)
        rows = rows[np.lexsort((tick[rows], scene[rows]))]
        velocity = self.velocities(rows, 3).mean(axis=1)
        position = self.position[rows]
        to_own = np.exp(-1j * np.angle(velocity))
        cuts = np.flatnonzero((np.diff(scene[rows]) != 0) | (np.diff(tick[rows]) != 0)) + 1
        for begin, end in pairwise([0, *cuts, len(rows)]):
            turn = to_own[begin:end, None]
            place = (position[None, begin:end] - position[begin:end, None]) * turn
            motion = velocity[None, begin:end] * turn
            ahead = (place.real > 2.0) & (place.real < 60.0) & (np.abs(place.imag) < 1.8)
            ahead &= np.abs(motion.imag) < motion.real + 1.0
            nearest = np.where(ahead, place.real, np.inf).argmin(axis=1)
            self.leader[rows[begin:end]] = np.where(
                ahead.any(axis=1), rows[begin + nearest], NO_LEADER
            )


def _resampled(recording: Recording) -> list[tuple[Indices, Vectors]]:
    """The unbroken pieces of a recording, each as its ticks of the clock and its positions."""
    times, kept = np.unique(recording.times, return_index=True)
    cuts = np.flatnonzero(np.diff(times) > LONGEST_GAP) + 1
    pieces = []
    for when, where in zip(
        np.split(times, cuts), np.split(recording.positions[kept], cuts), strict=True
    ):
        ticks = np.arange(np.ceil(when[0] / STEP - 1e-3), np.floor(when[-1] / STEP + 1e-3) + 1)
        if len(ticks) >= 2:
            x, y = (np.interp(ticks * STEP, when, column) for column in where.T)
            pieces.append((ticks.astype(np.int64), x + 1j * y))
    return pieces
