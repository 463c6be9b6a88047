"""Fits the network with Adam, under JAX."""

import math
from collections.abc import Callable, Sequence

import jax
import jax.numpy as jnp
import numpy as np

from wayfield.predictor.examples import Batch, Examples
from wayfield.predictor.network import FEATURES, KNOTS, Array, Weights, motion_of, outputs_of
from wayfield.predictor.tracks import FUTURE, STEP

BATCH = 200
DECAY = 0.05  # Of the weights, in proportion to the rate of learning.
REPORTS = 10

# Errors grow with time, so this gives each of the first seconds a like share of the loss.
_TIMES = STEP * np.arange(1, FUTURE + 1)
_INTEGRAL = STEP * np.tri(FUTURE).T
_EMPHASIS = np.where(_TIMES < 3.55, 1.0, 0.3) / (1.0 + _TIMES)


def first_weights(layers: Sequence[int], dense: int, seed: int) -> Weights:
    """With them, the network keeps the velocity."""
    random = np.random.default_rng(seed)
    weights = {}
    given = FEATURES
    for layer, width in enumerate(layers):
        parts = [random.normal(0.0, size**-0.5, (4 * width, size)) for size in (given, width)]
        weights[f"lstm{layer}.weight"] = np.concatenate(parts, axis=1)
        weights[f"lstm{layer}.bias"] = np.repeat([0.0, 1.0, 0.0, 0.0], width)
        given = width
    weights["dense.weight"] = random.normal(0.0, 2.0 * given**-0.5, (dense, given))
    weights["dense.bias"] = np.zeros(dense)
    weights["output.weight"] = np.zeros((2 * KNOTS, dense))
    weights["output.bias"] = np.zeros(2 * KNOTS)
    return {name: tensor.astype(np.float32) for name, tensor in weights.items()}


def _loss(weights: Weights, batch: Batch) -> Array:
    """The mean distance, whose minimum is a median: a car that may move off is expected to stay."""
    outputs = outputs_of(jnp, weights, batch.features, jax.lax.scan)
    path = motion_of(jnp, outputs, batch.speed) @ _INTEGRAL
    distance = jnp.sqrt(jnp.square(path - batch.path).sum(axis=1) + 1e-4)
    emphasis = batch.seen * _EMPHASIS
    # Few tracks last for the whole forecast, so its end is kept calm.
    return (distance * emphasis).sum() / emphasis.sum() + 0.01 * jnp.square(outputs).mean()


@jax.jit
def _adam_step(
    state: tuple[Weights, Weights, Weights], batch: Batch, rate: float, count: int
) -> tuple[tuple[Weights, Weights, Weights], Array]:
    weights, means, powers = (dict(part) for part in state)
    loss, slopes = jax.value_and_grad(_loss)(weights, batch)
    clipping = 1.0 / jnp.maximum(1.0, jnp.sqrt(sum(jnp.square(s).sum() for s in slopes.values())))
    for name, slope in slopes.items():
        means[name] = 0.9 * means[name] + 0.1 * clipping * slope
        powers[name] = 0.99 * powers[name] + 0.01 * jnp.square(clipping * slope)
        spread = jnp.sqrt(powers[name] / (1.0 - 0.99**count)) + 1e-8
        weights[name] -= rate * (means[name] / (1.0 - 0.9**count) / spread + DECAY * weights[name])
    return (weights, means, powers), loss


def train(
    weights: Weights, examples: Examples, steps: int, report: Callable[[int, float], None]
) -> Weights:
    """Calls `report` now and then, with the steps done and the loss since the last call."""
    top_rate = 0.04 / math.sqrt(weights["dense.weight"].shape[1])
    zeros = {name: np.zeros_like(tensor) for name, tensor in weights.items()}
    state = (weights, zeros, zeros)
    losses = []
    for count, batch in zip(range(1, steps + 1), examples.batches(BATCH), strict=False):
        rate = top_rate * min(20.0 * count / steps, 1.0 - (count - 1) / steps)
        state, loss = _adam_step(state, batch, rate, count)
        losses.append(float(loss))
        if count * REPORTS // steps > (count - 1) * REPORTS // steps:
            report(count, float(np.mean(losses)))
            losses.clear()
    return {name: np.asarray(tensor) for name, tensor in state[0].items()}
