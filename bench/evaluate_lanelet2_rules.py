"""Meets a car at each give-way of the Lanelet2 maps, and a walker at each crossing."""

import argparse
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from markdown_table import print_table

RUN_UP = 30.0  # m of lanes before the place, and after it.
Mover = Callable[[float], Any]


def centre_of(lanes: list[Any]) -> Any:
    shares = np.linspace(0, 1, 20)
    points = [
        sum(
            shapely.get_coordinates(
                shapely.line_interpolate_point(shapely.LineString(bound), shares, normalized=True)
            )
            for bound in (lane.left, lane.right)
        )
        / 2
        for lane in lanes
    ]
    return shapely.LineString(np.concatenate(points))


def extended(lanes: dict[str, Any], name: str) -> list[str]:
    """The lane, with the first of its predecessors and successors for as far as is needed."""
    chain = [name]
    for end in (0, -1):
        length = 0.0
        while length < RUN_UP:
            before = (each for each, lane in lanes.items() if chain[0] in lane.successors)
            nexts = lanes[chain[-1]].successors if end else before
            more = next((each for each in nexts if each in lanes and each not in chain), None)
            if more is None:
                break
            chain.insert(len(chain) if end else 0, more)
            length += shapely.LineString(lanes[more].left).length
    return chain


def drive(wf: Any, scenario: Any, mover: Mover | None) -> tuple[Any, bool, float]:
    """Rows of time, x and y; whether it arrived unaided; and the least gap to the mover."""
    simulation = wf.Simulation(scenario)
    dark = {signal: "off" for _, signal in simulation.route.stop_lines if signal is not None}
    pilot = wf.Pilot(simulation.config, simulation.route)
    body = wf.box(*(float(simulation.config[f"vehicle.{key}"]) for key in ("length", "width")))
    rows, gap = [], np.inf
    while simulation.outcome is None:
        state, time = simulation.state, simulation.time
        others = [each for each in [mover and mover(time)] if each]
        own = shapely.Polygon(wf.Object(0, state.x, state.y, state.yaw, body).outline())
        gap = min([gap, *(own.distance(shapely.Polygon(each.outline())) for each in others)])
        rows.append((time, state.x, state.y))
        simulation.step(
            pilot.step(wf.Observation(time, state, objects=others, signals=dark)).command, pilot
        )
    summary = simulation.finish().summary
    return np.array(rows), summary["outcome"] == "goal" and summary["interventions"] == 0, gap


def meets(
    wf: Any, scenario: Any, path: Any, place: Any, speed: float, kind: str
) -> tuple[bool, bool, float]:
    """The other keeps to `path` and `speed`, timed to be at `place` when the vehicle would."""

    def time_at(rows: Any, point: Any) -> float:
        return float(rows[np.argmin(shapely.distance(shapely.points(rows[:, 1:]), point)), 0])

    alone = drive(wf, scenario, None)[0]
    meeting = path.project(place)
    due = time_at(alone, path.interpolate(meeting))
    shape = wf.box(*((4.5, 1.8) if kind == "vehicle" else (0.5, 0.5)))

    def mover(time: float) -> Any:
        s = meeting + speed * (time - due)
        if not max(meeting - 8 * speed, 0) <= s < min(path.length - 0.1, meeting + RUN_UP / 3):
            return None
        here, ahead = (np.array(path.interpolate(each).coords[0]) for each in (s, s + 0.1))
        vx, vy = speed * (ahead - here) / 0.1
        return wf.Object(1, *here, np.arctan2(vy, vx), shape, vx=vx, vy=vy, kind=kind)

    rows, arrived, gap = drive(wf, scenario, mover)
    return arrived, time_at(rows, path.interpolate(meeting)) > due + 0.5, gap


def encounters(wf: Any, town: Any) -> Iterator[tuple[str, tuple[bool, bool, float]]]:
    lanes = {lane.name: lane for lane in town.lanes if lane.for_cars and "/" not in lane.name}

    def along(name: str) -> Any:
        chain = extended(lanes, name)
        return town.scenario(start=chain[0], goal=chain[-1], via=chain)

    def run_up(name: str) -> list[str] | None:
        """None where the map ends too near for anyone to come up to the lane."""
        chain = extended(lanes, name)
        before = chain[: chain.index(name)]
        length = sum(shapely.LineString(lanes[each].left).length for each in before)
        return before if length >= 0.5 * RUN_UP else None

    for name, lane in lanes.items():
        if (own := run_up(name)) is None:
            continue
        for conflict in town.conflicts(name):
            if conflict.priority == "theirs" and conflict.other in lanes:
                theirs = run_up(conflict.other)
                if theirs is None or {name, *own} & {conflict.other, *theirs}:
                    continue
                other = lanes[conflict.other]
                path = centre_of([lanes[each] for each in extended(lanes, conflict.other)])
                place = centre_of([other]).interpolate(sum(conflict.other_s) / 2)
                yield (
                    "Give way",
                    meets(wf, along(name), path, place, min(other.speed_limit, 10.0), "vehicle"),
                )
        for crossing in town.crossings:
            start, end = np.array(crossing.start), np.array(crossing.end)
            place = shapely.LineString([start, end]).intersection(centre_of([lane]))
            if not place.is_empty:
                pavement = start + 5 * (start - end) / np.hypot(*(start - end))
                path = shapely.LineString([pavement, end])
                yield "Crossing", meets(wf, along(name), path, place.centroid, 1.3, "pedestrian")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds maps/lanelet2/")
    parser.add_argument("--build", type=Path, default=Path("build"))
    arguments = parser.parse_args()
    sys.path.insert(0, str(arguments.build / "python"))
    import wayfield as wf

    rows = []
    for file in sorted(arguments.data.glob("maps/lanelet2/*.osm")):
        found = list(encounters(wf, wf.LaneMap.from_file(file)))
        for kind in sorted({kind for kind, _ in found}):
            arrived, second, gaps = zip(
                *(each for name, each in found if name == kind), strict=True
            )
            rows.append([file.stem, kind, len(gaps), sum(second), sum(arrived), f"{min(gaps):.1f}"])
    columns = ["Map", "At a", "Encounters", "It went second", "Arrived unaided", "Least gap, m"]
    print_table("Right of way on Lanelet2 maps", columns, rows)


if __name__ == "__main__":
    main()
