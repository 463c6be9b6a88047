"""2D lasers: their scans as clouds, and a pilot that drives on one alone."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from support.lasers import are_apart, cast, placed_box, ring

import wayfield as wf

MOUNTING = wf.transform(x=1.0, z=0.3)


def test_a_beam_is_a_point_or_free_space_or_a_failure():
    ranges = [2, 3, np.inf, 29.9, 40, np.nan, -np.inf, 0, -1, 0.05]
    cloud = wf.Cloud.from_scan(
        np.float32(ranges), np.pi / 2, -np.pi / 2, MOUNTING, range_max=29.9, range_min=0.1
    )
    np.testing.assert_allclose(cloud.points[:2], [[0, 2, 0], [3, 0, 0]], atol=1e-6)
    assert (cloud.points[2:5] == 0).all()
    assert np.isnan(cloud.points[5:]).all()


def test_copies_keep_the_fan_and_the_times():
    cloud = wf.Cloud.from_scan([1, 2], -1, 0.5, MOUNTING, 30, times=[-0.5, 0])
    for copy in replace(cloud, mounting=np.eye(4)), pickle.loads(pickle.dumps(cloud)):
        assert copy.fan == wf.Fan(-1, 0.5, 30)
        assert copy.times.tolist() == [-0.5, 0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ranges": [[1, 2]]}, "ranges: expected the shape"),
        ({"angle_min": -135}, "angle_min: expected radians"),
        ({"angle_increment": 0}, "angle_increment"),
        ({"range_max": np.nan}, "range_max"),
        ({"mounting": np.eye(3)}, "mounting"),
        ({"times": [0]}, r"times: expected the shape \(2,\)"),
    ],
)
def test_a_scan_that_makes_no_sense_is_refused(change, message):
    good = {"ranges": [1, 2], "angle_min": 0, "angle_increment": 0.1, "mounting": MOUNTING}
    with pytest.raises(wf.InputError, match=message):
        wf.Cloud.from_scan(**good | change)


CART = {"vehicle.preset": "golf-cart", "speed": 4}
RACER = {"vehicle.preset": "racer", "speed": 3, "period": 0.025}
# Settings, the size of the scene, beams, their field, and the mounting.
RIGS = {
    "cart": (CART, 1.0, 541, 4.7, wf.transform(x=1.25, z=0.4)),
    "cart, upside down": (CART, 1.0, 361, np.pi, wf.transform(1.25, 0.3, 0.4, np.pi, 0, 0.2)),
    "racer": (RACER, 0.5, 1080, 4.7, wf.transform(x=0.1, z=0.15)),
}


def drive(rig, things_at, seconds):
    """Along a road 50 m long, at the rig's size. Yields the time, the state and the pilot."""
    settings, size, beams, field, mounting = RIGS[rig]
    config, random = wf.Config(settings), np.random.default_rng(0)
    pilot = wf.Pilot(config, wf.Route([(0, 0), (50 * size, 0)], lane_width=7 * size))
    angles = np.linspace(-field / 2, field / 2, beams)
    state = wf.State(x=2 * size)
    for time in np.arange(0, seconds, config["period"]):
        things = [size * thing for thing in things_at(time)]
        body = placed_box(
            state.x, state.y, config["vehicle.length"], config["vehicle.width"], state.yaw
        )
        assert all(are_apart(body, thing) for thing in things), f"contact at {time:.2f} s"
        laser = wf.transform(state.x, state.y, yaw=state.yaw) @ mounting
        ranges = cast(laser, angles, things) + random.normal(0, 0.01, beams)
        cloud = wf.Cloud.from_scan(ranges, angles[0], angles[1] - angles[0], mounting, range_max=30)
        decision = pilot.step(wf.Observation(time, state, [cloud]))
        assert pilot.percept().problem == ""
        yield time, decision, pilot.percept()
        if decision.status == "arrived":
            return
        state = wf.advance(config, state, decision.command, config["period"])


@pytest.mark.parametrize("rig", RIGS)
def test_a_pilot_on_a_laser_alone_passes_boxes_between_walls(rig):
    walls = [placed_box(25, side, 70, 0.2) for side in (-4.5, 4.5)]
    things = [*walls, placed_box(16, 0.5, 1, 1), placed_box(32, -0.6, 1.5, 1, 0.4)]
    cycles = list(drive(rig, lambda time: things, 40))
    assert cycles[-1][1].status == "arrived"
    assert all(decision.status != "overruled" for _, decision, _ in cycles)
    assert all(each.vx == each.vy == 0 for *_, percept in cycles for each in percept.objects)


@pytest.mark.parametrize("rig", RIGS)
def test_a_pilot_on_a_laser_alone_tracks_a_walker_and_lets_them_cross(rig):
    size = RIGS[rig][1]
    speed = 1.2 if size == 1 else 2.0  # Either meets the vehicle.

    def walker_at(time):
        return np.array([20, speed * time - 7.5])

    cycles = list(drive(rig, lambda time: [ring(*walker_at(time), 0.25)], 40))
    assert cycles[-1][1].status == "arrived"
    seen = [
        min(
            percept.objects, key=lambda each: np.hypot(*(size * walker_at(time) - (each.x, each.y)))
        )
        for time, _, percept in cycles
        if -4.5 < walker_at(time)[1] < 0
    ]
    assert len({each.id for each in seen}) == 1
    velocities = np.array([(each.vx, each.vy) for each in seen])
    assert np.abs(velocities - (0, size * speed)).max() < 0.3


@pytest.mark.parametrize(
    ("own_speed", "start", "velocity", "size"),
    [
        (0, 20 - 3j, 1.3j, (0.5, 0.5)),
        (0, 6, 0.5, (0.5, 0.5)),
        (3, 15 + 1j, -1.2, (0.5, 0.5)),
        (3, 12 - 3j, 3j, (0.5, 0.5)),
        (6, 12, 6, (4, 2)),
        (4, 28 + 3j, -8, (4, 2)),
    ],
    ids=["crosses far off", "strolls away", "comes", "runs across", "leads", "oncoming"],
)
def test_what_moves_has_its_velocity_within_a_second(own_speed, start, velocity, size):
    perception, random = wf.Perception(wf.Config(CART)), np.random.default_rng(0)
    angles, walls = np.linspace(-2.35, 2.35, 1080), [placed_box(25, y, 90, 0.2) for y in (-6, 6)]
    for time in np.arange(0, 2, 0.1):
        place, state = complex(start + velocity * time), wf.State(own_speed * time, speed=own_speed)
        thing = placed_box(place.real, place.imag, *size)
        ranges = cast(wf.transform(state.x + 1.25), angles, [thing, *walls])
        ranges += random.normal(0, 0.01, 1080)
        scan = wf.Cloud.from_scan(ranges, -2.35, 4.7 / 1079, wf.transform(1.25, 0, 0.4), 30)
        objects = perception.update(time, [scan], state).objects
        found = [complex(each.vx, each.vy) for each in objects if each.vx or each.vy]
        if time > 0.95:
            assert found == pytest.approx([velocity], abs=0.4)


def drive_at_a_wall(ranges_of, mounting):
    """Returns where the cart's nose comes to rest. The wall is at x = 15."""
    config = wf.Config(CART)
    pilot, state = wf.Pilot(config, wf.Route([(0, 0), (50, 0)])), wf.State(speed=3)
    angles = np.linspace(-1.5, 1.5, 301)
    for time in np.arange(0, 12, 0.1):
        ranges = cast(wf.transform(state.x) @ mounting, angles, [placed_box(15.1, 0, 0.2, 20)])
        scan = wf.Cloud.from_scan(ranges_of(ranges), -1.5, 0.01, mounting)
        decision = pilot.step(wf.Observation(time, state, [scan]))
        state = wf.advance(config, state, decision.command, 0.1)
    assert state.speed == 0
    return state.x + 1.2


@pytest.mark.parametrize("height", [0.4, 0.0, -0.1])
def test_a_wall_stops_the_pilot_whatever_height_the_laser_is_said_to_have(height):
    assert 12 < drive_at_a_wall(lambda ranges: ranges, wf.transform(1.25, 0, height, 0, 0.004)) < 15


def test_a_laser_that_fails_or_looks_back_shows_no_way_ahead():
    assert drive_at_a_wall(lambda ranges: np.nan * ranges, MOUNTING) < 5
    assert drive_at_a_wall(lambda ranges: ranges, wf.transform(-1.25, 0, 0.4, yaw=np.pi)) < 7
    covered = wf.Cloud.from_scan(np.full(100, 0.02), -1, 0.02, MOUNTING)
    assert "every beam" in wf.Perception().update(0, [covered]).problem
