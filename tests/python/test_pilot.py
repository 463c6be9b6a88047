"""The pilot from Python: settings, routes, and readings good and bad."""

import dataclasses
import pickle
import subprocess
from math import nan, pi

import numpy as np
import pytest
import yaml

import wayfield as wf

ROAD = [[0, 0], [200, 0]]
CRUISING = wf.State(10, 0, 0, 8)


def pilot_on(route=None, settings=None):
    return wf.Pilot(wf.Config(settings), route or wf.Route(ROAD))


def drive(route, config, seconds, start=CRUISING, **readings):
    pilot, states = wf.Pilot(config, route), [start]
    for cycle in range(10 * seconds):
        decision = pilot.step(wf.Observation(cycle / 10, states[-1], **readings))
        states.append(wf.advance(config, states[-1], decision.command, 0.1))
    return states


def test_a_decision_names_what_binds_and_what_it_costs():
    assert pilot_on().step(wf.Observation(0, CRUISING)).cause == wf.Cause("cruising")
    wall = wf.Object(7, 28, 0, 0, wf.box(1, 30))
    decision = pilot_on().step(wf.Observation(0, CRUISING, objects=[wall]))
    assert decision.cause == ("blocked", 7, (28, 0))
    assert max(decision.costs, key=decision.costs.get) == "progress"
    near = dataclasses.replace(wall, x=19)
    assert pilot_on().step(wf.Observation(0, CRUISING, objects=[near])).beyond_comfort


def test_settings_are_those_of_the_program(wayfield, tmp_path):
    (tmp_path / "car.yaml").write_text("speed: 3\nvehicle: {length: 2.5, preset: golf-cart}\n")
    config = wf.Config(
        {"speed": np.float32(4), "auto": {"escape": False}}, file=tmp_path / "car.yaml"
    )
    flags = ["--config", tmp_path / "car.yaml", "--set", "speed=4", "--set", "auto.escape=no"]
    printed = yaml.safe_load(subprocess.check_output([wayfield, "config", *flags]))
    for name, value in dict(config).items():
        section, _, key = name.partition(".")
        expected = printed[section][key] if key else printed[section]
        assert value == (float(expected) if isinstance(value, float) else expected), name
    for same in (pickle.loads(pickle.dumps(config)), wf.Config(dict(config))):
        assert dict(same) == dict(config)
    assert (config.replace({"speed": "5"})["speed"], config["speed"]) == (5, 4)
    with pytest.raises(AttributeError):
        config.speed = 9


def test_settings_have_types_units_and_owners():
    listed = {setting.name: setting for setting in wf.settings()}
    names = ["speed", "lidar.beams", "auto.escape", "planner"]
    assert [type(listed[name].default) for name in names] == [float, int, bool, str]
    assert [listed[name].simulator_only for name in names] == [False, True, False, False]
    assert listed["speed"].unit == "m/s"
    assert dict(wf.Config()) == {name: setting.default for name, setting in listed.items()}


def test_it_passes_a_parked_car_and_stops_at_the_end():
    parked = wf.Object(1, 50, -0.3, 0, wf.box(4.5, 1.8))
    states = drive(wf.Route([[0, 0], [100, 0]], lanes=2), wf.Config(), 18, objects=[parked])
    assert min(state.y for state in states if abs(state.x - 50) < 4.5) > 0.6 + 1.61 / 2
    assert (states[-1].x, states[-1].speed) == pytest.approx((100, 0), abs=1.5)


@pytest.mark.parametrize(("colour", "passes"), [("red", False), ("green", True)])
def test_it_obeys_a_light(colour, passes):
    states = drive(wf.Route(ROAD, stop_lines=[(50, 7)]), wf.Config(), 9, signals={7: colour})
    assert (states[-1].x + 4.508 / 2 > 50) == passes


def test_a_route_is_measured_as_a_circle_is():
    angles = np.linspace(0, pi, 40)
    route = wf.Route(30 * np.c_[np.cos(angles), np.sin(angles)], lanes=3, lane=2, speed_limit=9)
    assert route.length == pytest.approx(30 * pi, abs=0.01)
    assert route.project(0, 28, pi) == pytest.approx((15 * pi, 2), abs=0.01)
    assert route.pose_at(15 * pi, 2) == pytest.approx((0, 28, pi), abs=0.01)
    assert np.hypot(*route.points.T) == pytest.approx(30, abs=0.01)
    assert (route.widths == (1.75, 8.75)).all() and (route.speed_limits == 9).all()


def test_waypoints_give_the_route_of_their_file(tmp_path):
    points = np.c_[np.arange(40) * 2.0, np.random.default_rng(1).normal(0, 0.05, 40)]
    np.savetxt(tmp_path / "way.csv", points, delimiter=",", header="x,y", comments="")
    read = wf.Route.from_file(tmp_path / "way.csv", width=5)
    laid = wf.Route.from_waypoints(points, widths=5)
    assert laid.points == pytest.approx(read.points) and laid.widths == pytest.approx(read.widths)
    lopsided = wf.Route.from_waypoints(points, widths=[[4, 2]], speed_limits=6)
    assert lopsided.widths[10] == pytest.approx((4, 2), abs=0.25)
    assert (lopsided.speed_limits == 6).all()


def test_a_route_on_a_grid_keeps_to_its_free_cells():
    free = np.zeros((80, 100), bool)
    free[4:24, :96] = free[4:, 76:96] = True  # East, then north.
    grid = wf.Grid(free, 0.5, (100, -7, 0))
    route = wf.Route.from_grid(grid, start=(106, 0, 0), goal=(143, 27))
    columns, rows = ((route.points - (100, -7)) / 0.5).astype(int).T
    assert free[rows, columns].all()
    assert route.points[-1] == pytest.approx((143, 27), abs=1)
    with pytest.raises(wf.InputError, match="leaves the free ground"):
        wf.Route.from_waypoints([[106, 0], [143, 27]], grid=grid)


def step_with(**readings):
    return pilot_on().step(wf.Observation(**{"time": 0, "state": CRUISING} | readings))


def car(**changes):
    return dataclasses.replace(wf.Object(1, 60, 0, 0, wf.box(4, 2)), **changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wf.Config({"sped": 1}), "did you mean 'speed'"),
        (lambda: wf.Config({"speed": nan}), "speed"),
        (lambda: wf.Config(file="absent-\udcff.yaml"), "absent"),
        (lambda: pilot_on(settings={"lstm.weights": "absent"}), "absent"),
        (lambda: wf.Route([0, 1, 2]), r"points: expected the shape \(N, 2\), not \(3,\)"),
        (lambda: wf.Route([[0, 0], [1]]), "rows differ"),
        (lambda: wf.Route([[0, 0], [nan, 1]]), "row 1 is not finite"),
        (lambda: wf.Route([["a", "b"]]), "real numbers"),
        (lambda: wf.Route(np.zeros((0, 2))), "two"),
        (lambda: wf.Route([[0, 0], [1e300, 0]]), "of the origin"),
        (lambda: wf.Route(ROAD, lanes=9), "lanes"),
        (lambda: wf.Route(ROAD, lane_width=nan), "lane_width"),
        (lambda: wf.Route.from_waypoints(ROAD, widths=[1, 2, 3]), "widths"),
        (lambda: wf.Route.from_waypoints(ROAD, widths=1), "too narrow"),
        (lambda: wf.Route.from_grid(wf.Grid(np.ones((9, 9)), 1), start=(1, 1, 0)), "booleans"),
        (lambda: wf.Cloud(np.zeros((5, 2))), r"\(N, 3\)"),
        (lambda: wf.Cloud(np.zeros(5, [("x", "f4")])), "fields x, y and z"),
        (lambda: wf.Cloud(np.zeros((5, 3)), 2 * np.eye(4)), "not a rotation"),
        (lambda: wf.Cloud(np.zeros((5, 3)), wf.transform(z=2).T), "last row"),
        (lambda: step_with(objects=[car(kind="lorry")]), "not one of unknown, vehicle"),
        (lambda: step_with(objects=[car(shape=[4, 2])]), "shape"),
        (lambda: step_with(objects=[car(future=np.zeros((2, 4)))]), "must rise"),
        (lambda: step_with(signals={1: "blue"}), "blue"),
        (lambda: pilot_on().localize_in(np.full((9, 3), nan), np.eye(4)), "no valid point"),
        (lambda: wf.advance(wf.Config(), CRUISING, wf.Command(nan, 0), 0.1), "not finite"),
    ],
)
def test_bad_values_are_explained(call, message):
    with pytest.raises(wf.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wf.Config("car.yaml"), "file="),
        (lambda: pilot_on().step((0, CRUISING)), "wayfield.Observation, not tuple"),
        (lambda: step_with(state=wf.State("1")), "x: expected a number"),
        (lambda: step_with(clouds=[np.zeros((5, 3))]), "wayfield.Cloud"),
        (lambda: step_with(objects=[car(id=2**40)]), "id"),
        (lambda: wf.Route.from_file("way.csv", wdth=3), "wdth"),
        (lambda: wf.Pilot(wf.Config(), wf.Route(ROAD), planner="cone"), "setting 'planner'"),
    ],
)
def test_wrong_types_are_explained(call, message):
    with pytest.raises(TypeError, match=message):
        call()


@pytest.mark.parametrize(
    "readings",
    [
        {"time": nan},
        {"age": 3.0},
        {"state": wf.State(nan, 0, 0, 8)},
        {"state": wf.State(11, 0, 0, 1e300)},
        {"objects": [car(vx=nan)]},
        {"objects": [car(shape=wf.box(nan, 2))]},
        {"objects": [car(shape=np.zeros((0, 2)))]},
        {"clouds": [wf.Cloud(np.full((999, 3), nan), wf.transform(z=2))]},
        {"clouds": [wf.Cloud(np.zeros((0, 3)))]},
    ],
)
def test_broken_readings_stop_the_vehicle(readings):
    pilot = pilot_on()
    assert pilot.step(wf.Observation(0, CRUISING)).status == "driving"
    decision = pilot.step(
        wf.Observation(**{"time": 0.1, "state": wf.State(10.8, 0, 0, 8)} | readings)
    )
    assert decision.status == "overruled"
    assert decision.command.accel < 0 and np.isfinite(decision.trajectory).all()


@pytest.mark.parametrize("broken", [np.nan, np.inf])
def test_a_covariance_that_is_no_number_counts_as_unknown(broken):
    def decide(**fields):
        car = wf.Object(1, 40, 0, 0, wf.box(4.5, 1.8), vx=3, **fields)
        pilot = wf.Pilot(wf.Config(), wf.Route(ROAD))
        return pilot.step(wf.Observation(0, CRUISING, objects=[car]))

    matrix = np.full((2, 2), broken)
    decision = decide(position_covariance=matrix, velocity_covariance=matrix)
    assert decision.command == decide().command
    assert decide(future=[[0, 40, 0, 0], [1, broken, 0, 0]]).status == "overruled"


def test_a_route_files_ends_may_be_numbers_or_text(tmp_path):
    (tmp_path / "way.csv").write_text("x,y\n0,0\n20,0\n50,0\n90,0\n")
    for start, goal in [("20,0,0", "50,0"), ((20, 0, 0), [50, 0]), (np.array([20.0, 0]), "50, 0")]:
        route = wf.Route.from_file(tmp_path / "way.csv", start=start, goal=goal)
        assert route.length == pytest.approx(30)


def test_a_decision_from_before_the_indicators_still_loads():
    decision = pilot_on().step(wf.Observation(0, CRUISING))
    assert (decision.indicator, decision.hazard_lights) == ("off", False)
    del decision.__dict__["indicator"], decision.__dict__["hazard_lights"]
    loaded = pickle.loads(pickle.dumps(decision))
    assert (loaded.indicator, loaded.hazard_lights) == ("off", False)


def test_release_does_nothing_away_from_a_stop():
    assert not pilot_on().release()
