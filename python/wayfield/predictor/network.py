"""From a history to a forecast, as in src/prediction/lstm_coding.cpp and src/learning/lstm.cpp.

The network's functions take the array module, so that they run on NumPy and train under JAX.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import safetensors
import safetensors.numpy
from numpy.typing import NDArray

from wayfield.command import InputError
from wayfield.predictor.tracks import (
    FUTURE,
    HISTORY,
    NO_LEADER,
    STEP,
    Floats,
    Indices,
    Tracks,
    Vectors,
)

Array = Any  # Of NumPy or of JAX.
Weights = dict[str, Array]

FORMAT = {"format": "wayfield-predictor", "format_version": "1"}
FEATURES = 13
KNOTS = 17  # Half a second apart, from now.
STANDING = 0.1  # m/s
LEAST_TRAVEL = 0.5  # m. An object that is to go less far in the whole forecast stays.

# What each knot's change adds in the middle of each step.
_RAMPS = np.clip((np.arange(FUTURE) + 0.5) / 5.0 - np.arange(KNOTS)[:, None] + 1.0, 0.0, 1.0)


@dataclass
class Histories:
    """What is known of some road users at one moment each."""

    velocity: Vectors  # [object, HISTORY]. The oldest known one stands in for those before it.
    known: Indices  # How many of those were seen.
    to_leader: Vectors  # Zero without a leader.
    leader_velocity: Vectors

    @staticmethod
    def at(tracks: Tracks, rows: Indices) -> "Histories":
        leaders = np.where(tracks.leader[rows] == NO_LEADER, rows, tracks.leader[rows])
        return Histories(
            tracks.velocities(rows),
            np.minimum(rows - tracks.first[rows], HISTORY),
            tracks.position[leaders] - tracks.position[rows],
            tracks.velocities(leaders),
        )

    def frame(self) -> tuple[Floats, Vectors]:
        """The speed and direction that inputs and outputs are relative to."""
        recent = self.velocity[:, -3:].mean(axis=1)
        return np.abs(recent), np.exp(1j * np.angle(recent))

    def features(self) -> NDArray[np.float32]:
        """[object, HISTORY / 2, FEATURES]: one step of the network takes two of the history."""
        speed, axis = (part[:, None] for part in self.frame())
        own = self.velocity * axis.conj()
        velocity = 0.5 * (own[:, ::2] + own[:, 1::2])
        accel = (own[:, 1::2] - own[:, ::2]) / STEP
        change = velocity - speed
        offset = 2.0 * STEP * np.cumsum(change[:, ::-1], axis=1)[:, ::-1]
        slowness = 1.0 / (1.0 + np.abs(velocity))
        gap = (self.to_leader[:, None] * axis.conj()).real
        leader = (self.leader_velocity * axis.conj()).real
        lead = 0.5 * (leader[:, ::2] + leader[:, 1::2]) - speed
        columns = (
            np.arange(1, HISTORY, 2) >= HISTORY - self.known[:, None],
            *(_squashed(part) for part in (offset.real, offset.imag)),
            *(_squashed(2.0 * part) for part in (change.real, change.imag)),
            *(_squashed(0.5 * part) for part in (accel.real, accel.imag)),
            _squashed(10.0 * change.imag * slowness),  # The course.
            _squashed(5.0 * (velocity.conj() * accel).imag * slowness**2),  # Its rate of turn.
            _squashed(0.2 * speed) - 1.0,
            3.0 * slowness,
            np.where(gap > 0.0, 30.0 / (10.0 + np.abs(gap)), 0.0),
            np.where(gap > 0.0, _squashed(lead), 0.0),
        )
        return np.asarray(np.stack(np.broadcast_arrays(*columns), axis=-1), dtype=np.float32)


def _squashed(values: Array) -> Array:
    return values / np.sqrt(1.0 + np.abs(values))


def _loop(step: Callable[[Any, Array], Any], state: Any, items: Array) -> tuple[Any, Array]:
    """What `jax.lax.scan` does."""
    results = []
    for item in items:
        state, result = step(state, item)
        results.append(result)
    return state, np.stack(results)


def outputs_of(
    xp: Any, weights: Weights, features: Array, scan: Callable[..., Any] = _loop
) -> Array:
    """The paper's network: LSTM layers, a dense layer and a linear one."""
    sequence = features.transpose(1, 2, 0)  # Objects last, which trains quickest.
    for layer in range(sum(name.startswith("lstm") for name in weights) // 2):
        weight, bias = weights[f"lstm{layer}.weight"], weights[f"lstm{layer}.bias"]
        zeros = xp.zeros((len(bias) // 4, len(features)), dtype=features.dtype)
        _, sequence = scan(partial(_lstm_step, xp, weight, bias), (zeros, zeros), sequence)
    dense = xp.maximum(sequence[-1].T @ weights["dense.weight"].T + weights["dense.bias"], 0.0)
    return dense @ weights["output.weight"].T + weights["output.bias"]


def _lstm_step(
    xp: Any, weight: Array, bias: Array, state: tuple[Array, Array], given: Array
) -> tuple[Any, Array]:
    hidden, cell = state
    enter, keep, new, show = xp.split(weight @ xp.concatenate([given, hidden]) + bias[:, None], 4)
    cell = _sigmoid(xp, keep) * cell + _sigmoid(xp, enter) * xp.tanh(new)
    hidden = _sigmoid(xp, show) * xp.tanh(cell)
    return (hidden, cell), hidden


def _sigmoid(xp: Any, values: Array) -> Array:
    return 0.5 + 0.5 * xp.tanh(0.5 * values)


def motion_of(xp: Any, outputs: Array, speed: Array) -> Array:
    """The velocity during each step, [object, 2, FUTURE], in the frame of the history.

    The outputs are the changes of speed, and then of course, up to each knot.
    """
    speeds = xp.maximum(speed[:, None] + 0.5 * outputs[:, :KNOTS] @ _RAMPS, 0.0)
    courses = 0.05 * outputs[:, KNOTS:] @ _RAMPS
    return xp.stack([speeds * xp.cos(courses), speeds * xp.sin(courses)], axis=1)


def forecast(weights: Weights, histories: Histories) -> Vectors:
    """Where each object will be after each step, from where it is."""
    speed, axis = histories.frame()
    outputs = outputs_of(np, weights, histories.features()).astype(np.float64)
    motion = motion_of(np, outputs, speed)
    steps = STEP * (motion[:, 0] + 1j * motion[:, 1])
    moves = (np.abs(histories.velocity[:, -1]) > STANDING) & (
        np.abs(steps).sum(axis=1) >= LEAST_TRAVEL
    )
    result: Vectors = np.cumsum(steps, axis=1) * (axis * moves)[:, None]
    return result


def save(path: Path, weights: Weights, notes: dict[str, str]) -> None:
    tensors = {name: np.ascontiguousarray(tensor, np.float32) for name, tensor in weights.items()}
    write_whole(path, safetensors.numpy.save(tensors, FORMAT | notes))


def write_whole(path: Path, content: bytes) -> None:
    """Or not at all."""
    draft = path.with_name(path.name + ".part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error


def load(path: Path) -> Weights:
    try:
        with safetensors.safe_open(path, "numpy") as file:
            if not FORMAT.items() <= (file.metadata() or {}).items():
                raise InputError(f"{path}: not a Wayfield predictor of format version 1")
            return {name: file.get_tensor(name) for name in list(file.keys())}
    except (safetensors.SafetensorError, OSError) as error:
        raise InputError(f"{path}: cannot be read as safetensors: {error}") from error
