"""The simulator as a ROS 2 node. It owns the clock, and moves it on when it is answered."""

import time
from math import atan, copysign, isfinite
from typing import Any

from rclpy.duration import Duration

import wayfield as wf
from wayfield.ros import messages as m
from wayfield.ros import runtime
from wayfield.ros.lockstep import LockStep
from wayfield.ros.navigator import GOAL_REACH
from wayfield.ros.roads import free_loops, road_grid
from wayfield.ros.runtime import Option

OPTIONS = {
    "scenario": Option("double-lane-change", "A built-in name, or a file that 'drive' takes"),
    "config": Option("", "A file of settings, as 'wayfield config' prints them. Parameters win"),
    "seed": Option(0, "Of the simulator's noise"),
    "out": Option("wayfield-out/ros", "Folder for the results. Empty: none"),
    "pace": Option(1.0, "Simulated seconds in a real one, at most. 0: no limit"),
    "command": Option("twist", "What steers: twist or ackermann"),
    "publish_clouds": Option(True, "False stops the topic", changes=True),
    "publish_odometry": Option(True, "Likewise", changes=True),
}
WORLD = "odom"


class SimulatorNode:
    def __init__(self, pacer: type[LockStep] = LockStep) -> None:
        self.node, given = runtime.given_parameters("wayfield_simulator")
        self._options = options = runtime.declare_options(self.node, OPTIONS, given)
        asked = wf.Config({**given, "sense": "lidar"}, file=options["config"] or None)
        self._scenario = wf.Scenario(options["scenario"], asked)
        self._simulation = wf.Simulation(self._scenario, asked, seed=options["seed"], draw=True)
        self._config = self._simulation.config
        if self._config["sim.pose"] != "truth":
            raise wf.InputError("sim.pose: the node needs odometry, so it must be 'truth'")
        runtime.declare_settings(self.node, self._config, wf.settings(), read_only=True)

        outputs = [m.CLOCK, m.CLOUD, m.ODOMETRY, m.PATH, m.GRID, m.GOAL]
        self._port = runtime.Port(
            self.node, outputs + [m.TF, m.TF_STATIC] * runtime.is_installed(m.TF)
        )
        if options["command"] not in ("twist", "ackermann"):
            raise wf.InputError("parameters: command: it is either twist or ackermann")
        topic = m.TWIST if options["command"] == "twist" else m.ACKERMANN
        self.steps = pacer(self.node, self._port, topic, self._config["period"])
        self._command = wf.Command(0.0, 0.0)
        self._gear = wf.Gear.FORWARD

    def drive(self) -> int:
        """The first task, in lock step. Returns the exit status of `wayfield drive`."""
        simulation, period = self._simulation, self._config["period"]
        earlier = simulation.warm_up()
        self._meet_controller(earlier[0].clouds[0])
        for observation in earlier:
            self._exchange(observation)
        while simulation.outcome is None:
            began = time.monotonic()
            observation = simulation.observe()
            self._exchange(observation)
            self._command = self._obeyed(self.steps.answer, observation.state)
            simulation.step(self._command, gear=self._gear)
            if self._options["pace"] > 0:
                time.sleep(max(began + period / self._options["pace"] - time.monotonic(), 0))
        run = simulation.finish()
        if self._options["out"]:
            run.write(self._options["out"])
        self.node.get_logger().info(f"{self._scenario.name}: {run.outcome}")
        return 0 if run.outcome == "goal" else 1

    def _meet_controller(self, scan: wf.Cloud) -> None:
        """The clock runs, and the world stands, until a controller speaks and has the route."""
        port, steps = self._port, self.steps
        self.node.get_logger().info("waiting for a controller")
        while steps.answer is None or not all(map(port.is_heard, (m.CLOUD, m.ODOMETRY, m.PATH))):
            steps.tick()
            steps.offer({})
        assert scan.mounting is not None
        port.publish(m.TF_STATIC, m.lidar_transform(self.steps.clock, scan.mounting, self._config))
        for topic, fields in self._task().items():
            port.publish(topic, fields)
            self._await_delivery(topic)
        self._await_delivery(m.TF_STATIC)
        for _ in range(2):  # What was delivered before one answer has been read by the next.
            self._exchange(None)

    def _task(self) -> dict[m.Topic, m.Fields]:
        """A path leads to a goal pose only if that is well ahead."""
        route, start, config = self._simulation.route, self._simulation.state, self._config
        task, points = {}, route.points
        if route.has_line or free_loops(route):
            task[m.GRID] = m.grid(self.steps.clock, WORLD, road_grid(route, config))
        if (goal := route.goal_pose) is None:
            return task | {m.PATH: m.path(self.steps.clock, WORLD, points)}
        begin, end = (route.project(pose.x, pose.y, pose.yaw)[0] for pose in (start, goal))
        if route.has_line and end - begin > GOAL_REACH * config["vehicle.length"]:
            leading = points[: round(end / route.length * len(points))]
            task[m.PATH] = m.path(self.steps.clock, WORLD, leading)
        return task | {m.GOAL: m.goal(self.steps.clock, WORLD, goal, config)}

    def _await_delivery(self, topic: m.Topic) -> None:
        if publisher := self._port.publishers.get(topic):
            publisher.wait_for_all_acked(Duration(seconds=10))

    def _exchange(self, observation: wf.Observation | None) -> None:
        self.steps.tick()
        self.steps.exchange(self._messages(observation) if observation else {})

    def _messages(self, observation: wf.Observation) -> dict[m.Topic, m.Fields]:
        measured, data = self.steps.clock - observation.age, {}
        if self.node.get_parameter("publish_odometry").value and isfinite(observation.state.speed):
            data[m.ODOMETRY] = m.odometry(measured, WORLD, observation.state, self._config)
            data[m.TF] = m.base_transform(data[m.ODOMETRY])
        if self.node.get_parameter("publish_clouds").value and observation.clouds:
            data[m.CLOUD] = m.cloud(measured, observation.clouds[0])
        return data

    def _obeyed(self, message: Any, measured: wf.State) -> wf.Command:
        """What a vehicle's own speed controller makes of a command, knowing its delay."""
        config, last = self._config, self._command
        speed = measured.speed if isfinite(measured.speed) else self._simulation.state.speed
        if self._options["command"] == "ackermann":
            target, steer = message.drive.speed, message.drive.steering_angle
            limit = message.drive.acceleration or float("inf")
        else:
            target, limit = message.twist.linear.x, float("inf")
            turn = message.twist.angular.z * m.wheelbase(config)
            steer = atan(turn / target) if abs(target) > 0 else last.steer
        if abs(target) > 0 and config["vehicle.reverse_speed"] > 0:
            self._gear = wf.Gear.FORWARD if target > 0 else wf.Gear.REVERSE
        sign = self._gear.sign
        target = sign * target
        speed = max(sign * speed + last.accel * config["vehicle.actuator_delay"], 0)
        accel = (target - speed) / config["period"]
        if target <= 0:
            accel = min(accel, -config["vehicle.comfort_brake"])
        limit = min(limit, config["vehicle.max_accel" if accel > 0 else "vehicle.max_brake"])
        command = wf.Command(copysign(min(abs(accel), limit), accel), steer)
        return (
            command
            if isfinite(sum(command))
            else wf.Command(-config["vehicle.max_brake"], last.steer)
        )


def main() -> int:
    return SimulatorNode().drive()
