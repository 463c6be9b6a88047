"""The planners' solver for quadratic programs over a chain of stages."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from wayfield import InputError, _core
from wayfield._arrays import Array, finite, spread

QpStatus = Literal["solved", "iteration_limit", "infeasible", "invalid"]
MOST_STATES, MOST_INPUTS, MOST_ROWS = 8, 2, 24


@dataclass(frozen=True, eq=False)
class QpSolution:
    """`states` has a row for each stage, and `inputs` one for each step between two stages."""

    status: QpStatus
    iterations: int
    states: Array
    inputs: Array


def solve_qp(
    steps: int,
    initial_state: ArrayLike,
    dynamics: ArrayLike,
    hessian: ArrayLike,
    gradient: ArrayLike = 0.0,
    *,
    offset: ArrayLike = 0.0,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    rows: ArrayLike | None = None,
    limits: ArrayLike = 0.0,
    penalties: ArrayLike = (np.inf, 0.0),
    max_iterations: int = 50,
    tolerance: float = 1e-6,
) -> QpSolution:
    """Minimises the sum of z' hessian z / 2 + gradient' z over `steps` + 1 stages.

    A stage's z is its state x, of up to 8 numbers, and then its input u, of up to 2. The last
    stage's input is zero. The constraints are x[0] = initial_state, x[k+1] = dynamics z + offset,
    lower <= z <= upper, and up to 24 rows z <= limits.

    Give each array once for all stages, or with a first axis for the stages; for `dynamics` and
    `offset`, the steps. A row with finite `penalties` (a, b) may be broken by e, for a e + b e^2/2.
    """
    start = finite(initial_state, "initial_state", (None,))
    nx, size = len(start), np.shape(np.atleast_1d(dynamics))[-1]
    if not (1 <= steps <= 10_000 and 1 <= nx <= MOST_STATES and 1 <= size - nx <= MOST_INPUTS):
        raise InputError(
            f"the solver takes 1 to 10000 steps, {MOST_STATES} states and {MOST_INPUTS} inputs, "
            f"not {steps}, {nx} and {size - nx}"
        )
    count = 0 if rows is None else np.shape(np.atleast_2d(rows))[-2]
    if count > MOST_ROWS:
        raise InputError(f"rows: a stage has at most {MOST_ROWS}, not {count}")

    # The compiled solver has 4, 6 or 8 states and 2 inputs. Those not asked for stay at zero.
    padded_nx = max(4, nx + nx % 2)
    width = padded_nx + MOST_INPUTS
    x_axis = (padded_nx, np.arange(nx))
    z_axis = (width, np.r_[:nx, padded_nx : padded_nx + size - nx])
    row_axis = (count, np.arange(count))
    stage_axis = (steps + 1, np.arange(steps + 1))
    step_axis = (steps + 1, np.arange(steps))

    def padded(
        value: ArrayLike, name: str, *axes: tuple[int, ArrayLike], fill: ArrayLike = 0.0
    ) -> Array:
        places = [np.asarray(indices) for _, indices in axes]
        result = np.full([length for length, _ in axes], fill, np.float64)
        result[np.ix_(*places)] = spread(value, name, tuple(map(len, places)))
        return result

    if np.ndim(hessian) < 2:
        raise InputError(f"hessian: expected a matrix of {size} by {size}")
    curvature = padded(hessian, "hessian", stage_axis, z_axis, z_axis, fill=np.eye(width))
    row_parts = (
        padded(0.0 if rows is None else rows, "rows", stage_axis, row_axis, z_axis),
        padded(limits, "limits", stage_axis, row_axis),
        padded(penalties, "penalties", stage_axis, row_axis, (2, [0, 1])),
    )
    arrays = {
        "initial_state": padded(start, "initial_state", x_axis),
        "dynamics": padded(dynamics, "dynamics", step_axis, x_axis, z_axis),
        "offset": padded(offset, "offset", step_axis, x_axis),
        "hessian": _convex(curvature),
        "gradient": padded(gradient, "gradient", stage_axis, z_axis),
        "lower": padded(lower, "lower", stage_axis, z_axis, fill=-np.inf),
        "upper": padded(upper, "upper", stage_axis, z_axis, fill=np.inf),
        "rows": np.ascontiguousarray(np.dstack(row_parts)),
    }
    status, iterations, z = _core.solve_padded_qp(padded_nx, arrays, max_iterations, tolerance)
    return QpSolution(get_args(QpStatus)[status], iterations, z[:, :nx], z[:-1, z_axis[1][nx:]])


def _convex(hessians: Array) -> Array:
    """Their symmetric parts, which are all that the cost depends on."""
    symmetric = np.ascontiguousarray(hessians + hessians.swapaxes(1, 2)) / 2
    largest = np.abs(symmetric).max()
    if not np.isfinite(largest) or np.linalg.eigvalsh(symmetric).min() < -1e-9 * largest:
        raise InputError("hessian: it must be finite and positive semidefinite")
    return symmetric
