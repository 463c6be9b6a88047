"""Gears, goal poses and free space."""

import numpy as np
import pytest

import wayfield as wf

CART = wf.Config({"vehicle.preset": "golf-cart", "vehicle.reverse_speed": 1})


def area_of(space):
    return sum(
        np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) / 2 for x, y in map(np.transpose, space.outline)
    )


def test_a_gear_equals_its_word_and_moves_the_model_that_way():
    assert wf.Gear.REVERSE == "reverse" and wf.Gear("forward").sign == 1
    state = wf.State()
    for accel in [1] * 10 + [-1] * 20:
        state = wf.advance(CART, state, wf.Command(accel, 0), 0.1, gear=wf.Gear.REVERSE)
    assert state.x == pytest.approx(-1, abs=0.1) and state.speed == 0
    with pytest.raises(wf.InputError, match="gear: 'back' is not one of forward, reverse"):
        wf.advance(CART, state, wf.Command(1, 0), 0.1, gear="back")


def test_free_space_comes_from_polygons_a_grid_or_a_road():
    yard = wf.FreeSpace([wf.box(10, 4), np.add(wf.box(10, 4), (5, 0))], obstacles=[wf.box(1, 2)])
    assert area_of(yard) == pytest.approx(15 * 4 - 2)
    free = np.ones((4, 6), bool)
    free[1, 2] = False
    assert area_of(wf.FreeSpace.from_grid(wf.Grid(free, 0.5))) == pytest.approx(23 * 0.25)
    road = wf.Route([(0, 0), (50, 0)], lane_width=4)
    with_bay = wf.FreeSpace.along(road, [np.add(wf.box(3, 6), (20, 4))])
    assert area_of(with_bay) - area_of(wf.FreeSpace.along(road)) == pytest.approx(15)
    with pytest.raises(wf.InputError, match="obstacles: row 1 is not finite"):
        wf.FreeSpace(obstacles=[[(0, 0), (np.nan, 1), (1, 1)]])


def test_a_route_and_a_pilot_keep_their_goal():
    goal = wf.GoalPose(20, 4, 1.5, position_tolerance=0.03, measured_at=-1)
    road = wf.Route([(0, 0), (50, 0)])
    to_bay = road.with_goal(goal, wf.FreeSpace([wf.box(100, 20)]))
    assert (road.goal_pose, road.free_space, to_bay.goal_pose) == (None, None, goal)
    assert to_bay.has_line and area_of(to_bay.free_space) == pytest.approx(2000)

    pilot = wf.Pilot(CART, wf.Route.across(wf.FreeSpace(), goal))
    pilot.set_goal(wf.GoalPose(1, 2, 3))
    assert pilot.route.goal_pose == wf.GoalPose(1, 2, 3) and not pilot.route.has_line
    assert not pilot.find_another_way()
    with pytest.raises(wf.InputError, match="yaw: expected a number"):
        wf.GoalPose(0, 0, np.nan)
    with pytest.raises(wf.InputError, match="position_tolerance: must be above 0"):
        wf.GoalPose(0, 0, 0, position_tolerance=0)


def test_a_simulation_reverses_in_the_gear_it_is_given(tmp_path):
    (tmp_path / "road.yaml").write_text(
        "road: {length: 60}\nstart: {s: 20, speed: 0}\ngoal: {s: 50}"
    )
    simulation = wf.Simulation(wf.Scenario(tmp_path / "road.yaml"), CART)
    for gear in wf.Gear:
        for accel in [1] * 10 + [-1] * 20:
            simulation.step(wf.Command(accel, 0), gear=gear)
    run = simulation.finish()
    speeds, signs = run.traces[0][:, 4], [gear.sign for gear in run.gears[0]]
    assert speeds.min() == pytest.approx(-speeds.max(), abs=0.1) and speeds.max() > 0.5
    assert (speeds * signs >= 0).all()
    assert run.summary["gear_changes"] == 1


def test_a_plan_has_legs_in_both_gears_or_says_why_there_is_none():
    street, goal = wf.FreeSpace([wf.box(20, 4)]), wf.GoalPose(-3, 0, np.pi)
    plan = wf.plan_freespace(CART, street, (0, 0, 0), goal)
    assert plan.problem == "" and {leg.gear for leg in plan.legs} == set(wf.Gear)
    for leg in plan.legs:
        assert (leg.states[:, 4] * leg.gear.sign >= 0).all() and leg.states[-1, 4] == 0
    assert plan.legs[-1].states[-1, 1:3] == pytest.approx((-3, 0), abs=0.1)
    forwards = wf.plan_freespace(
        wf.Config({"vehicle.preset": "golf-cart"}), street, (0, 0, 0), goal
    )
    assert forwards.legs == [] and "no way" in forwards.problem


def test_a_grids_goal_may_have_a_heading_and_tolerances():
    hall = wf.Grid(np.ones((60, 120), bool), 0.2)
    route = wf.Route.from_grid(
        hall, CART, start=(3, 6, 0), goal=(20, 6, 1), goal_tolerance=(0.2, 0.1)
    )
    assert route.goal_pose == wf.GoalPose(20, 6, 1, position_tolerance=0.2, yaw_tolerance=0.1)
    assert wf.Route.from_grid(hall, CART, start=(3, 6, 0), goal=(20, 6)).goal_pose.yaw_tolerance > 3
