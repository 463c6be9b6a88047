"""The simulator from Python, and planners written in Python."""

import gc
import json
import subprocess
import weakref

import numpy as np
import pytest

import wayfield as wf

ROAD = "road: {length: 200, width: 9}\nstart: {s: 5, speed: 8}\ngoal: {s: 70}\n"


@pytest.fixture
def scenario_of(tmp_path):
    def make(extra=""):
        (tmp_path / "road.yaml").write_text(f"format_version: 1\n{ROAD}{extra}")
        return wf.Scenario(tmp_path / "road.yaml")

    return make


def coast(_scene):
    return wf.Plan(np.zeros((30, 2)))


def without_timings(summary):
    return {
        key: value for key, value in summary.items() if key not in ("cycle_ms", "stage_ms", "tasks")
    }


def test_simulate_gives_the_run_of_the_program(wayfield, tmp_path):
    subprocess.check_output([wayfield, "drive", "jaywalk", "--seed", "3", "--out", tmp_path / "a"])
    run = wf.simulate(wf.Scenario("jaywalk"), seed=3, draw=True)
    run.write(tmp_path / "b")
    assert "jaywalk" in wf.scenarios()
    assert (tmp_path / "a/trace.csv").read_text() == (tmp_path / "b/trace.csv").read_text()
    written = np.loadtxt(tmp_path / "a/trace.csv", delimiter=",", skiprows=1, usecols=range(7))
    assert run.traces[0] == pytest.approx(written, abs=1e-3)
    summary = json.loads((tmp_path / "a/summary.json").read_text())
    assert without_timings(run.summary) == without_timings(summary)


@pytest.mark.parametrize(
    "settings",
    [{}, {"predict": "recorded"}, {"sense": "lidar", "lidar.columns": 600, "sim.pose": "ndt"}],
)
def test_a_loop_in_python_drives_exactly_as_simulate_does(scenario_of, settings):
    sheds = [
        {"type": "object", "s": s, "offset": 8 * (-1) ** s, "size": [4, 3, 3]}
        for s in range(0, 100, 9)
    ]
    actors = [{"type": "car", "s": 30, "speed": 4}, *sheds]
    scenario = scenario_of(
        f"actors: {json.dumps(actors)}\nsettings: {{vehicle: {{preset: golf-cart, width: 1}}}}"
    )
    config = wf.Config(settings)
    simulation = wf.Simulation(scenario, config, seed=2)
    pilot = wf.Pilot(simulation.config, simulation.route)
    simulation.prepare(pilot)
    while not simulation.outcome:
        simulation.step(pilot.step(simulation.observe()).command, pilot)
    stepped, whole = simulation.finish(), wf.simulate(scenario, config, seed=2)
    assert stepped.traces[0] == pytest.approx(whole.traces[0], abs=1e-6)
    assert (stepped.outcome, pilot.fix() is not None) == ("goal", "sim.pose" in settings)
    assert stepped.summary["interventions"] == whole.summary["interventions"]


def test_a_controller_of_ones_own_meets_the_closed_form(scenario_of):
    simulation = wf.Simulation(scenario_of(), wf.Config({"sim.plant": "kinematic"}))
    while not simulation.outcome:
        time = simulation.time
        assert simulation.state.x == pytest.approx(5 + 8 * time + time**2 / 2)
        simulation.step(wf.Command(1, 0))
    run = simulation.finish()
    for late in (simulation.observe, simulation.finish, lambda: simulation.step(wf.Command(0, 0))):
        with pytest.raises(wf.InputError, match="simulation"):
            late()
    with pytest.raises(wf.InputError, match="no task is left"):
        wf.Simulation(scenario_of(), after=run)


def test_the_supervisor_stops_a_reckless_planner(scenario_of):
    scenario = scenario_of("actors: [{type: object, s: 50}]")
    run = wf.simulate(scenario, wf.Config({"sim.patience": 1}), planner=coast)
    assert (run.outcome, run.summary["planner"]) == ("blocked", "custom")
    assert run.summary["interventions"] > 0


def test_a_planner_sees_forecasts_and_can_consult_the_check(scenario_of, tmp_path):
    scenes = []

    def follow(scene):
        scenes.append(scene)
        plans = [wf.Plan([(accel, 0)] * 30, reason=f"at {accel}") for accel in (1, 0, -1, -3, -6)]
        return next(plan for plan in plans if scene.check(plan) is None)

    run = wf.simulate(scenario_of("actors: [{type: car, s: 30, speed: 4}]"), planner=follow)
    assert run.outcome == "goal"
    assert (scenes[0].s, scenes[0].route.length) == pytest.approx((5, 200))
    assert scenes[0].forecasts[0].poses[20] == pytest.approx((2, 38, 0, 0), abs=0.01)
    run.write(tmp_path)
    assert "at -1" in (tmp_path / "report.html").read_text()
    with pytest.raises(RuntimeError, match="its own cycle"):
        scenes[0].check(coast(None))


def fail(_scene):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("planner", "error"),
    [
        (lambda _: 1 / 0, ZeroDivisionError),
        (fail, KeyboardInterrupt),
        (lambda _: [(0, 0)], TypeError),
        (lambda _: wf.Plan([0, 0]), wf.InputError),
        (lambda _: wf.Plan([(np.nan, 0)]), wf.InputError),
        (lambda _: wf.Plan(np.zeros((201, 2))), wf.InputError),
        (lambda _: wf.Plan([(0, 0)], step=0), wf.InputError),
    ],
)
def test_a_planners_errors_reach_the_caller(scenario_of, planner, error):
    with pytest.raises(error):
        wf.simulate(scenario_of(), planner=planner)


def test_a_pilot_goes_on_after_its_planner_has_failed():
    answers = iter([lambda _: pilot.percept(), lambda _: None, coast])
    pilot = wf.Pilot(
        wf.Config(), wf.Route([[0, 0], [200, 0]]), planner=lambda scene: next(answers)(scene)
    )
    with pytest.raises(RuntimeError, match="middle of another call"):
        pilot.step(wf.Observation(0, wf.State(9, 0, 0, 1)))
    assert pilot.step(wf.Observation(0.1, wf.State(9.1, 0, 0, 1))).status == "overruled"
    assert pilot.step(wf.Observation(0.2, wf.State(9.2, 0, 0, 1))).status == "driving"


def test_a_pilot_whose_planner_holds_it_is_collected():
    class Driver:
        def __init__(self):
            self.pilot = wf.Pilot(wf.Config(), wf.Route([[0, 0], [9, 0]]), planner=self.plan)

        def plan(self, scene):
            return coast(scene)

    driver = weakref.ref(Driver())
    gc.collect()
    assert driver() is None


@pytest.mark.parametrize("sense", ["objects", "lidar"])
def test_traffic_from_outside_is_sensed_and_left_to_the_caller(scenario_of, sense):
    config = wf.Config({"sense": sense, "sim.patience": 1, "lidar.columns": 720})
    simulation = wf.Simulation(scenario_of(), config)
    pilot = wf.Pilot(simulation.config, simulation.route)
    x, y = simulation.state.x + 30, simulation.state.y
    wall = [(7, 1, x, y, 0, 4, 12, 1.5, 0, 0, 0, 0)]
    while simulation.time < 12:
        simulation.set_traffic(wall, {3: "red"})
        assert simulation.observe().signals == {3: "red"}
        simulation.drive(pilot)
    assert simulation.outcome is None and simulation.state.speed < 0.1
    gap = x - 2 - simulation.state.x - config["vehicle.length"] / 2
    summary = simulation.finish("blocked", notes=["A wall."]).summary
    assert (summary["outcome"], summary["notes"][0]) == ("blocked", "A wall.")
    assert 0 < summary["min_clearance_m"] == pytest.approx(gap, abs=0.3)


@pytest.mark.parametrize(("column", "value"), [(1, 4), (2, np.nan), (5, 0), (0, 1e12)])
def test_bad_traffic_is_refused(scenario_of, column, value):
    table = np.array([(7, 1, 30, 0, 0, 4, 2, 1.5, 0, 0, 0, 0)] * 2, float)
    table[1, column] = value
    with pytest.raises(wf.InputError, match="traffic: row 1"):
        wf.Simulation(scenario_of()).set_traffic(table, {})
