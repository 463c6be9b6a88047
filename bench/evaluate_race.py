"""Races the F1TENTH tracks in the single-track model of commonroad-vehicle-models."""

import argparse
import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from markdown_table import print_table
from race.car import LENGTH, SALOON, STEP, WIDTH, Car
from race.circuit import Circuit, Limits
from race.track import Pose, Track, outline, within

Settings = Mapping[str, object]


@dataclass
class Result:
    laps: list[float] = field(default_factory=list)
    contacts: list[float] = field(default_factory=list)  # When each began.
    way: float = 0.0  # m along the raceline

    def text(self) -> str:
        return f"{sum(self.laps):.2f}, {len(self.contacts)}"


def race(
    track: Track | Circuit,
    driver: Any,
    goes_on: Callable[[float, Result], bool],
    start: Pose | None = None,
    rival: Callable[[float], Pose] | None = None,
) -> Result:
    """From rest on the raceline, for as long as `goes_on`. The clock runs on after a contact."""
    import wayfield as wf

    car = Car(track.build, *(start or track.on_raceline(0)))
    arcs, points = track.raceline[:-1, 0], track.raceline[:-1, 1:3]
    lap = track.raceline[-1, 0]
    index = int(np.argmin(np.hypot(*(points - (car.x, car.y)).T)))
    result = Result()
    steps = 0
    touches = False
    while goes_on(time := steps * STEP, result):
        if steps % round(driver.period / STEP) == 0:
            objects = []
            if rival is not None:
                now, soon = rival(time), rival(time + STEP)
                vx, vy = (soon[0] - now[0]) / STEP, (soon[1] - now[1]) / STEP
                shape = wf.box(LENGTH, WIDTH)
                objects.append(wf.Object(1, *now, shape, vx=vx, vy=vy, kind="vehicle", height=0.2))
            command = driver.drive(time, car, objects)
        car.step(*command)
        steps += 1
        pose = (car.x, car.y, car.yaw)
        was_touching, touches = (
            touches,
            track.is_touched(pose)
            or (rival is not None and within(outline(pose), rival(time + STEP), LENGTH, WIDTH)),
        )
        if touches and not was_touching:
            result.contacts.append(time)
        near = (index + np.arange(-3, 8)) % len(arcs)
        last, index = index, int(near[np.argmin(np.hypot(*(points[near] - pose[:2]).T))])
        result.way += (arcs[index] - arcs[last] + 0.5 * lap) % lap - 0.5 * lap
        if result.way >= lap * (len(result.laps) + 1) - 1e-6:
            result.laps.append(time + STEP - sum(result.laps))
    return result


def for_laps(count: int, extra: float = 0.0) -> Callable[[float, Result], bool]:
    return lambda time, result: len(result.laps) < count and time < 100 * count + extra


def clear_laps(tracks: list[Track], settings: Settings, laps: int) -> None:
    from race.drivers import PurePursuit, Wayfield

    rows = []
    for track in tracks:
        driver = Wayfield(track, settings, on_laser=False)
        own, peer = (race(track, each, for_laps(laps)) for each in (driver, PurePursuit(track)))
        both = len(own.laps) == len(peer.laps) == laps
        ratio = f"{sum(own.laps) / sum(peer.laps):.3f}" if both else "-"
        published = np.trapezoid(1 / track.raceline[:, 5], track.raceline[:, 0])
        best = min(own.laps, default=math.nan)
        cycle = f"{np.mean(driver.ms):.2f}, {np.percentile(driver.ms, 99):.2f}"
        row = [own.text(), peer.text(), ratio, f"{best:.2f}", f"{published:.2f}"]
        rows.append([track.name, *row, driver.interventions, cycle])
    columns = [
        "Wayfield: s, contacts",
        "Pure pursuit: s, contacts",
        "Ratio",
        "Best lap, s",
        "The raceline's own, s",
    ]
    print_table(
        f"{laps} laps from rest", ["Track", *columns, "Interventions", "Cycle: mean, p99 ms"], rows
    )


def boxes_on_laser(tracks: list[Track], settings: Settings, laps: int, seed: int) -> None:
    """One box in each fifth of the lap: on the raceline and on the centre line in turn."""
    from race.drivers import Wayfield

    rows = []
    for number, track in enumerate(tracks):
        clear = race(track, Wayfield(track, settings, on_laser=False), for_laps(laps))
        shares = (np.arange(5) + np.random.default_rng([seed, number]).uniform(0.2, 0.8, 5)) / 5
        for i, share in enumerate(shares):
            on_line = track.on_centre_line if i % 2 == 1 else track.on_raceline
            track.boxes.append(on_line(share * track.raceline[-1, 0]))
        driver = Wayfield(track, settings, on_laser=True)
        own = race(track, driver, for_laps(laps))
        track.boxes = []
        done = len(own.laps) == len(clear.laps) == laps
        ratio = f"{sum(own.laps) / sum(clear.laps):.3f}" if done else "-"
        cycle = f"{np.mean(driver.ms):.2f}, {np.percentile(driver.ms, 99):.2f}"
        rows.append([track.name, own.text(), ratio, driver.interventions, cycle])
    print_table(
        f"{laps} laps on the laser alone, with five boxes",
        [
            "Track",
            "Time: s, contacts",
            "Against the clear track",
            "Interventions",
            "Cycle: mean, p99 ms",
        ],
        rows,
    )


def overtake(track: Track, settings: Settings, seed: list[int]) -> tuple[str, float]:
    """The other car keeps to the raceline, at 40 to 75% of its speeds, and never gives way."""
    from race.drivers import Wayfield

    random = np.random.default_rng(seed)
    arcs, speeds = track.raceline[:, 0], random.uniform(0.4, 0.75) * track.raceline[:, 5]
    times = np.concatenate([[0], np.cumsum(np.diff(arcs) / speeds[1:])])
    start, lead = random.uniform(0, arcs[-1]), random.uniform(3, 10)
    first = np.interp((start + lead) % arcs[-1], arcs, times)

    def s_at(time: float) -> float:
        laps, rest = divmod(first + time, times[-1])
        return float(laps * arcs[-1] + np.interp(rest, times, arcs))

    ended = 0.0

    def is_ahead(result: Result) -> bool:
        return result.way > lead + s_at(ended) - s_at(0) + 5 * LENGTH

    def goes_on(time: float, result: Result) -> bool:
        nonlocal ended
        ended = time
        return time < 40 and not is_ahead(result) and not result.contacts

    driver = Wayfield(track, settings, on_laser=False)
    result = race(
        track, driver, goes_on, track.on_centre_line(start), lambda t: track.on_raceline(s_at(t))
    )
    return "contact" if result.contacts else "passed" if is_ahead(
        result
    ) else "stayed behind", ended


def overtakes(tracks: list[Track], settings: Settings, tries: int, seed: int) -> None:
    results = [overtake(tracks[i % len(tracks)], settings, [seed, i]) for i in range(tries)]
    for i, (verdict, time) in enumerate(results):
        if verdict != "passed":
            print(f"try {i}: {verdict} at {time:.1f} s", file=sys.stderr)
    verdicts = ("passed", "stayed behind", "contact")
    counts = [sum(verdict == each for verdict, _ in results) for each in verdicts]
    print_table(
        "A slower car, for up to 40 s",
        ["Tries", *map(str.capitalize, verdicts), "Median time, s"],
        [[tries, *counts, f"{np.median([time for _, time in results]):.1f}"]],
    )


def wrong_models(tracks: list[Track], settings: Settings) -> None:
    """The plant stays as it is, and Wayfield is told otherwise."""
    from race.drivers import Wayfield

    import wayfield as wf

    true = wf.Config({"vehicle.preset": "racer"})

    def tyres(front: float, rear: float) -> Settings:
        keys = {"vehicle.front_stiffness": front, "vehicle.rear_stiffness": rear}
        return {key: factor * float(true[key]) for key, factor in keys.items()}

    models = {
        "None": {},
        "Tyres twice as stiff": tyres(2, 2),
        "Tyres half as stiff": tyres(0.5, 0.5),
        "Front 30% softer, rear 30% stiffer": tyres(0.7, 1.3),
        "Front 30% stiffer, rear 30% softer": tyres(1.3, 0.7),
    }
    rows = []
    for name, wrong in models.items():
        row = [name]
        for learns in (False, True):
            told = {**wrong, "race.learns": learns, **settings}
            runs = [race(t, Wayfield(t, told, on_laser=False), for_laps(3)) for t in tracks]
            third = sum(run.laps[2] if len(run.laps) == 3 else math.nan for run in runs)
            row.append(f"{third:.1f}, {sum(len(run.contacts) for run in runs)}")
        rows.append(row)
    print_table(
        "A wrong model: the third laps of all tracks in s, and the contacts in all laps",
        ["What is wrong", "Without learning", "With it"],
        rows,
    )


def full_size(files: list[Path], settings: Settings) -> None:
    from race.drivers import Wayfield

    import wayfield as wf

    saloon = {"vehicle.preset": "commonroad2", "speed": 50.8, **settings}
    config = wf.Config(saloon)
    grip, share, brakes, error, clearance = (
        float(config[key])
        for key in (
            "vehicle.grip",
            "race.grip_share",
            "safety.brake_share",
            "race.edge_error",
            "vehicle.clearance",
        )
    )
    alike = Limits(share * grip, share * brakes * grip, error + 1.3 * clearance)
    rows = []
    for file in files:
        circuit = Circuit(file, SALOON)
        driver = Wayfield(circuit, saloon, on_laser=False)
        own = race(circuit, driver, for_laps(2, extra=200))
        lap = own.laps[1] if len(own.laps) == 2 else math.nan
        bests = (circuit.least_time(limits) for limits in (alike, Limits(grip, grip, 0)))
        ratios = [f"{best:.2f}, {lap / best:.3f}" for best in bests]
        rows.append(
            [circuit.name, f"{lap:.2f}, {len(own.contacts)}", *ratios, driver.interventions]
        )
    peers = ["Ipopt with the same reserves: s, ratio", "Ipopt with none: s, ratio"]
    print_table(
        "A flying lap in a saloon",
        ["Track", "Wayfield: s, contacts", *peers, "Interventions"],
        rows,
    )


def main() -> None:
    parts = ("clear", "laser", "overtake", "learning", "full-size")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds tracks/ and routes/")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--tracks", nargs="+", default=["*"])
    parser.add_argument("--laps", type=int, default=10)
    parser.add_argument("--tries", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1000, help="tune with lower ones")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    sys.path.insert(0, str(arguments.build / "python"))
    settings = dict(each.split("=", 1) for each in arguments.set)
    folders = (sorted((arguments.data / "tracks").glob(name)) for name in arguments.tracks)
    tracks = [Track(folder) for found in folders for folder in found]
    if "clear" in arguments.only:
        clear_laps(tracks, settings, arguments.laps)
    if "laser" in arguments.only:
        boxes_on_laser(tracks, settings, min(arguments.laps, 3), arguments.seed)
    if "overtake" in arguments.only:
        overtakes(tracks, settings, arguments.tries, arguments.seed)
    if "learning" in arguments.only:
        wrong_models(tracks, settings)
    if "full-size" in arguments.only:
        full_size(sorted(arguments.data.glob("routes/tum_*.csv")), settings)


if __name__ == "__main__":
    main()
