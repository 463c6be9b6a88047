"""Scores `wayfield learn dynamics` on measured logs, and our process beside scikit-learn's."""

import argparse
import json
import subprocess
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from markdown_table import print_table
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

SETTINGS = {
    "lf_m": "front_axle",
    "lr_m": "rear_axle",
    "mass_kg": "mass",
    "Iz_kgm2": "yaw_inertia",
    "Cf_N_per_rad_axle": "front_stiffness",
    "Cr_N_per_rad_axle": "rear_stiffness",
}
INPUTS = ["speed", "lateral_speed", "yaw_rate", "steer", "accel", "steer_rate"]
FITTED = 400


def learn(build: Path, name: str, log: Path, test: Path | None) -> Path:
    """With the vehicle's published values; the default vehicle has the rest."""
    out = build / "evaluate" / f"dynamics-{name}"
    values = dict(line.split() for line in (log.parent / "params.tsv").read_text().splitlines())
    flags = [
        f"--set=vehicle.{key}={values[their]}" for their, key in SETTINGS.items() if their in values
    ]
    flags += [f"--test={test}"] if test else []
    subprocess.run(
        [build / "wayfield", "learn", "dynamics", log, *flags, "--out", out],
        stdout=sys.stderr,
        check=True,
    )
    return out


def error_rows(title: str, folder: Path) -> list[list[str]]:
    rows = []
    for name, found in json.loads((folder / "summary.json").read_text())["outputs"].items():
        nominal = found["nominal_rms"]
        errors = (
            f"{found[key]:.4f} ({found[key] / nominal - 1:+.0%})"
            for key in ("linear_rms", "learned_rms")
        )
        output = f"{name.replace('_', ' ')}, {found['unit']}"
        shares = (f"{found[key]:.1%}" for key in ("inside_2_sigma", "inside_calibrated_2_sigma"))
        rows.append([title, output, f"{nominal:.4f}", *errors, *shares])
    return rows


def samples(folder: Path, output: str) -> Any:
    table = np.genfromtxt(folder / "residuals.csv", delimiter=",", names=True)
    return np.stack([table[name] for name in (*INPUTS, f"{output}_residual")], axis=1)


def beside_sklearn(build: Path, training: Any, test: Any) -> tuple[list[str], list[str]]:
    """A row of figures, and the microseconds of our sparse process's calls."""
    training = training[np.arange(FITTED) * len(training) // FITTED]
    text = "\n".join(" ".join(map(str, row)) for row in (*training, *test))
    lines = subprocess.check_output(
        [build / "bench/gp_bench", str(FITTED)], input=text, text=True
    ).splitlines()
    *lengths, signal, noise, likelihood, seconds = map(float, lines[0].split())
    mean, variance, sparse_mean, _ = np.loadtxt(lines[2:]).T
    x, y = training[:, :-1], training[:, -1]

    kernel = ConstantKernel(signal**2) * RBF(lengths)
    same = GaussianProcessRegressor(kernel, alpha=noise**2, optimizer=None).fit(x, y)
    their_mean, their_sigma = same.predict(test[:, :-1], return_std=True)

    # From the start that ours has.
    power = np.mean(y**2)
    kernel = ConstantKernel(power, (1e-12, 1e3)) * RBF(np.ptp(x, axis=0) / 2) + WhiteKernel(
        0.09 * power, (1e-12, 1)
    )
    start = time.process_time()
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        own = GaussianProcessRegressor(kernel).fit(x, y)
    their_seconds = time.process_time() - start
    errors = (
        np.sqrt(np.mean((guess - test[:, -1]) ** 2))
        for guess in (mean, sparse_mean, own.predict(test[:, :-1]))
    )
    row = [
        f"{abs(mean - their_mean).max():.0e}, {abs(np.sqrt(variance) - their_sigma).max():.0e}",
        f"{likelihood:.1f}, {own.log_marginal_likelihood_value_:.1f}",
        ", ".join(f"{error:.4f}" for error in errors),
        f"{seconds:.1f}, {their_seconds:.1f}",
    ]
    return row, [f"{float(word):.2f}" for word in lines[1].split()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds dynamics/")
    parser.add_argument("--build", type=Path, default=Path("build"))
    arguments = parser.parse_args()
    build, logs = arguments.build, arguments.data / "dynamics"
    fast, slow = (logs / f"genesis/cpg_{pace}_lap.csv" for pace in ("fast", "slow"))
    on_slow, on_fast = learn(build, "fast", fast, slow), learn(build, "slow", slow, fast)
    racing = learn(build, "av21", next(logs.glob("iac/*.csv")), None)
    print_table(
        "Learned dynamics: RMS error over 0.1 s",
        [
            "Fitted to, scored on",
            "Output",
            "Nominal",
            "Linear correction",
            "Learned",
            "Inside 2 sigma, as fitted",
            "As calibrated while driving",
        ],
        [
            *error_rows("Genesis: fast lap, slow lap", on_slow),
            *error_rows("Genesis: slow lap, fast lap", on_fast),
            *error_rows("AV-21: held-out blocks", racing),
        ],
    )
    results = {
        name: beside_sklearn(build, samples(on_fast, name), samples(on_slow, name))
        for name in INPUTS[1:3]
    }
    print_table(
        f"Beside scikit-learn: {FITTED} steps of the fast lap, scored on the slow lap",
        [
            "Output",
            "Same kernel: largest difference in mean, sigma",
            "Own fits' log likelihood: ours, theirs",
            "RMS error: ours, ours by FITC, theirs",
            "Fit, s: ours, theirs",
        ],
        [[name.replace("_", " "), *row] for name, (row, _) in results.items()],
    )
    print_table(
        "A full sparse process, µs a call",
        ["Mean and gradient", "Variance", "Update"],
        [results["yaw_rate"][1]],
    )


if __name__ == "__main__":
    main()
