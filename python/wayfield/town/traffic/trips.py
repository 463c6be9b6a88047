"""The trips to drive, and the edges that a line runs along."""

import heapq
import itertools
import random
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wayfield import InputError
from wayfield._arrays import Array
from wayfield.town.traffic.network import CAR, Edge, Lane, Link, Network, points_along

LENGTHS = (500.0, 3000.0)  # m. On a small network, trips are as long as it allows.
SHORTEST_END = 25.0  # m, of the first and the last edge.
ORIGINS_TRIED = 40


@dataclass(frozen=True)
class Trip:
    number: int
    edges: list[Edge]
    start: Lane
    goal: Lane
    length: float


def car_links(edge: Edge) -> Iterator[Link]:
    return (link for link in edge.exits if CAR in link.users)


def quickest_ways(origin: Edge) -> dict[Edge, tuple[float, Link | None]]:
    """For each edge in reach, the metres to its end, and the last link of the quickest way."""
    found: dict[Edge, tuple[float, Link | None]] = {}
    order = itertools.count()
    queue: list[tuple[float, int, float, Link | None]] = [(0.0, next(order), origin.length, None)]
    while queue:
        seconds, _, metres, last = heapq.heappop(queue)
        edge = last.target.edge if last else origin
        if edge in found or (last and metres - edge.length > LENGTHS[1]):
            continue
        found[edge] = metres, last
        for link in car_links(edge):
            more = link.length + link.target.length
            later = seconds + more / max(link.target.speed, 0.1)
            heapq.heappush(queue, (later, next(order), metres + more, link))
    return found


def choose_trip(network: Network, seed: int, number: int) -> Trip:
    """The quickest way between two random edges, from and to their outermost lanes that serve."""
    chance = random.Random(f"trip {seed} {number}")
    origins = [e for e in network.edges.values() if e.length >= SHORTEST_END and any(car_links(e))]
    best: tuple[float, list[Link]] = (0.0, [])
    for origin in chance.sample(origins, min(ORIGINS_TRIED, len(origins))):
        ways = quickest_ways(origin)
        ends = [edge for edge in ways if edge is not origin and edge.length >= SHORTEST_END]
        if not ends:
            continue
        edge = chance.choice([edge for edge in ends if ways[edge][0] >= LENGTHS[0]] or ends)
        length, links = ways[edge][0], list[Link]()
        while link := ways[edge][1]:
            links.insert(0, link)
            edge = link.source.edge
        if length > best[0]:
            best = length, links
        if length >= LENGTHS[0]:
            break
    length, links = best
    if not links:
        raise InputError(
            f"no trip can be made: no two edges of {SHORTEST_END:g} m or more are joined for cars"
        )
    edges = [links[0].source.edge] + [link.target.edge for link in links]
    starts = [link.source for link in links_between(*edges[:2])]
    goals = [link.target for link in links_between(*edges[-2:])]
    start, goal = (min(lanes, key=lambda lane: lane.index) for lanes in (starts, goals))
    return Trip(number, edges, start, goal, length)


def links_between(first: Edge, second: Edge) -> list[Link]:
    return [link for link in car_links(first) if link.target.edge is second]


def edges_along(line: Array, first: Edge, last: Edge) -> list[Edge]:
    """The edges from `first` to `last` that best fit `line`.

    The line begins on or just after `first`, and may loop. Empty if no edges lie along it.
    """
    metres = int(np.hypot(*np.diff(line, axis=0).T).sum())
    line = points_along(line, np.linspace(0.0, 1.0, metres + 2))

    def fit(way: Array, begin: int, length: float) -> tuple[float, int]:
        """The squared distances of points of `way` from the line, and where its end falls."""
        part = line[begin : begin + int(1.5 * length) + 40]
        samples = points_along(way, np.array([0.3, 0.65, 1.0]))
        squares = ((samples[:, None] - part) ** 2).sum(axis=2)
        return float(squares.min(axis=1).sum()), begin + int(squares[2].argmin())

    order = itertools.count()
    reached = min(fit(lane.shape[[-1, -1]], 0, lane.length) for lane in first.lanes)[1]
    queue = [(0.0, next(order), reached, [first])]
    seen = set()
    while queue:
        misfit, _, reached, edges = heapq.heappop(queue)
        if edges[-1] is last and reached > len(line) - 30:
            return edges
        if (edges[-1], reached // 20) in seen:
            continue
        seen.add((edges[-1], reached // 20))
        for link in (link for link in edges[-1].exits if CAR in link.target.users):
            way = np.vstack(
                [link.source.shape[-1:], *(via.shape for via in link.vias), link.target.shape]
            )
            more, end = fit(way, reached, link.length + link.target.length + 10)
            if more < 3 * 20.0**2:
                heapq.heappush(queue, (misfit + more, next(order), end, [*edges, link.target.edge]))
    return []
