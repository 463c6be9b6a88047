#include "rules/lane_direction_rule.hpp"

#include "rules/lanes/road_users.hpp"

namespace wayfield {
namespace {

// s before they meet. Until then the other may return to their lane, which must be free for that.
constexpr double kLastChance = 5.0;
constexpr double kLeastSpeed = 4.0;  // m/s, for a car. One who is slower can stop at once.
constexpr double kUnbraked = 0.8;    // Of their speed, which is left in two seconds.

/// The road's surface, up to the oncoming lanes.
Interval own_side(const RoadSection& section) {
  Interval side = section.edges;
  for (const Lane& lane : section.lanes()) {
    if (!lane.oncoming) continue;
    if (lane.centre > 0.0) side.high = std::min(side.high, lane.centre - 0.5 * lane.width);
    if (lane.centre < 0.0) side.low = std::max(side.low, lane.centre + 0.5 * lane.width);
  }
  return side;
}

/// Whether `user` comes the wrong way, gives no sign of yielding, and cannot be passed on our side.
bool leaves_no_room(const Situation& now, const RoadUser& user) {
  const Vehicle& vehicle = now.vehicle;
  const double gap = user.s.low - now.front();
  if (user.speed > -kLeastSpeed * vehicle.scale() || user.next_speed < -kUnbraked * user.speed ||
      user.s.high < now.s || gap > kLastChance * (now.speed - user.speed))
    return false;
  const Interval side = own_side(now.route.section_at(user.s.middle()));
  const double lane = now.users->middle_at(user.s.middle());
  const auto blocks = [&](double middle) {
    const Interval taken = Interval{middle, middle}.grown(0.5 * user.across.width());
    return side.contains(middle) && std::max(side.high - taken.high, taken.low - side.low) <
                                        vehicle.width + vehicle.clearance;
  };
  // One who has begun to dodge must not turn back across their path.
  const bool dodges = !side.grown(-0.25 * vehicle.width).contains(now.d) &&
                      side.grown(0.5 * user.across.width()).contains(lane + user.across.middle());
  return dodges || (blocks(lane + user.across.middle()) && blocks(lane + user.next_across));
}

}  // namespace

void LaneDirectionRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  if (now.rules.use_oncoming_lanes) return;
  const bool must_evade = std::ranges::any_of(
      now.users->all(), [&](const RoadUser& user) { return leaves_no_room(now, user); });
  constraints.push_back({.kind = Constraint::Kind::kOwnSide,
                         .s = {-kInfinity, must_evade ? now.s - now.vehicle.length : kInfinity},
                         .cause = {Reason::kLaneDirection}});
}

}  // namespace wayfield
