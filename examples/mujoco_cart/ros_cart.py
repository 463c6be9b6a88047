#!/usr/bin/env python3
"""The golf cart in MuJoCo as a ROS 2 vehicle, with a rock 8 m ahead. Start the node with ros.yaml.

It owns the clock, and waits for each command while the node is engaged. It exits with 1 on harm.
"""

import sys
from math import atan
from typing import Any

import numpy as np
from cart import FRONT, REAR, Cart
from lidar import Lidar
from terrain import Solid, Terrain, X, bumps

import wayfield
from wayfield.ros import messages as m
from wayfield.ros import runtime
from wayfield.ros.lockstep import LockStep

PERIOD = 0.1  # s
BRAKING = 2.5  # m/s^2, when told to stand.
CONFIG = wayfield.Config({"vehicle.preset": "golf-cart"})


def obey(cart: Cart, twist: Any) -> None:
    """A speed controller that reaches its target in one period. `twist` is None to stand."""
    state, target = cart.state(), twist.linear.x if twist else 0.0
    if target == 0:
        cart.obey(wayfield.Command(-BRAKING, state.steer), PERIOD, cart.gear)
        return
    gear = wayfield.Gear.FORWARD if target > 0 else wayfield.Gear.REVERSE
    steer = atan(twist.angular.z * (FRONT + REAR) / target)
    cart.obey(wayfield.Command(gear.sign * (target - state.speed) / PERIOD, steer), PERIOD, gear)


def main() -> int:
    random = np.random.default_rng(0)
    terrain = Terrain("rocks", bumps(random, 0.003), np.zeros_like(X), 0.9)
    terrain.solids.append(Solid("rock", 8.0, 0.0, 0.6, 0.6))
    cart, lidar = Cart(terrain), Lidar(16, "roof", random)

    node, given = runtime.given_parameters("cart")
    runtime.declare_options(node, {"publish_clouds": runtime.Option(True, "", True)}, given)
    port = runtime.Port(node, [m.CLOCK, m.CLOUD, m.ODOMETRY, m.JOINTS])
    steps = LockStep(node, port, m.TWIST, PERIOD)
    engaged = [False]
    port.subscribe(m.ENGAGED, lambda message: engaged.append(message.data), runtime.latched())
    while not cart.harm:
        now = steps.tick()
        wheels = {
            "header": m.header(now),
            "name": ["left_steering", "right_steering"],
            "position": np.array([cart.data.joint(f"steer{i}").qpos[0] for i in range(2)]),
        }
        data = {m.JOINTS: wheels, m.ODOMETRY: m.odometry(now, "odom", cart.state(), CONFIG)}
        if node.get_parameter("publish_clouds").value:
            data[m.CLOUD] = m.cloud(now, lidar.scan(cart))
        was_engaged = engaged[-1]  # One that engages during a cycle may have had it already.
        steps.offer(data)
        while was_engaged and engaged[-1] and not steps.is_answered():
            steps.offer(data)
        obey(cart, steps.answer.twist if steps.is_answered() else None)
    node.get_logger().error(f"the cart came to harm: {cart.harm}")
    return 1


if __name__ == "__main__":
    sys.exit(runtime.run_node(main, sys.argv[1:]))
