"""The example that drives the golf cart in MuJoCo, and the local map as Python gets it."""

import sys
from pathlib import Path

import numpy as np
import pytest

import wayfield as wf

sys.path.insert(0, str(Path(__file__).parents[2] / "examples" / "mujoco_cart"))
import dock
import drive
from terrain import Block, make_terrain


def seed_of(beams, mounting, kind):
    return drive.SETUPS.index((beams, mounting, kind))


@pytest.mark.parametrize(
    ("beams", "mounting", "kind", "outcome"),
    [
        (16, "roof", "barrier", "stopped"),
        (16, "roof", "ledge", "arrived"),
        (16, "roof", "dust", "arrived"),
        (16, "bumper", "ditch", "stopped"),
        (16, "bumper", "rough", "arrived"),
        (32, "roof", "grass", "arrived"),
    ],
)
def test_a_trial_ends_as_it_should(beams, mounting, kind, outcome):
    assert drive.drive(seed_of(beams, mounting, kind)).outcome == outcome


def test_the_cart_backs_up_to_its_charger():
    trial = dock.dock(dock.SETUPS.index((16, "tail")))
    assert (trial.outcome, trial.gear_changes > 0) == ("docked", True)


def test_the_judge_convicts_a_cart_that_backs_into_a_wall():
    terrain = make_terrain("rough", np.random.default_rng(0))
    terrain.blocks = [Block(-3, 0, 0, 0.2, 4, 2)]
    cart = drive.Cart(terrain)
    while not cart.harm and cart.data.time < 10:
        cart.obey(wf.Command(0.5, 0.0), 0.1, wf.Gear.REVERSE)
    assert cart.harm == "contact"


@pytest.mark.parametrize(("kind", "harm"), [("drop", "fall"), ("barrier", "contact")])
def test_the_judge_convicts_a_cart_that_drives_blind(kind, harm):
    cart = drive.Cart(make_terrain(kind, np.random.default_rng(0)))
    while not cart.harm and cart.data.time < 20:
        cart.obey(wf.Command(1.0 * (cart.state().speed < 3), 0.0), 0.1)
    assert cart.harm == harm


def test_the_local_map_shows_a_ditch_where_it_was_dug():
    random = np.random.default_rng(1)
    terrain = make_terrain("ditch", random)
    cart, lidar = drive.Cart(terrain), drive.Lidar(32, "roof", random)
    pilot = wf.Pilot(drive.CONFIG, wf.Route([(-5, 0), (60, 0)], lane_width=10))
    assert pilot.local_map() is None
    for step in range(100):
        cart.obey(
            pilot.step(wf.Observation(step / 10, cart.state(), [lidar.scan(cart)])).command, 0.1
        )
    found = pilot.local_map()
    rows, columns = np.nonzero(found.space == wf.Space.HOLE)
    x, y = (np.array([columns, rows]) + 0.5) * found.resolution + np.c_[list(found.origin)]
    depths = terrain.dug[np.rint((y + 25) * 8).astype(int), np.rint((x + 25) * 8).astype(int)]
    assert np.sum(abs(y) < 4) > 100
    assert np.mean(depths[abs(y) < 4] > 0) > 0.8
    assert np.nanmedian(abs(found.height[found.space == wf.Space.FREE])) < 0.3
