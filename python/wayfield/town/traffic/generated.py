"""The small town that is driven when no network is given."""

import math
import os
import re
import subprocess
import tempfile
from pathlib import Path

from wayfield import InputError

BLOCK = 170.0  # m
RING = 20.0  # m, the roundabout's radius.
AVENUE, STREET, SIDE_STREET = "avenue", "street", "side"
TYPES = f"""<types>
<type id="{AVENUE}" priority="3" numLanes="2" speed="13.89" sidewalkWidth="2"/>
<type id="{STREET}" priority="2" numLanes="1" speed="13.89" sidewalkWidth="2"/>
<type id="{SIDE_STREET}" priority="1" numLanes="1" speed="8.33" sidewalkWidth="2"/>
<type id="ring" priority="4" numLanes="1" speed="8.33" width="4.5" disallow="pedestrian"/>
</types>"""
# By column and row, from the south-west. Each row and column runs on beyond its last junction.
JUNCTIONS = {
    (1, 3): "right_before_left",
    (2, 3): "priority",
    (3, 3): "allway_stop",
    (1, 2): "priority_stop",
    (2, 2): "traffic_light",
    (3, 2): "traffic_light",
    (1, 1): "priority",
    (2, 1): "roundabout",
    (3, 1): "priority",
}
ROWS = {1: STREET, 2: AVENUE, 3: SIDE_STREET}
COLUMNS = {1: SIDE_STREET, 2: STREET, 3: SIDE_STREET}
ZEBRAS = [((2, 3), (2, 2)), ((1, 1), (2, 1)), ((3, 1), (3, 2))]  # At the first, across the way on.

Cell = tuple[int, int]


def _name(cell: Cell) -> str:
    return f"{'ABCDE'[cell[0]]}{cell[1]}"


def _on_ring(cell: Cell, quarters: float) -> tuple[float, float]:
    angle = quarters * math.pi / 2
    return BLOCK * cell[0] + RING * math.cos(angle), BLOCK * cell[1] + RING * math.sin(angle)


def _plain_files() -> dict[str, str]:
    """What netconvert is to build, by its option."""
    nodes: dict[str, str] = {}
    edges = []

    def node(cell: Cell, towards: Cell) -> str:
        name, kind = _name(cell), JUNCTIONS.get(cell, "priority")
        x, y = BLOCK * cell[0], BLOCK * cell[1]
        if kind == "roundabout":
            arm = round(math.atan2(towards[1] - cell[1], towards[0] - cell[0]) / (math.pi / 2)) % 4
            name, kind, (x, y) = f"{name}.{arm}", "priority", _on_ring(cell, arm)
        nodes[name] = f'<node id="{name}" x="{x}" y="{y}" type="{kind}" radius="7"/>'
        return name

    roads = [((i, row), (i + 1, row), kind) for row, kind in ROWS.items() for i in range(4)]
    roads += [((col, i), (col, i + 1), kind) for col, kind in COLUMNS.items() for i in range(4)]
    for one, other, kind in roads:
        for a, b in ((one, other), (other, one)):
            ends = f'from="{node(a, b)}" to="{node(b, a)}"'
            edges.append(f'<edge id="{_name(a)}{_name(b)}" {ends} type="{kind}"/>')
    for cell in (cell for cell, kind in JUNCTIONS.items() if kind == "roundabout"):
        arms = [f"{_name(cell)}.{arm}" for arm in range(4)]
        for arm, name in enumerate(arms):
            shape = " ".join("{:.2f},{:.2f}".format(*_on_ring(cell, arm + i / 8)) for i in range(9))
            ends = f'from="{name}" to="{arms[(arm + 1) % 4]}"'
            edges.append(
                f'<edge id="{name}" {ends} type="ring" spreadType="center" shape="{shape}"/>'
            )
        edges.append(f'<roundabout nodes="{" ".join(arms)}" edges="{" ".join(arms)}"/>')
    zebras = [
        f'<crossing node="{a}" edges="{a}{b} {b}{a}" priority="true"/>'
        for a, b in (map(_name, zebra) for zebra in ZEBRAS)
    ]
    return {
        "type-files": TYPES,
        "node-files": f"<nodes>{''.join(nodes.values())}</nodes>",
        "edge-files": f"<edges>{''.join(edges)}</edges>",
        "connection-files": f"<connections>{''.join(zebras)}</connections>",
    }


def convert(files: dict[str, str], *options: str) -> str:
    """The network that netconvert builds from these files, without the comment that dates it."""
    import sumo

    command = [os.path.join(sumo.SUMO_HOME, "bin", "netconvert"), "-o", "net.xml", *options]
    with tempfile.TemporaryDirectory(prefix="wayfield-") as folder:
        for option, text in files.items():
            Path(folder, option).write_text(text)
            command += [f"--{option}", option]
        command += ["--xml-validation", "never", "--no-turnarounds"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise InputError(f"SUMO's netconvert failed: {done.stderr.strip()}")
        return re.sub(r"<!--.*?-->\s*", "", Path(folder, "net.xml").read_text(), flags=re.DOTALL)


def small_town() -> str:
    return convert(_plain_files(), "--crossings.guess")
