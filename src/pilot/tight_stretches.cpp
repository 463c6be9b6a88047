#include "pilot/tight_stretches.hpp"

#include <algorithm>

#include "pilot/line_goals.hpp"
#include "planners/freespace/manoeuvre_planner.hpp"
#include "road/arrival_place.hpp"
#include "road/line_fit.hpp"

namespace wayfield {
namespace {

/// Vehicle lengths that a manoeuvre may take before and after its spot.
constexpr std::array kRunUps{1.5, 3.0, 6.0, 12.0};

constexpr double kLongestSpot = 12.0;  // Vehicle lengths. Such a road is not for this vehicle.

/// A manoeuvre in place of a stretch of the line.
struct Shortcut {
  Interval stretch = Interval::none();
  std::size_t last_spot = 0;
  bool from_start = false;
  bool to_goal = false;
};

struct Attempt {
  double seconds = kInfinity;
  bool loops = true;  ///< It goes a long way round, which a longer stretch may spare.
  bool is_impossible = false;
  bool ran_out = false;  ///< Of work.
};

/// It gives up on what would keep the pilot planning for more than some 200 cycles.
Attempt try_out(const Trial& trial, const Pose2& from, const GoalPose& to, double along) {
  constexpr double kMostCycles = 200.0;
  freespace::check(to);
  const freespace::Chassis chassis(validated(trial.config), validated(trial.vehicle));
  const auto planner = std::make_unique<freespace::ManoeuvrePlanner>(chassis);
  planner->surroundings().reset(&trial.ground);
  planner->begin(from, 0.0, to);
  if (!planner->work(kMostCycles * trial.config.budget)) return {.ran_out = true};
  if (!planner->problem().empty())
    return {.is_impossible = planner->problem().starts_with("there is no way")};
  const freespace::Manoeuvre& plan = planner->result();
  return {plan.duration(chassis, 0.0),
          plan.size() == 1 && plan[0].length() > along + trial.vehicle.length};
}

Attempt try_out(const Trial& trial, const Route& route, const Shortcut& shortcut) {
  const auto [low, high] = shortcut.stretch;
  return try_out(
      trial,
      shortcut.from_start ? trial.start : pose_along(route.line, low, body_of(trial.vehicle)),
      shortcut.to_goal ? route.goal_pose.value() : goal_on_line(route, trial.vehicle, {high}),
      high - low);
}

/// Past spot `first`, and past those that follow too closely to stop between them.
Shortcut shortcut_of(const Route& route, Interval driven, std::span<const Interval> spots,
                     std::size_t first, double run_up, double length) {
  Shortcut shortcut{spots[first].grown(run_up * length), first};
  auto& [low, high] = shortcut.stretch;
  while (shortcut.last_spot + 1 < spots.size() &&
         spots[shortcut.last_spot + 1].low < high + 2.0 * kRunUps[0] * length)
    high = spots[++shortcut.last_spot].high + run_up * length;
  high = std::min(high, driven.high);
  shortcut.from_start = route.tight_stretches.empty() && low < driven.low + length;
  shortcut.to_goal = route.goal_pose && shortcut.last_spot + 1 == spots.size();
  if (shortcut.from_start) low = driven.low;
  if (!route.tight_stretches.empty()) low = std::max(low, route.tight_stretches.back().high);
  return shortcut;
}

/// The spots that one failed manoeuvre was to pass, without the goal. Between just the start and
/// the goal, it is the goal if the vehicle can get onto the line.
Interval spot_at_fault(const Trial& trial, const Route& route, std::span<const Interval> spots,
                       std::size_t first, const Shortcut& failed) {
  if (first == failed.last_spot || !failed.to_goal)
    return {spots[first].low, spots[failed.last_spot].high};
  const Interval before_goal{spots[first].low, spots[failed.last_spot - 1].high};
  const auto [low, high] = failed.stretch;
  if (!failed.from_start || before_goal.high > low) return before_goal;
  const Shortcut onto_line{
      {low, std::min(low + kRunUps[0] * trial.vehicle.length, high)}, first, true};
  return try_out(trial, route, onto_line).seconds == kInfinity ? before_goal : spots.back();
}

}  // namespace

TrialResult mark_tight_stretches(Route& route, double start_s, std::vector<Interval> spots,
                                 const Trial& trial) {
  if (!route.has_line()) {
    const Attempt whole = try_out(trial, trial.start, route.goal_pose.value(), 0.0);
    if (whole.seconds < kInfinity) return {whole.seconds};
    return {0.0, Interval{}, whole.is_impossible};
  }
  const Interval driven{start_s, arrival_on(route)};
  for (const Interval spot : spots) {
    if (spot.high - std::max(spot.low, start_s) > kLongestSpot * trial.vehicle.length)
      return {0.0, spot};
  }
  if (route.goal_pose) spots.push_back({driven.high, driven.high});
  route.tight_stretches.clear();
  const double line_speed = 0.5 * trial.vehicle.cruise_speed;  // Near a stop.
  TrialResult result;
  for (std::size_t first = 0; first < spots.size();) {
    Shortcut best;
    Shortcut shortest;
    Shortcut last;
    Attempt attempt;
    double seconds = 0.0;
    double least_delay = kInfinity;
    for (const double run_up : kRunUps) {
      // A search that fails is slow, so only one more is made until one succeeds.
      const bool is_skipped =
          least_delay == kInfinity && !last.stretch.empty() && run_up != kRunUps[2];
      if (run_up < trial.least_run_up || is_skipped) continue;
      const Shortcut shortcut =
          shortcut_of(route, driven, spots, first, run_up, trial.vehicle.length);
      if (!attempt.loops || shortcut.stretch.width() == last.stretch.width()) break;
      if (last.stretch.empty()) shortest = shortcut;
      last = shortcut;
      attempt = try_out(trial, route, shortcut);
      const double delay = attempt.seconds - shortcut.stretch.width() / line_speed;
      // Between two places on the line, a longer search would run out too.
      if (attempt.ran_out && !shortcut.from_start && !shortcut.to_goal) break;
      if (delay >= least_delay) continue;
      least_delay = delay;
      seconds = attempt.seconds;
      best = shortcut;
    }
    if (least_delay == kInfinity)
      return {0.0, spot_at_fault(trial, route, spots, first, shortest), attempt.is_impossible};
    route.tight_stretches.push_back({best.from_start ? 0.0 : best.stretch.low,
                                     best.to_goal ? route.line.length() : best.stretch.high});
    result.seconds += seconds;
    first = best.last_spot + 1;
  }
  return result;
}

}  // namespace wayfield
