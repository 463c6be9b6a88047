"""A crossroads in SUMO, and drivers that follow a script, good or bad."""

import math

import libsumo as sumo

import wayfield as wf
from wayfield.town.judge import Judge
from wayfield.town.traffic import engine
from wayfield.town.traffic.generated import convert
from wayfield.town.traffic.mirror import Mirror
from wayfield.town.traffic.network import CAR, Network
from wayfield.town.traffic.trips import Trip
from wayfield.town.traffic.world import World

ARMS = {"W": (-150, 0), "E": (150, 0), "S": (0, -150), "N": (0, 150)}


def crossroads(kind="priority", major="SN", lanes=1, zebra=False, left=False):
    """Junction C. Each arm has an edge to it and one from it, such as WC and CW."""
    nodes = [f'<node id="{arm}" x="{x}" y="{y}"/>' for arm, (x, y) in ARMS.items()]
    pavement = 'sidewalkWidth="2"' if zebra else ""
    edges = [
        f'<edge id="{a}{b}" from="{a}" to="{b}" speed="13.9" priority="{1 + (arm in major)}" '
        f'numLanes="{lanes if arm in "WE" else 1}" {pavement}/>'
        for arm in ARMS
        for a, b in ((arm, "C"), ("C", arm))
    ]
    files = {
        "node-files": f'<nodes><node id="C" x="0" y="0" type="{kind}"/>{"".join(nodes)}</nodes>',
        "edge-files": f"<edges>{''.join(edges)}</edges>",
    }
    if zebra:
        crossing = '<crossing node="C" edges="CE EC" priority="true"/>'
        files["connection-files"] = f"<connections>{crossing}</connections>"
    return convert(files, "--offset.disable-normalization", *["--lefthand"] * left)


class Drive:
    """From west to east, along the outermost lane unless it is told to move over."""

    def __init__(self, path):
        engine.start(path, [], wf.Config(), seed=1)
        network = Network(path)
        edges = [network.edges["WC"], network.edges["CE"]]
        start, goal = (edge.lanes_for(CAR)[0] for edge in edges)
        self.world = World(network, Trip(0, edges, start, goal, 300.0), None, 100.0)
        self.world.begin(0.0)
        self.ego = self.world.ego
        self.line = start.shape[-1][0]  # The x of the junction's line.
        self.mirror = Mirror(self.world)
        self.judge = Judge(self.world)

    def go(self, seconds, speed, sideways=0.0, lamps="off"):
        for _ in range(round(10 * seconds)):
            yaw = math.atan2(sideways, speed)
            state = wf.State(self.ego.x + 0.1 * speed, self.ego.y + 0.1 * sideways, yaw, speed)
            self.mirror.step_to(state, lamps)
            self.judge.watch()

    def go_to(self, metres, speed=10.0):
        """Until its front is this far past the line."""
        while self.ego.front[0] < self.line + metres - 0.01:
            self.go(0.1, min(speed, 10 * (self.line + metres - self.ego.front[0])))

    def add_car(self, route, position, speed, lane=0, reckless=False):
        sumo.route.add("car", route.split())
        sumo.vehicle.add("car", "car", departLane=str(lane), departPos=str(position))
        sumo.vehicle.setImperfection("car", 0)
        sumo.vehicle.setSpeedFactor("car", 1)
        sumo.vehicle.setLaneChangeMode("car", 0)
        sumo.vehicle.moveTo("car", f"{route.split()[0]}_{lane}", position)
        sumo.vehicle.setPreviousSpeed("car", speed)
        sumo.vehicle.setSpeed("car", speed)
        if reckless:
            sumo.vehicle.setSpeedMode("car", 32)

    def add_walker(self):
        """It crosses the eastern arm from north to south."""
        sumo.person.add("walker", "EC", -3.0)
        sumo.person.appendWalkingStage("walker", ["EC", "CE"], 5.0)

    def wait_for_walker(self):
        while sumo.person.getLaneID("walker") not in self.world.network.crossings:
            self.go(0.1, 0.0)

    def show(self, letter):
        """The same on every link of the light."""
        links = len(sumo.trafficlight.getRedYellowGreenState("C"))
        sumo.trafficlight.setRedYellowGreenState("C", letter * links)

    @property
    def faults(self):
        return [event.kind for event in self.judge.log.events if not event.excuse]

    @property
    def excused(self):
        return [event.kind for event in self.judge.log.events if event.excuse]
