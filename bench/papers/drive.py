"""Drives a scene over seeds, and keeps what the claims and the plots need."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import wayfield as wf

Array = NDArray[np.float64]
FIRST_SEED = 1000  # Scenes and planners were made with lower ones.


@dataclass(frozen=True)
class Setup:
    planner: str
    settings: tuple[tuple[str, object], ...] = ()
    sees_motion: bool = True  # If not, every object is reported as standing.

    def but(self, settings: Mapping[str, object]) -> "Setup":
        return replace(self, settings=tuple({**dict(self.settings), **settings}.items()))


@dataclass
class Drive:
    scenario: wf.Scenario
    config: wf.Config
    states: list[wf.State] = field(default_factory=list)  # The true ones.
    objects: list[list[wf.Object]] = field(default_factory=list)
    first_path: Array | None = None  # Of `cone`'s first layer.
    summary: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        if name == "time":
            return float(self.config["period"]) * np.arange(len(self.states), dtype=float)
        return np.array([getattr(state, name) for state in self.states])

    @property
    def is_clean(self) -> bool:
        """At the goal, with no help from the supervisor, which no paper has."""
        return bool(self.summary["outcome"] == "goal" and self.summary["interventions"] == 0)

    @property
    def ms(self) -> float:
        return float(self.summary["stage_ms"]["corridor"] + self.summary["stage_ms"]["plan"])

    def places(self) -> Array:
        """Rows of s and d."""
        route = self.scenario.routes[0]
        return np.array([route.project(state.x, state.y, state.yaw) for state in self.states])


Measure = Callable[[Drive], float]


def drive(scene: str, setup: Setup, seed: int) -> Drive:
    """`scene` is built in, or a file in `scenes`."""
    file = Path(__file__).with_name("scenes") / f"{scene}.yaml"
    config = wf.Config({"planner": setup.planner, **dict(setup.settings)})
    scenario = wf.Scenario(file if file.exists() else scene, config)
    simulation = wf.Simulation(scenario, config, seed=seed)
    pilot = wf.Pilot(simulation.config, simulation.route)
    simulation.prepare(pilot)
    result = Drive(scenario, simulation.config)
    while simulation.outcome is None:
        seen = simulation.observe()
        result.states.append(simulation.state)
        result.objects.append(list(seen.objects))
        if not setup.sees_motion:
            still = [
                replace(each, vx=0.0, vy=0.0, accel=0.0, yaw_rate=0.0) for each in seen.objects
            ]
            seen = replace(seen, objects=still)
        command = pilot.step(seen).command
        if setup.planner == "cone" and result.first_path is None:
            result.first_path = pilot.draw()["layer one, new"].shapes[0]
        simulation.step(command, pilot)
    result.summary = simulation.finish().summary
    return result


@cache
def drives(scene: str, setup: Setup, count: int) -> list[Drive]:
    return [drive(scene, setup, FIRST_SEED + i) for i in range(count)]
