"""What test_node.py runs under scripts/isolated, in ROS's interpreter: `trials.py NAME`.

Each trial starts nodes as processes of their own, listens and interferes as a third, and writes
what it heard to heard.json. It waits for events and never for a time, so load only slows it.
"""

import json
import subprocess
import sys
from collections import defaultdict
from itertools import groupby
from pathlib import Path

import numpy as np
import rclpy
from launcher import demand_isolation, launch, parameters, start
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import deserialize_message

import wayfield as wf
from wayfield.ros import messages as m
from wayfield.ros.frames import seconds_of
from wayfield.ros.runtime import filled, is_installed, latched, message_class

LONG_ROAD = """\
road: {length: 900, lanes: 2, speed_limit: 5}
start: {s: 10, lane: 0, speed: 0}
goal: {s: 890}
time_limit: 3000
settings: {lidar: {beams: 24, columns: 360}, sim: {patience: 3000}}
"""
YARD = """\
areas: [{outline: [[0, 0], [16, 0], [16, 6], [10, 6], [10, 9], [8, 9], [8, 6], [0, 6]]}]
start: {x: 6, y: 3, yaw: 0}
goal: {x: 9, y: 7.4, yaw: -1.5708}
settings: {vehicle: {preset: golf-cart, reverse_speed: 1}, lidar: {beams: 24, columns: 360}}
"""


class Probe:
    def __init__(self, processes, topics):
        rclpy.init()
        self.node = rclpy.create_node("probe")
        self.heard = defaultdict(list)
        self._processes = processes
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        for topic in filter(is_installed, topics):
            kind = message_class(topic.type)
            qos = latched(10) if topic == m.ENGAGED else 5000
            self.node.create_subscription(kind, topic.name, self.heard[topic].append, qos)

    def until(self, condition, meanwhile=lambda: None):
        while not condition():
            ended = [
                name for name, process in self._processes.items() if process.poll() is not None
            ]
            assert not ended or condition(), f"{ended} ended"
            meanwhile()
            self._executor.spin_once(0.1)

    def until_last(self, topic, condition, meanwhile=lambda: None):
        """Returns the stamp of a message from now on that meets the condition."""
        heard, before = self.heard[topic], len(self.heard[topic])
        self.until(lambda: len(heard) > before and condition(heard[-1]), meanwhile)
        return seconds_of(heard[-1].header.stamp)

    def until_reason(self, text, meanwhile=lambda: None):
        return self.until_last(m.DIAGNOSTICS, lambda d: text in d.status[0].message, meanwhile)

    def until_speed(self, low, high):
        return self.until_last(m.ODOMETRY, lambda o: low <= o.twist.twist.linear.x <= high)

    def call(self, kind, service, **request):
        """An answer is lost if the server has not yet found the client, so it asks again."""
        client, calls = self.node.create_client(kind, service), []
        self.until(client.service_is_ready)
        ask = lambda: calls.append(client.call_async(kind.Request(**request)))  # noqa: E731
        ask()
        timer = self.node.create_timer(2.0, ask)
        self.until(lambda: any(call.done() for call in calls))
        self.node.destroy_timer(timer)
        return next(call.result() for call in calls if call.done())

    def set(self, node, name, value):
        """The reason for a refusal, or None."""
        change = Parameter(name, value=value).to_parameter_msg()
        result = self.call(SetParameters, f"/{node}/set_parameters", parameters=[change]).results[0]
        return None if result.successful else result.reason

    def get(self, node, *names):
        values = self.call(GetParameters, f"/{node}/get_parameters", names=names).values
        return dict(zip(names, map(parameter_value_to_python, values), strict=True))

    def sender(self, topic, qos=1):
        kind = message_class(topic.type)
        publisher = self.node.create_publisher(kind, topic.name, qos)
        return lambda fields: publisher.publish(filled(kind(), fields))

    def rows(self, topic, read):
        return [[seconds_of(each.header.stamp), *read(each)] for each in self.heard[topic]]

    def stop_node(self):
        self._processes["node"].terminate()
        return self._processes["node"].wait()


def demo():
    command = "ackermann" if is_installed(m.ACKERMANN) else "twist"
    nodes = launch("demo.launch.xml", rviz="false", pace="0.0", command=command, out="out")
    probe = Probe(nodes, [m.DIAGNOSTICS])
    probe.until(lambda: nodes["simulator"].poll() is not None)
    return {"simulator": nodes["simulator"].returncode, "node": probe.stop_node()}


def upsets():
    Path("road.yaml").write_text(LONG_ROAD)
    mounting = {} if is_installed(m.TF) else {"lidar_mounting": "0,0,1.9"}
    nodes = {
        "simulator": start("simulator", *parameters(scenario="road.yaml", pace=8)),
        "node": start("node", *parameters(use_sim_time=True, speed=5, **mounting)),
    }
    probe = Probe(nodes, [m.ODOMETRY, m.TWIST, m.ACKERMANN, m.GEAR, m.DIAGNOSTICS])
    send_path = probe.sender(m.PATH)  # Not latched, as Nav2's is not.
    found = {"cruising": probe.until_speed(4.5, 6)}
    found["set in motion"] = probe.set("wayfield", "speed", 3)

    left_lane = m.path(0, "odom", wf.Route([(5, 3.5), (895, 3.5)]).points)
    timer = probe.node.create_timer(1.0, lambda: send_path(left_lane))
    send_path(left_lane)
    found["in the left lane"] = probe.until_last(m.ODOMETRY, lambda o: o.pose.pose.position.y > 3.3)
    probe.node.destroy_timer(timer)

    probe.set("wayfield_simulator", "publish_clouds", False)
    probe.until_reason("the clouds have stopped")
    found["stood"] = probe.until_speed(0, 0)
    probe.until_last(m.ODOMETRY, lambda o: seconds_of(o.header.stamp) > found["stood"] + 1)
    found["still stood"] = seconds_of(probe.heard[m.ODOMETRY][-1].header.stamp)
    found["set out of range"] = probe.set("wayfield", "speed", 300)
    found["set at rest"] = probe.set("wayfield", "speed", 3)
    probe.set("wayfield_simulator", "publish_clouds", True)
    probe.until_speed(2.8, 6)

    probe.set("wayfield_simulator", "publish_odometry", False)
    probe.until_reason("the odometry has stopped")
    probe.until_last(m.TWIST, lambda command: command.twist.linear.x == 0)
    return found | {
        "odometry": probe.rows(m.ODOMETRY, lambda o: [o.twist.twist.linear.x]),
        "twist": probe.rows(m.TWIST, lambda c: [c.twist.linear.x, c.twist.angular.z]),
        "ackermann": probe.rows(m.ACKERMANN, lambda c: [c.drive.speed, c.drive.steering_angle]),
        "gears": len(probe.heard[m.GEAR]),
        "has ackermann": is_installed(m.ACKERMANN),
        "diagnostics": probe.rows(
            m.DIAGNOSTICS,
            lambda d: [d.status[0].level[0], {v.key: v.value for v in d.status[0].values}],
        ),
    }


def parking():
    Path("yard.yaml").write_text(YARD)
    cart = {"vehicle.preset": "golf-cart", "vehicle.reverse_speed": 1}
    mounting = {} if is_installed(m.TF) else {"lidar_mounting": "0,0,1.9"}
    command = "ackermann" if is_installed(m.ACKERMANN) else "twist"
    world = parameters(scenario="yard.yaml", pace=0, out="out", command=command)
    nodes = {
        "simulator": start("simulator", *world),
        "node": start("node", *parameters(use_sim_time=True, **cart, **mounting)),
    }
    probe = Probe(nodes, [m.TWIST, m.GEAR])
    probe.until(lambda: nodes["simulator"].poll() is not None)
    return {
        "simulator": nodes["simulator"].returncode,
        "speeds": [each.twist.linear.x for each in probe.heard[m.TWIST]],
        "gears": [each.data for each in probe.heard[m.GEAR]],
        "node": probe.stop_node(),
    }


def wall_clock():
    """The vehicle's launch file, with best-effort sensors and a cloud in the vehicle's frame."""
    Path("road.yaml").write_text(LONG_ROAD)
    simulation = wf.Simulation(wf.Scenario("road.yaml"), wf.Config({"sense": "lidar"}))
    cloud = wf.Cloud(simulation.observe().clouds[0].points + np.array([0, 0, 1.9]))
    nodes = launch("wayfield.launch.xml", points="/roof/points", engaged="true")
    probe = Probe(nodes, [m.TWIST, m.DIAGNOSTICS, m.PLAN, m.MARKERS])
    send_cloud = probe.sender(m.CLOUD._replace(name="/roof/points"), qos_profile_sensor_data)
    send_odometry, send_path = (
        probe.sender(m.ODOMETRY, qos_profile_sensor_data),
        probe.sender(m.PATH),
    )
    probe.until_reason("no path has come")

    def send():
        now = probe.node.get_clock().now().nanoseconds / 1e9
        send_path(m.path(now, "odom", wf.Route([(-5, 0), (60, 0)]).points))
        send_odometry(m.odometry(now, "odom", wf.State(), simulation.config))
        send_cloud(m.cloud(now, cloud) | {"header": m.header(now, "base_link")})

    timer = probe.node.create_timer(0.1, send)
    probe.until_last(m.TWIST, lambda command: command.twist.linear.x > 0)
    probe.until_last(m.PLAN, lambda plan: plan.poses and plan.poses[-1].pose.position.x > 2)
    probe.until(lambda: any(array.markers for array in probe.heard[m.MARKERS]))
    probe.node.destroy_timer(timer)
    probe.until_reason("the odometry has stopped")
    return {
        "markers": sorted({each.ns for array in probe.heard[m.MARKERS] for each in array.markers}),
        "parameters": probe.get("wayfield", "vehicle.length", "speed", "planner", "left_width"),
        "node": probe.stop_node(),
    }


def figures(diagnostics):
    return {each.key: each.value for each in diagnostics.status[0].values}


def cart():
    """The vehicle's launch file, with the example's parameters."""
    example = Path(__file__).parents[2] / "examples/mujoco_cart"
    nodes = launch("wayfield.launch.xml", params=str(example / "ros.yaml"), use_sim_time="true")
    nodes["cart"] = subprocess.Popen([sys.executable, example / "ros_cart.py"])
    probe = Probe(nodes, [m.ODOMETRY, m.TWIST, m.DIAGNOSTICS, m.ENGAGED, m.INDICATOR])
    send_goal, engage = probe.sender(m.GOAL), probe.sender(m.ENGAGE)
    config = wf.Config({"vehicle.preset": "golf-cart"})
    first, second = (m.goal(0, "odom", wf.GoalPose(x, 0, 0), config) for x in (16, 45))
    probe.until_reason("disengaged, and ready", lambda: send_goal(first))
    probe.until_speed(-0.1, 0.1)
    found = {"commands while disengaged": len(probe.heard[m.TWIST])}
    probe.until(lambda: probe.heard[m.TWIST], lambda: engage({"data": True}))
    probe.until_last(m.DIAGNOSTICS, lambda d: figures(d)["status"] == "arrived")
    places = [each.pose.pose.position for each in probe.heard[m.ODOMETRY]]
    found["widest"] = max(abs(place.y) for place in places)
    found["miss"] = np.hypot(places[-1].x - first["pose"]["position"]["x"], places[-1].y)

    maps = []
    listening = probe.node.create_subscription(
        message_class(m.GRID.type), m.LOCAL_MAP.name, maps.append, 1
    )
    probe.until(lambda: maps)
    probe.node.destroy_subscription(listening)
    info = maps[0].info
    rows, columns = np.divmod(np.flatnonzero(np.array(maps[0].data) == 100), info.width)
    xs, ys = (
        info.origin.position.x + info.resolution * columns,
        info.origin.position.y + info.resolution * rows,
    )
    found["rock on the local map"] = bool(len(xs) > 3 and np.hypot(xs - 8, ys).max() < 1.2)

    send_goal(second)
    probe.until_speed(0.9, 9)
    probe.set("cart", "publish_clouds", False)
    probe.until_reason("the clouds have stopped")
    blind = probe.heard[m.DIAGNOSTICS][-1]
    last_cloud = seconds_of(blind.header.stamp) - float(figures(blind)["cloud_age"])
    found["blind for"] = probe.until_speed(-0.02, 0.02) - last_cloud
    engage({"data": False})
    probe.until(lambda: not probe.heard[m.ENGAGED][-1].data)
    states = [each.data for each in probe.heard[m.ENGAGED]]
    nodes["cart"].terminate()
    return found | {
        "engaged": [state for state, _ in groupby(states)],
        "indicators": list({each.data for each in probe.heard[m.INDICATOR]}),
        "cart": nodes["cart"].wait(),
    }


def large_clouds():
    probe = Probe({"node": start("node", *parameters(lidar_mounting="0,0,1.9"))}, [m.DIAGNOSTICS])
    kind = message_class(m.CLOUD.type)
    publisher = probe.node.create_publisher(kind, m.CLOUD.name, 5)
    probe.until(
        lambda: reliabilities(probe, "/points") == ["RELIABLE"]
        and publisher.get_subscription_count() == 1
    )
    cloud = filled(kind(), m.cloud(0, wf.Cloud(np.ones((4_000_000 // 12, 3)))))
    began = probe.until_reason("")

    def send(number):
        """At 10 Hz, or as much later as the node's cycles are."""
        filled(cloud, {"header": m.header(began + 0.1 * number)})
        publisher.publish(cloud)
        probe.until_reason("")

    def count(key):
        for _ in range(10):
            probe.until_reason("")
        return float(figures(probe.heard[m.DIAGNOSTICS][-1])[key])

    for number in range(60):
        send(number)
    found = {key: count(key) for key in ("received", "lost")}
    send(63)
    return found | {"lost after a gap": count("lost")}


def reliabilities(probe, topic):
    return [
        each.qos_profile.reliability.name
        for each in probe.node.get_subscriptions_info_by_topic(topic)
    ]


def overridden():
    wishes = {
        "qos_overrides./points.subscription.reliability": "best_effort",
        "qos_overrides./odom.subscription.reliability": "reliable",
    }
    probe = Probe({"node": start("node", *parameters(cloud_topics="points,rear", **wishes))}, [])
    for name in ("points", "rear"):
        probe.sender(m.CLOUD._replace(name=name))
    probe.until(lambda: reliabilities(probe, "/rear") == ["RELIABLE"])
    return {topic: reliabilities(probe, topic)[0] for topic in ("/points", "/rear", "/odom")}


def laser_and_objects():
    sources = {"cloud_topics": "''", "scan_topics": "scan", "lidar_mounting": "0,0,0.4"}
    has_objects = is_installed(m.OBJECTS)
    sources |= {"objects_topic": "objects"} if has_objects else {}
    probe = Probe({"node": start("node", *parameters(**sources))}, [m.TWIST, m.MARKERS])
    topics = filter(is_installed, (m.LASER, m.OBJECTS, m.ODOMETRY, m.PATH))
    senders = {topic: probe.sender(topic) for topic in topics}
    scan = wf.Cloud.from_scan(np.full(360, 25.0), -np.pi, np.pi / 180, np.eye(4), 30.0)
    began = probe.node.get_clock().now().nanoseconds / 1e9

    def send():
        now = probe.node.get_clock().now().nanoseconds / 1e9
        box = {"center": {"position": {"x": -10, "y": now - began}}, "size": {"x": 1, "y": 1}}
        messages = {
            m.PATH: m.path(now, "odom", wf.Route([(-5, 0), (20, 0)]).points),
            m.ODOMETRY: m.odometry(now, "odom", wf.State(), wf.Config()),
            m.OBJECTS: {"header": m.header(now, "odom"), "detections": [{"id": "a", "bbox": box}]},
            m.LASER: m.laser_scan(now, scan),
        }
        for topic in reversed(senders):
            senders[topic](messages[topic])

    probe.node.create_timer(0.1, send)
    probe.until_last(m.TWIST, lambda command: command.twist.linear.x > 0)
    if not has_objects:
        return {"velocity": "no vision_msgs"}

    def arrows():
        markers = (each for array in probe.heard[m.MARKERS] for each in array.markers)
        return [each.points for each in markers if each.ns == "velocities" and each.points]

    probe.until(arrows)
    tail, tip = arrows()[-1]
    return {"velocity": [tip.x - tail.x, tip.y - tail.y]}


def bad_parameters():
    cases = [{"vehicle.lenght": 4}, {"lidar_mounting": "1,2"}, {"left_width": "wide"}]
    return [start("node", *parameters(**case)).wait() for case in cases]


def decode():
    """ROS's own reading of the serialised messages in messages.json."""
    found = {}
    for topic, (kind, data) in json.loads(Path("messages.json").read_text()).items():
        if is_installed(m.Topic(topic, kind)):
            found[topic] = repr(deserialize_message(bytes.fromhex(data), message_class(kind)))
    return found


if __name__ == "__main__":
    demand_isolation()
    Path("heard.json").write_text(json.dumps(globals()[sys.argv[1]]()))
