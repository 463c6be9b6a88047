"""The links that the vehicle takes: their lights and signs, and to whom it owes the way."""

import math

import libsumo as sumo

from wayfield.town.judge.events import Log
from wayfield.town.traffic.engine import EGO
from wayfield.town.traffic.network import Edge, Link
from wayfield.town.traffic.trips import links_between
from wayfield.town.traffic.world import Body, World

RED, MUST_STOP, PROTECTED = "ru", "sw", "GMO"  # SUMO's link states.
STANDING = 0.1  # m/s
STOP_ZONE = 8.0  # m before a stop sign's line, in which the front must have stood.
HARDEST_STOP = 4.5  # m/s^2: no light may ask for more.
AFTERMATH = 3.0  # s after leaving a junction or changing lane, for which the way is still owed.


class Passage:
    def __init__(self, world: World, log: Log) -> None:
        self._world = world
        self._log = log
        self._edge = world.trip.edges[0]  # The one that it is on, or is crossing a junction to.
        self._lane = world.ego.lane
        self._travelled = 0.0
        self._stood_at = -math.inf
        self._trapped: dict[tuple[str, int], bool] = {}  # For each light ahead that is not green.
        self._owed: dict[Link, float] = {}  # Minor links, and when it was last on them.
        self._changed_lane_at = -math.inf
        self._old_follower = ""
        self.link: Link | None = None  # The last one entered.

    def watch(self) -> None:
        world, ego = self._world, self._world.ego
        self._travelled += ego.speed * world.period
        if ego.speed < STANDING:
            self._stood_at = self._travelled
        self._watch_lane_change()
        if ego.lane != self._lane and ego.lane:
            for link in self._links_entered():
                self._enter(link)
            self._lane = ego.lane
        if self.link in self._owed and self.link and self.is_in_junction():
            self._owed[self.link] = world.time
        self._trapped = {
            (program, index): self._trapped.get(
                (program, index), ego.speed**2 > 2 * HARDEST_STOP * distance
            )
            for program, index, distance, state in sumo.vehicle.getNextTLS(EGO)[:4]
            if state not in "Gg"
        }

    def is_in_junction(self) -> bool:
        """With any part of its body."""
        ego = self._world.ego
        if self.link is None or not ego.lane:
            return False
        return ego.lane[0] == ":" or sumo.vehicle.getLanePosition(EGO) < ego.length - 0.5

    def owes_way_to(self, other: Body) -> str:
        """Why another vehicle has priority just now, in words. Empty if it has none."""
        world = self._world
        owed = [link for link, time in self._owed.items() if world.time - time < AFTERMATH]
        theirs = self._claims_of(other) if owed else []
        for link in owed:
            if not link.yields_to.isdisjoint(theirs):
                return f"had priority at junction {link.junction}"
        if world.time - self._changed_lane_at < AFTERMATH and other.name != self._old_follower:
            is_behind = world.ego.local(other.x, other.y)[0] < 0.5 * world.ego.length
            if is_behind and math.cos(other.yaw - world.ego.yaw) > 0.7:
                return "was in the lane that the vehicle moved into"
        return ""

    def _claims_of(self, other: Body) -> list[Link | None]:
        """The link that it is on or has left, and those ahead up to the first that it may have to
        wait at. One that must stop has priority only once it has entered."""
        links = [other.link]
        for _, link in self._world.links_ahead(other, 100.0):
            state = self._world.state_of(link)
            links += [] if state in RED + MUST_STOP + "y" else [link]
            if state not in PROTECTED:
                break
        return links

    def _watch_lane_change(self) -> None:
        """A change lasts for as long as SUMO has the vehicle in two lanes."""
        world = self._world
        before, now = (world.network.lanes.get(lane) for lane in (self._lane, world.ego.lane))
        has_changed = before and now and before is not now and before.edge is now.edge
        if has_changed or sumo.vehicle.getShadowLaneID(EGO):
            self._changed_lane_at = world.time
        elif world.time - self._changed_lane_at >= AFTERMATH and world.every(0.5):
            self._old_follower = sumo.vehicle.getFollower(EGO, 80.0)[0]

    def _links_entered(self) -> list[Link]:
        """A step may pass over a short edge, and the links at its ends."""
        lane = self._world.network.lanes[self._world.ego.lane]
        link = self._world.network.link_via.get(lane.id)
        if link and self.link and link.source.edge is self.link.source.edge:
            return []
        skipped = self._way_to(self._edge, link.source.edge if link else lane.edge, 3) or []
        self._edge = link.target.edge if link else lane.edge
        return [*skipped, link] if link else skipped

    def _way_to(self, first: Edge, last: Edge, most: int) -> list[Link] | None:
        if first is last:
            return []
        if direct := links_between(first, last):
            return [next((link for link in direct if link.source.id == self._lane), direct[0])]
        for link in first.exits if most > 1 else ():
            if link.target.length < 5 and (rest := self._way_to(link.target.edge, last, most - 1)):
                return [link, *rest]
        return None

    def _enter(self, link: Link) -> None:
        self.link = link
        state = self._world.state_of(link)
        if state not in PROTECTED:
            self._owed[link] = self._world.time
        if state in RED:
            trapped = link.signal and self._trapped.get(link.signal)
            excuse = "the green ended too late to stop for" if trapped else ""
            self._log.add(
                "red_light", f"passed a red light at junction {link.junction}", None, excuse
            )
        if state in MUST_STOP and self._travelled - self._stood_at > STOP_ZONE:
            self._log.add("stop_sign", f"did not stop at the sign at junction {link.junction}")
