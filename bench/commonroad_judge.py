"""Verdicts on CommonRoad solutions by `valid_solution` of commonroad-drivability-checker."""

import contextlib
import functools
import hashlib
import json
import math
import pickle
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import shapely
from commonroad.common.file_reader import CommonRoadFileReader
from commonroad.common.solution import CommonRoadSolutionReader
from commonroad_dc.feasibility import solution_checker as checker
from commonroad_dc.feasibility.vehicle_dynamics import VehicleDynamics

BUILD_BOUNDARY = checker._construct_boundary_checker
CHECK_FEASIBILITY = checker.solution_feasible

# The checker builds these constant bounds anew five times in each step of its optimiser.
VehicleDynamics.input_bounds = property(functools.lru_cache(VehicleDynamics.input_bounds.fget))


@dataclass
class Verdict:
    """`failure` is empty, or collision, off_road, missed_goal, infeasible or unchecked."""

    failure: str
    detail: str
    names_place: bool
    start_speed: float

    @property
    def valid(self) -> bool:
        return not self.failure


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    partial.write_bytes(content)
    partial.replace(path)


def complaint(check: Callable[..., Any], *arguments: Any) -> str:
    try:
        check(*arguments)
    except checker.SolutionCheckerException as error:
        return str(error)
    return ""


def shortfall(goal: Any, state: Any) -> list[str]:
    """The conditions of a goal, time aside, that a state does not meet."""
    missed = []
    if goal.has_value("position") and not goal.position.contains_point(state.position):
        shapes = getattr(goal.position, "shapes", [goal.position])
        gap = min(shape.shapely_object.distance(shapely.Point(state.position)) for shape in shapes)
        missed.append(f"{gap:.1f} m from the area")
    for name in ("velocity", "orientation"):
        if goal.has_value(name) and not (wanted := getattr(goal, name)).contains(
            getattr(state, name)
        ):
            missed.append(
                f"{name} {getattr(state, name):.2f} outside {wanted.start:.2f} to {wanted.end:.2f}"
            )
    return missed


def why_missed(problems: Any, solution: Any) -> str:
    for solved in solution.planning_problem_solutions:
        problem = problems.planning_problem_dict[solved.planning_problem_id]
        if problem.goal_reached(solved.trajectory)[0]:
            continue
        if not problem.goal.state_list:
            return "the file has no goal"
        states = solved.trajectory.state_list
        tries = [
            shortfall(goal, state)
            for goal in problem.goal.state_list
            for state in reversed(states)
            if goal.time_step.contains(state.time_step)
        ]
        if not tries:
            return f"ended at step {states[-1].time_step}, before the goal's time"
        nearest = min(tries, key=len)
        return f"{', '.join(nearest)}; at the end {states[-1].velocity:.1f} m/s"
    return ""


class Judge:
    """Judges solutions to one scenario. What it has worked out before, it finds in `cache`.

    With `quick`, it leaves out the check of the vehicle model, which takes nine tenths of the time.
    """

    def __init__(self, path: Path, cache: Path, quick: bool) -> None:
        self.quick = quick
        self.path = path
        self.cache = cache
        versions = version("commonroad-io") + version("commonroad-drivability-checker")
        self.key = digest(path.read_bytes(), versions.encode())

    def remembered(self, name: str, work: Callable[[], Any]) -> Any:
        file = self.cache / f"{self.key}.{name}.pickle"
        with contextlib.suppress(FileNotFoundError):
            return pickle.loads(file.read_bytes())
        value = work()
        write_whole(file, pickle.dumps(value))
        return value

    @functools.cached_property
    def world(self) -> Any:
        return self.remembered("world", CommonRoadFileReader(str(self.path)).open)

    @functools.cached_property
    def boundary(self) -> Any:
        return self.remembered("boundary", lambda: BUILD_BOUNDARY(self.world[0]))

    def verdict(self, solution: Path) -> Verdict:
        text = solution.read_bytes() if solution.exists() else b""
        name = digest(self.key.encode(), text, Path(__file__).read_bytes())
        file = self.cache / f"{name}{'.quick' if self.quick else ''}.json"
        if not file.exists():
            with warnings.catch_warnings(action="ignore"):
                write_whole(file, json.dumps(asdict(self.work_out(solution))).encode())
        return Verdict(**json.loads(file.read_bytes()))

    def work_out(self, solution: Path) -> Verdict:
        names_place, speed = False, math.nan
        try:
            problems = list(self.world[1].planning_problem_dict.values())
            goals = [goal for problem in problems for goal in problem.goal.state_list]
            names_place = any(goal.has_value("position") for goal in goals)
            speed = problems[0].initial_state.velocity
            failure, detail = self.failure_of(CommonRoadSolutionReader.open(str(solution)))
        except Exception as error:  # The checker has no common class for what it cannot read.
            failure, detail = "unchecked", f"{type(error).__name__}: {error}"
        return Verdict(failure, detail, names_place, speed)

    def failure_of(self, solution: Any) -> tuple[str, str]:
        # The checker's own road boundary, built once for each scenario.
        checker._construct_boundary_checker = lambda _: self.boundary
        checker.solution_feasible = (lambda *_: {}) if self.quick else CHECK_FEASIBILITY
        case = (*self.world, solution)
        try:
            if checker.valid_solution(*case)[0]:
                return "", ""
            return "infeasible", "a step does not follow from the KS model"
        except checker.SolutionCheckerException as error:
            first_complaint = str(error)

        # It asks for the goal first, but a drive that a collision ended has a better explanation.
        if complaint(checker.obstacle_collision, *case) or complaint(checker.ego_collision, *case):
            return "collision", ""
        if complaint(checker.boundary_collision, *case):
            for solved in solution.planning_problem_solutions:
                del solved.trajectory.state_list[1:]
            at_start = complaint(checker.boundary_collision, *case)
            return "off_road", "starts off the road" if at_start else "touches the road's boundary"
        if missed := why_missed(self.world[1], solution):
            return "missed_goal", missed
        return "infeasible", " ".join(first_complaint.split())
