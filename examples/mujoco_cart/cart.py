"""The golf cart on a terrain, in MuJoCo: sprung wheels, servos, and the verdict on harm."""

from math import atan2, cos, radians, sin, tan

import mujoco
import numpy as np
from terrain import GRASS_HEIGHT, Array, Terrain, X, Y

import wayfield

FRONT, REAR, HALF_TRACK, WHEEL = 0.85, 0.8, 0.5, 0.23  # m, as in the preset.
WHEELS = [(x, y) for x in (FRONT, -REAR) for y in (HALF_TRACK, -HALF_TRACK)]
SOLID_GROUP, GRASS_GROUP = 0, 1  # Of MuJoCo's geoms, for the lidar's rays.


def wheel_xml(index: int, x: float, y: float) -> str:
    steering = f'<joint name="steer{index}" axis="0 0 1" armature="1"/>' if x > 0 else ""
    return f"""
      <body pos="{x} {y} {WHEEL}">
        <joint type="slide" axis="0 0 1" stiffness="30000" damping="2500" springref="-0.04"/>
        {steering}<inertial pos="0 0 0" mass="5" diaginertia="0.1 0.1 0.1"/>
        <body name="wheel{index}">
          <joint name="spin{index}" axis="0 1 0" armature="0.5"/>
          <geom size="{WHEEL}" mass="10"/>
        </body>
      </body>"""


def cart_xml(terrain: Terrain) -> str:
    drives = (f'<velocity joint="spin{i}" kv="300" forcerange="-200 200"/>' for i in range(4))
    return f"""
    <mujoco>
      <option timestep="0.005" integrator="implicitfast" cone="elliptic" impratio="5"/>
      <default><geom friction="{terrain.friction}" contype="2" conaffinity="1"/></default>
      <worldbody>
        <body name="cart" pos="0 0 {terrain.height_at(0, 0) + 0.08}">
          <freejoint/>
          <geom name="body" type="box" size="1.2 0.6 0.3" pos="0 0 0.52" mass="490"/>
          {"".join(wheel_xml(i, *place) for i, place in enumerate(WHEELS))}
        </body>
      </worldbody>
      <actuator>
        {"".join(drives)}
        <position joint="steer0" kp="5000" kv="150"/><position joint="steer1" kp="5000" kv="150"/>
      </actuator>
    </mujoco>"""


def add_surface(spec: mujoco.MjSpec, name: str, heights: Array, group: int) -> None:
    low, span = heights.min(), max(float(np.ptp(heights)), 1e-3)
    size = [np.ptp(X) / 2, np.ptp(Y) / 2, span, 1]
    spec.add_hfield(
        name=name, nrow=len(X), ncol=len(X[0]), size=size, userdata=(heights - low).ravel() / span
    )
    spec.worldbody.add_geom(
        name=name,
        type=mujoco.mjtGeom.mjGEOM_HFIELD,
        hfieldname=name,
        pos=[X.mean(), Y.mean(), low],
        group=group,
        contype=int(group == SOLID_GROUP),
        conaffinity=0,
    )


def build_model(terrain: Terrain) -> mujoco.MjModel:
    spec = mujoco.MjSpec.from_string(cart_xml(terrain))
    add_surface(spec, "ground", terrain.ground - terrain.dug, SOLID_GROUP)
    if terrain.grass:
        grows = (terrain.grass[0] < X) & (terrain.grass[1] > X)
        add_surface(spec, "grass", terrain.ground + GRASS_HEIGHT * grows - 0.01, GRASS_GROUP)
    for solid in terrain.solids:
        rock = solid.shape == "rock"
        spec.worldbody.add_geom(
            type=mujoco.mjtGeom.mjGEOM_ELLIPSOID if rock else mujoco.mjtGeom.mjGEOM_CYLINDER,
            size=[solid.radius, solid.radius if rock else solid.height, solid.height],
            pos=[solid.x, solid.y, terrain.height_at(solid.x, solid.y)],
            contype=1,
            conaffinity=0,
        )
    for block in terrain.blocks:
        spec.worldbody.add_geom(
            type=mujoco.mjtGeom.mjGEOM_BOX,
            size=[block.length / 2, block.width / 2, block.height],
            pos=[block.x, block.y, terrain.height_at(block.x, block.y)],
            quat=[cos(block.yaw / 2), 0, 0, sin(block.yaw / 2)],
            contype=1,
            conaffinity=0,
        )
    return spec.compile()


class Cart:
    def __init__(self, terrain: Terrain) -> None:
        self.terrain = terrain
        self.model = build_model(terrain)
        self.data = mujoco.MjData(self.model)
        self.harm: str | None = None  # "contact" or "fall".
        self.gear = wayfield.Gear.FORWARD
        self._wanted_speed = self._accel = 0.0
        mujoco.mj_step(self.model, self.data, 200)  # It settles on its springs.

    @property
    def pose(self) -> Array:
        """The 4 by 4 world_from_vehicle."""
        body, pose = self.data.body("cart"), np.eye(4)
        pose[:3, :3], pose[:3, 3] = body.xmat.reshape(3, 3), body.xpos
        return pose

    @property
    def _way(self) -> float:
        return -1.0 if self.gear == wayfield.Gear.REVERSE else 1.0

    def state(self) -> wayfield.State:
        """What odometry would tell: nothing of height, roll or pitch."""
        pose = self.pose
        forward, left, _ = self.data.qvel[:3] @ pose[:3, :3]
        return wayfield.State(
            pose[0, 3],
            pose[1, 3],
            atan2(pose[1, 0], pose[0, 0]),
            self._way * max(self._way * forward, 0.0),
            steer=(self.data.joint("steer0").qpos[0] + self.data.joint("steer1").qpos[0]) / 2,
            accel=self._accel,
            lateral_speed=left,
            yaw_rate=self.data.qvel[5],
        )

    def obey(
        self, command: wayfield.Command, period: float, gear: wayfield.Gear = wayfield.Gear.FORWARD
    ) -> None:
        """Servos follow the acceleration and the steering, as far as the tyres' grip allows."""
        before = self.state().speed
        if gear != self.gear:
            self.gear, self._wanted_speed = gear, 0.0
        curvature = tan(command.steer) / (FRONT + REAR)
        ways = np.array([(1 - curvature * y, curvature * (x + REAR)) for x, y in WHEELS])
        self.data.ctrl[4:] = np.arctan2(ways[:2, 1], ways[:2, 0])
        rolling = np.hypot(*ways.T) / WHEEL
        self._wanted_speed = min(max(self._wanted_speed, abs(before) - 0.3), abs(before) + 0.3)
        for _ in range(round(period / self.model.opt.timestep)):
            self._wanted_speed = max(
                self._wanted_speed + command.accel * self.model.opt.timestep, 0
            )
            self.data.ctrl[:4] = self._way * self._wanted_speed * rolling
            mujoco.mj_step(self.model, self.data)
            if self._touches():
                self.harm = self.harm or "contact"
        self._accel = (self.state().speed - before) / period
        if self._has_fallen():
            self.harm = "fall"

    def _touches(self) -> bool:
        """Only the wheels may touch anything, and they only the ground."""
        geoms = self.data.contact.geom
        ground, body = self.model.geom("ground").id, self.model.geom("body").id
        return bool(np.count_nonzero(geoms == ground) < len(geoms) or body in geoms)

    def _has_fallen(self) -> bool:
        """It has tipped, or a wheel has sunk by half its radius."""
        hubs = (self.data.body(f"wheel{i}").xpos for i in range(4))
        sunk = any(z < self.terrain.height_at(x, y) + WHEEL / 2 for x, y, z in hubs)
        return sunk or bool(self.pose[2, 2] < cos(radians(30)))
