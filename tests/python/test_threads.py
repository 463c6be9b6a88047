"""Results own their memory, and threads can share a pilot."""

import dataclasses
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import wayfield as wf


def test_results_outlive_later_steps_and_the_pilot():
    simulation = wf.Simulation(wf.Scenario("parked-car"), wf.Config({"sense": "lidar"}))
    pilot = wf.Pilot(simulation.config, simulation.route)
    observation = simulation.observe()
    decision = pilot.step(observation)
    kept = [observation, decision, pilot.percept(), pilot.draw()]
    before = pickle.dumps(kept)
    for _ in range(3):
        simulation.step(decision.command)
        pilot.step(simulation.observe())
    del pilot, simulation
    assert pickle.dumps(kept) == before


def test_threads_take_turns_on_one_pilot():
    simulation = wf.Simulation(wf.Scenario("parked-car"), wf.Config({"sense": "lidar"}))
    pilot, seen = wf.Pilot(simulation.config, simulation.route), simulation.observe()

    def use(cycle):
        decision = pilot.step(dataclasses.replace(seen, time=cycle / 10))
        if cycle % 4 == 0:
            pilot.set_route(simulation.route)
        pilot.draw()
        return np.isfinite(decision.trajectory).all(), len(pilot.percept().labels)

    with ThreadPoolExecutor(4) as pool:
        results = set(pool.map(use, range(40)))
    assert results <= {(True, 0), (True, len(seen.clouds[0].points))}


def test_other_threads_run_while_it_works():
    """At this switch interval, only a call that gives up the GIL lets the other thread in."""
    scenario, ticks, done = wf.Scenario("parked-car"), [], threading.Event()
    simulation = wf.Simulation(scenario, wf.Config({"sense": "lidar"}))
    pilot, seen = wf.Pilot(simulation.config, simulation.route), simulation.observe()
    seen = dataclasses.replace(seen, clouds=[wf.Cloud(seen.clouds[0].points)])

    def tick():
        while not done.is_set():
            ticks.append(time.sleep(0))

    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        threading.Thread(target=tick).start()
        for work in (
            lambda cycle: pilot.step(dataclasses.replace(seen, time=cycle / 10)),
            lambda _: wf.simulate(scenario),
        ):
            ticks.clear()
            assert any(work(cycle) and ticks for cycle in range(50))
    finally:
        done.set()
        sys.setswitchinterval(interval)


@pytest.mark.parametrize("planner", ["None", "lambda scene: wf.Plan([(0, 0)] * 20)"])
def test_the_interpreter_exits_while_a_daemon_thread_drives(planner):
    program = f"""
import threading, wayfield as wf
pilot = wf.Pilot(wf.Config(), wf.Route([[0, 0], [200, 0]]), planner={planner})
driving = threading.Event()
def drive():
    for cycle in range(10**9):
        pilot.step(wf.Observation(cycle / 10, wf.State(10)))
        driving.set()
threading.Thread(target=drive, daemon=True).start()
driving.wait()
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, check=False)
    assert (result.returncode, result.stderr) == (0, b"")


def test_a_thread_may_come_to_its_planner_when_the_interpreter_has_gone():
    """The scenario first surveys its map. The process lingers, as it does on a loaded machine."""
    program = """
import ctypes, threading, time, wayfield as wf
libc = ctypes.CDLL(None)
getattr(libc, "__cxa_atexit")(libc.usleep, ctypes.c_void_p(600_000), None)
scenario = wf.Scenario("campus-route")
drive = lambda: wf.simulate(scenario, planner=lambda scene: None)
threading.Thread(target=drive, daemon=True).start()
time.sleep(0.01)
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, check=False)
    assert (result.returncode, result.stderr) == (0, b"")
