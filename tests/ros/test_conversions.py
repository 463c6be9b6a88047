"""Messages to the pilot's values, and the node's cycles. None of this needs ROS."""

import itertools
from dataclasses import replace
from types import SimpleNamespace as Plain

import numpy as np
import pytest

import wayfield as wf
from wayfield.bags.mcap_file import built
from wayfield.ros import messages as m
from wayfield.ros.clouds import NUMBER_TYPES, points_of
from wayfield.ros.driver import Driver
from wayfield.ros.frames import FrameTree, UnknownError, pose_of, quaternion_of
from wayfield.ros.navigator import GoalOptions, Navigator
from wayfield.ros.reports import Signals, Steering
from wayfield.ros.rig import Placing, Rig
from wayfield.ros.roads import grid_inside, road_grid
from wayfield.ros.sources import Detector, Lidar

CONFIG = wf.Config({"estimator.pose_jump": 0})  # No vehicle here obeys its commands.


def packed(points, datatypes, order, big, gap, row_gap):
    """Byte by byte, as a driver would."""
    names, offset, fields = ["intensity", *order], gap, []
    for name, datatype in zip(names, [2, *datatypes], strict=True):
        fields.append(Plain(name=name, offset=offset, datatype=datatype))
        offset += int(NUMBER_TYPES[datatype][1]) + gap
    data = bytearray()
    for row in points:
        for point in row:
            record = bytearray(b"\xff" * offset)
            for field in fields[1:]:
                kind = "<>"[big] + NUMBER_TYPES[field.datatype]
                value = np.array(point["xyz".index(field.name)], kind).tobytes()
                record[field.offset : field.offset + len(value)] = value
            data += record
        data += b"\xff" * row_gap
    height, width, _ = points.shape
    shape = {"height": height, "width": width, "row_step": width * offset + row_gap}
    return Plain(fields=fields, is_bigendian=big, point_step=offset, data=bytes(data), **shape)


def test_clouds_in_any_layout():
    random = np.random.default_rng(0)
    for order, big, gap, row_gap in itertools.product(
        ["xyz", "zxy"], [False, True], [0, 3], [0, 5]
    ):
        for datatypes in [[7, 7, 7], [8, 8, 8], *random.integers(1, 9, (4, 3)).tolist()]:
            points = random.integers(0, 127, (random.integers(1, 4), 5, 3)).astype(float)
            if min(datatypes) >= 7:
                points[0, 1] = np.nan
            read = points_of(packed(points, datatypes, order, big, gap, row_gap))
            np.testing.assert_array_equal(read, points.reshape(-1, 3))


def test_clouds_whose_header_is_wrong():
    points = np.arange(24.0).reshape(2, 4, 3)
    cloud = packed(points, [7, 7, 7], "xyz", False, 0, 0)
    assert np.shares_memory(wf.Cloud(points_of(cloud)).points, np.frombuffer(cloud.data, np.uint8))
    for slip in [{"width": 0}, {"height": 0}, {"row_step": 0}, {"row_step": len(cloud.data)}]:
        np.testing.assert_array_equal(points_of(Plain(**vars(cloud) | slip)), points.reshape(-1, 3))
    for slip, cause in [
        ({"width": 5}, "104 bytes, too few for 10 points"),
        ({"point_step": 0}, "beyond its point_step"),
        ({"fields": cloud.fields[:3]}, "no field 'z'; its fields are 'intensity', 'x', 'y'"),
        ({"fields": [Plain(name="X", offset=0, datatype=9)]}, "unknown datatype 9"),
    ]:
        with pytest.raises(wf.InputError, match=cause):
            points_of(Plain(**vars(cloud) | slip))


def link(parent, child, pose, time=1.0):
    move = {
        "translation": dict(zip("xyz", pose[:3, 3], strict=True)),
        "rotation": dict(zip("xyzw", quaternion_of(pose), strict=True)),
    }
    stamped = {"header": m.header(time, parent), "child_frame_id": child, "transform": move}
    return built(m.TF.type, {"transforms": [stamped]})


def test_the_tree_agrees_with_matrix_products():
    assert pose_of((1, 2, 3, 0.5, 0.5, 0.5, 0.5)) @ (1, 0, 0, 1) == pytest.approx((1, 3, 3, 1))
    random, tree, in_root = np.random.default_rng(1), FrameTree(), [np.eye(4)]
    for child in range(1, 12):
        parent, pose = random.integers(child), wf.transform(*random.uniform(-4, 4, 6))
        tree.add(link(str(parent), str(child), pose), static=True, arrival=0)
        in_root.append(in_root[parent] @ pose)
    tree.add(link("11", "0", np.eye(4)), static=True, arrival=0)  # A loop is refused.
    for a, b in itertools.product(range(12), repeat=2):
        assert tree.lookup(str(a), str(b), 5) == pytest.approx(
            np.linalg.inv(in_root[a]) @ in_root[b]
        )
    with pytest.raises(UnknownError, match="no transform joins 'moon' to '0'"):
        tree.lookup("0", "moon", 5)

    for time, yaw in [(2, -3.0), (1, 3.0)]:  # Out of order, and across the half turn.
        tree.add(link("0", "car", wf.transform(x=time, yaw=yaw), time), static=False, arrival=0)
    assert tree.lookup("0", "car", 1.5) == pytest.approx(wf.transform(x=1.5, yaw=np.pi))


@pytest.mark.parametrize("twist", ["in its frame", "in the world", "left at zero", "not a number"])
def test_odometry_of_a_sensor_that_is_askew_gives_the_centres_motion(twist):
    def sensor_at(time):
        """The centre drives a circle of 20 m at 10 m/s."""
        centre = wf.transform(yaw=0.5 * time) @ wf.transform(y=-20)
        return centre @ wf.transform(x=-CONFIG["vehicle.rear_axle"]) @ base_from_imu

    base_from_imu, rig = wf.transform(2, 0.5, 1, np.pi, 0.1, 1), Rig(CONFIG)
    rig.tree.add(link("base_link", "imu", base_from_imu), static=True, arrival=0)
    for time in np.arange(1, 3, 0.02):
        pose = sensor_at(time)
        velocity = (sensor_at(time + 1e-6) - pose)[:3, 3] / 1e-6
        linear = {"in its frame": velocity @ pose[:3, :3], "in the world": velocity}.get(
            twist, [0] * 3
        )
        linear = [np.nan] * 3 if twist == "not a number" else linear
        rates = {"linear": linear, "angular": (0, 0, 0.5 * any(linear)) @ pose[:3, :3]}
        move = link("", "", pose).transforms[0].transform
        message = built(m.ODOMETRY.type, {"child_frame_id": "imu"})
        message.pose.pose = Plain(position=move.translation, orientation=move.rotation)
        message.twist.twist = Plain(**{k: Plain(x=v[0], y=v[1], z=v[2]) for k, v in rates.items()})
        rig.add_odometry(message, time)
        rig.state_at(time, "", slack=0)
    for time in (2.01, 3.0):  # Between two messages, and after the last.
        state = rig.state_at(time, "", slack=0.05)
        place = (20 * np.sin(time / 2), -20 * np.cos(time / 2), time / 2)
        assert (state.x, state.y, state.yaw) == pytest.approx(place, abs=0.01)
        assert (state.speed, state.yaw_rate) == pytest.approx((10, 0.5), abs=0.03)
        assert abs(state.lateral_speed) < (
            0.3 if twist in ("left at zero", "not a number") else 0.01
        )
    with pytest.raises(UnknownError):
        rig.state_at(3.1, "", slack=0.05)


def test_a_ring_road_that_overlaps_itself_becomes_the_cells_inside_it():
    turn = np.exp(1j * np.linspace(0, 8, 300))
    outline = np.concatenate([5 * turn, 9 * turn[::-1]])
    grid = grid_inside(np.column_stack([outline.real, outline.imag]), 0.1)
    rows, columns = np.indices(grid.free.shape)
    radii = np.abs(complex(*grid.origin[:2]) + 0.1 * (columns + 0.5 + 1j * (rows + 0.5)))
    clear = np.minimum(abs(radii - 5), abs(radii - 9)) > 0.01
    assert (grid.free == ((radii > 5) & (radii < 9)))[clear].all()


@pytest.mark.parametrize("name", ["moved-kerb", "rough-lap", "static-curve"])
def test_the_simulators_path_and_grid_give_its_route_back(name):
    simulation = wf.Simulation(wf.Scenario(name))
    route, config = simulation.route, simulation.config
    laid = wf.Route.from_waypoints(route.points, config, grid=road_grid(route, config))
    assert laid.length == pytest.approx(route.length, abs=1)
    assert np.median(laid.widths, axis=0) == pytest.approx(
        np.median(route.widths, axis=0), abs=0.15
    )


class Bench:
    """A driver on level ground, with the clock in steps of 10 ms and odometry at 50 Hz."""

    def __init__(self):
        self.driver = Driver(Rig(CONFIG, lidar=Placing.parse("0,0,1.9", "lidar")))
        self.tick, self.state = 100, wf.State()
        rings = np.outer(
            np.geomspace(3, 60, 30), np.exp(1j * np.linspace(0, 2 * np.pi, 200))
        ).ravel()
        self.ground = wf.Cloud(np.column_stack([rings.real, rings.imag, np.full(rings.size, -1.9)]))
        self.set_path([(x, 0) for x in range(-10, 200)])

    def set_path(self, points, frame="odom"):
        fields = m.path(1, frame, np.array(points, float)) if points else {}
        self.driver.navigator.set_path(built(m.PATH.type, fields))

    def run(self, seconds, lidar_ticks=10, lag=0.0):
        cycles = []
        for _ in range(round(100 * seconds)):
            self.tick += 1
            now = self.tick / 100
            if self.tick % 2 == 0:
                self.state = replace(self.state, x=2 * now, speed=2)
                message = built(m.ODOMETRY.type, m.odometry(now, "odom", self.state, CONFIG))
                self.driver.add_odometry(message, now)
            if self.tick % lidar_ticks == 0:
                self.driver.add_cloud(built(m.CLOUD.type, m.cloud(now - lag, self.ground)), now)
            cycles += filter(None, [self.driver.poll(now)])
        return cycles


@pytest.mark.parametrize(("lidar_ticks", "lag"), [(10, 0.0), (5, 0.06), (20, 0.12), (10, -0.02)])
def test_a_fast_slow_or_late_lidar_gives_a_cycle_each_period(lidar_ticks, lag):
    bench = Bench()
    assert bench.run(1.2, lidar_ticks, lag)[0].reason.startswith("waiting")
    cycles = bench.run(1, lidar_ticks, lag)
    assert [cycle.decision.status for cycle in cycles] == ["driving"] * 10


def test_the_node_hands_the_points_times_to_the_pilot():
    bench = Bench()
    times = np.linspace(-0.1, 0, len(bench.ground.points))
    bench.ground = replace(bench.ground, times=times)
    bench.run(0.5)
    assert bench.driver.scan.clouds[0].times == pytest.approx(times)
    assert "own time" in bench.driver.sources[0].note


@pytest.mark.parametrize(("lag", "cause"), [(0.8, "behind the node's clock"), (-9, "ahead of the")])
def test_stamps_of_another_clock_stop_the_vehicle_and_say_so(lag, cause):
    bench = Bench()
    bench.run(2)
    last = bench.run(1.5, lag=lag)[-1]
    assert (last.level, cause in last.reason) == (m.ERROR, True)
    assert bench.run(1)[-1].level == m.OK


@pytest.mark.parametrize(
    ("points", "frame", "cause"),
    [
        ([], "odom", "the path is empty"),
        ([(0, 0), (90, 0)], "moon", "no transform joins 'moon'"),
        ([(0, 0), (np.nan, 0)], "odom", "cannot be driven"),
    ],
)
def test_a_path_that_cannot_be_followed_stops_the_vehicle_until_a_good_one(points, frame, cause):
    def settled():
        for _ in range(100):  # A route is laid by another thread.
            if (cycle := bench.run(0.1)[-1]).level != level:
                return cycle

    bench = Bench()
    level = bench.run(1)[-1].level
    bench.set_path(points, frame)
    cycle = settled()
    assert (level, cycle.level, cause in cycle.reason) == (m.OK, m.ERROR, True)
    assert cycle.command.accel < -2
    level = m.ERROR
    bench.set_path([(x, 0) for x in range(-10, 200)])
    assert settled().level == m.OK


def test_a_lagging_speed_controller_is_led_to_the_commanded_acceleration():
    cycle = Bench().run(1.5)[-1]
    target = m.twist(cycle, CONFIG, lag=0.5)["twist"]["linear"]["x"]
    assert (target - 2) / 0.5 == pytest.approx(cycle.command.accel)
    assert cycle.command.accel > 0.5


def test_a_clock_that_is_reset_starts_the_pilot_afresh():
    bench = Bench()
    bench.run(3)
    bench.tick = 100
    cycles = bench.run(1)
    assert (cycles[0].level, cycles[-1].level) == (m.WARN, m.OK)


@pytest.mark.parametrize(("x", "is_taken"), [(48, True), (20, False)])
def test_a_goal_is_the_base_frames_and_counts_near_the_paths_end(x, is_taken):
    navigator = Navigator(Rig(CONFIG), None, GoalOptions(tolerance=0.3))
    navigator.set_path(built(m.PATH.type, m.path(1, "odom", np.array([(0.0, 0), (50, 0)]))))
    base = {"position": {"x": x}, "orientation": {"w": 1}}
    navigator.set_goal(built(m.GOAL.type, {"header": m.header(1, "odom"), "pose": base}))
    navigator.update(1)
    centre = wf.GoalPose(x + CONFIG["vehicle.rear_axle"], 0, 0, position_tolerance=0.3)
    assert navigator.route.goal_pose == (centre if is_taken else None)
    assert ("passed over" in navigator.note) != is_taken


def two_roads(path):
    """A Lanelet2 map. One-way lanes of 3 m part at x = 10 and meet at 50: one bulges by 8 m."""
    nodes, text = {}, ""
    for lane, (begin, end, bulge) in enumerate(
        [(-5, 10, 0), (10, 50, 0), (10, 50, 8), (50, 65, 0)]
    ):
        xs = np.linspace(begin, end, 41)
        ys = bulge * np.sin(np.linspace(0, np.pi, 41)) ** 2
        members = ""
        for role, side in (("left", 1.5), ("right", -1.5)):
            way = 5000 + 10 * lane + len(role)
            places = zip(xs.round(3), (ys + side).round(3), strict=True)
            refs = "".join(f"<nd ref='{nodes.setdefault(at, len(nodes) + 10)}'/>" for at in places)
            text += f"<way id='{way}'>{refs}</way>"
            members += f"<member type='way' role='{role}' ref='{way}'/>"
        text += f"<relation id='{lane + 1}'>{members}<tag k='type' v='lanelet'/></relation>"
    for (x, y), node in nodes.items():
        text += f"<node id='{node}'><tag k='local_x' v='{x}'/><tag k='local_y' v='{y}'/></node>"
    path.write_text(f"<osm>{text}</osm>")
    return str(path)


def test_on_a_lane_map_the_node_backs_out_of_a_blocked_road_and_takes_another(tmp_path):
    (tmp_path / "world.yaml").write_text(
        "areas: [{outline: [[-20, -20], [80, -20], [80, 30], [-20, 30]]}]\n"
        "actors: [{type: object, size: [1, 3, 1.5], s: 24, offset: 0},"
        " {type: object, size: [1, 3, 2.5], s: 38, offset: 0}]\n"
        "start: {x: 0, y: 0, yaw: 0}\ngoal: {x: 58, y: 0, yaw: 0}\ntime_limit: 120\n"
        "settings: {sense: lidar, lidar: {beams: 16, columns: 360}, freespace: {patience: 0.5},"
        " vehicle: {preset: golf-cart, reverse_speed: 1.5}}"
    )
    simulation = wf.Simulation(wf.Scenario(tmp_path / "world.yaml"))
    config, goal = simulation.config, simulation.route.goal_pose
    rig = Rig(config, lidar=Placing(simulation.observe().clouds[0].mounting))
    driver = Driver(rig, goals=GoalOptions(lane_map=two_roads(tmp_path / "map.osm")))
    driver.navigator.set_goal(built(m.GOAL.type, m.goal(1, "odom", goal, config)))
    levels, speeds = set(), []
    while not simulation.outcome:
        now, seen = simulation.time + 1, simulation.observe()
        driver.add_odometry(
            built(m.ODOMETRY.type, m.odometry(now, "odom", seen.state, config)), now
        )
        driver.add_cloud(built(m.CLOUD.type, m.cloud(now, seen.clouds[0])), now)
        cycle = driver.poll(now)
        levels |= {cycle.level} if cycle.decision else set()
        speeds.append(m.ackermann(cycle, config)["drive"]["speed"])
        simulation.step(cycle.command, gear=cycle.gear)
    run = simulation.finish()
    assert run.outcome == "goal" and run.traces[0][:, 2].max() > 7
    assert min(speeds) < -1 and m.WARN in levels


def test_a_second_lidar_is_placed_by_its_own_time_and_its_silence_stops_the_vehicle():
    bench = Bench()
    rear = Lidar(m.CLOUD._replace(name="rear"), Placing.parse("-2,0,1.9,0,0,180deg", "rear"))
    bench.driver.sources = [*bench.driver.sources, rear]
    for _ in range(15):
        now = bench.tick / 100
        message = built(m.CLOUD.type, m.cloud(now - 0.05, bench.ground))
        bench.driver.add_cloud(message, now, rear)
        last = bench.run(0.1)[-1]
    assert last.level == m.OK
    # At 2 m/s, the vehicle has come 0.3 m since that sweep.
    assert bench.driver.scan.clouds[1].mounting[:3, 3] == pytest.approx([-2.3, 0, 1.9])
    last = bench.run(1.5)[-1]
    assert (last.level, last.reason) == (m.ERROR, "braking: nothing recent has come on rear")


def detections(time, *boxes):
    def detection(name, kind, x, y):
        centre = Plain(position=Plain(x=x, y=y, z=0), orientation=Plain(x=0, y=0, z=0, w=1))
        guess = Plain(hypothesis=Plain(class_id=kind, score=1))
        return Plain(id=name, results=[guess], bbox=Plain(center=centre, size=Plain(x=4, y=2, z=1)))

    header = built("std_msgs/msg/Header", m.header(time, "base_link"))
    return Plain(header=header, detections=[detection(*box) for box in boxes])


def test_an_object_list_alone_is_driven_by_and_gets_velocities_from_its_ids():
    bench = Bench()
    bench.driver = Driver(Rig(CONFIG), sources=[Detector(m.OBJECTS)])
    bench.set_path([(x, 0) for x in range(-10, 200)])
    for _ in range(12):
        now = bench.tick / 100
        seen = detections(now, ("a", "Car", 40 + 3 * now, 0), ("", "tree", 10, 9))
        bench.driver.add_cloud(seen, now)
        cycles = bench.run(0.1, lidar_ticks=10**6)
    assert cycles[-1].level == m.OK
    car, tree = bench.driver.scan.objects
    assert (car.kind, car.vx, car.vy) == ("vehicle", pytest.approx(5), pytest.approx(0))
    assert car.x == pytest.approx(40 + 5 * now - CONFIG["vehicle.rear_axle"])
    assert (tree.kind, tree.vx, tree.id != car.id) == ("unknown", 0, True)
    assert "object lists have stopped" in bench.run(1, lidar_ticks=10**6)[-1].reason


def test_measured_steering_replaces_the_commanded_for_as_long_as_it_comes():
    bench = Bench()
    bench.driver.steering = Steering(["left", "right"])
    for _ in range(10):
        for joints in ({"left": 0.12, "right": 0.08, "axle": 9}, {"wiper": 1}):
            message = built(
                m.JOINTS.type, {"name": list(joints), "position": list(joints.values())}
            )
            bench.driver.steering.add(message, bench.tick / 100 + 0.05)
        bench.run(0.1)
    assert bench.driver.scan.state.steer == pytest.approx(0.1)
    commanded = bench.run(2)[-2].command.steer
    assert bench.driver.scan.state.steer == pytest.approx(commanded)
    assert commanded != pytest.approx(0.1)


def test_signals_are_read_by_number_and_do_not_outlive_their_messages():
    signals = Signals()
    values = [{"key": "7", "value": " Green"}, {"key": "north", "value": "red"}]
    signals.add(built(m.SIGNALS.type, {"status": [{"values": values}]}), 5.0)
    assert signals.at(5.2) == {7: "green"}
    assert "needs a number" in signals.note
    assert signals.at(6.0) == {}


def test_a_disengaged_driver_only_watches():
    bench = Bench()
    bench.driver.is_engaged = False
    cycles = bench.run(2)
    assert cycles[-1].reason == "ready" and not any(cycle.decision for cycle in cycles)
    bench.driver.is_engaged = True
    assert bench.run(0.1)[-1].decision.status == "driving"


def test_a_lane_map_is_replaced_while_it_runs(tmp_path):
    rig = Rig(CONFIG)
    rig.add_odometry(built(m.ODOMETRY.type, m.odometry(1, "odom", wf.State(5, 0), CONFIG)), 1)
    navigator = Navigator(rig, None, GoalOptions())
    navigator.set_goal(built(m.GOAL.type, m.goal(1, "odom", wf.GoalPose(20, 0, 0), CONFIG)))
    navigator.update(1)
    assert not navigator.route.has_line
    navigator.set_lane_map(two_roads(tmp_path / "map.osm"))
    while not navigator.route.has_line and not navigator.problem:
        navigator.update(1)
    assert navigator.problem == ""
