#include "io/routes/rehearsal.hpp"

#include <algorithm>

#include "road/arrival_place.hpp"
#include "road/line_fit.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::routes {
namespace {

RunConfig rehearsal_config(const Trial& trial) {
  RunConfig config;
  config.pilot.vehicle = trial.vehicle;
  config.pilot.planning.freespace = trial.config;
  config.sim.actuator_delay = trial.vehicle.actuator_delay;
  config.sim.patience = 5.0;
  // A stuck vehicle's own manoeuvres are no part of a route.
  config.pilot.planning.freespace.patience = 2.0 * config.sim.patience;
  return config;
}

/// From rest at `start` to the end of `part`, or to the route's own end if that is unbounded.
Task task_for(Route route, Interval part, const Pose2& start, double length) {
  route.map.reset();
  route.stop_lines.clear();
  route.junctions.clear();
  route.crossings.clear();
  route.lane_changes.clear();
  route.passenger_stops.clear();
  std::erase_if(route.tight_stretches, [&](Interval stretch) { return !stretch.overlaps(part); });
  if (part.bounded()) {
    route.goal_pose.reset();
    route.goals = {{.s = {part.high, kInfinity}}};
  }
  const double distance = std::max(std::min(part.high, route.line.length()) - part.low, 0.0);
  const double end_time = 30.0 + 120.0 * route.tight_stretches.size() + 5.0 * distance / length;
  return {.route = std::move(route),
          .start = {.position = start.position, .yaw = start.yaw},
          .end_time = end_time};
}

}  // namespace

std::optional<double> falls_short(const Route& route, double start_s, std::vector<Interval> doubts,
                                  const Trial& trial, const RoadSurface& surface) {
  const double length = trial.vehicle.length;
  const double approach =
      std::max(20.0 * length, square(trial.vehicle.cruise_speed) / trial.vehicle.comfort_accel);
  doubts.insert(doubts.end(), route.tight_stretches.begin(), route.tight_stretches.end());
  std::ranges::sort(doubts, {}, &Interval::low);
  for (std::size_t next = 0; next < doubts.size();) {
    Interval part = doubts[next];
    for (; next < doubts.size() && doubts[next].low <= part.high + 2.0 * approach; ++next)
      part.high = std::max(part.high, doubts[next].high);
    part = {std::max(part.low - approach, start_s), part.high + 0.5 * approach};
    if (part.high > arrival_on(route) - length) part.high = kInfinity;

    const Pose2 start = part.low == start_s
                            ? trial.start
                            : pose_along(route.line, part.low, body_of(trial.vehicle));
    const Scenario stage{.tasks = {task_for(route, part, start, length)},
                         .surface = surface.pieces,
                         .road_edges = surface.edges};
    const Run run = simulate(stage, rehearsal_config(trial));
    if (run.metrics.outcome == Outcome::kGoal) continue;
    double s = part.low;
    for (const Cycle& cycle : run.drives[0].cycles)
      s = route.line.project(cycle.state.position, s).s;
    return s;
  }
  return std::nullopt;
}

}  // namespace wayfield::routes
