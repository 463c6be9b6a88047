"""The flags that the program's own commands have too."""

import argparse
import re
from typing import Any

from wayfield import InputError

PLACING = "X,Y,Z[,ROLL,PITCH,YAW]"
ROUTE_FLAGS = {
    "columns": ("NAMES", "A table's columns, such as time,lat,lon,-,speed"),
    "speed_unit": ("m/s|km/h|mph|none", "Of a table's speeds"),
    "angle_unit": ("rad|deg", "Of a table's yaw"),
    "width": ("M", "Of the road"),
    "start": ("X,Y[,YAW]|ID", "In the file's coordinates, or a lanelet's id"),
    "goal": ("X,Y[,YAW]|ID", "Likewise. With a yaw, it parks in that pose"),
    "goal_tolerance": ("M[,RAD]", "How near to the goal it must stand"),
    "map": ("YAML", "A ROS occupancy map, as the area in which to drive a route"),
}


def add_set_flag(parser: argparse.ArgumentParser) -> None:
    meaning = "One setting; repeat for more"
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help=meaning)


def settings_in(given: argparse.Namespace) -> dict[str, str]:
    for text in given.set:
        if "=" not in text:
            raise InputError(f"--set: {text!r} is not KEY=VALUE")
    return dict(text.split("=", 1) for text in given.set)


def add_route_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("route files and maps")
    for name, (form, meaning) in ROUTE_FLAGS.items():
        kind = float if name == "width" else str
        group.add_argument("--" + name.replace("_", "-"), type=kind, metavar=form, help=meaning)


def route_options_in(given: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name in ROUTE_FLAGS if (value := getattr(given, name)) is not None}


def add_sensor_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--cloud", metavar="TOPIC", help="Of PointCloud2 or LaserScan; default: the only one")
    add("--odometry", metavar="TOPIC|none", help="Default: the only one, else TF, else the scans")
    add("--lidar", default="", metavar=PLACING, help="In place of TF's mounting; Z may be 'auto'")
    add("--sensor-height", default="", metavar="M", help="The same as --lidar 0,0,M")
    add("--base-frame", default="", metavar="FRAME", help="The vehicle's; default base_link")
    add("--base", default="", metavar=PLACING, help="Where that is; default: under the rear axle")


def with_negatives_attached(words: list[str]) -> list[str]:
    """argparse would take the value in `--lidar -1,0,2` for an option."""
    attached: list[str] = []
    for word in words:
        if attached and re.match(r"-[\d.]", word) and re.fullmatch(r"--[\w-]+", attached[-1]):
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached
