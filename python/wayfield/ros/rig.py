"""From odometry, TF and a cloud's frame to what the pilot takes: a state, and a mounted cloud."""

from dataclasses import dataclass
from math import atan2, isfinite, radians
from typing import Any

import numpy as np

import wayfield as wf
from wayfield.ros.clouds import Sweep, is_valid
from wayfield.ros.frames import (
    Array,
    FrameTree,
    Link,
    Track,
    UnknownError,
    flattened,
    frame_name,
    inverse,
    pose_of,
    row_of,
)

BASE_FRAME = "base_link"
LONGEST_GAP = 1.0  # s between two poses, beyond which the way between them is not known.
SPEED_WINDOW = 0.1  # s over which poses give a velocity.
ON_THE_GROUND = 0.05  # m. No lidar is lower, so a frame that is belongs to the vehicle.


@dataclass(frozen=True)
class Placing:
    """Where something is on the vehicle, from the ground below the centre of its footprint."""

    pose: Array
    height_known: bool = True

    @staticmethod
    def parse(text: str, option: str) -> "Placing | None":
        """X,Y,Z[,ROLL,PITCH,YAW], where Z may be 'auto' and angles may end in 'deg'."""
        if not text:
            return None
        words = [word.strip().lower() for word in text.split(",")]
        height_known = words[2:3] != ["auto"]
        try:
            numbers = [float(word) for word in words[: 2 + height_known]] + [0.0] * (
                not height_known
            )
            numbers += [
                radians(float(w[:-3])) if w.endswith("deg") else float(w) for w in words[3:]
            ]
        except ValueError:
            numbers = []
        if len(numbers) not in (3, 6) or not isfinite(sum(numbers)):
            raise wf.InputError(f"{option}: {text!r} is not X,Y,Z or X,Y,Z,ROLL,PITCH,YAW")
        if max(map(abs, numbers[:3])) > 30:
            raise wf.InputError(f"{option}: a position is in metres, within 30 of the vehicle")
        return Placing(wf.transform(*numbers), height_known)


def rear_axle(config: wf.Config) -> Array:
    """vehicle_from_base, where a car's base_link is by custom."""
    return wf.transform(x=-config["vehicle.rear_axle"])


class Rig:
    """The vehicle's frames. Methods that answer raise UnknownError when they cannot."""

    def __init__(
        self,
        config: wf.Config,
        base_frame: str = "",
        base: Placing | None = None,
        lidar: Placing | None = None,
    ) -> None:
        self.config = config
        self.tree = FrameTree()
        self.lidar = lidar  # In place of what TF says.
        self.odometry: Link | None = None
        self._base_frame = frame_name(base_frame)
        self._base = base
        self._has_twist = False
        self._twist_is_in_world = 0.0  # The evidence for it, in m/s.

    def add_odometry(self, message: Any, time: float) -> None:
        parent = frame_name(message.header.frame_id) or "odom"
        child = frame_name(message.child_frame_id) or self._base_frame or BASE_FRAME
        if self.odometry is None or self.odometry[:2] != (parent, child):
            self.odometry = Link(parent, child, Track())
        pose, twist = message.pose.pose, message.twist.twist
        rates = [getattr(part, axis) for part in (twist.linear, twist.angular) for axis in "xyz"]
        if not self._has_twist and not isfinite(sum(rates)):
            rates = [0.0] * 6
        self._has_twist = self._has_twist or any(rates[:3])
        self.odometry.track.add(time, (*row_of(pose.position, pose.orientation), *rates))

    def follow_tf(self, cloud_frame: str) -> None:
        """Takes the pose from TF, for want of odometry."""
        base = self._base_frame or BASE_FRAME
        start = base if self.tree.joins(base, cloud_frame) else cloud_frame
        self.odometry = self.tree.moving_link_above(start) or self.tree.moving_link_above(base)

    def latest(self) -> float:
        """The time of the newest pose."""
        return self._source().track.times[-1]

    def base_frame(self) -> str:
        if self._base_frame:
            return self._base_frame
        if self.odometry is None or self.tree.joins(BASE_FRAME, self.odometry.child):
            return BASE_FRAME
        return self.odometry.child

    def state_at(self, time: float, world: str, slack: float) -> wf.State:
        """In `world`, or in the odometry's frame if that is empty.

        A pose that is up to `slack` seconds away is moved on by its velocity.
        """
        source = self._source()
        before, after = source.track.around(time)
        nearest = before if time - before < after - time else after
        between = before <= time <= after and after - before <= LONGEST_GAP
        if not between and abs(time - nearest) > slack:
            raise UnknownError(f"the nearest pose is {abs(time - nearest):.3f} s from the cloud")
        measured = time if between else nearest
        velocity, turn_rate = self._twist(source.track, measured)
        child_from_vehicle = self._child_from_vehicle(time)
        axes = child_from_vehicle[:3, :3]
        velocity = (velocity + np.cross(turn_rate, child_from_vehicle[:3, 3])) @ axes
        yaw_rate = float((turn_rate @ axes)[2])
        late = time - measured
        x, y, yaw = flattened(
            self.tree.lookup(world or source.parent, source.parent, time)
            @ pose_of(source.track.at(measured))
            @ child_from_vehicle
            @ wf.transform(late * velocity[0], late * velocity[1], yaw=late * yaw_rate)
        )
        speed, lateral_speed, _ = velocity.tolist()
        return wf.State(x, y, yaw, speed, lateral_speed=lateral_speed, yaw_rate=yaw_rate)

    def centre_for(self, base: Array) -> tuple[float, float, float]:
        """The x, y and yaw of the footprint's centre when the base frame has this pose."""
        return flattened(base @ inverse(self._base_placing().pose))

    def is_world(self, frame: str) -> bool:
        return self.odometry is not None and frame in self.tree.lineage(self.odometry.parent)

    def mounting(self, frame: str, time: float, given: Placing | None = None) -> Placing:
        """vehicle_from_cloud, for a cloud in `frame`. One that is `given` stands in for TF's."""
        if self.is_world(frame):
            source = self._source()
            vehicle = pose_of(source.track.at(time)) @ self._child_from_vehicle(time)
            return Placing(inverse(vehicle) @ self.tree.lookup(source.parent, frame, time))
        if given := given or self.lidar:
            return given
        base = self._base_placing()
        return Placing(
            base.pose @ self.tree.lookup(self.base_frame(), frame, time), base.height_known
        )

    def mounted(self, sweep: Sweep, frame: str, placing: Placing) -> wf.Cloud:
        """A cloud in the vehicle's or the world's frame is given a lidar above the roof.

        Perception works along the beams, and so needs to know roughly where they start. A cloud
        in the world's frame has been corrected for motion already.
        """
        at_ground = placing.height_known and placing.pose[2, 3] < ON_THE_GROUND
        if sweep.fan or not (at_ground or self.is_world(frame)):
            return wf.Cloud(
                sweep.points, placing.pose, placing.height_known, sweep.fan, sweep.times
            )
        lidar = wf.transform(z=1.2 * self.config["vehicle.height"])
        pose = inverse(lidar) @ placing.pose
        valid = is_valid(sweep.points)
        moved = sweep.points[valid] @ pose[:3, :3].T + pose[:3, 3]
        times = None if sweep.times is None or self.is_world(frame) else sweep.times[valid]
        return wf.Cloud(moved, lidar, placing.height_known, times=times)

    def time_note(self, sweep: Sweep, frame: str) -> str:
        """Empty where times would not be used anyway."""
        return sweep.note if self.config["localization.deskew"] and not self.is_world(frame) else ""

    def _source(self) -> Link:
        if self.odometry is None or not self.odometry.track.times:
            raise UnknownError("no odometry has come")
        return self.odometry

    def _base_placing(self) -> Placing:
        is_base = self.base_frame().endswith((BASE_FRAME, "base_footprint"))
        return self._base or Placing(rear_axle(self.config) if is_base else np.eye(4))

    def _child_from_vehicle(self, time: float) -> Array:
        child_from_base = self.tree.lookup(self._source().child, self.base_frame(), time)
        return child_from_base @ inverse(self._base_placing().pose)

    def _twist(self, track: Track, time: float) -> tuple[Array, Array]:
        """In the moving frame. Some publishers leave it at zero, or give it in the world's."""
        row = track.at(time)
        world_axes = pose_of(row)[:3, :3]
        end = min(max(time + SPEED_WINDOW / 2, track.times[0] + SPEED_WINDOW), track.times[-1])
        start = max(end - SPEED_WINDOW, track.times[0])
        first, last = pose_of(track.at(start)), pose_of(track.at(end))
        duration = max(end - start, 1e-6)
        seen = (last - first)[:3, 3] @ world_axes / duration
        if not self._has_twist:
            turn = first[:3, :3].T @ last[:3, :3]
            axis = np.array(
                [turn[2, 1] - turn[1, 2], turn[0, 2] - turn[2, 0], turn[1, 0] - turn[0, 1]]
            )
            sine = float(np.linalg.norm(axis)) / 2
            return seen, axis * atan2(sine, (np.trace(turn) - 1) / 2) / max(
                2 * sine, 1e-12
            ) / duration
        stated, turned = row[7:10], row[7:10] @ world_axes
        self._twist_is_in_world += float(
            np.linalg.norm(stated - seen) - np.linalg.norm(turned - seen)
        )
        return turned if self._twist_is_in_world > 1 else stated, row[10:13]
