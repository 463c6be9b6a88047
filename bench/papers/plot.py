"""A claim's first run from above, with its speed and steering, as the papers draw theirs."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from papers.claim import Paper
from papers.drive import drives


def plot(paper: Paper, file: Path) -> None:
    claim = paper.claims[paper.plotted]
    setups = {}
    for name, setup in zip(("As published", "With our additions"), paper.setups(), strict=True):
        setups[name] = setup.but(claim.settings)
        if claim.ablation is not None:
            setups[f"{name}: {claim.ablation.name}"] = claim.ablation.apply(setups[name])
    figure, axes = plt.subplot_mosaic("pp;vs", figsize=(10, 5.5), layout="constrained")
    styles = (("C0", "-"), ("C0", ":"), ("C1", "-"), ("C1", ":"))
    for (name, setup), (colour, line) in zip(setups.items(), styles, strict=False):
        run = drives(claim.scene, setup, claim.runs)[0]
        axes["p"].plot(run["x"], run["y"], line, color=colour, label=name)
        axes["v"].plot(run["time"], run["speed"], line, color=colour)
        axes["s"].plot(run["time"], np.degrees(run["steer"]), line, color=colour)
    for edge in run.scenario.road_edges:
        axes["p"].plot(*edge.T, color="black", linewidth=0.7)
    for objects in run.objects[::20]:
        for each in objects:
            axes["p"].fill(*each.outline().T, color="grey", alpha=0.3, linewidth=0)
    axes["p"].set(xlabel="x, m", ylabel="y, m", title=f"{claim.scene}, with objects every 2 s")
    axes["v"].set(xlabel="s", ylabel="Speed, m/s")
    axes["s"].set(xlabel="s", ylabel="Steering, degrees")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(file, dpi=72, metadata={"Software": None})
    plt.close(figure)
