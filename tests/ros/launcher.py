"""Starts what a launch file names, for want of `ros2 launch`, which PyPI and Debian do not have.

It knows only the tags that the package's own files use, and refuses any other.
"""

import os
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

# Set by scripts/check-ros to what colcon has installed. Without it, the sources are used.
PREFIX = os.environ.get("WAYFIELD_ROS_PREFIX")
SHARE = Path(f"{PREFIX}/share" if PREFIX else Path(__file__).parents[2] / "ros") / "wayfield_ros"


def demand_isolation():
    """Before anything initialises ROS."""
    routes = Path("/proc/net/route").read_text().splitlines()[1:]
    if routes or os.getpid() != 1:
        raise SystemExit("run this under scripts/isolated")


def start(name, *arguments):
    program = [os.environ["WAYFIELD_PROGRAM"], "ros", name]
    if PREFIX:
        program = [f"{PREFIX}/lib/wayfield_ros/{name}"]
    return subprocess.Popen([*program, "--ros-args", *arguments], stdin=subprocess.DEVNULL)


def parameters(**values):
    return [word for name, value in values.items() for word in ("-p", f"{name}:={value}")]


def launch(file, **given):
    """The processes, by their executables' names."""
    values, started = dict(given), {}

    def read(element, key):
        text = element.attrib[key].replace("$(find-pkg-share wayfield_ros)", str(SHARE))
        return re.sub(r"\$\(var (\w+)\)", lambda name: values[name[1]], text)

    def flags(tag):
        if tag.tag == "remap":
            return ["-r", f"{read(tag, 'from')}:={read(tag, 'to')}"]
        assert tag.tag == "param"
        if "from" in tag.attrib:
            return ["--params-file", read(tag, "from")]
        return ["-p", f"{read(tag, 'name')}:={read(tag, 'value')}"]

    for element in ElementTree.parse(SHARE / "launch" / file).getroot():
        if element.tag == "arg":
            values.setdefault(element.get("name"), read(element, "default"))
        elif element.tag == "include":
            passed = {tag.get("name"): read(tag, "value") for tag in element}
            started |= launch(read(element, "file"), **passed)
        elif "if" not in element.attrib or read(element, "if") == "true":
            assert (element.tag, element.get("pkg")) == ("node", "wayfield_ros")
            words = [word for tag in element for word in flags(tag)]
            name = element.get("exec")
            started[name] = start(name, "-r", f"__node:={element.get('name')}", *words)
    return started
