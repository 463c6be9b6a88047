"""Runs every check on the beginning of a recording."""

import argparse
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice

import wayfield as wf
from wayfield.bags.bag import Bag
from wayfield.bags.scans import Reading, ScanReader, static_transforms
from wayfield.bags.survey import Survey, choose_sensor, choose_topic, lidar_in
from wayfield.check import clocks, motion, surroundings
from wayfield.check.finding import Finding
from wayfield.ros import messages
from wayfield.ros.rig import Placing

MOST_SCANS = 300


def findings(bag: Bag, given: argparse.Namespace) -> Iterator[Finding]:
    config = wf.Config(file=given.config)
    asked = Reading(
        config,
        choose_sensor(bag, given.cloud),
        choose_topic(bag, messages.ODOMETRY.type, "--odometry", given.odometry),
        base_frame=given.base_frame,
        base=Placing.parse(given.base, "--base"),
        lidar=lidar_in(given),
    )
    yield from clocks.check(bag, asked)
    # A replay makes up for a wrong height, but a vehicle would not.
    statics = static_transforms(bag)
    reading = replace(Survey(bag, asked, statics, wants_map=False).reading, trusts_height=True)
    reader = ScanReader(bag, reading, statics)
    scans = list(islice(reader.scans(), MOST_SCANS))
    if reader.guess:
        yield Finding("mounting", "WRONG", reader.guess)

    yield (units := surroundings.units(scans))
    if units.verdict == "WRONG":
        return
    yield (ground := surroundings.ground(scans, config))
    if reading.pose == "none":
        yield Finding("odometry", "WRONG", "neither odometry nor TF has a pose for the clouds")
        return
    yield motion.twist(scans)
    yield motion.steering(bag, scans, config, given.steering_joints)
    if ground.verdict != "WRONG":
        yield motion.against_scans(scans, config)
        yield surroundings.own_body(scans, config)


def check(given: argparse.Namespace) -> int:
    """Returns 1 if anything is wrong."""
    wrong = 0
    with closing(Bag(given.bag)) as bag:
        for subject, verdict, text in findings(bag, given):
            print(f"{verdict:<12}{subject:<10}{text if text.isprintable() else repr(text)}")
            wrong += verdict == "WRONG"
    if wrong:
        print("Mend the first, and check again: it may hide or cause the others.")
    return int(wrong > 0)
