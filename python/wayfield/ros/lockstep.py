"""The clock of a simulated vehicle, which moves on when a controller has answered."""

import time
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from wayfield.ros import messages as m
from wayfield.ros.frames import seconds_of
from wayfield.ros.runtime import Port

REPEAT_AFTER = 0.25  # Real seconds without an answer: best-effort messages get lost.
LATE = 0.6  # Of a period: the clock in a cycle without data, so that a controller's timeout passes.


class LockStep:
    def __init__(self, node: Node, port: Port, command: m.Topic, period: float) -> None:
        self.clock = 0.0
        self.answer: Any = None  # The last command.
        self._port = port
        self._period = period
        port.subscribe(command, self._on_command, 10)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)

    def tick(self) -> float:
        """Begins a cycle, and returns its time."""
        self.clock += self._period
        return self.clock

    def offer(self, data: dict[m.Topic, m.Fields]) -> None:
        """Publishes the cycle's data once, and listens for a period at most."""
        self._publish(data)
        self._listen(self._period)

    def exchange(self, data: dict[m.Topic, m.Fields]) -> None:
        """Publishes the cycle's data until a command comes that is stamped in this cycle."""
        while not self.is_answered():
            self._publish(data)
            self._listen(REPEAT_AFTER)

    def send(self, topic: m.Topic, fields: m.Fields) -> None:
        self._port.publish(topic, fields)

    def _publish(self, data: dict[m.Topic, m.Fields]) -> None:
        is_whole = m.CLOUD in data and m.ODOMETRY in data
        clock = {"clock": m.stamp(self.clock + (0 if is_whole else LATE * self._period))}
        for topic, fields in {**data, m.CLOCK: clock}.items():
            self.send(topic, fields)

    def _on_command(self, message: Any) -> None:
        self.answer = message

    def is_answered(self) -> bool:
        since = self.clock - 0.01 * self._period
        return self.answer is not None and seconds_of(self.answer.header.stamp) >= since

    def _listen(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            before = self.answer
            self._executor.spin_once(left)
            if self.answer is not before and self.is_answered():
                return
