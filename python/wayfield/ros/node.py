"""The pilot as a ROS 2 node."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import rclpy
from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter

import wayfield as wf
from wayfield.ros import messages as m
from wayfield.ros import runtime
from wayfield.ros.driver import Driver
from wayfield.ros.frames import UnknownError
from wayfield.ros.navigator import GoalOptions
from wayfield.ros.rig import Placing, Rig
from wayfield.ros.roads import road_edges
from wayfield.ros.runtime import Option

OPTIONS = {
    "config": Option("", "A file of settings, as 'wayfield config' prints them. Parameters win"),
    "base_frame": Option("", "The vehicle's frame. Empty: base_link, or else the odometry's child"),
    "base_mounting": Option("", "X,Y,Z[,ROLL,PITCH,YAW] of base_frame. Empty: under the rear axle"),
    "lidar_mounting": Option("", "X,Y,Z[,ROLL,PITCH,YAW] of the lidar, in place of TF's"),
    "left_width": Option(0.0, "Of the road beside the path, m, if there is no grid. 0: one lane"),
    "right_width": Option(0.0, "Likewise"),
    "speed_lag": Option(0.0, "Time constant of the vehicle's speed controller, s"),
    "goal_tolerance": Option(GoalOptions().tolerance, "How near to a goal it must stand, m"),
    "goal_yaw_tolerance": Option(GoalOptions().yaw_tolerance, "Likewise, rad"),
    "lane_map": Option("", "A Lanelet2 file in the goal's frame, to route over if no path comes"),
}
POLLS = 4  # In a period, for when no message comes.


class PilotNode:
    def __init__(self) -> None:
        self.node, given = runtime.given_parameters("wayfield")
        options = runtime.declare_options(self.node, OPTIONS, given)
        config = wf.Config(given, file=options["config"] or None)
        settings = [setting for setting in wf.settings() if not setting.simulator_only]
        runtime.declare_settings(self.node, config, settings, read_only=False)
        placings = [Placing.parse(options[key], key) for key in ("base_mounting", "lidar_mounting")]
        self._driver = Driver(
            Rig(config, options["base_frame"], *placings), _widths(options), _goal_options(options)
        )
        self._speed_lag = options["speed_lag"]
        if not 0 <= self._speed_lag <= 5:
            raise wf.InputError(f"parameters: speed_lag: {self._speed_lag} is outside 0 to 5 s")
        self._shown_route: wf.Route | None = None
        self._logged = ""
        self._notes = {""}  # Those that were logged.

        outputs = [m.TWIST, m.GEAR, m.PLAN, m.MARKERS, m.ROAD, m.DIAGNOSTICS]
        self._port = runtime.Port(
            self.node, outputs + [m.ACKERMANN] * runtime.is_installed(m.ACKERMANN)
        )
        self._subscribe()
        self.node.create_timer(config["period"] / POLLS, self._poll)
        self.node.add_on_set_parameters_callback(self._on_parameters)

    def _subscribe(self) -> None:
        port, navigator = self._port, self._driver.navigator
        port.subscribe(m.ODOMETRY, self._on_odometry, runtime.sensor_data(50))
        port.subscribe(m.CLOUD, self._on_cloud, runtime.sensor_data(1))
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
        elif not self._driver.rig.lidar:
            self.node.get_logger().warning(
                "tf2_msgs is not installed, so TF is not heard: install it, or set lidar_mounting"
            )

    def _now(self) -> float:
        return float(self.node.get_clock().now().nanoseconds / 10**9)

    def _on_cloud(self, message: Any) -> None:
        self._driver.add_cloud(message, self._now())
        self._poll()

    def _on_odometry(self, message: Any) -> None:
        self._driver.add_odometry(message, self._now())
        self._poll()

    def _on_transforms(self, message: Any, static: bool) -> None:
        self._driver.rig.tree.add(message, static, self._now())

    def _poll(self) -> None:
        now = self._now()
        if now > 0 and (cycle := self._driver.poll(now)):  # Simulated time is 0 until it is heard.
            self._command(cycle)
            self._diagnose(cycle)
            self._show(cycle)

    def _command(self, cycle: m.Cycle) -> None:
        details = (self._driver.rig.config, self._driver.rig.base_frame(), self._speed_lag)
        if cycle.decision and self._driver.rig.config["vehicle.reverse_speed"] > 0:
            self._port.publish(m.GEAR, {"data": cycle.gear.sign})
        self._port.publish(m.ACKERMANN, m.ackermann(cycle, *details))
        self._port.publish(m.TWIST, m.twist(cycle, *details))

    def _diagnose(self, cycle: m.Cycle) -> None:
        ages = {"cloud_age": cycle.time - self._driver.scan.time} if self._driver.scan else {}
        with suppress(UnknownError):
            ages["odometry_age"] = cycle.time - self._driver.rig.latest()
        self._port.publish(m.DIAGNOSTICS, m.diagnostics(cycle, self.node.get_name(), **ages))
        for note in {self._driver.time_note, self._driver.navigator.note} - self._notes:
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
            port.publish(m.MARKERS, m.markers(cycle, navigator.world, config, percept))
        if port.is_heard(m.ROAD) and navigator.route is not self._shown_route:
            self._shown_route = navigator.route
            edges = road_edges(navigator.route) if navigator.route.has_line else []
            edges = [edge[:: len(edge) // 500 + 1] for edge in edges]
            port.publish(m.ROAD, m.road(cycle.time, navigator.world, edges, config))

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        """New settings need a new pilot, which cannot take over in motion."""
        changes = {p.name: p.value for p in parameters if not p.name.startswith(runtime.FOREIGN)}
        if not changes:
            return SetParametersResult(successful=True)
        try:
            if self._driver.is_moving():
                raise wf.InputError("settings can change only while the vehicle stands")
            if "period" in changes or "vehicle.preset" in changes:
                raise wf.InputError("period and vehicle.preset can be set only at the start")
            self._driver.reconfigure(self._driver.rig.config.replace(changes))
        except wf.InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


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
    if options["lane_map"] and not Path(options["lane_map"]).is_file():
        raise wf.InputError(f"parameters: lane_map: there is no file {options['lane_map']!r}")
    return GoalOptions(
        options["goal_tolerance"], options["goal_yaw_tolerance"], options["lane_map"]
    )


def main() -> int:
    rclpy.spin(PilotNode().node)
    return 0
