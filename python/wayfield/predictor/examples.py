"""Draws training examples, altered to suit sensors and drivers that the tracks do not have."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wayfield.predictor.network import Array, Histories
from wayfield.predictor.tracks import FUTURE, HISTORY, STEP, Floats, Indices, Tracks, Vectors

# Tracks from video or from a traffic simulator are jerkier than cars are, so many examples
# come from smoothed copies. For each copy: its smoothing in s, its share, and how much gets noise.
COPIES = ((0.0, 0.6, 0.15), (1.0, 0.2, 0.75), (2.0, 0.2, 0.75))
TURN_WEIGHT = 2.0
LAGGING_SHARE = 0.15
NEW_SHARE = 0.15
LEADERLESS_SHARE = 0.25
PARKED_SHARE = 0.06
# What drivers do in a street's traffic, they also do in faster traffic. So some scenes are carried
# along the driver's way, by up to this many m/s.
CARRIED_SHARE = 0.8
CARRIED_SPEED = 15.0
GAP_SPREAD = 0.8  # Drivers keep gaps that differ by up to e to this power, from site to site.
FAVOURED_SHARE = 0.7


class Batch(NamedTuple):
    features: Array
    speed: Array
    path: Array  # [example, 2, FUTURE], in the frame of the history.
    seen: Array  # [example, FUTURE]: whether the track lasts so long.


def smoothed(tracks: Tracks, width: float) -> Tracks:
    """By a local quadratic fit with Gaussian weights, which keeps steady turns and braking."""
    if width == 0.0:
        return tracks
    rows = np.arange(len(tracks.first))
    moments = np.zeros((5, len(rows)))
    sums = np.zeros((3, len(rows)), dtype=np.complex128)
    reach = round(2.5 * width / STEP)
    for shift in range(-reach, reach + 1):
        others = np.clip(rows + shift, tracks.first, tracks.last)
        x = shift * STEP / width
        terms = x ** np.arange(5)[:, None] * np.exp(-0.5 * x * x) * (others == rows + shift)
        moments += terms
        sums += terms[:3] * (tracks.position[others] - tracks.position)
    normal = np.stack([moments[i : i + 3].T for i in range(3)], axis=1) + 1e-9 * np.eye(3)
    return replace(
        tracks, position=tracks.position + np.linalg.solve(normal, sums.T[..., None])[:, 0, 0]
    )


def turn_ahead(tracks: Tracks, rows: Indices, steps: int = 30) -> Floats:
    """How far the course turns within `steps`, rad. Zero where the object is too slow to tell."""
    end = np.minimum(rows + steps, tracks.last[rows])
    before, after = (tracks.velocities(at, 4).mean(axis=1) for at in (rows, end))
    result: Floats = np.abs(np.angle(after * before.conj())) * (
        np.minimum(abs(before), abs(after)) > 1.0
    )
    return result


@dataclass
class Examples:
    copies: list[Tracks]
    rows: Indices
    chances: Floats  # Cumulative.
    random: np.random.Generator

    @staticmethod
    def of(tracks: Tracks, rows: Indices, seed: int, favoured: Sequence[int] = ()) -> "Examples":
        """Favours small sites, turns, and moments with a past and a future. Skips standing."""
        weights = np.bincount(tracks.site[rows])[tracks.site[rows]] ** -0.3
        weights *= np.where(turn_ahead(tracks, rows) > 0.5, TURN_WEIGHT, 1.0)
        weights *= np.minimum(tracks.last[rows] - rows, 30) * np.minimum(
            rows - tracks.first[rows] + 3, 15
        )
        weights *= np.where(abs(tracks.velocities(rows, 1)[:, 0]) > 0.1, 1.0, 1e-6)
        chosen = np.isin(tracks.site[rows], favoured)
        if chosen.any() and not chosen.all():
            weights[chosen] *= FAVOURED_SHARE / weights[chosen].sum()
            weights[~chosen] *= (1.0 - FAVOURED_SHARE) / weights[~chosen].sum()
        copies = [smoothed(tracks, width) for width, _, _ in COPIES]
        return Examples(
            copies, rows, np.cumsum(weights / weights.sum()), np.random.default_rng(seed)
        )

    def batches(self, size: int) -> Iterator[Batch]:
        """Without end. Several are drawn at once, which is quicker."""
        together = 10
        while True:
            parts = [
                self._draw_from(tracks, round(share * size * together), noisy)
                for tracks, (_, share, noisy) in zip(self.copies, COPIES, strict=True)
            ]
            arrays = [np.concatenate(part, dtype=np.float32) for part in zip(*parts, strict=True)]
            for first in range(together):
                yield Batch(*(array[first::together] for array in arrays))

    def _draw_from(self, tracks: Tracks, count: int, noisy_share: float) -> Batch:
        chosen = np.searchsorted(self.chances[:-1], self.random.random(count))
        rows = self.rows[chosen]
        histories = Histories.at(tracks, rows)
        path = tracks.position[tracks.future_rows(rows)] - tracks.position[rows, None]
        seen = np.arange(FUTURE) < (tracks.last[rows] - rows)[:, None]

        parked = self._some(count, PARKED_SHARE)
        scale = self.random.uniform(0.7, 1.3, (count, 1)) * ~parked
        mirrored = self._some(count, 0.5)

        def altered(vectors: Vectors) -> Vectors:
            result: Vectors = scale * np.where(mirrored, vectors.conj(), vectors)
            return result

        own, leader, path = map(altered, (histories.velocity, histories.leader_velocity, path))
        carry = self._carry(own, path, seen)
        velocity = self._sensed(own + carry, parked | self._some(count, noisy_share))
        known = np.where(
            self._some(count, NEW_SHARE)[:, 0],
            np.minimum(self.random.integers(1, HISTORY, count), histories.known),
            histories.known,
        )
        held = np.maximum(np.arange(HISTORY), HISTORY - known[:, None])
        gap = np.exp(self.random.uniform(-GAP_SPREAD, GAP_SPREAD, (count, 1)))
        gap *= ~self._some(count, LEADERLESS_SHARE)
        histories = Histories(
            np.take_along_axis(velocity, held, axis=1),
            known,
            (gap * altered(histories.to_leader[:, None]))[:, 0],
            leader + carry,
        )
        speed, axis = histories.frame()
        path = (path + carry * STEP * np.arange(1, FUTURE + 1)) * axis.conj()[:, None]
        return Batch(
            histories.features(), speed, np.stack([path.real, path.imag], axis=1), seen | parked
        )

    def _carry(self, velocity: Vectors, path: Vectors, seen: Array) -> Vectors:
        """A velocity to add to each example. Zero for one that stands or turns."""
        count = len(velocity)
        ahead = np.exp(1j * np.angle(velocity[:, -3:].mean(axis=1, keepdims=True)))
        aside = abs((path * ahead.conj()).imag * seen).max(axis=1, keepdims=True)
        suits = (abs(velocity[:, -1:]) > 1.0) & (aside < 4.0) & self._some(count, CARRIED_SHARE)
        result: Vectors = ahead * suits * self.random.uniform(0.0, CARRIED_SPEED, (count, 1))
        return result

    def _some(self, count: int, share: float) -> Array:
        return self.random.random((count, 1)) < share

    def _sensed(self, velocity: Vectors, noisy: Array) -> Vectors:
        """Adds the jitter and the wander of a detector, and for some the lag of a filter."""
        count = len(velocity)
        white = self.random.normal(size=(2, count, 2 * HISTORY + 2)).view(np.complex128)
        jitter, wander = np.exp(self.random.uniform(np.log(0.01), np.log(0.4), (2, count, 1)))
        drift = _lagged(white[1], self.random.uniform(0.3, 0.9, count))[:, 1:]
        sensed = velocity + noisy * (jitter * np.diff(white[0]) + 1.5 * wander * drift)
        lag = self.random.uniform(0.2, 0.7, count) * self._some(count, LAGGING_SHARE)[:, 0]
        return _lagged(sensed, lag)


def _lagged(series: Vectors, memory: Floats) -> Vectors:
    result = series.copy()
    for step in range(1, series.shape[1]):
        result[:, step] += memory * (result[:, step - 1] - series[:, step])
    return result
