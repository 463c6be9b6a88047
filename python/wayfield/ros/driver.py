"""When the node runs a cycle, and on what. It knows no clock and no middleware."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

import numpy as np

import wayfield as wf
from wayfield.ros.frames import RESTART, UnknownError, seconds_of
from wayfield.ros.messages import CLOUD, Cycle
from wayfield.ros.navigator import GoalOptions, Navigator
from wayfield.ros.reports import Signals, Steering
from wayfield.ros.rig import Rig
from wayfield.ros.sources import Lidar, Moment, Source

WATCHED_SCANS = 4  # Before the first decision: a track needs that many to have a velocity.
DETOUR_INTERVAL = 2.0  # s between searches for another way.
ROUNDING = 1e-5  # s
# In periods:
SOONEST_CYCLE = 0.25
NEXT_SCAN = 0.75  # The scans of a faster lidar that lie closer together are passed over.
OVERDUE = 1.5
POSE_SLACK = 0.5


class Scan(NamedTuple):
    time: float
    state: wf.State
    clouds: list[wf.Cloud]
    objects: list[wf.Object]


class Driver:
    """A message of the first source starts a cycle as soon as its pose is known, and the others
    add their latest. Without one, the clock does."""

    def __init__(
        self,
        rig: Rig,
        widths: tuple[float, float] | None = None,
        goals: GoalOptions | None = None,
        sources: Sequence[Source] = (),
    ) -> None:
        _check(rig.config)
        self.rig = rig
        self.navigator = Navigator(rig, widths, goals or GoalOptions())
        self.sources = sources or [Lidar(CLOUD)]
        self.steering = Steering()
        self.signals = Signals()
        self.is_engaged = True  # If not, it only watches.
        self._waiting = self.sources[0].waiting
        self._has_lidar = isinstance(self.sources[0], Lidar)
        self._word = "cloud" if self._has_lidar else "object list"
        self.start_over()

    def start_over(self) -> None:
        """Forgets all but the path and the frames."""
        self.navigator.start_over()
        self.pilot: wf.Pilot | None = None
        self.scan: Scan | None = None  # The last that was used.
        self._route: wf.Route | None = None
        self._watched = 0
        self._is_blocked = False
        for source in self.sources:
            source.waiting.clear()
        self._sent: deque[tuple[float, float, float]] = deque(maxlen=200)  # time, accel, steer
        self._gear = wf.Gear.FORWARD
        self._last_cycle = self._deadline = self._last_search = -inf
        self._lack = f"no {self._word} has come"  # Why there is no newer scan.

    def reconfigure(self, config: wf.Config) -> None:
        """Raises InputError, and changes nothing, for settings that no pilot can be made from."""
        _check(config)
        self.rig.config = config
        self.start_over()

    def add_cloud(self, message: Any, now: float, source: Source | None = None) -> None:
        """Or whatever else `source` hears. By default that is the first."""
        source, time = source or self.sources[0], seconds_of(message.header.stamp) or now
        is_old = self.scan is not None and self.scan.time - RESTART < time <= self.scan.time
        source.count(time)
        if not is_old or source is not self.sources[0]:
            source.waiting.append((time, message))

    def add_odometry(self, message: Any, now: float) -> None:
        self.rig.add_odometry(message, seconds_of(message.header.stamp) or now)

    def is_moving(self) -> bool:
        return self.scan is not None and abs(self._latest_state(self.scan)[1].speed) > 0.1

    def poll(self, now: float) -> Cycle | None:
        """Call it after each message, and several times a period."""
        period = self.rig.config["period"]
        if now < self._last_cycle - RESTART:
            self.start_over()
        elapsed = now - self._last_cycle
        if 0 <= elapsed < SOONEST_CYCLE * period:
            return None
        overdue = now >= self._deadline - ROUNDING or elapsed < 0
        if not overdue and not self._waiting:
            return None
        self.navigator.update(now)
        scan = self._next_scan(now, 0 if overdue else NEXT_SCAN * period)
        if scan is None and not overdue:
            return None
        self._last_cycle, self._deadline = now, now + period * (OVERDUE if scan else 1)
        cycle = self._cycle(now, scan)
        if cycle.decision:  # Until then something else may be driving.
            self._sent.append((now, *cycle.command))
            self._gear = cycle.gear
        return cycle

    def _next_scan(self, now: float, least_gap: float) -> Scan | None:
        """The newest waiting cloud that can be placed. Those before it are dropped."""
        for index, (time, message) in reversed(list(enumerate(self._waiting))):
            if self.scan and 0 < time - self.scan.time < least_gap:
                break
            try:
                self.scan = self._placed(time, message, now)
            except (UnknownError, wf.InputError) as error:
                self._lack = str(error)
                continue
            for _ in range(index + 1):
                self._waiting.popleft()
            self._lack = f"the {self._word}s have stopped"
            return self.scan
        return None

    def _placed(self, time: float, message: Any, now: float) -> Scan:
        if time > now + ROUNDING:
            raise UnknownError(f"the {self._word}s' stamps are ahead of the node's clock")
        scan = Scan(time, self._state_at(time), [], [])
        moment = Moment.of(time, scan.state)
        for source in self.sources:
            then, said = (
                (time, message) if source is self.sources[0] else self._beside(time, source)
            )
            earlier = moment if then == time else Moment.of(then, self._state_at(then))
            clouds, objects = source.read(said, self.rig, earlier, moment)
            scan.clouds.extend(clouds)
            scan.objects.extend(objects)
        return scan

    def _beside(self, time: float, source: Source) -> tuple[float, Any]:
        """A source that is silent leaves a blind side, so there is no scan without it."""
        config = self.rig.config
        earliest, latest = time - config["safety.max_age"], time + SOONEST_CYCLE * config["period"]
        fitting = [each for each in source.waiting if earliest <= each[0] <= latest]
        if not fitting:
            raise UnknownError(f"nothing recent has come on {source.topic.name}")
        return fitting[-1]

    def _state_at(self, time: float) -> wf.State:
        """The acceleration is taken to be as commanded, and so is steering that is not measured."""
        config = self.rig.config
        state = self.rig.state_at(time, self.navigator.world, POSE_SLACK * config["period"])
        measured = self.steering.at(time, config["period"])
        if not self._sent:
            return replace(state, steer=measured or 0.0)
        times, accels, steers = np.transpose(self._sent)
        sent = time - config["period"] - config["vehicle.actuator_delay"]
        accel, steer = (float(np.interp(sent, times, values)) for values in (accels, steers))
        sign, steer = self._gear.sign, steer if measured is None else measured
        return replace(state, accel=sign * accel if sign * state.speed > 0 else 0.0, steer=steer)

    def _latest_state(self, scan: Scan) -> tuple[float, wf.State]:
        try:
            time = min(self.rig.latest(), self._last_cycle)
            return time, self._state_at(time)
        except UnknownError:
            return scan.time, scan.state

    def _cycle(self, now: float, fresh: Scan | None) -> Cycle:
        config, route = self.rig.config, self.navigator.route
        hold = wf.Command(-config["vehicle.comfort_brake"], 0.0)
        if route is None:
            return Cycle(now, hold, f"waiting: {self.navigator.problem}")
        self.pilot = self.pilot or wf.Pilot(config, route)
        if self._route not in (None, route):
            self.pilot.set_route(route)
        self._route = route
        if self._is_blocked and now >= self._last_search + DETOUR_INTERVAL:
            self._last_search = now
            if self.pilot.find_another_way():
                self.navigator.route = self._route = self.pilot.route
        if self.scan is None or self._watched < WATCHED_SCANS or not self.is_engaged:
            self._sent.clear()
            self._is_blocked = False
            if fresh is None:
                self._watched *= self.scan is not None and now - self.scan.time < RESTART
                return Cycle(now, hold, f"waiting: {self._lack}")
            self.pilot.watch(wf.Observation(now, *fresh[1:], age=_age(now, fresh.time)))
            self._watched += 1
            ready = self._watched > WATCHED_SCANS
            return Cycle(now, hold, "ready" if ready else "waiting: watching the first scans")

        observation, cause = self._observe(now, self.scan, fresh is not None)
        decision = self.pilot.step(replace(observation, signals=self.signals.at(now)))
        self._is_blocked = decision.cause.code in ("no_way", "missed_turn")
        cycle, overruled = Cycle.of(now, decision), decision.status == "overruled"
        return replace(cycle, reason=f"braking: {cause}") if cause and overruled else cycle

    def _observe(self, now: float, scan: Scan, is_fresh: bool) -> tuple[wf.Observation, str]:
        """What to tell the pilot, and what is amiss. It is the pilot that stops for old data."""
        max_age, age = self.rig.config["safety.max_age"], _age(now, scan.time)
        if self.navigator.problem:  # Nothing that is measured bears on where to go now.
            return wf.Observation(now, scan.state, age=2 * max_age + 1), self.navigator.problem
        if is_fresh:
            late = f"the {self._word}'s stamp is {age:.1f} s behind the node's clock"
            return wf.Observation(now, *scan[1:], age=age), late if age > max_age else ""
        if age <= max_age or not self._has_lidar:
            seen = wf.Observation(now, scan.state, objects=scan.objects, age=age)
            return seen, self._lack if age > max_age else ""
        # The pilot stops for a silent lidar too, and steers better with odometry than without.
        time, state = self._latest_state(scan)
        cause = "the odometry has stopped" if now - time > max_age else self._lack
        return wf.Observation(now, state, age=_age(now, time)), cause


def _check(config: wf.Config) -> None:
    """Models are read when a pilot is made, which should not first be in a cycle."""
    wf.Pilot(config, wf.Route([(0, 0), (100, 0)]))


def _age(now: float, time: float) -> float:
    return max(now - time, 0.0)
