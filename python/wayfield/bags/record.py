"""Drives a run again to record it, for `--mcap`: see cli/run_order.cpp."""

from pathlib import Path

from wayfield.bags import flags
from wayfield.command import Parser, run

EPOCH = 1.0  # s, added to the scenario's time: to ROS, a stamp of zero is no stamp.
SEARCH_PAUSE = 1.0  # s between searches for another way, as in `simulate`.


def main() -> int:
    parser = Parser()
    parser.add_argument("input")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, required=True)
    flags.add_set_flag(parser)
    flags.add_route_flags(parser)
    given = parser.parse_args()

    import rosbags  # noqa: F401  (first, so that it is the package that a message names)

    import wayfield as wf
    from wayfield.bags.mcap_file import mcap_file
    from wayfield.ros.messages import Cycle
    from wayfield.ros.roads import road_grid

    asked = wf.Config(flags.settings_in(given))
    scenario = wf.Scenario(given.input, asked, **flags.route_options_in(given))
    config = wf.Simulation(scenario, asked).config
    with mcap_file(given.out, config) as writer:
        earlier, time = None, 0.0
        for route in scenario.routes:
            simulation = wf.Simulation(scenario, asked, seed=given.seed, after=earlier)
            shift = max(
                EPOCH, time + config["period"] - simulation.time
            )  # Tasks follow each other.
            if earlier is None:
                writer.add_road(simulation.time + shift, scenario.road_edges)
            writer.add_route(simulation.time + shift, route.points, road_grid(route, config))
            pilot = wf.Pilot(config, route)
            simulation.prepare(pilot)
            last_search = float("-inf")
            while simulation.outcome is None:
                time, seen = simulation.time + shift, simulation.observe()
                decision = pilot.step(seen)
                writer.add_cycle(Cycle.of(time, decision), simulation.state, seen, pilot.percept())
                simulation.step(decision.command, gear=decision.gear)
                is_lost = decision.cause.code in ("no_way", "missed_turn")
                if is_lost and seen.time >= last_search + SEARCH_PAUSE:
                    last_search = seen.time
                    if pilot.find_another_way():
                        simulation.follow(pilot.route)
            earlier = simulation.finish()
    return 0


if __name__ == "__main__":
    run(main)
