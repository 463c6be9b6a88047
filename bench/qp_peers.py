"""A recorded QP, as HPIPM and DAQP take it."""

import ctypes
import importlib.util
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import daqp
import numpy as np
from timing import Array, microseconds, pointer

NX, NU, NZ, MOST_ROWS = 8, 2, 10, 24
TOLERANCE = 1e-6
# The layouts of Qp<8, 2>'s members.
ROW = np.dtype(
    [("a", float, NZ), ("limit", float), ("linear", float), ("quadratic", float)], align=True
)
STAGE = np.dtype(
    [
        ("hessian", float, (NZ, NZ)),
        ("gradient", float, NZ),
        ("dynamics", float, (NX, NZ)),
        ("offset", float, NX),
        ("lower", float, NZ),
        ("upper", float, NZ),
        ("row_count", np.int32),
        ("rows", ROW, MOST_ROWS),
    ],
    align=True,
)
POINT = np.dtype([("z", float, NZ), ("multipliers", float, 2 * NZ + MOST_ROWS)])


def rows_of(stage: Any) -> Array:
    rows: Array = stage["rows"][: stage["row_count"]]
    return rows


def cost(stages: Array, inputs: Array) -> float:
    """Of driving the model with `inputs` from the zero state."""
    total, x = 0.0, np.zeros(NX)
    for stage, u in zip(stages, [*inputs, np.zeros(NU)], strict=True):
        z, rows = np.concatenate([x, u]), rows_of(stage)
        rows = rows[np.isfinite(rows["linear"])]
        excess = np.maximum(rows["a"] @ z - rows["limit"], 0.0)
        total += z @ (0.5 * stage["hessian"] @ z + stage["gradient"])
        total += excess @ (rows["linear"] + 0.5 * rows["quadratic"] * excess)
        x = stage["dynamics"] @ z + stage["offset"]
    return float(total)


@dataclass(frozen=True)
class HpipmTuning:
    block: int  # Stages that are condensed into one.
    mu0: float


class Hpipm:
    """The AVX2 build that acados ships, in its SPEED mode."""

    def __init__(self) -> None:
        spec = importlib.util.find_spec("acados")
        assert spec and spec.origin
        folder = Path(spec.origin).parent / "install" / "lib"
        ctypes.CDLL(str(folder / "libblasfeo.so"), ctypes.RTLD_GLOBAL)
        self.lib = ctypes.CDLL(str(folder / "libhpipm.so"))
        self.memory: list[Array] = []

    def solve(self, stages: Array, tuning: HpipmTuning) -> tuple[float, Array | None]:
        """Microseconds for condensing, solving and expanding; and the inputs, if it converges."""
        self.memory.clear()
        lib, steps = self.lib, len(stages) - 1
        dim, qp = self.load(stages)
        solution = self.create("ocp_qp_sol", dim)
        small_dim, small_qp, small_solution = dim, qp, solution
        before, after = [], []
        if tuning.block > 1:
            blocks = -(-steps // tuning.block)
            sizes, small_dim = self.allocate(4 * steps), self.create("ocp_qp_dim", blocks)
            lib.d_part_cond_qp_compute_block_size(steps, blocks, sizes)
            lib.d_part_cond_qp_compute_dim(dim, sizes, small_dim)
            small_qp = self.create("ocp_qp", small_dim)
            small_solution = self.create("ocp_qp_sol", small_dim)
            options = self.create("part_cond_qp_arg", blocks)
            lib.d_part_cond_qp_arg_set_default(options)
            lib.d_part_cond_qp_arg_set_ric_alg(0, options)
            lib.d_part_cond_qp_arg_set_comp_dual_sol_eq(0, options)
            work = self.create("part_cond_qp_ws", dim, sizes, small_dim, options)
            before = [partial(lib.d_part_cond_qp_cond, qp, small_qp, options, work)]
            expand = lib.d_part_cond_qp_expand_sol
            after = [partial(expand, qp, small_qp, small_solution, solution, options, work)]
        options = self.options(small_dim, tuning.mu0)
        work = self.create("ocp_qp_ipm_ws", small_dim, options)
        solve = partial(lib.d_ocp_qp_ipm_solve, small_qp, small_solution, options, work)
        time = microseconds(lambda: [call() for call in (*before, solve, *after)])

        status, inputs = ctypes.c_int(), np.zeros((steps, NU))
        lib.d_ocp_qp_ipm_get_status(work, ctypes.byref(status))
        for k in range(steps):
            lib.d_ocp_qp_sol_get_u(k, solution, pointer(inputs[k]))
        return time, inputs if status.value == 0 else None

    def allocate(self, size: int) -> ctypes.c_void_p:
        self.memory.append(np.zeros(size + 4096, np.uint8))
        return pointer(self.memory[-1])

    def create(self, kind: str, *sizes: Any) -> ctypes.c_void_p:
        handle, size = self.allocate(0), self.lib[f"d_{kind}_memsize"](*sizes)
        self.lib[f"d_{kind}_create"](*sizes, handle, self.allocate(size))
        return handle

    def options(self, dim: ctypes.c_void_p, mu0: float) -> ctypes.c_void_p:
        options, speed_mode = self.create("ocp_qp_ipm_arg", dim), 1
        self.lib.d_ocp_qp_ipm_arg_set_default(speed_mode, options)
        values = {f"tol_{name}": TOLERANCE for name in ("stat", "eq", "ineq", "comp")}
        values |= {"mu0": mu0, "iter_max": 50, "ric_alg": 0, "var_init_scheme": 1}
        for name, value in values.items():
            boxed = ctypes.c_int(value) if isinstance(value, int) else ctypes.c_double(value)
            self.lib[f"d_ocp_qp_ipm_arg_set_{name}"](ctypes.byref(boxed), options)
        return options

    def load(self, stages: Array) -> tuple[ctypes.c_void_p, ctypes.c_void_p]:
        """The first state is zero, and is left out."""
        steps = len(stages) - 1
        fields = [self.fields(stage, k > 0, k < steps) for k, stage in enumerate(stages)]
        dim = self.create("ocp_qp_dim", steps)
        sized_by = {"nx": "q", "nu": "r", "nbx": "lbx", "nbu": "lbu", "ng": "ug", "nsg": "zu"}
        for k, each in enumerate(fields):
            for size, field in sized_by.items():
                self.lib[f"d_ocp_qp_dim_set_{size}"](k, len(each[field]), dim)
        qp = self.create("ocp_qp", dim)
        for k, each in enumerate(fields):
            for name, values in each.items():
                typed = np.array(values, np.int32 if name.startswith("idx") else float, order="F")
                self.lib[f"d_ocp_qp_set_{name}"](k, pointer(typed), qp)
        return dim, qp

    @staticmethod
    def fields(stage: Any, has_states: bool, has_inputs: bool) -> dict[str, Array]:
        x, u = np.arange(NX if has_states else 0), np.arange(NX, NZ if has_inputs else NX)
        hessian, rows = stage["hessian"], rows_of(stage)
        fields = {"Q": hessian[np.ix_(x, x)], "S": hessian[np.ix_(u, x)], "q": stage["gradient"][x]}
        fields |= {"R": hessian[np.ix_(u, u)], "r": stage["gradient"][u]}
        if has_inputs:
            dynamics = stage["dynamics"]
            fields |= {"A": dynamics[:, x], "B": dynamics[:, u], "b": stage["offset"]}
        for name, part in (("bx", x), ("bu", u)):
            limits = {"l": stage["lower"][part], "u": stage["upper"][part]}
            bounded = np.flatnonzero(np.isfinite(limits["l"]) | np.isfinite(limits["u"]))
            fields[f"idx{name}"] = bounded
            for side, limit in limits.items():
                fields[side + name] = np.nan_to_num(limit[bounded], posinf=0.0, neginf=0.0)
                fields[f"{side}{name}_mask"] = np.isfinite(limit[bounded])
        soft = np.flatnonzero(np.isfinite(rows["linear"]))
        fields |= {"C": rows["a"][:, x], "D": rows["a"][:, u], "ug": rows["limit"]}
        fields |= {"lg_mask": np.zeros(len(rows)), "lls_mask": np.zeros(len(soft))}
        fields |= {"zu": rows["linear"][soft], "Zu": rows["quadratic"][soft]}
        fields |= {"Zl": np.ones(len(soft))}
        return fields | {"idxs": len(fields["lbx"]) + len(fields["lbu"]) + soft}


def solve_with_daqp(stages: Array, solution: Array) -> tuple[float, Array | None]:
    """Microseconds by DAQP's own clock, without the condensing; and the inputs, if it converges.

    DAQP has no linear price for a row. So it is told which rows `solution` breaks: they alone get
    a variable for their excess, and the others are hard.
    """
    steps = len(stages) - 1
    size = steps * NU
    hessian, gradient = np.zeros((size, size)), np.zeros(size)
    by_inputs, free = np.zeros((NZ, size)), np.zeros(NZ)
    matrix, lower, upper, broken = [], [], [], []
    for k, stage in enumerate(stages):
        by_inputs[NX:] = np.eye(NU, size, k * NU)
        hessian += by_inputs.T @ stage["hessian"] @ by_inputs
        gradient += by_inputs.T @ (stage["hessian"] @ free + stage["gradient"])
        for i in range(NX if k > 0 else 0):
            if np.isfinite(stage["lower"][i]) or np.isfinite(stage["upper"][i]):
                matrix.append(by_inputs[i].copy())
                lower.append(stage["lower"][i] - free[i])
                upper.append(stage["upper"][i] - free[i])
        for row in rows_of(stage):
            if row["a"] @ solution[k] > row["limit"] + 10 * TOLERANCE:
                broken.append((len(matrix), row["linear"], max(row["quadratic"], 1e-3)))
            matrix.append(row["a"] @ by_inputs)
            lower.append(-np.inf)
            upper.append(row["limit"] - row["a"] @ free)
        by_inputs[:NX] = stage["dynamics"] @ by_inputs
        free[:NX] = stage["dynamics"] @ free + stage["offset"]

    count = len(broken)
    hessian, rows = np.pad(hessian, (0, count)), np.pad(matrix, ((0, 0), (0, count)))
    gradient = np.pad(gradient, (0, count))
    for i, (index, linear, quadratic) in enumerate(broken, size):
        rows[index, i], gradient[i], hessian[i, i] = -1.0, linear, quadratic
    lowest = np.concatenate([stages["lower"][:-1, NX:].ravel(), np.zeros(count), lower])
    highest = np.concatenate([stages["upper"][:-1, NX:].ravel(), np.full(count, np.inf), upper])
    limits = np.clip(highest, -1e30, 1e30), np.clip(lowest, -1e30, 1e30)
    runs = [daqp.solve(hessian, gradient, rows, *limits, primal_tol=TOLERANCE) for _ in range(3)]
    time = 1e6 * min(info["setup_time"] + info["solve_time"] for *_, info in runs)
    inputs, _, status, _ = runs[0]
    return time, inputs[:size].reshape(steps, NU) if status > 0 else None
