"""A paper's claim, its experiment, and the rule by which it is judged."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from papers.drive import Measure, Setup, drives

CLEAN_SHARE = 0.8  # Of the runs, that must be clean for anything to count.
MARGIN = 0.1  # By which the ablation must be worse.


@dataclass(frozen=True)
class Ablation:
    name: str
    apply: Callable[[Setup], Setup]


def with_settings(name: str, settings: Mapping[str, object]) -> Ablation:
    return Ablation(name, lambda setup: setup.but(settings))


def with_planner(name: str, planner: str) -> Ablation:
    return Ablation(name, lambda setup: replace(setup, planner=planner))


@dataclass(frozen=True)
class Figure:
    value: float
    clean: int
    runs: int

    def text(self) -> str:
        number = f"{self.value:.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return number if self.clean == self.runs else f"{number} ({self.clean}/{self.runs})"


@dataclass(frozen=True)
class Claim:
    text: str
    scene: str
    measured: str
    measure: Measure
    paper: str = ""
    ablation: Ablation | None = None
    better: Literal["lower", "higher"] | None = None  # Than the ablation.
    within: tuple[float, float] = (-math.inf, math.inf)
    runs: int = 10
    worst: bool = False  # The least of the runs, and not their mean.
    settings: Mapping[str, object] = field(default_factory=dict)

    def figures(self, setup: Setup) -> tuple[Figure, Figure | None]:
        setup = setup.but(self.settings)
        ablated = self._of(self.ablation.apply(setup)) if self.ablation else None
        return self._of(setup), ablated

    def holds(self, own: Figure, ablated: Figure | None) -> bool:
        if own.clean < CLEAN_SHARE * own.runs or not self.within[0] <= own.value <= self.within[1]:
            return False
        if ablated is None or self.better is None or 2 * ablated.clean < own.clean:
            return True
        low, high = (own, ablated) if self.better == "lower" else (ablated, own)
        return low.value < (1 - MARGIN) * high.value

    def _of(self, setup: Setup) -> Figure:
        runs = drives(self.scene, setup, self.runs)
        values = [self.measure(run) for run in runs]
        value = min(values) if self.worst else float(np.mean(values))
        return Figure(value, sum(run.is_clean for run in runs), self.runs)


@dataclass(frozen=True)
class Paper:
    planner: str
    published: Mapping[str, object]
    added: Mapping[str, object]
    claims: list[Claim]
    plotted: int  # The claim whose first run is drawn.

    def setups(self) -> tuple[Setup, Setup]:
        return Setup(self.planner).but(self.published), Setup(self.planner).but(self.added)
