"""The `field` paper's Monte Carlo: a car cuts in while the measured state is noisy."""

import argparse
import json
import subprocess
from pathlib import Path

import numpy as np
from markdown_table import print_table

HALF_LENGTHS = 2.4 + 2.25  # Of the vehicle and of the car that cuts in, m.
HALF_WIDTHS = 0.95 + 0.9


def least_gap(run: Path) -> float:
    """Bumper to bumper, while the car is ahead in the vehicle's track. Its script is known."""
    time, x, y = np.loadtxt(run / "trace.csv", delimiter=",", skiprows=1, usecols=(0, 1, 2)).T
    share = np.clip((time - 11.0) / 2.5, 0.0, 1.0)
    car_y = 3.5 * (1.0 - share**3 * (10.0 - 15.0 * share + 6.0 * share**2))
    ahead = 65.0 + 8.0 * time - x
    return float(ahead[(ahead > 0) & (np.abs(car_y - y) < HALF_WIDTHS)].min() - HALF_LENGTHS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="not used")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--planner", default="field")
    arguments = parser.parse_args()

    rows = []
    for name, seeds in (("sudden-cut-in", 1), ("sudden-cut-in-noisy", 200)):
        out = arguments.build / "evaluate" / f"{name}-{arguments.planner}"
        command = [arguments.build / "wayfield", "batch", name, "--no-reports", "--out", out]
        flags = [f"--planner={arguments.planner}", f"--seeds={seeds}"]
        subprocess.run([*command, *flags], capture_output=True, check=False)
        files = list(out.glob(f"{name}/**/summary.json"))
        runs = [json.loads(file.read_text()) for file in files]
        rows.append(
            [
                f"`{name}`",
                f"{sum(run['outcome'] == 'goal' for run in runs)} of {seeds}",
                sum(run["interventions"] for run in runs),
                f"{min(least_gap(file.parent) for file in files):.1f}",
                f"{max(run['rms_steer_rate_rad_s'] for run in runs):.3f}",
            ]
        )
    columns = ["Scenario", "Goals", "Interventions", "Worst gap, m", "Worst RMS steering, rad/s"]
    print_table(f"Noise, under {arguments.planner}", columns, rows)


if __name__ == "__main__":
    main()
