"""Errors over three seconds, beside those of constant velocity."""

from typing import NamedTuple

import numpy as np

from wayfield.predictor.examples import turn_ahead
from wayfield.predictor.network import Histories, Weights, forecast
from wayfield.predictor.tracks import HISTORY, STEP, Floats, Indices, Tracks

AHEAD = 30  # Steps.
TURN = np.radians(30.0)
STANDING_RANGE = 1.0  # m, from the start of the history to the end of the forecast.
COLUMNS = (
    "Moments",
    "Count",
    "Constant velocity: mean, m",
    "final",
    "LSTM: mean",
    "final",
    "Change",
)


class Score(NamedTuple):
    moments: str
    size: int
    constant_mean: float
    constant_final: float
    lstm_mean: float
    lstm_final: float

    def cells(self) -> list[str]:
        """Under COLUMNS."""
        change = self.lstm_final / self.constant_final - 1.0 if self.constant_final > 0.01 else None
        errors = (f"{error:.2f}" for error in self[2:])
        return [self.moments, str(self.size), *errors, "" if change is None else f"{change:+.0%}"]


def score(weights: Weights, tracks: Tracks, rows: Indices) -> list[Score]:
    """Of those `rows` that have a whole history and three seconds to come."""
    rows = np.intersect1d(rows, tracks.rows_with(HISTORY, AHEAD))
    if len(rows) == 0:
        return []
    parts = np.array_split(rows, 1 + len(rows) // 1000)
    errors = np.concatenate([_errors(weights, tracks, part) for part in parts])
    travel = abs(tracks.position[rows + AHEAD] - tracks.position[rows - HISTORY])
    groups = {
        "all": np.full(len(rows), True),
        "turning": turn_ahead(tracks, rows, AHEAD) > TURN,
        "standing": travel < STANDING_RANGE,
    }
    return [
        Score(name, int(chosen.sum()), *map(float, errors[chosen].mean(axis=0)))
        for name, chosen in groups.items()
        if chosen.any()
    ]


def _errors(weights: Weights, tracks: Tracks, rows: Indices) -> Floats:
    """Constant velocity takes that of the last 0.4 s."""
    histories = Histories.at(tracks, rows)
    later = tracks.future_rows(rows)[:, :AHEAD]
    truth = tracks.position[later] - tracks.position[rows, None]
    constant = histories.velocity[:, -4:].mean(axis=1)[:, None] * STEP * np.arange(1, AHEAD + 1)
    misses = (abs(constant - truth), abs(forecast(weights, histories)[:, :AHEAD] - truth))
    return np.stack([part for miss in misses for part in (miss.mean(axis=1), miss[:, -1])], axis=1)
