"""The time from publishing a cloud to hearing the node's command, with the node in another process.

Run it under scripts/isolated, in ROS's interpreter, with the built package on PYTHONPATH.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from markdown_table import print_table

from wayfield.ros import messages, runtime
from wayfield.ros.frames import seconds_of
from wayfield.ros.lockstep import LockStep
from wayfield.ros.simulator import SimulatorNode

PARAMETERS = Path(__file__).parents[1] / "ros/wayfield_ros/config/demo.yaml"


class TimedSteps(LockStep):
    """Its figures are by the cycle's time in milliseconds."""

    def __init__(
        self, node: Any, port: runtime.Port, command: messages.Topic, period: float
    ) -> None:
        super().__init__(node, port, command, period)
        self.sent: dict[int, float] = {}
        self.answered: dict[int, float] = {}
        self.pilot_ms: dict[int, float] = {}
        self.sizes: list[int] = []
        port.subscribe(messages.DIAGNOSTICS, self._on_diagnostics, 100)

    def send(self, topic: messages.Topic, fields: messages.Fields) -> None:
        if topic == messages.CLOUD:
            self.sizes.append(fields["width"])
            self.sent.setdefault(round(1000 * self.clock), time.perf_counter())
        super().send(topic, fields)

    def _on_command(self, message: Any) -> None:
        self.answered.setdefault(cycle_of(message), time.perf_counter())
        super()._on_command(message)

    def _on_diagnostics(self, message: Any) -> None:
        for value in message.status[0].values:
            if value.key == "cycle_ms":
                self.pilot_ms[cycle_of(message)] = float(value.value)


def cycle_of(message: Any) -> int:
    return round(1000 * seconds_of(message.header.stamp))


def measure() -> int:
    node = SimulatorNode(TimedSteps)
    status, simulator = node.drive(), node.steps
    assert isinstance(simulator, TimedSteps)
    cycles = sorted(simulator.pilot_ms.keys() & simulator.sent.keys())
    whole = np.array([1000 * (simulator.answered[c] - simulator.sent[c]) for c in cycles])
    pilot = np.array([simulator.pilot_ms[c] for c in cycles])
    parts = {"Cloud to command": whole, "`Pilot::step`": pilot, "ROS and Python": whole - pilot}
    print_table(
        f"{len(cycles)} clouds of {np.mean(simulator.sizes):.0f} points, of which "
        f"{len(simulator.sizes) - len(simulator.sent)} were sent again, at a load of "
        f"{os.getloadavg()[0]:.1f}",
        ["Milliseconds", "Median", "99th percentile", "Worst"],
        [[name, *np.percentile(ms, [50, 99, 100]).round(1)] for name, ms in parts.items()],
    )
    return status


def main() -> int:
    argparse.ArgumentParser(description=__doc__).parse_args()
    if os.getpid() != 1:
        sys.exit("run this under scripts/isolated")
    flags = ["--ros-args", "--params-file", str(PARAMETERS), "-p", "use_sim_time:=true"]
    with subprocess.Popen([sys.executable, "-m", "wayfield.ros", "node", *flags]) as node:
        try:
            return runtime.run_node(measure, ["--ros-args", "-p", "out:=''"])
        finally:
            node.terminate()


if __name__ == "__main__":
    sys.exit(main())
