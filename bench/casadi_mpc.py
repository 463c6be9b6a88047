"""The problem of bridge/mpc.cpp, in CasADi."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import casadi as ca
import numpy as np
from timing import Array

NX, NU, LIMITS = 8, 2, 6
GAMMA = 1 - 0.5**0.5
CRAWL_JERK, GRIP_SHARE = 4.0, 0.93
MOST_BROKEN = 1e-3


def lateral_stage(car: SimpleNamespace, speed: Any, steer: Any, base: Any, h: float) -> Any:
    """One implicit stage for the lateral speed and the yaw rate, multiplied through by speed."""
    front, rear = car.front_stiffness, car.rear_stiffness
    moment = car.front_axle * front - car.rear_axle * rear
    damping = car.front_axle**2 * front + car.rear_axle**2 * rear
    force = front * ca.tan(steer)
    matrix = ca.blockcat(
        speed + h * (front + rear) / car.mass,
        h * (speed**2 + moment / car.mass),
        ca.SX(h * moment / car.yaw_inertia),
        speed + h * damping / car.yaw_inertia,
    )
    pushed = ca.vertcat(force / car.mass, car.front_axle * force / car.yaw_inertia)
    return ca.inv_minor(matrix) @ (speed * (base + h * pushed))


def advance(car: SimpleNamespace, state: Any, rates: Any, step: float) -> Any:
    """The dynamic bicycle, by SDIRK2."""
    x, y, yaw, speed, steer, accel = ca.vertsplit(state[:6])
    late, early = GAMMA * step, (1 - GAMMA) * step
    accel += step * rates[1]
    speeds = speed + late * accel, speed + step * accel
    first = lateral_stage(car, speeds[0], steer + late * rates[0], state[6:], late)
    base = state[6:] + early / late * (first - state[6:])
    second = lateral_stage(car, speeds[1], steer + step * rates[0], base, late)
    yaws = yaw + late * first[1], yaw + early * first[1] + late * second[1]
    for time, angle, along, w in zip((early, late), yaws, speeds, (first, second), strict=True):
        x += time * (ca.cos(angle) * along - ca.sin(angle) * w[0])
        y += time * (ca.sin(angle) * along + ca.cos(angle) * w[0])
    return ca.vertcat(x, y, yaws[1], speeds[1], steer + step * rates[0], accel, second)


class Problem:
    """By multiple shooting, in the order that Fatrop needs. Firm limits are plain constraints here,
    which spares the solvers their slack variables."""

    def __init__(self, car: SimpleNamespace, given: SimpleNamespace) -> None:
        self.car, self.given, self.steps = car, given, int(given.steps)
        states = [ca.SX.sym(f"x{k}", NX) for k in range(self.steps + 1)]
        inputs = [ca.SX.sym(f"u{k}", NU) for k in range(self.steps)]
        self.start, self.task = ca.SX.sym("start", NX), ca.SX.sym("task", 4)
        variables, cost = [], 0.0
        rows: list[tuple[Any, float, float]] = []
        for k, state in enumerate(states):
            variables.append(state)
            cost += self.tracking(state)
            if k < self.steps:
                variables.append(inputs[k])
                cost += self.smoothness(inputs[k])
                gap = states[k + 1] - advance(car, state, inputs[k], given.step)
                rows += [(each, 0.0, 0.0) for each in ca.vertsplit(gap)]
                rows += [(inputs[k][0], -car.max_steer_rate, car.max_steer_rate)]
                rows += [(inputs[k][1], -car.max_jerk, car.max_jerk)]
            if k == 0:
                rows += [(each, 0.0, 0.0) for each in ca.vertsplit(state - self.start)]
            else:
                cost += self.discomfort(state)
                rows += self.limits(state, k * given.step)
        values, self.lower, self.upper = zip(*rows, strict=True)
        self.nlp = {"x": ca.vertcat(*variables), "f": cost, "g": ca.vertcat(*values)}
        self.nlp["p"] = ca.vertcat(self.start, self.task)

    def tracking(self, state: Any) -> Any:
        given = self.given
        cost = given.across_weight * state[1] ** 2 + given.yaw_weight * state[2] ** 2
        return cost + given.speed_weight * (state[3] - self.task[0]) ** 2

    def cornering(self, speed: Any) -> Any:
        """Lateral acceleration for each unit of the steering angle's tangent."""
        wheelbase = self.car.front_axle + self.car.rear_axle
        return speed**2 / (wheelbase + self.given.understeer * speed**2)

    def smoothness(self, rates: Any) -> Any:
        price = self.cornering(self.start[3]) ** 2 + (CRAWL_JERK / self.car.max_steer_rate) ** 2
        given = self.given
        return given.steering_weight * price * rates[0] ** 2 + given.jerk_weight * rates[1] ** 2

    def discomfort(self, state: Any) -> Any:
        car, lateral = self.car, self.cornering(state[3]) * ca.tan(state[4])
        beyond = ca.vertcat(
            ca.fabs(lateral) - car.comfort_lateral,
            state[5] - car.comfort_accel,
            -state[5] - car.comfort_brake,
        )
        return self.given.discomfort_weight * ca.sumsqr(ca.fmax(beyond, 0.0))

    def limits(self, state: Any, time: float) -> list[tuple[Any, float, float]]:
        car, given, task = self.car, self.given, self.task
        ahead = (state[0] - task[1] - time * task[3]) / given.ellipse_length
        aside = (state[1] - task[2]) / given.ellipse_width
        lateral = self.cornering(state[3]) * ca.tan(state[4])
        return [
            (ca.sqrt(ahead**2 + aside**2), 1.0, np.inf),
            (state[1], given.right, given.left),
            (state[3], 0.0, np.inf),
            (state[4], -car.max_steer, car.max_steer),
            (state[5] * state[3] / (car.max_accel * car.full_power_speed), -np.inf, 1.0),
            (state[5] ** 2 + lateral**2, -np.inf, (GRIP_SHARE * car.grip) ** 2),
        ]

    def judge(self) -> Callable[[Array, Array], float]:
        """The cost of a task's plan; infinite if that breaks the model or a limit."""
        nlp = self.nlp
        evaluate = ca.Function("evaluate", [nlp["x"], nlp["p"]], [nlp["f"], nlp["g"]])

        def cost_of(task: Array, plan: Array) -> float:
            cost, rows = evaluate(self.pack(plan), [*plan[0], *task])
            values = rows.full().ravel()
            broken = np.abs(values - np.clip(values, self.lower, self.upper)).max()
            return float(cost) if broken < MOST_BROKEN else np.inf

        return cost_of

    def pack(self, states: Array) -> Array:
        rates = np.diff(states[:, 4:6], axis=0, append=states[-1:, 4:6]) / self.given.step
        packed: Array = np.hstack([states, rates]).ravel()[:-NU]
        return packed


class Peer:
    """Ipopt or Fatrop, started from a guess and from the multipliers of its last cycle."""

    def __init__(self, problem: Problem, name: str, barrier: float) -> None:
        self.problem = problem
        own: dict[str, Any] = {"print_level": 0, "tol": 1e-2, "mu_init": barrier}
        options: dict[str, Any] = {"print_time": False, "record_time": True, name: own}
        if name == "ipopt":
            own |= {"sb": "yes", "warm_start_init_point": "yes", "compl_inf_tol": 1e-3}
        else:
            options["structure_detection"] = "auto"
            options["equality"] = list(np.equal(problem.lower, problem.upper).tolist())
        self.solver = ca.nlpsol(name, name, problem.nlp, options)
        self.multipliers = np.zeros(len(problem.lower))

    def cycle(self, task: Array, guess: Array) -> tuple[float, float]:
        """Its cost, and its microseconds without those spent on the problem's functions: no
        compiler could make it faster than that."""
        problem, times = self.problem, []
        limits = {"lbg": problem.lower, "ubg": problem.upper, "lam_g0": self.multipliers}
        for _ in range(2):
            result = self.solver(x0=problem.pack(guess), p=[*guess[0], *task], **limits)
            stats = self.solver.stats()
            functions = sum(value for key, value in stats.items() if key.startswith("t_wall_nlp"))
            times.append(1e6 * (stats["t_wall_total"] - functions))
        multipliers = result["lam_g"].full().ravel()
        first, each = 2 * NX + NU, NX + NU + LIMITS  # Rows of the first stage, and of the others.
        self.multipliers = multipliers.copy()
        self.multipliers[first : -each - LIMITS] = multipliers[first + each : -LIMITS]
        return float(result["f"]) if stats["success"] else np.inf, min(times)
