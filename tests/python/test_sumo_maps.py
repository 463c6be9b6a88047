"""SUMO networks from SUMO's own tools, against what its own library reads in them."""

import itertools
import subprocess
from pathlib import Path

import numpy as np
import pytest
import sumo
import sumolib

import wayfield as wf


def make(folder, tool, flags):
    path = folder / "made.net.xml"
    program = Path(sumo.SUMO_HOME, "bin", tool)
    subprocess.run(
        [program, *flags.split(), "-o", path], cwd=folder, check=True, capture_output=True
    )
    net = sumolib.net.readNet(str(path), withInternal=True, withPedestrianConnections=True)
    return wf.LaneMap.from_file(path), net


def lanes_across(net, link):
    lanes = []
    while link.getViaLaneID():
        lanes.append(link.getViaLaneID())
        link = net.getLane(lanes[-1]).getOutgoing()[0]
    return lanes


def road_links(node):
    links = node.getConnections()
    return [c for c in links if not c.getFrom().isSpecial() and not c.getTo().isSpecial()]


@pytest.mark.parametrize(
    "flags",
    [
        "-j priority -L 2 --sidewalks.guess --bikelanes.guess --crossings.guess",
        "-j right_before_left --lefthand",
        "-j traffic_light --turn-lanes 1",
    ],
)
def test_priorities_are_those_of_the_junctions_requests(tmp_path, flags):
    town, net = make(tmp_path, "netgenerate", f"--grid --grid.number 3 {flags}")
    assert town.keeps_left == ("lefthand" in flags)
    compared = 0
    for node in net.getNodes():
        for ours, theirs in itertools.permutations(road_links(node), 2):
            others = lanes_across(net, theirs)
            met = [
                c
                for lane in lanes_across(net, ours)
                for c in town.conflicts(lane)
                if c.other in others
            ]
            if ours.getFromLane() is theirs.getFromLane():
                assert not met
            elif ours.getToLane() is theirs.getToLane():
                assert met and all(c.merges for c in met)
            yields = node.forbids(theirs, ours)
            if met and yields != node.forbids(ours, theirs):
                assert {c.priority for c in met} == {"theirs" if yields else "ours"}
                compared += 1
    assert compared > 100


def test_an_all_way_stop_goes_by_arrival(tmp_path):
    town, _ = make(tmp_path, "netgenerate", "--grid --grid.number 3 -j allway_stop")
    route = town.route(start="A1B1", goal="B1C1")
    assert {c.priority for c in route.junctions[-1].conflicts} == {"first_come"}
    assert route.stop_lines[-1] == (pytest.approx(route.junctions[-1].s[0], abs=0.05), None)


def test_signals_crossings_and_the_place_to_wait_inside(tmp_path):
    flags = "--grid --grid.number 3 -j traffic_light --sidewalks.guess --crossings.guess"
    town, net = make(tmp_path, "netgenerate", flags)
    links = {signal.id: (signal.name, signal.link) for signal in town.signals}
    assert len(town.crossings) == sum(e.getFunction() == "crossing" for e in net.getEdges())
    assert set(links.values()) == {
        (light.getID(), index)
        for light in net.getTrafficLights()
        for *_, index in light.getConnections()
    }

    (turn,) = net.getEdge("A1B1").getConnections(net.getEdge("B1B2"))
    route = town.route(start="A1B1", goal="B1B2")
    junction = route.junctions[-1]
    assert links[junction.signal] == ("B1", turn.getTLLinkIndex())
    assert junction.forks and junction.turn == pytest.approx(np.pi / 2, abs=0.15)
    inside = net.getLane(lanes_across(net, turn)[1]).getShape()[0]
    line = min(c.line for c in junction.conflicts if c.oncoming and c.priority == "theirs")
    assert junction.s[0] + 2 < line < route.project(*inside)[0] + 0.1
    over = [c for c in route.crossings if c.s[1] > junction.s[0]]
    assert [links[c.signal][0] for c in over] == ["B1", "B1"]


def test_a_tight_turn_does_not_swing_out_into_the_oncoming_lane(tmp_path):
    town, net = make(
        tmp_path, "netgenerate", "--grid --grid.number 3 --default.junctions.radius 1.5"
    )
    route = town.route(start="A1B1", goal="B1B0")
    for edge in ("A1B1", "B1B0"):
        start, end = np.array(net.getEdge(edge).getLane(0).getShape())
        length = np.linalg.norm(end - start)
        x, y = (end - start) / length
        along, left = ((route.points - start) @ [[x, -y], [y, x]]).T
        assert left[(along > 0) & (along < length) & (abs(left) < 3)].max() < 0.5


def test_a_route_takes_the_edges_that_it_is_given(tmp_path):
    town, net = make(tmp_path, "netgenerate", "--grid --grid.number 3 -L 2")
    edges = ["A0B0", "B0B1", "B1A1", "A1A2", "A2B2", "B2B1", "B1C1"]
    route = town.route(start=edges[0], goal=edges[-1], via=edges)
    assert route.length == pytest.approx(
        sum(net.getEdge(e).getLength() + 18 for e in edges), abs=40
    )
    assert [j.turn > 0 for j in route.junctions[-6:]] == [True, True, False, False, False, True]
    for change, junction in itertools.product(route.lane_changes, route.junctions):
        assert min(change.room[1], junction.s[1]) - max(change.room[0], junction.s[0]) < 0.5
    assert route.lane_changes


@pytest.mark.parametrize(
    "shape",
    ["0,0 60,0 60,60", "0,0 100,0 0,30", "0,0 50,0 50.3,3 100,3", "0,0 60,0 60,11 99,11"],
    ids=["corner", "hairpin", "step", "zigzag"],
)
def test_corners_that_only_sumo_could_take_are_driven(tmp_path, shape):
    x, y = shape.split()[-1].split(",")
    (tmp_path / "n.xml").write_text(
        f'<nodes><node id="a" x="0" y="0"/><node id="b" x="{x}" y="{y}"/></nodes>'
    )
    (tmp_path / "e.xml").write_text(
        f'<edges><edge id="e" from="a" to="b" width="2.8" shape="{shape}"/></edges>'
    )
    town, _ = make(tmp_path, "netconvert", "-n n.xml -e e.xml")
    scenario = town.scenario(start="e", goal="e")
    assert not any("manoeuvres" in note for note in scenario.notes)
    assert wf.simulate(scenario).outcome == "goal"
