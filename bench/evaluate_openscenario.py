"""Holds the OpenSCENARIO player against esmini, then drives the Euro NCAP and UN R157 suites."""

import argparse
import csv
import math
import re
import subprocess
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from markdown_table import print_table

Row = dict[str, str]
NEAR = 0.2  # m


def tracks(lines: Iterable[str]) -> dict[tuple[str, int], tuple[float, float]]:
    """Places by entity and hundredth of a second."""
    return {
        (row["entity"], round(100 * float(row["t"]))): (float(row["x"]), float(row["y"]))
        for row in csv.DictReader(lines)
    }


def scenario_of(reference: Path, suites: Path) -> Path:
    """The file of that name whose folders have the most names in common with the reference's."""
    files = suites.glob(f"*/**/{reference.stem}.xosc")
    return max(files, key=lambda file: len(set(file.parts) & set(reference.parts)))


def compare_with_esmini(build: Path, suites: Path) -> None:
    rows = []
    references = sorted(suites.glob("reference/**/*.csv"))
    for reference in references:
        command: list[str | Path] = [
            build / "bench/openscenario_bench",
            scenario_of(reference, suites),
        ]
        own = tracks(subprocess.check_output(command, text=True).splitlines())
        peer = tracks(reference.read_text().splitlines())
        ends = [max(time for _, time in each) / 100 for each in (own, peer)]
        misses: dict[str, float] = defaultdict(float)
        for (entity, time), place in peer.items():
            if time <= 100 * ends[0]:
                miss = math.dist(own[entity, time], place) if (entity, time) in own else math.inf
                misses[entity] = max(misses[entity], miss)
        far = [f"{entity} {miss:.2f}" for entity, miss in misses.items() if miss > NEAR]
        if far or abs(ends[0] - ends[1]) > 0.25:
            name = reference.relative_to(suites / "reference").with_suffix("")
            rows.append([name, ", ".join(far), f"{ends[0] - ends[1]:+.2f}"])
    print_table(
        f"Of {len(references)} files, those over {NEAR} m from esmini or ending 0.25 s apart",
        ["File", "Farthest, m", "Ends later by, s"],
        rows,
    )


def touches(row: Row) -> bool:
    return row["verdict"] == "contact"


COUNTS: dict[str, Callable[[Row], bool]] = {
    "Runs": lambda row: True,
    "Passed": lambda row: row["verdict"] == "passed",
    "Slowed": lambda row: row["verdict"] == "slowed",
    "Contact": touches,
    "Off the road": lambda row: row["verdict"] == "off_road",
    "Errors": lambda row: row["outcome"] == "error",
    "Timed out": lambda row: row["outcome"] == "timeout",
    "No conflict": lambda row: not row["passive_impact_m_s"],
    "Braking: contact": lambda row: bool(row["braking_impact_m_s"]),
    "Careful: contact": lambda row: bool(row["careful_impact_m_s"]),
    "Contact that braking avoids": lambda row: touches(row) and not row["braking_impact_m_s"],
    "That the careful driver avoids": lambda row: touches(row) and not row["careful_impact_m_s"],
}


def drive(title: str, out: Path, command: list[str | Path]) -> None:
    (out / "results.csv").unlink(missing_ok=True)
    subprocess.run([*command, "--out", out], stdout=subprocess.DEVNULL, check=False)
    families = defaultdict(list)
    with (out / "results.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        families[re.sub(r"-\d+$", "", row["family"])].append(row)
    faulty = {name: runs for name, runs in families.items() if not all(map(COUNTS["Passed"], runs))}
    print_table(
        f"{title}: families with a run that did not pass",
        ["Family", *COUNTS],
        (
            [name, *(sum(map(holds, runs)) for holds in COUNTS.values())]
            for name, runs in (faulty | {"All families": rows}).items()
        ),
    )
    print(f"\nGrids: {out / 'report.html'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds openscenario/")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--full", action="store_true", help="all of NCAP, and 5,000 runs of R157")
    parser.add_argument("--only", nargs="+", choices=("esmini", "objects", "lidar", "r157"))
    parser.add_argument("--seed", default="0", help="of the samples")
    parser.add_argument("--jobs")
    arguments = parser.parse_args()
    suites = arguments.data / "openscenario"
    out = arguments.build / "evaluate/openscenario"
    parts = arguments.only or ("esmini", "objects", "lidar", "r157")
    batch = [arguments.build / "wayfield", "batch", "--seed", arguments.seed]
    batch += ["--jobs", arguments.jobs] if arguments.jobs else []
    if "esmini" in parts:
        compare_with_esmini(arguments.build, suites)
    for sense in (sense for sense in ("objects", "lidar") if sense in parts):
        sample = [] if arguments.full else ["--sample=2"]
        command = [*batch, suites / "ncap", "--sense", sense, *sample]
        drive(f"Euro NCAP on {sense}", out / f"ncap-{sense}", command)
    if "r157" in parts:
        templates = sorted(suites.glob("alks/**/*_template.xosc"))
        drive("UN R157's scenarios", out / "r157", [*batch, *templates])
        # Several of the 15 files have few runs, so this many from each makes over 5,000.
        sample = [f"--sample={700 if arguments.full else 5}"]
        drive("UN R157's variations", out / "r157-variations", [*batch, suites / "alks", *sample])


if __name__ == "__main__":
    main()
