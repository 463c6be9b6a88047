"""A SUMO network as its file has it. The judge goes by this, and never by Wayfield's lane map."""

from __future__ import annotations

import gzip
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from wayfield import InputError
from wayfield._arrays import Array

CAR, LORRY, BICYCLE, WALKER = CLASSES = ("passenger", "truck", "bicycle", "pedestrian")


@dataclass(eq=False)
class Edge:
    id: str
    start: str  # Junctions. Both are empty for an edge inside one.
    end: str
    lanes: list[Lane] = field(default_factory=list, repr=False)
    exits: list[Link] = field(default_factory=list, repr=False)
    entries: list[Link] = field(default_factory=list, repr=False)

    @property
    def length(self) -> float:
        return self.lanes[0].length

    def lanes_for(self, user: str) -> list[Lane]:
        return [lane for lane in self.lanes if user in lane.users]


@dataclass(eq=False)
class Lane:
    id: str
    edge: Edge
    index: int
    speed: float
    length: float
    width: float
    users: frozenset[str]
    shape_text: str = field(repr=False)

    @cached_property
    def shape(self) -> Array:
        return np.array([point.split(",")[:2] for point in self.shape_text.split()], float)

    @cached_property
    def drawn_length(self) -> float:
        return max(float(np.hypot(*np.diff(self.shape, axis=0).T).sum()), 1e-3)

    def place_at(self, position: float) -> tuple[float, float]:
        """SUMO's positions run to the lane's stated length, which need not be that of its shape."""
        x, y = points_along(self.shape, np.array([position / max(self.length, 0.1)]))[0]
        return float(x), float(y)


@dataclass(eq=False)
class Link:
    """A way across a junction."""

    source: Lane
    target: Lane
    vias: list[Lane]
    direction: str
    state: str  # SUMO's letter, where there is no light.
    signal: tuple[str, int] | None
    foes: set[Link] = field(default_factory=set, repr=False)
    yields_to: set[Link] = field(default_factory=set, repr=False)
    crossings: list[Lane] = field(default_factory=list, repr=False)

    @property
    def junction(self) -> str:
        return self.source.edge.end

    @property
    def length(self) -> float:
        return sum(via.length for via in self.vias)

    @cached_property
    def users(self) -> frozenset[str]:
        """None for a U-turn, which SUMO's vehicles make almost on the spot."""
        if self.direction in ("t", "T"):
            return frozenset()
        return self.source.users.intersection(self.target.users, *(via.users for via in self.vias))


def points_along(line: Array, shares: Array) -> Array:
    along = np.concatenate(([0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))))
    return np.column_stack([np.interp(shares * along[-1], along, line[:, i]) for i in (0, 1)])


def read_xml(path: Path) -> Element:
    """Gzipped or not."""
    content = path.read_bytes()
    try:
        return ElementTree.fromstring(
            gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content
        )
    except (
        ElementTree.ParseError,
        EOFError,
        OSError,
        LookupError,
        ValueError,
        zlib.error,
    ) as error:
        raise InputError(f"{path}: cannot be read as XML: {error}") from None


class Network:
    def __init__(self, path: Path) -> None:
        """SUMO has loaded the file before, and so has checked most of it."""
        root = read_xml(path)
        self.keeps_left = root.get("lefthand") in ("true", "1")
        self.edges: dict[str, Edge] = {}  # Those between junctions.
        self.lanes: dict[str, Lane] = {}
        self.link_via: dict[str, Link] = {}  # By each of its lanes.
        self.places: dict[str, tuple[float, float]] = {}  # Of junctions.
        self.approaches: dict[str, list[Edge]] = defaultdict(list)  # By junction.
        self.crossings: set[str] = set()
        self._footways: dict[str, list[Lane]] = defaultdict(list)  # What joins each, either way.
        try:
            for node in root.iterfind("edge"):
                self._add_edge(node)
            self._add_links(root.findall("connection"))
            for node in root.iterfind("junction"):
                self._add_junction(node)
        except (KeyError, IndexError, ValueError) as error:
            raise InputError(f"{path}: the network is inconsistent at {error}") from None
        if not self.link_via:
            raise InputError(
                f"{path}: the network has no lanes inside junctions, so SUMO's vehicles would jump "
                "across them; build it with netconvert, without --no-internal-links"
            )

    def pavements_at(self, crossing: Lane) -> Iterator[list[tuple[Lane, bool]]]:
        """For each end of a crossing, the pavements there, and whether each ends there."""
        junction = crossing.edge.id[1:].rpartition("_")[0]
        for corner in self._footways[crossing.id]:
            ways = [
                way for way in self._footways[corner.id] if way.edge.end and CAR not in way.users
            ]
            yield [(way, way.edge.end == junction) for way in ways]

    def _add_edge(self, node: Element) -> None:
        is_inside = node.get("function") in ("internal", "crossing", "walkingarea")
        ends = ("", "") if is_inside else (node.attrib["from"], node.attrib["to"])
        edge = Edge(node.attrib["id"], *ends)
        for index, lane in enumerate(child.attrib for child in node.iterfind("lane")):
            allowed = lane.get("allow", "all").split()
            barred = lane.get("disallow", "").split() if "allow" not in lane else []
            users = frozenset(
                user
                for user in CLASSES
                if {user, "all"}.intersection(allowed) and not {user, "all"}.intersection(barred)
            )
            sizes = float(lane["speed"]), float(lane["length"]), float(lane.get("width", 3.2))
            edge.lanes.append(Lane(lane["id"], edge, index, *sizes, users, lane["shape"]))
            self.lanes[lane["id"]] = edge.lanes[-1]
        if node.get("function") == "crossing":
            self.crossings.add(edge.lanes[0].id)
        if not is_inside:
            self.edges[edge.id] = edge
            self.approaches[edge.end].append(edge)

    def _add_links(self, nodes: list[Element]) -> None:
        def lane_of(node: Element, end: str) -> Lane:
            return self.lanes[f"{node.attrib[end]}_{node.attrib[end + 'Lane']}"]

        next_via = {
            lane_of(n, "from").id: n.get("via") for n in nodes if n.attrib["from"][0] == ":"
        }
        for node in nodes:
            source, target = lane_of(node, "from"), lane_of(node, "to")
            if not (source.edge.end and target.edge.end):
                if WALKER in source.users and WALKER in target.users:
                    self._footways[source.id].append(target)
                    self._footways[target.id].append(source)
                continue
            vias: list[Lane] = []
            via = node.get("via")
            while via and self.lanes[via] not in vias:
                vias.append(self.lanes[via])
                via = next_via.get(via)
            index = int(node.get("linkIndex", -1))
            signal = (node.attrib["tl"], index) if "tl" in node.attrib and index >= 0 else None
            link = Link(source, target, vias, node.get("dir", "s"), node.get("state", "M"), signal)
            source.edge.exits.append(link)
            target.edge.entries.append(link)
            self.link_via.update((lane.id, link) for lane in vias)

    def _add_junction(self, node: Element) -> None:
        """A request has a digit for each of the junction's inner lanes, the last first."""
        self.places[node.attrib["id"]] = float(node.attrib["x"]), float(node.attrib["y"])
        inner = node.get("intLanes", "").split()
        for request in node.iterfind("request") if inner else ():
            index = int(request.attrib["index"])
            link = self.link_via.get(inner[index]) if index < len(inner) else None
            if link is None:
                continue
            digits = request.attrib["foes"][::-1], request.attrib["response"][::-1]
            for name, is_foe, goes_first in zip(inner, *digits, strict=False):
                if is_foe == "1" and name in self.crossings:
                    link.crossings.append(self.lanes[name])
                elif is_foe == "1" and name in self.link_via:
                    link.foes.add(self.link_via[name])
                if goes_first == "1" and name in self.link_via:
                    link.yields_to.add(self.link_via[name])
