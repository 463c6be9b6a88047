"""Lane maps that are built in code, and the route builder."""

import math
from dataclasses import replace

import numpy as np
import pytest

import wayfield as wf


def road(lengths, lanes=2, side=1, limit=14.0):
    """Lanes "a0", "a1", "b0" and so on along x. Lane 0 is at the kerb; the rest are on `side`."""
    ends = np.concatenate(([0], np.cumsum(lengths)))
    inner = "left_neighbour" if side > 0 else "right_neighbour"
    return {
        f"{row}{i}": wf.Lane.around(
            f"{row}{i}",
            [(ends[k], side * 3.5 * i), (ends[k + 1], side * 3.5 * i)],
            speed_limit=limit,
            successors=[f"{chr(ord(row) + 1)}{i}"] if k + 1 < len(lengths) else [],
            **{inner: wf.Neighbour(f"{row}{i + 1}") if i + 1 < lanes else None},
        )
        for k, row in enumerate("abcdef"[: len(lengths)])
        for i in range(lanes)
    }


def x_of(route, stretch):
    return [route.pose_at(s)[0] for s in stretch]


@pytest.mark.parametrize("side", [1, -1])
def test_a_long_run_is_in_the_slow_lane_and_changes_take_four_seconds(side):
    lanes = road([100, 600, 300], side=side)
    route = wf.LaneMap(lanes.values(), keeps_left=side < 0).route(start="a1", goal="c1")
    back, out = route.lane_changes
    assert (back.side, out.side) == ("right", "left")[::side]
    assert x_of(route, back.s)[1] < 100
    assert 700 < x_of(route, out.s)[0] < x_of(route, out.s)[1] < 900
    assert [np.ptp(change.s) for change in (back, out)] == pytest.approx([56, 56], abs=2)
    assert route.pose_at(400)[1] == pytest.approx(0, abs=0.01)

    short = wf.LaneMap(road([60, 60], side=side).values(), keeps_left=side < 0)
    assert short.route(start="a1", goal="b1").lane_changes == []


def test_a_change_is_made_before_a_solid_line_and_not_in_the_short_gap_after_it():
    lanes = road([120, 40, 12, 40])
    for row in "bd":
        solid = wf.Neighbour(f"{row}1", may_enter=False)
        lanes[f"{row}0"] = replace(lanes[f"{row}0"], left_neighbour=solid)
    route = wf.LaneMap(lanes.values()).route(start="a0", goal="d1")
    (change,) = route.lane_changes
    assert x_of(route, change.room)[1] == pytest.approx(120, abs=0.5)
    assert change.room[0] <= change.s[0] < change.s[1] <= change.room[1]


def test_a_change_keeps_out_of_a_junction():
    across = wf.Lane.around("across", [(40, -30), (40, 30)])
    route = wf.LaneMap([*road([200]).values(), across]).route(start="a0", goal="a1")
    assert x_of(route, route.lane_changes[0].room)[0] > 41


def test_stops_are_made_in_their_lane_and_order():
    town = wf.LaneMap(road([400]).values(), stops={"school": (150, -2.5), "pool": (250, -2.5)})
    route = town.route(start="a1", goal="a1", via=["school", ("pool", 20)])
    places = [route.pose_at(stop.s)[:2] for stop in route.passenger_stops]
    assert np.array(places) == pytest.approx(np.array([(150, 0), (250, 0)]), abs=0.2)
    assert [stop.wait for stop in route.passenger_stops] == [math.inf, 20]
    run = wf.simulate(town.scenario(start="a1", goal="a1", via=[("pool", 200)]))
    assert run.outcome == "goal" and run.traces[0][-1, 0] > 230
    with pytest.raises(wf.InputError, match="in their order"):
        town.route(start="a1", goal="a1", via=["pool", "school"])


def test_a_bus_lane_is_given_way_to_and_never_taken():
    lanes = [
        wf.Lane.around("in", [(0, 0), (50, 0)], successors=["short", "long"]),
        wf.Lane.around("short", [(50, 0), (130, 0)], successors=["out"], for_cars=False),
        wf.Lane.around(
            "long",
            [(x, 8 * math.sin(math.pi * (x - 50) / 80) ** 2) for x in range(50, 131, 2)],
            successors=["out"],
            gives_way_to=["short"],
        ),
        wf.Lane.around("out", [(130, 0), (180, 0)]),
    ]
    route = wf.LaneMap(lanes).route(start="in", goal="out")
    assert route.points[:, 1].max() > 7
    met = [conflict for junction in route.junctions for conflict in junction.conflicts]
    assert [(c.other, c.priority, c.merges) for c in met] == [("short", "theirs", True)]


def test_what_is_read_back_builds_the_same_map():
    lanes = road([50, 50])
    lanes["a0"] = replace(lanes["a0"], stop_lines=[wf.StopLine(4)], sign="give_way")
    crossings = [wf.Crossing((70, -2), (70, 6), walkers_first=False, signal=5)]
    first = wf.LaneMap(lanes.values(), crossings=crossings, stops={"here": (20, 0)})
    second = wf.LaneMap(first.lanes, crossings=first.crossings, stops=first.stops)
    assert repr(second.lanes) == repr(first.lanes)
    assert (second.crossings, second.stops) == (crossings, {"here": (20, 0)})
    assert second.lanes[1].right_neighbour == wf.Neighbour("a0")
    assert [(signal.id, signal.position) for signal in second.signals] == [
        (4, (50, 0)),
        (5, (70, -2)),
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"successors": ["z"]}, "a0: successors: there is no lane 'z'"),
        ({"successors": ["b1"]}, "a0: its successor b1 begins 3.5 m from its end"),
        (
            {"right_neighbour": wf.Neighbour("a1")},
            "a1 does not begin beside its beginning, on the r",
        ),
        ({"left": [(0, -5), (50, -5)]}, "a0: its left bound lies on the right"),
        ({"name": "a1"}, "a1: a second one has this name"),
        ({"speed_limit": math.nan}, "a0: its speed limit must be above 0"),
        ({"sign": "stop"}, "'stop' is not one of none, priority"),
    ],
)
def test_a_mistake_in_a_map_is_named(change, words):
    lanes = road([50, 50])
    lanes["a0"] = replace(lanes["a0"], **change)
    with pytest.raises(wf.InputError, match=words):
        wf.LaneMap(lanes.values())


def street(**layout):
    return wf.RouteBuilder([(0, 0), (300, 0)], **layout)


@pytest.mark.parametrize("side", [1, -1])
def test_the_builder_combines_every_rule(side):
    route = (
        street(lanes=2, oncoming=1, keeps_left=side < 0)
        .passenger_stop(40, 10)
        .speed_limit(100, 8)
        .speed_limit(0, 14)
        .lane_change(60, 140, "left" if side > 0 else "right")
        .give_way(160)
        .crossing(200, width=3)
        .light(198, 3)
        .stop_sign(20)
        .widths(260, *(6, 1)[::side])
        .build()
    )
    assert x_of(route, [s for s, _ in route.stop_lines]) == pytest.approx([20, 198], abs=0.02)
    assert [signal for _, signal in route.stop_lines] == [None, 3]
    assert route.passenger_stops == [wf.PassengerStop(pytest.approx(40), 10)]
    assert x_of(route, route.crossings[0].s) == pytest.approx([200, 203], abs=0.02)
    x, y = route.points.T
    assert y[x < 60] == pytest.approx(0, abs=0.01)
    assert y[x > 140] == pytest.approx(side * 3.5, abs=0.01)
    assert set(route.speed_limits[x < 99]) == {14}
    assert set(route.speed_limits[x > 101]) == {8}
    assert route.widths[[0, -1]][:, ::side] == pytest.approx(np.array([[8.75, 1.75], [2.5, 4.5]]))
    (junction,) = route.junctions
    assert [c.priority for c in junction.conflicts] == ["theirs", "theirs"]
    assert x_of(route, [c.line for c in junction.conflicts]) == pytest.approx([160, 160], abs=0.05)


def test_a_road_that_ends_in_our_lane_joins_it():
    (junction,) = street().give_way(100, [(60, 30), (110, 2), (120, 0)]).build().junctions
    assert [(c.merges, c.priority) for c in junction.conflicts] == [(True, "theirs")]
    assert junction.s == pytest.approx((100, 120), abs=0.1)


def test_the_pilot_gives_way_on_a_built_route():
    def passes(route):
        """When our front reaches a lane on which a car arrives after 9 s."""
        config, state = wf.Config(), wf.State(10, 0, 0, 8)
        pilot = wf.Pilot(config, route)
        for time in np.arange(0, 25, 0.1):
            car = wf.Object(
                1, 86.25, 10 * (time - 9), math.pi / 2, wf.box(4.5, 1.8), vy=10, kind="vehicle"
            )
            decision = pilot.step(wf.Observation(time, state, objects=[car]))
            state = wf.advance(config, state, decision.command, 0.1)
            if state.x > 83:
                return time
        return math.inf

    assert passes(street().build()) < 7
    assert 9 < passes(street().give_way(80).build()) < 16


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda: street(lane=1), "lane: a road of 1 lanes has no lane 1"),
        (lambda: street().stop_sign(301), "stop_sign: 301 m is not on the line"),
        (lambda: street().light(math.nan, 1), "light: nan m is not on the line"),
        (lambda: street(oncoming=1).lane_change(0, 50, "left").build(), "no lane our way on the l"),
        (
            lambda: street(lanes=3).lane_change(0, 50, "left").lane_change(40, 90, "left"),
            "overlaps",
        ),
        (lambda: street().give_way(50, [(200, -9), (200, 9)]).build(), "does not meet the route"),
        (
            lambda: street(lanes=2).lane_change(0, 50, "left").widths(99, 2, 2).build(),
            "off the road",
        ),
    ],
)
def test_a_mistake_with_the_builder_is_named(misuse, words):
    with pytest.raises(wf.InputError, match=words):
        misuse()
