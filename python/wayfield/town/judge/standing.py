"""Standing still: without cause, or in others' way."""

import math

import libsumo as sumo

from wayfield.town.judge.events import Log
from wayfield.town.judge.passage import RED, STANDING, Passage
from wayfield.town.judge.walkers import is_on
from wayfield.town.judge.what_if import speeds_without_vehicle, sumo_would_drive_on
from wayfield.town.traffic.engine import EGO
from wayfield.town.traffic.network import Link
from wayfield.town.traffic.world import WALKER, Body, World

LOOK_PERIOD = 0.5  # s
ASKING_PERIOD = 3.0  # s for which an answer to a "what if" is kept.
SAME_STAND = 2.0  # m. To edge on by less does not end a stand.
STALL = 15.0  # s on end with nothing to hold the vehicle,
STALL_IN_ALL = 45.0  # or this many in one stand.
HOPELESS = 40.0  # s on end with nothing to hold it, after which the trip is given up;
LONGEST_STAND = 240.0  # and so it is after this long, whatever holds it.
BLOCKING = 5.0  # s
AT_LINE = 20.0  # m within which a link's state can hold the vehicle.
CLOSE = 10.0  # m within which one ahead can.


class Standing:
    def __init__(self, world: World, log: Log, passage: Passage) -> None:
        self._world = world
        self._log = log
        self._passage = passage
        self.is_hopeless = False
        self._begin_stand()

    def _begin_stand(self) -> None:
        self._place = self._world.ego.x, self._world.ego.y
        self._since = self._world.time
        self._free = self._free_in_all = self._blocking = 0.0
        self._reported: set[str] = set()
        self._missed_chances = 0  # That SUMO's driver would have taken, late in the stand.
        self._asked_at = -math.inf
        self._waiting: list[Body] | None = None
        self._would_go: bool | None = None

    def watch(self) -> None:
        world, ego = self._world, self._world.ego
        if not world.every(LOOK_PERIOD):
            return
        if math.dist((ego.x, ego.y), self._place) > SAME_STAND:
            self._begin_stand()
        if world.time - self._since < 3.0:
            return
        if world.time - self._asked_at >= ASKING_PERIOD:
            self._asked_at, self._waiting, self._would_go = world.time, None, None
            if world.time - self._since >= LONGEST_STAND / 2:
                self._missed_chances += sumo_would_drive_on(world)
        holder = self._holder() or self._holder_by_trial()
        self._free = 0.0 if holder else self._free + LOOK_PERIOD
        self._free_in_all += 0.0 if holder else LOOK_PERIOD
        if self._free >= STALL:
            self._report("stall", f"stood for {STALL:g} s with nothing to hold it")
        elif self._free_in_all >= STALL_IN_ALL:
            self._report("stall", f"let {STALL_IN_ALL:g} s go by in which nothing held it")
        if world.time - self._since >= LONGEST_STAND and "stall" not in self._reported:
            text = f"stood for {LONGEST_STAND:g} s, at last for {holder or 'nothing'}"
            if self._missed_chances:
                self._report("stall", f"{text}, though SUMO's driver would have found a gap")
            else:
                self._report("gridlock", text, None, "SUMO's traffic held it")
        self.is_hopeless = self._free >= HOPELESS or world.time - self._since >= LONGEST_STAND

        if ego.speed < STANDING and self._passage.is_in_junction():
            self._watch_blocking()

    def _report(self, kind: str, text: str, other: Body | None = None, excuse: str = "") -> None:
        if kind not in self._reported:
            self._reported.add(kind)
            self._log.add(kind, text, other, excuse)

    def _holder(self) -> str:
        """What in SUMO's state keeps the vehicle from driving on, in words. Empty if nothing."""
        world, ego = self._world, self._world.ego
        leader, gap = sumo.vehicle.getLeader(EGO, 60.0) or ("", 0.0)
        if leader and gap < CLOSE and not self._waits_for_us(leader):
            return leader
        for body in world.others.values():
            ahead, left = ego.local(body.x, body.y)
            gap_ahead = ahead - 0.5 * (ego.length + body.length)
            is_ahead = (
                ahead > 0 and gap_ahead < CLOSE and abs(left) < 0.5 * (ego.width + body.width) + 0.3
            )
            if is_ahead and (body.kind == WALKER or not self._waits_for_us(body.name)):
                return body.name
        links = world.links_ahead(ego, AT_LINE)
        if inside := world.network.link_via.get(ego.lane):
            links.insert(0, (0.0, inside))
        for distance, link in links:
            if link is not inside and world.state_of(link) in RED + "y":
                return f"the light at junction {link.junction}"
            if holder := self._holder_on(link):
                return holder
            is_queue = (
                leader and sumo.vehicle.getSpeed(leader) < 1 and not self._waits_for_us(leader)
            )
            if is_queue and gap < distance + link.length + AT_LINE:
                return f"room beyond junction {link.junction}"
        # SUMO has a link of its own at a waiting place inside a junction.
        count = len(links) + sum(len(link.vias) > 1 for _, link in links)
        for _, has_priority, is_open, *_ in sumo.vehicle.getNextLinks(EGO)[:count]:
            if not (has_priority or is_open):
                return "traffic with priority"
        return self._holder_of_lane_change()

    def _holder_on(self, link: Link) -> str:
        crossings = {crossing.id for crossing in link.crossings}
        for body in self._world.others.values():
            crosses = body.link in link.foes and body.lane[:1] == ":"
            if body.speed > STANDING and (crosses or body.lane in crossings):
                return body.name
        return ""

    def _holder_of_lane_change(self) -> str:
        world = self._world
        side = world.needed_change()
        for ahead in (True, False) if side else ():
            for name, gap in world.beside(side, ahead):
                needed = 3.0 if ahead else 4.0 * sumo.vehicle.getSpeed(name)
                if gap < needed and not self._waits_for_us(name):
                    return f"{name}, in the lane that it needs"
        return ""

    def _holder_by_trial(self) -> str:
        """Where SUMO's driver would wait too. It is no excuse that each waits for the other."""
        if self._would_go is None:
            self._would_go = sumo_would_drive_on(self._world)
        if self._would_go or self._world.letting_in or self._waiting_for_us():
            return ""
        return "what would hold SUMO's driver too"

    def _is_in_our_stream(self, body: Body) -> bool:
        """Ahead or behind, and not across the vehicle's way."""
        link = self._passage.link
        if body.lane[:1] == ":" and link and body.link and self._passage.is_in_junction():
            return body.link.source.edge is link.source.edge or body.link.junction != link.junction
        return math.cos(body.yaw - self._world.ego.yaw) > 0.5

    def _waits_for_us(self, name: str) -> bool:
        body = self._world.others.get((False, name))
        if name == self._world.letting_in:
            return True
        if body is None or body.speed > STANDING or self._is_in_our_stream(body):
            return False
        return body in self._waiting_for_us()

    def _waiting_for_us(self) -> list[Body]:
        """Those of other streams who stand nearby, and would go if the vehicle were not there."""
        if self._waiting is None:
            world, ego = self._world, self._world.ego
            near = [
                body
                for body in world.others.values()
                if body.speed < STANDING
                and ego.local(body.x, body.y)[0] > -ego.length
                and math.hypot(body.x - ego.x, body.y - ego.y) < 30.0
                and (
                    self._needs_our_place(body)
                    if body.kind == WALKER
                    else not self._is_in_our_stream(body)
                )
            ]
            speeds = speeds_without_vehicle(world, near, 2.0) if near else []
            self._waiting = [body for body, speed in zip(near, speeds, strict=True) if speed > 0.5]
        return self._waiting

    def _needs_our_place(self, walker: Body) -> bool:
        """It is on a crossing that the vehicle's body covers, or about to step onto one."""
        network, ego = self._world.network, self._world.ego
        lanes = network.crossings & {walker.lane, f"{sumo.person.getNextEdge(walker.name)}_0"}
        places = [ego.ahead(share * ego.length) for share in (-0.3, 0.0, 0.3)]
        return any(is_on(network.lanes[lane], *place) for lane in lanes for place in places)

    def _watch_blocking(self) -> None:
        link = self._passage.link
        assert link is not None
        waiting = self._waiting_for_us()
        blocked = next((b for b in waiting if b.kind == WALKER or self._may_go(b, link)), None)
        self._blocking = self._blocking + LOOK_PERIOD if blocked else 0.0
        if blocked and self._blocking >= BLOCKING:
            where = "on a crossing" if blocked.kind == WALKER else "in a junction"
            self._report("blocking", f"stood {where}, in the way of {blocked.name}", blocked)

    def _may_go(self, body: Body, ours: Link) -> bool:
        """One that must give way by the signs would wait for the vehicle wherever that stood."""
        ways = [way for _, way in self._world.links_ahead(body, 5.0)]
        ways += [body.link] if body.link and body.lane[:1] == ":" else []
        return any(way in ours.foes and (way.signal or ours not in way.yields_to) for way in ways)
