"""The pilot as a ROS 2 node."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import rclpy
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock
from rclpy.parameter import Parameter

import wayfield as wf
from wayfield.ros import messages as m
from wayfield.ros import runtime
from wayfield.ros.driver import Driver
from wayfield.ros.frames import UnknownError
from wayfield.ros.navigator import GoalOptions
from wayfield.ros.reports import Steering
from wayfield.ros.rig import Placing, Rig
from wayfield.ros.roads import road_edges
from wayfield.ros.runtime import Option
from wayfield.ros.sources import Detector, Lidar, Source

OPTIONS = {
    "config": Option("", "A file of settings, as 'wayfield config' prints them. Parameters win"),
    "base_frame": Option("", "The vehicle's frame. Empty: base_link, or else the odometry's child"),
    "base_mounting": Option("", "X,Y,Z[,ROLL,PITCH,YAW] of base_frame. Empty: under the rear axle"),
    "lidar_mounting": Option("", "X,Y,Z[,ROLL,PITCH,YAW] of each lidar, with ; between them"),
    "cloud_topics": Option(m.CLOUD.name, "Of PointCloud2. The first starts each cycle"),
    "scan_topics": Option("", "Of LaserScan"),
    "objects_topic": Option("", "Of Detection3DArray"),
    "steering_joints": Option("", "Those of joint_states whose mean is the front wheels' angle"),
    "engaged": Option(True, "Whether it commands from the start, or waits for wayfield/engage"),
    "left_width": Option(0.0, "Of the road beside the path, m, if there is no grid. 0: one lane"),
    "right_width": Option(0.0, "Likewise"),
    "speed_lag": Option(0.0, "Time constant of the vehicle's speed controller, s"),
    "goal_tolerance": Option(GoalOptions().tolerance, "How near to a goal it must stand, m"),
    "goal_yaw_tolerance": Option(GoalOptions().yaw_tolerance, "Likewise, rad"),
    "lane_map": Option(
        "", "A Lanelet2 file in the goal's frame, to route over if no path comes", True
    ),
}
MATCHING = 0.2  # s between looks at the publishers.
POLLS = 4  # In a period, for when no message comes.


class PilotNode:
    def __init__(self) -> None:
        self.node, given = runtime.given_parameters("wayfield")
        options = runtime.declare_options(self.node, OPTIONS, given)
        config = wf.Config(given, file=options["config"] or None)
        settings = [setting for setting in wf.settings() if not setting.simulator_only]
        runtime.declare_settings(self.node, config, settings, read_only=False)
        rig = Rig(
            config, options["base_frame"], Placing.parse(options["base_mounting"], "base_mounting")
        )
        self._driver = Driver(rig, _widths(options), _goal_options(options), _sources(options))
        self._driver.steering = Steering(_words(options["steering_joints"]))
        self._driver.is_engaged = options["engaged"]
        self._speed_lag = options["speed_lag"]
        if not 0 <= self._speed_lag <= 5:
            raise wf.InputError(f"parameters: speed_lag: {self._speed_lag} is outside 0 to 5 s")
        self._shown_route: wf.Route | None = None
        self._steer = 0.0  # The last that was commanded.
        self._logged = ""
        self._notes = {""}  # Those that were logged.

        outputs = [m.TWIST, m.GEAR, m.PLAN, m.MARKERS, m.ROAD, m.DIAGNOSTICS]
        outputs += [m.ENGAGED, m.INDICATOR, m.LOCAL_MAP]
        self._port = runtime.Port(
            self.node, outputs + [m.ACKERMANN] * runtime.is_installed(m.ACKERMANN)
        )
        self._port.publish(m.ENGAGED, {"data": self._driver.is_engaged})
        self._subscribe()
        self.node.create_timer(MATCHING, self._match_publishers, clock=Clock())
        self.node.create_timer(config["period"] / POLLS, self._poll)
        self.node.add_on_set_parameters_callback(self._on_parameters)

    def _subscribe(self) -> None:
        port, navigator = self._port, self._driver.navigator
        port.subscribe(m.ODOMETRY, self._on_odometry, runtime.sensor_data(50))
        self._inlets = {
            source: runtime.MatchingSubscription(
                self.node, source.topic, partial(self._on_cloud, source=source)
            )
            for source in self._driver.sources
        }
        self._lost = dict.fromkeys(self._inlets, 0)
        # Never latched, or a node that restarts would drive off by itself.
        port.subscribe(m.ENGAGE, self._on_engage, 10)
        port.subscribe(
            m.SIGNALS,
            lambda message: self._driver.signals.add(message, self._now()),
            runtime.sensor_data(10),
        )
        if self._driver.steering.joints:
            port.subscribe(
                m.JOINTS,
                lambda message: self._driver.steering.add(message, self._now()),
                runtime.sensor_data(50),
            )
        port.subscribe_latched_or_not(m.PATH, navigator.set_path)
        port.subscribe_latched_or_not(m.GRID, navigator.set_grid)
        port.subscribe_latched_or_not(m.GOAL, navigator.set_goal)
        if runtime.is_installed(m.TF):
            port.subscribe(
                m.TF, partial(self._on_transforms, static=False), runtime.sensor_data(100)
            )
            port.subscribe(
                m.TF_STATIC, partial(self._on_transforms, static=True), runtime.latched(100)
            )
        elif any(isinstance(each, Lidar) and not each.placing for each in self._inlets):
            self.node.get_logger().warning(
                "tf2_msgs is not installed, so TF is not heard: install it, or set lidar_mounting"
            )

    def _now(self) -> float:
        return float(self.node.get_clock().now().nanoseconds / 10**9)

    def _match_publishers(self) -> None:
        for source, inlet in self._inlets.items():
            inlet.match()
            if source.lost > self._lost[source]:
                self._lost[source] = source.lost
                remedy = "" if inlet.is_reliable else "; large ones need a reliable publisher"
                self.node.get_logger().warning(
                    f"{source.lost} messages of {source.topic.name} were lost{remedy}",
                    throttle_duration_sec=5,
                )

    def _on_cloud(self, message: Any, source: Source) -> None:
        self._driver.add_cloud(message, self._now(), source)
        self._poll()

    def _on_engage(self, message: Any) -> None:
        if self._driver.is_engaged and not message.data:  # The last speed must not stay in force.
            self._command(
                m.Cycle(
                    self._now(),
                    wf.Command(-self._driver.rig.config["vehicle.comfort_brake"], self._steer),
                    "",
                )
            )
        self._driver.is_engaged = message.data
        self._port.publish(m.ENGAGED, {"data": message.data})

    def _on_odometry(self, message: Any) -> None:
        self._driver.add_odometry(message, self._now())
        self._poll()

    def _on_transforms(self, message: Any, static: bool) -> None:
        self._driver.rig.tree.add(message, static, self._now())

    def _poll(self) -> None:
        now = self._now()
        if now > 0 and (cycle := self._driver.poll(now)):  # Simulated time is 0 until it is heard.
            if self._driver.is_engaged:
                self._command(cycle)
            else:
                cycle = replace(cycle, reason=f"disengaged, and {cycle.reason}")
            self._diagnose(cycle)
            self._show(cycle)

    def _command(self, cycle: m.Cycle) -> None:
        details = (self._driver.rig.config, self._driver.rig.base_frame(), self._speed_lag)
        if cycle.decision and self._driver.rig.config["vehicle.reverse_speed"] > 0:
            self._port.publish(m.GEAR, {"data": cycle.gear.sign})
        self._steer = cycle.command.steer
        self._port.publish(
            m.INDICATOR, m.indicator(cycle.decision) if cycle.decision else {"data": "off"}
        )
        self._port.publish(m.ACKERMANN, m.ackermann(cycle, *details))
        self._port.publish(m.TWIST, m.twist(cycle, *details))

    def _diagnose(self, cycle: m.Cycle) -> None:
        ages = {"cloud_age": cycle.time - self._driver.scan.time} if self._driver.scan else {}
        with suppress(UnknownError):
            ages["odometry_age"] = cycle.time - self._driver.rig.latest()
        sources = self._driver.sources
        counts = {
            "received": sum(s.received for s in sources),
            "lost": sum(s.lost for s in sources),
        }
        self._port.publish(
            m.DIAGNOSTICS, m.diagnostics(cycle, self.node.get_name(), **ages, **counts)
        )
        notes = {self._driver.navigator.note, self._driver.signals.note, *(s.note for s in sources)}
        for note in notes - self._notes:
            self._notes.add(note)
            self.node.get_logger().info(note)
        state = cycle.decision.status if cycle.decision and cycle.level == m.OK else cycle.reason
        wording = "".join(letter for letter in state if not letter.isdigit())
        if wording != self._logged:
            self._logged = wording
            if cycle.level == m.OK:
                self.node.get_logger().info(state)
            else:
                self.node.get_logger().warning(state)

    def _show(self, cycle: m.Cycle) -> None:
        """These are slow to build, so only for those who listen."""
        port, config, navigator = self._port, self._driver.rig.config, self._driver.navigator
        if navigator.route is None or self._driver.pilot is None:
            return
        if port.is_heard(m.PLAN):
            port.publish(m.PLAN, m.plan(cycle, navigator.world))
        if port.is_heard(m.MARKERS):
            percept = self._driver.pilot.percept()
            given = self._driver.scan.objects if self._driver.scan else []
            port.publish(m.MARKERS, m.markers(cycle, navigator.world, config, percept, given))
        if port.is_heard(m.LOCAL_MAP) and (seen := self._driver.pilot.local_map()):
            port.publish(m.LOCAL_MAP, m.local_map(cycle.time, navigator.world, seen))
        if port.is_heard(m.ROAD) and navigator.route is not self._shown_route:
            self._shown_route = navigator.route
            edges = road_edges(navigator.route) if navigator.route.has_line else []
            edges = [edge[:: len(edge) // 500 + 1] for edge in edges]
            port.publish(m.ROAD, m.road(cycle.time, navigator.world, edges, config))

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        """New settings need a new pilot, which cannot take over in motion."""
        changes = {p.name: p.value for p in parameters if not p.name.startswith(runtime.FOREIGN)}
        try:
            lane_map = changes.pop("lane_map", None)
            _check_lane_map(lane_map or "")
            if changes and self._driver.is_moving():
                raise wf.InputError("settings can change only while the vehicle stands")
            if "period" in changes or "vehicle.preset" in changes:
                raise wf.InputError("period and vehicle.preset can be set only at the start")
            if changes:
                self._driver.reconfigure(self._driver.rig.config.replace(changes))
            if lane_map is not None:
                self._driver.navigator.set_lane_map(lane_map)
        except wf.InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _sources(options: m.Fields) -> list[Source]:
    topics = [
        kind._replace(name=name)
        for kind, key in ((m.CLOUD, "cloud_topics"), (m.LASER, "scan_topics"))
        for name in _words(options[key])
    ]
    texts = (
        options["lidar_mounting"].split(";") if options["lidar_mounting"] else [""] * len(topics)
    )
    if len(texts) != len(topics):
        raise wf.InputError(
            f"parameters: lidar_mounting: it has {len(texts)} parts, for {len(topics)} lidars"
        )
    placings = (Placing.parse(text.strip(), "lidar_mounting") for text in texts)
    sources: list[Source] = list(map(Lidar, topics, placings))
    if options["objects_topic"]:
        if not runtime.is_installed(m.OBJECTS):
            raise wf.InputError("parameters: objects_topic: it needs the package vision_msgs")
        sources.append(Detector(m.OBJECTS._replace(name=options["objects_topic"])))
    if not sources:
        raise wf.InputError("parameters: give one of cloud_topics, scan_topics and objects_topic")
    return sources


def _check_lane_map(file: str) -> None:
    if file and not Path(file).is_file():
        raise wf.InputError(f"parameters: lane_map: there is no file {file!r}")


def _widths(options: m.Fields) -> tuple[float, float] | None:
    left, right = options["left_width"], options["right_width"]
    if left == right == 0:
        return None
    if not (0 < left <= 500 and 0 < right <= 500):
        raise wf.InputError("parameters: give both left_width and right_width, up to 500 m")
    return left, right


def _goal_options(options: m.Fields) -> GoalOptions:
    for name in ("goal_tolerance", "goal_yaw_tolerance"):
        if not options[name] > 0:
            raise wf.InputError(f"parameters: {name}: it must be above 0")
    _check_lane_map(options["lane_map"])
    return GoalOptions(
        options["goal_tolerance"], options["goal_yaw_tolerance"], options["lane_map"]
    )


def main() -> int:
    rclpy.spin(PilotNode().node)
    return 0
