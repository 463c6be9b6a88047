"""Drives the CommonRoad scenarios and prints what the official checker makes of the solutions."""

import argparse
import json
import math
import multiprocessing
import os
import statistics
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from commonroad_judge import Judge, Verdict
from markdown_table import print_table

MOVING = 0.1  # m/s. From a slower start there is no distance to compare with.


@dataclass
class Result:
    scenario: Path
    summary: dict[str, Any]  # Empty if the program refused the file.
    verdict: Verdict

    @property
    def outcome(self) -> str:
        return str(self.summary.get("outcome", "error"))

    @property
    def lawful(self) -> bool:
        return bool(self.summary) and not any(self.summary["rule_breaches"].values())

    @property
    def comfortable(self) -> bool:
        return bool(self.summary) and self.summary["comfort"]["within_bounds"]

    def cause(self) -> str:
        collision = self.summary.get("collision")
        if self.verdict.failure != "collision":
            return self.verdict.detail
        if not collision:
            return "not seen by the simulator"
        other = collision["actor_name"] or "another planning problem's vehicle"
        if self.summary["duration_s"] == 0:
            return f"starts in collision with {other}"
        verb = "was hit by" if collision["was_hit"] else "hit"
        return f"{verb} {other} at {collision['time_s']:.1f} s"

    def disputed(self) -> bool:
        """Whether the simulator's outcome and the checker's verdict differ."""
        ours = {"goal": "", "timeout": "missed_goal", "blocked": "missed_goal"}
        return ours.get(self.outcome, self.outcome) != self.verdict.failure


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds commonroad/")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--planner", nargs="+", help="default: all")
    parser.add_argument("--predict", nargs="+", default=["recorded", "lane"])
    parser.add_argument("--sense", default="objects")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--only", nargs="+", default=[""], metavar="TEXT", help="in a file's path")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take each Nth file")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--cache", type=Path, help="of verdicts; default: in the build folder")
    parser.add_argument("--quick", action="store_true", help="skip the slow feasibility check")
    return parser.parse_args()


def all_planners(program: Path) -> list[str]:
    usage = subprocess.check_output([program, "drive", "--help"], text=True)
    return usage.split("--planner ")[1].split()[0].split("|")


def drive(arguments: argparse.Namespace, planner: str, predict: str, files: list[Path]) -> Path:
    name = "-".join(["commonroad", planner, predict, arguments.sense, *arguments.set])
    out: Path = arguments.build / "evaluate" / name
    options = {"planner": planner, "predict": predict, "sense": arguments.sense}
    options |= {"jobs": arguments.jobs, "out": out}
    flags = [f"--{name}={value}" for name, value in options.items()]
    flags += ["--no-reports", *(f"--set={setting}" for setting in arguments.set)]
    (out / "results.csv").unlink(missing_ok=True)
    subprocess.run([arguments.build / "wayfield", "batch", *files, *flags], stdout=sys.stderr)
    if not (out / "results.csv").exists():
        sys.exit("wayfield batch did not finish")
    return out


def judge_runs(scenario: Path, folders: list[Path], cache: Path, quick: bool) -> list[Result]:
    judge = Judge(scenario, cache, quick)
    results = []
    for run in (folder / scenario.stem for folder in folders):
        file = run / "summary.json"
        summary = json.loads(file.read_text()) if file.exists() else {}
        results.append(Result(scenario, summary, judge.verdict(run / "solution.xml")))
    return results


def share(flags: list[bool]) -> str:
    return f"{sum(flags)}/{len(flags)} ({sum(flags) / len(flags):.1%})" if flags else "-"


def median(values: Iterable[float]) -> float:
    return statistics.median(list(values) or [math.nan])


def overview_row(results: list[Result]) -> list[object]:
    def count(*failures: str) -> int:
        return sum(result.verdict.failure in failures for result in results)

    driven = [result for result in results if result.summary.get("duration_s")]
    ratio = median(
        run.summary["distance_m"] / (run.verdict.start_speed * run.summary["duration_s"])
        for run in driven
        if not run.verdict.names_place and run.verdict.start_speed > MOVING
    )
    cycles = [round(run.summary["duration_s"] / run.summary["period_s"]) for run in driven]
    means = [run.summary["cycle_ms"]["mean"] for run in driven]
    tails = [run.summary["cycle_ms"]["p99"] for run in driven]
    return [
        share([run.verdict.valid for run in results]),
        share([run.verdict.valid for run in results if run.verdict.names_place]),
        share([run.lawful for run in results]),
        share([run.comfortable for run in results]),
        share([run.verdict.valid and run.lawful and run.comfortable for run in results]),
        count("collision"),
        count("off_road"),
        count("missed_goal"),
        count("infeasible", "unchecked"),
        f"{ratio:.2f}",
        f"{median(run.summary['rms_jerk_m_s3'] for run in driven):.2f}",
        f"{statistics.fmean(means, cycles):.2f}" if driven else "-",
        f"{median(tails):.2f}, {max(tails):.2f}" if driven else "-",
    ]


def print_results(results: dict[tuple[str, str], list[Result]]) -> None:
    def of_set(name: str, runs: list[Result]) -> list[Result]:
        return [run for run in runs if run.scenario.parent.name == name]

    def listing(title: str, runs: Iterable[Result]) -> None:
        rows = [[r.scenario.stem, r.verdict.failure or "valid", r.outcome, r.cause()] for r in runs]
        print_table(title, ["Scenario", "Checker", "Simulator", "Cause"], rows)

    for (planner, predict), runs in results.items():
        title = f"`{planner}` with `{predict}` prediction"
        failed = [run for run in of_set("benchmark", runs) if not run.verdict.valid]
        listing(f"{title}: failures", sorted(failed, key=lambda run: run.verdict.failure))
        listing(f"{title}: unusual files", of_set("unusual", runs))
        listing(f"{title}: simulator and checker disagree", filter(Result.disputed, runs))
    columns = ["Planner", "Prediction", "Valid", "Valid, place goals", "Lawful", "Comfortable"]
    columns += ["All three", "Collisions", "Off road"]
    columns += ["Missed goals", "Other", "Distance ratio, time goals", "Median RMS jerk, m/s³"]
    columns += ["Cycle, mean ms", "Cycle, p99 ms: median and worst run"]
    rows = [[*key, *overview_row(of_set("benchmark", runs))] for key, runs in results.items()]
    print_table("CommonRoad benchmark", columns, rows)


def main() -> None:
    arguments = parse_arguments()
    files = sorted((arguments.data / "commonroad").glob("*/*.xml"))
    files = [file for file in files if any(text in str(file) for text in arguments.only)]
    files = files[:: arguments.every]
    if not files:
        sys.exit(f"{arguments.data}/commonroad: no scenario found")
    planners = arguments.planner or all_planners(arguments.build / "wayfield")
    setups = [(planner, predict) for planner in planners for predict in arguments.predict]
    folders = [drive(arguments, *setup, files) for setup in setups]
    cache = arguments.cache or arguments.build / "evaluate" / "commonroad-verdicts"
    # The checker leaks its collision objects, so its processes are renewed.
    with multiprocessing.Pool(arguments.jobs, maxtasksperchild=20) as pool:
        work = [(file, folders, cache, arguments.quick) for file in files]
        judged = pool.starmap(judge_runs, work, chunksize=1)
    print_results({setup: [runs[i] for runs in judged] for i, setup in enumerate(setups)})
    if arguments.quick:
        print("\nWith --quick, feasibility was not checked: these are not the official verdicts.")


if __name__ == "__main__":
    main()
