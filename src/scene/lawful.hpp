#pragma once

#include "wayfield/scene/scene.hpp"

namespace wayfield {

/// s. Beyond this, a collision with something that moves is only a forecast.
inline constexpr double kCertainTime = 2.0;

/// Whether a goal's window of time outranks the rules and comfort, as in a benchmark.
inline bool goal_outranks_rules(const Scene& scene) {
  return scene.rules.breaking == RuleBreaking::kToMeetGoal &&
         std::ranges::any_of(scene.route->goals, [&](const Goal& goal) {
           return goal.time.high < kInfinity && goal.time.high > scene.time;
         });
}

/// Whether a speed limit gives way to any collision that is foreseen. That is so only in a replay,
/// where nobody brakes for the vehicle, and so even a follower's collision is certain otherwise.
inline bool limits_give_way(const Scene& scene) {
  return scene.rules.breaking != RuleBreaking::kNever && !scene.rules.traffic_reacts;
}

/// Whether `offset` lies in an oncoming lane, and in none that runs our way.
inline bool is_in_oncoming_lane(const RoadSection& section, double offset) {
  const auto holds_centre = [&](bool oncoming) {
    return std::ranges::any_of(section.lanes(), [&](const Lane& lane) {
      return lane.oncoming == oncoming && std::abs(offset - lane.centre) <= 0.5 * lane.width;
    });
  };
  return holds_centre(true) && !holds_centre(false);
}

/// The same for a centre at `offset`, but the route's own line is never the wrong way.
inline bool is_wrong_way(const Vehicle& vehicle, const RoadSection& section, double offset) {
  return std::abs(offset) > 0.5 * vehicle.width && is_in_oncoming_lane(section, offset);
}

}  // namespace wayfield
