"""The generated town, the trips across it and their traffic."""

from collections import Counter
from itertools import pairwise

import libsumo as sumo
import numpy as np
import pytest

import wayfield as wf
from wayfield.town.traffic import engine
from wayfield.town.traffic.demand import Background, cars_an_hour
from wayfield.town.traffic.generated import convert, small_town
from wayfield.town.traffic.network import CAR, Network
from wayfield.town.traffic.trips import choose_trip, edges_along, links_between


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("town") / "town.net.xml"
    path.write_text(small_town())
    return path


@pytest.fixture
def network(path):
    engine.start(path, [], wf.Config(), seed=0)
    yield Network(path)
    sumo.close()


def test_the_town_has_every_kind_of_junction(path, network):
    assert {link.state for link in network.link_via.values()} >= set("Mm=swo")
    assert "<roundabout" in path.read_text() and len(network.crossings) > 10
    assert any(len(edge.lanes_for(CAR)) == 2 for edge in network.edges.values())


def test_priorities_are_those_that_sumo_has_loaded(network):
    for link in network.link_via.values():
        theirs = set(sumo.lane.getFoes(link.source.id, link.target.id)) - {link.source.id}
        ours = {other.source.id for other in link.yields_to} - {link.source.id}
        assert ours == {lane for lane in theirs if lane[0] != ":"}


def test_trips_differ_and_are_routes_to_sumo(network):
    trips = [choose_trip(network, seed=3, number=number) for number in range(30)]
    assert len({(trip.start, trip.goal) for trip in trips}) > 25
    assert trips[7] == choose_trip(network, 3, 7) != choose_trip(network, 4, 7)
    for trip in trips:
        name = str(trip.number)
        sumo.route.add(name, [edge.id for edge in trip.edges])
        sumo.vehicle.add(name, name)
        assert sumo.vehicle.isRouteValid(name) and 500 <= trip.length < 3200


def test_the_edges_of_a_line_that_goes_round_a_block(network):
    edges = [network.edges[id] for id in "A2B2 B2C2 C2C3 C3B3 B3B2 B2C2 C2D2".split()]
    links = [links_between(*pair)[0] for pair in pairwise(edges)]
    lanes = [lane for link in links for lane in (link.source, *link.vias)] + [links[-1].target]
    line = np.vstack([lane.shape for lane in lanes])
    assert edges_along(line, edges[0], edges[-1]) == edges
    assert edges_along(line + 60, edges[0], edges[-1]) == []


def test_made_up_traffic_has_the_stated_density(network):
    edges = [network.edges[id] for id in ("A2B2", "B2C2", "C2D2")]
    background = Background(network, "a", density=1.0)
    background.cover(edges, 0.0)
    cars, walkers = Counter(), 0
    for second in range(1, 1801):
        background.feed(second, (340.0, 480.0))
        sumo.simulation.step(sumo.simulation.getTime() + 0.1)
        for name in sumo.vehicle.getLoadedIDList():
            cars.update(sumo.vehicle.getRoute(name) if name.startswith("car") else ())
            sumo.vehicle.remove(name)
        walkers += sumo.simulation.getDepartedPersonNumber()
    roads = [road for edge in edges for road in network.approaches[edge.end]]
    assert 2 * sum(cars[road.id] for road in roads) == pytest.approx(
        sum(map(cars_an_hour, roads)), rel=0.2
    )
    assert walkers > 100


def test_a_network_without_lanes_in_its_junctions_is_refused(tmp_path):
    nodes = "".join(f'<node id="{i}" x="{100 * i}" y="0"/>' for i in range(3))
    edges = "".join(f'<edge id="e{i}" from="{i}" to="{i + 1}"/>' for i in range(2))
    files = {"node-files": f"<nodes>{nodes}</nodes>", "edge-files": f"<edges>{edges}</edges>"}
    (tmp_path / "a.net.xml").write_text(convert(files, "--no-internal-links"))
    with pytest.raises(wf.InputError, match="no lanes inside junctions"):
        Network(tmp_path / "a.net.xml")
