"""What the node is told besides its surroundings: the wheels' angle, and traffic lights."""

from collections import deque
from collections.abc import Sequence
from math import isfinite
from typing import Any, get_args

import numpy as np

from wayfield.ros.frames import seconds_of
from wayfield.values import Colour

SIGNAL_LIFE = 0.5  # s. After that the pilot's own rule for a silent light applies.


class Steering:
    """The mean angle of some joints of a JointState."""

    def __init__(self, joints: Sequence[str] = ()) -> None:
        self.joints = joints
        self._angles: deque[tuple[float, float]] = deque(maxlen=200)

    def add(self, message: Any, now: float) -> None:
        """Messages of other joints are passed over."""
        angles = dict(zip(message.name, message.position, strict=False))
        if not all(isfinite(angles.get(joint, np.nan)) for joint in self.joints):
            return
        time = seconds_of(message.header.stamp) or now
        if self._angles and time < self._angles[-1][0]:
            self._angles.clear()
        self._angles.append((time, sum(angles[joint] for joint in self.joints) / len(self.joints)))

    def at(self, time: float, slack: float) -> float | None:
        """None unless it was measured within `slack` seconds."""
        if (
            not self._angles
            or not self._angles[0][0] - slack <= time <= self._angles[-1][0] + slack
        ):
            return None
        times, angles = np.transpose(self._angles)
        return float(np.interp(time, times, angles))


class Signals:
    """From the values of a DiagnosticArray: each key is a light's id, and its value a colour."""

    def __init__(self) -> None:
        self.note = ""  # On the last value that was passed over.
        self._colours: dict[int, tuple[float, Colour]] = {}

    def add(self, message: Any, now: float) -> None:
        time = seconds_of(message.header.stamp) or now
        for pair in (pair for status in message.status for pair in status.values):
            key, colour = pair.key.strip(), pair.value.strip().lower()
            if key.isdecimal() and int(key) < 2**31 and colour in get_args(Colour):
                self._colours[int(key)] = (time, colour)
            else:
                colours = ", ".join(get_args(Colour))
                self.note = (
                    f"a signal is passed over: it needs a number as key, and one of {colours}"
                )

    def at(self, now: float) -> dict[int, Colour]:
        self._colours = {k: v for k, v in self._colours.items() if abs(now - v[0]) <= SIGNAL_LIFE}
        return {key: colour for key, (_, colour) in self._colours.items()}
