"""Asks SUMO for causes. Each question changes one thing in a copy of the process, and runs on."""

import contextlib
from collections.abc import Sequence

import libsumo as sumo

from wayfield.town.traffic.engine import EGO, Fork
from wayfield.town.traffic.world import WALKER, Body, World

SUMOS_OWN_SPEED, SUMOS_OWN_LANE_CHANGES = 31, 1621  # Modes.
TRIAL = 5.0  # s at the wheel, in which SUMO's driver must go
GOING, GONE = 12.0, 20.0  # this many metres and still be in motion, or this many.


def speeds_without_vehicle(world: World, others: Sequence[Body], seconds: float) -> list[float]:
    """Of these others, so long after the vehicle has vanished."""

    def run_on() -> list[float]:
        sumo.vehicle.remove(EGO)
        if world.letting_in in sumo.vehicle.getIDList():
            sumo.vehicle.setSpeed(world.letting_in, -1)
        sumo.simulation.step(sumo.simulation.getTime() + seconds)
        return [speed_of(body) for body in others]

    def speed_of(body: Body) -> float:
        domain = sumo.person if body.kind == WALKER else sumo.vehicle
        return float(domain.getSpeed(body.name)) if body.name in domain.getIDList() else 0.0

    return Fork(run_on).result()


def sumo_would_drive_on(world: World) -> bool:
    """If its own driver took the wheel now."""

    def run_on() -> bool:
        sumo.vehicle.setSpeed(EGO, -1)
        sumo.vehicle.setSpeedMode(EGO, SUMOS_OWN_SPEED)
        sumo.vehicle.setLaneChangeMode(EGO, SUMOS_OWN_LANE_CHANGES)
        metres = speed = 0.0
        with contextlib.suppress(sumo.TraCIException):  # It has arrived.
            for _ in range(round(TRIAL / world.period)):
                sumo.simulation.step()
                speed = sumo.vehicle.getSpeed(EGO)
                metres += speed * world.period
            return metres > (GOING if speed > 2.0 else GONE)
        return True

    return Fork(run_on).result()
