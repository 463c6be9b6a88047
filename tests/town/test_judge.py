"""Each check fails a bad driver, and passes a good one in the same place."""

import math
import random

import libsumo as sumo
import pytest
import shapely
from shapely import affinity

from wayfield.town.judge.contact import contact_normal
from wayfield.town.traffic.world import Body


@pytest.mark.parametrize(("letter", "faults"), [("r", ["red_light"]), ("G", []), ("y", [])])
def test_a_light(drive_on, letter, faults):
    drive = drive_on(kind="traffic_light")
    drive.show(letter)
    drive.go_to(-0.05)
    assert drive.faults == []
    drive.go_to(30)
    assert drive.faults == faults


@pytest.mark.parametrize(("metres", "excused"), [(5, True), (20, False)])
def test_a_red_is_excused_only_if_no_stop_was_possible(drive_on, metres, excused):
    drive = drive_on(kind="traffic_light")
    drive.show("G")
    drive.go_to(-metres - 1)
    drive.go(0.1, 10)
    drive.show("r")
    drive.go_to(30)
    assert (drive.excused if excused else drive.faults) == ["red_light"]


@pytest.mark.parametrize("kind", ["priority_stop", "allway_stop"])
@pytest.mark.parametrize(("stop", "faults"), [(-1, []), (-30, ["stop_sign"])])
def test_a_stop_sign(drive_on, kind, stop, faults):
    drive = drive_on(kind=kind)
    drive.go_to(stop)
    drive.go(1, 0)
    drive.go_to(30, speed=2)
    assert drive.faults == faults


@pytest.mark.parametrize(
    ("major", "wait", "faults"),
    [("SN", 7.5, ["forced_braking"]), ("SN", 12, []), ("SN", 1, []), ("WE", 7.5, [])],
)
def test_pushing_in(drive_on, major, wait, faults):
    drive = drive_on(major=major)
    drive.go_to(-1)
    drive.add_car("SC CN", 5, 13.9)
    drive.go(wait, 0)
    drive.go_to(40, speed=3)
    assert drive.faults == faults


def test_one_that_brakes_for_its_own_turn_was_not_forced(drive_on):
    drive = drive_on()
    drive.go_to(-1)
    drive.add_car("NC CE", 5, 13.9)
    drive.go(6.3, 0)
    drive.go_to(10, speed=10)
    hardest = 0.0
    for _ in range(30):
        drive.go(0.1, 10)
        hardest = max(hardest, drive.world.others[False, "car"].braking)
    assert (hardest > 4, drive.faults) == (True, [])


@pytest.mark.parametrize("left", [False, True])
@pytest.mark.parametrize(("sideways", "faults"), [(1.6, ["forced_braking"]), (0, [])])
def test_cutting_in(drive_on, left, sideways, faults):
    drive = drive_on(lanes=2, major="WE", left=left)
    drive.go_to(-60)
    drive.add_car("WC CE", 5, 13.9, lane=1)
    drive.go(4.5, 3)
    drive.go(2, 3, -sideways if left else sideways)
    drive.go(3, 3)
    assert drive.ego.lane == f"WC_{int(sideways > 0)}"
    assert drive.faults == faults


def test_a_follower_brakes_for_the_vehicle_and_that_is_no_fault(drive_on):
    drive = drive_on()
    drive.go_to(-40)
    drive.add_car("WC CE", 5, 13.9)
    drive.go(12, 0)
    assert sumo.vehicle.getSpeed("car") == pytest.approx(0, abs=0.1)
    assert drive.ego.x - sumo.vehicle.getPosition("car")[0] == pytest.approx(2.25 + 2.5, abs=0.3)
    assert drive.judge.log.events == []


def test_nobody_brakes_for_a_vehicle_that_is_leaving_the_junction(drive_on):
    drive = drive_on(lanes=2)
    drive.go_to(-2 * drive.line - 0.5, speed=8)
    drive.add_car("NC CS", 100, 13.9)
    drive.go(5, 1)
    assert sumo.vehicle.getRoadID("car") == "CS"
    assert drive.judge.log.events == []


def test_a_follower_keeps_its_speed_across_a_junction(drive_on):
    drive = drive_on(major="WE")
    drive.go(3.6, 10)
    drive.add_car("WC CE", 18, 10)
    for _ in range(150):
        drive.go(0.1, 10)
        assert sumo.vehicle.getSpeed("car") == pytest.approx(10)
        assert sumo.vehicle.getPosition("wayfield") == pytest.approx(drive.ego.front, abs=0.01)


@pytest.mark.parametrize("metres", [-20, 1])
def test_sumo_learns_of_a_new_route(drive_on, metres):
    drive = drive_on()
    edges = drive.world.network.edges
    drive.mirror.follow([edges["WC"], edges["CN"]])
    drive.go_to(metres)
    drive.mirror.follow([edges["WC"], edges["CE"]])
    drive.go_to(5)
    assert drive.ego.link.target.edge.id == "CE"
    drive.go_to(40)
    assert drive.ego.lane == "CE_0"


def test_a_minor_road_gives_way_to_the_vehicle(drive_on):
    drive = drive_on(major="WE")
    drive.go_to(-45)
    drive.add_car("SC CN", 125, 5)
    drive.go_to(0)
    assert (sumo.vehicle.getRoadID("car"), sumo.vehicle.getSpeed("car")) == (
        "SC",
        pytest.approx(0, abs=0.1),
    )
    drive.go(5, 10)
    assert sumo.vehicle.getRoadID("car") != "SC"
    assert drive.judge.log.events == []


@pytest.mark.parametrize(("lamps", "passes"), [("left", False), ("off", True)])
def test_a_driver_lets_in_one_who_indicates_for_a_lane_that_it_needs(drive_on, lamps, passes):
    drive = drive_on(lanes=2, major="WE")
    edges = drive.world.network.edges
    drive.mirror.follow([edges["WC"], edges["CN"]])
    drive.go_to(-30)
    drive.add_car("WC CE", 5, 10, lane=1)
    drive.go(14, 0, lamps=lamps)
    assert (sumo.vehicle.getPosition("car")[0] > drive.ego.x) == passes


@pytest.mark.parametrize(("end", "faults"), [(-25.0, ["collision"]), (-25.3, [])])
def test_hitting_a_standing_car(drive_on, end, faults):
    drive = drive_on()
    drive.add_car("WC CE", drive.world.trip.start.length - 20.1, 0)
    drive.go_to(end)
    assert (drive.faults, drive.judge.has_collided) == (faults, bool(faults))


@pytest.mark.parametrize("speed", [0, 2])
def test_being_hit_from_behind_is_counted_apart(drive_on, speed):
    drive = drive_on()
    drive.go_to(-60)
    drive.add_car("WC CE", 5, 12, reckless=True)
    drive.go(8, speed)
    assert (drive.faults, drive.excused) == ([], ["collision"])


def test_being_hit_by_one_with_priority_is_a_fault(drive_on):
    drive = drive_on()
    drive.go_to(-1)
    drive.add_car("SC CN", 45, 10, reckless=True)
    drive.go(7, 0)
    drive.go_to(30, speed=3.5)
    assert drive.faults == ["collision"]


def test_a_car_that_has_only_just_appeared_is_counted_apart(drive_on):
    drive = drive_on()
    drive.go_to(-40)
    drive.add_car("WC CE", drive.world.trip.start.length - 25, 0)
    drive.go(1.5, 10)
    assert (drive.faults, drive.excused) == ([], ["collision"])


@pytest.mark.parametrize("left", [False, True])
def test_a_car_that_slides_sideways_is_seen_to_and_is_counted_apart(drive_on, left):
    drive = drive_on(lanes=2, left=left)
    drive.add_car("WC CE", 60, 0, lane=1)
    drive.go(5.2, 10)
    car = drive.world.others[False, "car"]
    sumo.vehicle.changeLane("car", 0, 10)
    drive.go(0.6, 0.2)
    y = car.y
    drive.go(0.5, 0.2)
    assert car.velocity[1] == pytest.approx((car.y - y) / 0.5, rel=0.2) and abs(car.y - y) > 0.2
    drive.go(2, 0.2)
    assert (drive.faults, drive.excused) == ([], ["collision"])


def test_a_stall(drive_on):
    drive = drive_on()
    drive.go_to(-1)
    drive.go(12, 0)
    assert drive.faults == []
    drive.go(8, 0)
    assert (drive.faults, drive.judge.is_stuck) == (["stall"], False)
    drive.go(25, 0)
    assert drive.judge.is_stuck


def test_waiting_for_a_light_is_no_stall_until_it_turns_green(drive_on):
    drive = drive_on(kind="traffic_light")
    drive.show("r")
    drive.go_to(-1)
    drive.go(60, 0)
    assert drive.faults == []
    drive.show("G")
    drive.go(17, 0)
    assert drive.faults == ["stall"]


def test_waiting_for_a_stream_with_priority_is_no_stall(drive_on):
    drive = drive_on()
    drive.go_to(-1)
    sumo.route.add("stream", ["SC", "CN"])
    for i in range(30):
        sumo.vehicle.add(f"{i}", "stream", depart=str(14 + 2.5 * i), departSpeed="max")
    drive.go(70, 0)
    assert drive.faults == []


def test_missing_every_gap_for_minutes_is_a_stall_and_no_gridlock(drive_on):
    drive = drive_on(kind="traffic_light")
    drive.show("r")
    drive.go_to(-1)
    for letter, seconds in (("r", 200), ("G", 9), ("r", 35)):
        drive.show(letter)
        drive.go(seconds, 0)
    assert (drive.faults, drive.excused) == (["stall"], [])


def test_a_queue_that_never_moves_is_gridlock_and_no_stall(drive_on):
    drive = drive_on(kind="traffic_light")
    drive.add_car("WC CE", 60, 0)
    sumo.vehicle.setStop("car", "WC", 60, duration=1000)
    drive.go(4.5, 10)
    drive.go(245, 0)
    assert (drive.faults, drive.excused, drive.judge.is_stuck) == ([], ["gridlock"], True)


def test_standing_in_the_way_in_a_junction(drive_on):
    drive = drive_on()
    drive.go_to(10)
    drive.add_car("SC CN", 100, 8)
    drive.go(25, 0)
    assert sorted(drive.faults) == ["blocking", "forced_braking", "stall"]


@pytest.mark.parametrize(("wait", "faults"), [(0, ["walker"]), (8, [])])
def test_a_walker_on_a_crossing(drive_on, wait, faults):
    drive = drive_on(major="WE", zebra=True)
    drive.go_to(-1)
    drive.add_walker()
    drive.wait_for_walker()
    drive.go(wait, 0)
    drive.go_to(30, speed=6)
    assert drive.faults == faults


def test_standing_on_a_crossing(drive_on):
    drive = drive_on(major="WE", zebra=True)
    drive.go_to(-2 * drive.line)
    drive.add_walker()
    drive.go(15, 0)
    assert drive.faults == ["blocking"]


def test_arrival_is_at_rest_at_the_goal(drive_on):
    drive = drive_on()
    drive.go_to(-drive.line + 140)
    drive.go(0.2, 0)
    assert not drive.judge.is_at_goal
    drive.go(1.5, 5)
    assert not drive.judge.is_at_goal
    drive.go(0.2, 0)
    assert drive.judge.is_at_goal


def test_contact_is_that_of_shapely():
    chance, touching = random.Random(1), 0
    for _ in range(500):
        bodies = [
            Body("", 0, 1, chance.uniform(0.2, 9), chance.uniform(0.4, 3), 1, 0) for _ in "ab"
        ]
        shapes = []
        for body in bodies:
            body.x, body.y, body.yaw = (chance.uniform(-math.pi, math.pi) for _ in range(3))
            box = shapely.box(-body.length / 2, -body.width / 2, body.length / 2, body.width / 2)
            shapes.append(
                affinity.translate(affinity.rotate(box, body.yaw, use_radians=True), body.x, body.y)
            )
        assert (contact_normal(*bodies) is not None) == shapes[0].intersects(shapes[1])
        touching += shapes[0].intersects(shapes[1])
    assert 100 < touching < 400
