"""Drives the TPCAP cases and seeded parking scenes, and has each trace judged from outside."""

import argparse
import csv
import json
import os
import subprocess
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from markdown_table import print_table
from parking_judge import Case, Verdict, judge, read_tpcap, read_trace
from parking_scenes import KINDS, make_scene

WINNER = "TPCKC"  # Its name in published.tsv.
NOISE = {"along_noise": 0.02, "across_noise": 0.02, "yaw_noise": 0.005, "speed_noise": 0.02}
CONDITIONS: dict[str, dict[str, object]] = {
    "clean": {},
    "noisy": {
        "sense": "lidar",
        "sim": {**NOISE, "actuator_delay": 0.1},
        "estimator": NOISE,
        "vehicle": {"actuator_delay": 0.1},
    },
}


@dataclass(frozen=True)
class Trial:
    name: str
    outcome: str  # Wayfield's own word.
    verdict: Verdict
    command: str  # Drives it again.

    @property
    def solved(self) -> bool:
        return self.outcome == "goal" and not self.verdict.faults


def drive(program: Path, out: Path, file: Path, case: Case, options: list[str]) -> Trial:
    folder = out / file.stem
    command = [str(program), "batch", str(file), *options, "--no-reports", f"--out={folder}"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode not in (0, 1):
        raise RuntimeError(f"{' '.join(command)}: {done.stdout}{done.stderr}")
    outcome = json.loads((folder / file.stem / "summary.json").read_text())["outcome"]
    verdict = judge(case, read_trace(folder / file.stem / "trace.csv"))
    return Trial(file.stem, outcome, verdict, " ".join(["wayfield drive", str(file), *options]))


def drive_case(program: Path, out: Path, options: list[str], file: Path) -> Trial:
    return drive(program, out, file, read_tpcap(file), options)


def drive_scene(program: Path, out: Path, options: list[str], seed: int) -> Trial:
    scene = make_scene(seed)
    file = out / f"{scene.name}.yaml"
    file.write_text(json.dumps(scene.scenario))
    return drive(program, out, file, scene.case, [*options, f"--seed={seed}"])


def print_failures(title: str, trials: list[Trial]) -> None:
    rows = [
        [
            trial.outcome,
            "; ".join(f"{kind}: {text}" for kind, text in trial.verdict.faults.items()),
            f"`{trial.command}`",
        ]
        for trial in trials
        if not trial.solved
    ]
    print_table(f"{title}: not solved", ["Outcome", "The judge", "Command"], rows)


def print_tpcap(trials: list[Trial], published: Path) -> None:
    with published.open() as file:
        rows = csv.DictReader(file, delimiter="\t")
        winner = {f"Case{row['case']}": row for row in rows if row["method"] == WINNER}

    def cells(name: str, some: list[Trial]) -> list[object]:
        ours = [trial.verdict for trial in some]
        theirs = [winner[trial.name] for trial in some if trial.name in winner]
        keys = {"duration_s": ".1f", "length_m": ".1f", "gear_changes": ".0f"}
        return [
            name,
            sum(trial.solved for trial in some),
            f"{sum(verdict.total_time for verdict in ours):.1f}",
            f"{sum(verdict.driving_time for verdict in ours):.1f}",
            f"{sum(verdict.length for verdict in ours):.1f}",
            sum(verdict.gear_changes for verdict in ours),
            *(
                format(sum(float(row[key]) for row in theirs), form)
                if len(theirs) == len(some)
                else ""
                for key, form in keys.items()
            ),
            f"{1000 * max(verdict.miss for verdict in ours):.0f}",
            f"{1000 * max(verdict.yaw_miss for verdict in ours):.1f}",
            f"{1000 * min(verdict.least_gap for verdict in ours):.0f}",
        ]

    shared = [trial for trial in trials if trial.name in winner]
    columns = ["Case", "Solved", "In all, s", "Driving, s", "Length, m", "Gear changes"]
    columns += ["Winner, s", "m", "Gear changes", "Miss, mm", "mrad", "Least gap, mm"]
    table = [cells(trial.name, [trial]) for trial in trials]
    table += [cells(f"The winner's {len(shared)}", shared), cells(f"All {len(trials)}", trials)]
    print_table("TPCAP", columns, table)
    print("\nDriving leaves out the planning at rest before the wheels first turn or roll.")
    print_failures("TPCAP", trials)


def print_scenes(title: str, trials: list[Trial]) -> None:
    def cells(name: str, some: list[Trial]) -> list[object]:
        solved = [trial.verdict for trial in some if trial.solved]
        figures = [[v.total_time, v.gear_changes, 1000 * v.miss] for v in solved] or [[np.nan] * 3]
        return [
            name,
            len(some),
            len(solved),
            sum("contact" in trial.verdict.faults for trial in some),
            *(f"{np.median(each):.0f} / {max(each):.0f}" for each in zip(*figures, strict=True)),
        ]

    groups = {kind: [trial for trial in trials if trial.name.endswith(kind)] for kind in KINDS}
    columns = ["Kind", "Scenes", "Solved", "Contact", "Time, median / most, s", "Gear changes"]
    rows = [cells(name, some) for name, some in (groups | {"all": trials}).items()]
    print_table(title, [*columns, "Miss, mm"], rows)
    print_failures(title, trials)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("build/data"))
    parser.add_argument("--build", type=Path, default=Path("build"))
    parts = ["tpcap", *CONDITIONS]
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--scenes", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=10000, help="below 1000 to tune")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    program = arguments.build / "wayfield"
    options = [f"--set={setting}" for setting in arguments.set]
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.scenes)

    with ProcessPoolExecutor(arguments.jobs) as pool:
        for part in arguments.only:
            out = arguments.build / "evaluate" / "parking" / part
            out.mkdir(parents=True, exist_ok=True)
            if part == "tpcap":
                data = arguments.data / "parking"
                files = sorted(data.glob("tpcap/Case*.csv"), key=lambda file: int(file.stem[4:]))
                trials = pool.map(partial(drive_case, program, out, options), files)
                print_tpcap(list(trials), data / "published.tsv")
                continue
            config = out / "config.yaml"
            config.write_text(json.dumps({"format_version": 1, **CONDITIONS[part]}))
            run = partial(drive_scene, program, out, [f"--config={config}", *options])
            title = f"Seeds {seeds[0]} to {seeds[-1]}, {part}"
            print_scenes(title, list(pool.map(run, seeds)))


if __name__ == "__main__":
    main()
