// One rehearsal of the guide: a path to an offset, and the speeds that traffic leaves along it.

#include "planners/guide.hpp"
#include "scene/lawful.hpp"
#include "scene/road_frame.hpp"

namespace wayfield {
namespace {

constexpr double kFollowingGap = 1.2;   // s behind traffic.
constexpr double kCutInGap = 0.7;       // s ahead of traffic.
constexpr double kSpeedResponse = 0.8;  // s in which an error in speed is closed.
constexpr double kStandOff = 1.4;   // Lengths short of a blockage: room to steer round it later.
constexpr double kAftermath = 3.0;  // s for which the last step's loss of time is taken to go on.
constexpr double kBendSight = 1.5;  // s
constexpr double kMostHurry = 1.4;  // Of the road's speed, to escape a follower.
constexpr int kMaxHeeded = 6;

/// The distance over which a quintic moves sideways within the limits of acceleration and steering.
double span_of_move(const Vehicle& vehicle, double sideways, double speed, double lateral_accel) {
  const double bend = 5.8 * sideways;  // Its greatest curvature, times the span squared.
  const double twist = 30.0 * sideways * vehicle.wheelbase();
  return std::max({1.5 * vehicle.length, 1.8 * speed, speed * std::sqrt(bend / lateral_accel),
                   std::sqrt(bend / (0.7 * vehicle.max_curvature())),
                   std::cbrt(twist * speed / vehicle.max_steer_rate)});
}

/// The greatest steady acceleration that covers no more than `room` in `time`.
double accel_to_cover(double room, double speed, double time) {
  if (2.0 * room >= speed * time) return 2.0 * (room - speed * time) / square(time);
  return -square(speed) / std::max(2.0 * room, 1e-3);
}

/// The greatest acceleration over `step` after which `brake` still stops within `room`.
double accel_to_stop(double room, double speed, double brake, double step) {
  if (room == kInfinity) return kInfinity;
  if (square(speed) >= 2.0 * brake * room || room <= speed * step)
    return -square(speed) / std::max(2.0 * room, 1e-3);
  const double half = 0.5 * brake * step;
  return (std::sqrt(square(half) + brake * (2.0 * room - speed * step)) - half - speed) / step;
}

}  // namespace

Guide::Rehearsal Guide::rehearse(const Scene& scene, const Motion& from, double offset,
                                 Manner manner) const {
  const double lateral_accel = (manner == Manner::kEasy ? 0.5 : 1.3) * vehicle_.comfort_lateral;
  const double span =
      span_of_move(vehicle_, std::abs(offset - from.across.value), from.speed, lateral_accel);
  Rehearsal rehearsal{offset, from.s, Quintic::to_value(from.across, offset, span), {from}};
  Limits limits{scene.nearest_halt().s, find_wall(scene, rehearsal)};
  limits.clear.fill(kInfinity);
  limits.wished.fill(kInfinity);

  // It drives on, and gives way to one more road user each time that it meets one.
  std::array<int, kMaxHeeded> heeded{};
  for (int count = 0;; ++count) {
    drive(scene, limits, manner, rehearsal);
    const RoadBox* met = first_met(rehearsal, std::span(heeded).first(count));
    if (met == nullptr || count == kMaxHeeded) break;
    heeded[count] = met->forecast;
    if (count == 0 && met->speed > 0.5 && met->s.low < limits.wall) rehearsal.blocker = met->d;
    give_way(met->forecast, rehearsal, limits);
  }
  rehearsal.cost += risk(rehearsal);
  return rehearsal;
}

bool Guide::in_the_way(const Rehearsal& rehearsal, const RoadBox& box) const {
  // Near the start the margin is less, since the vehicle may be using all of it.
  const double ahead =
      (box.s.low - rehearsal.start) / (vehicle_.length + rehearsal.motions[0].speed);
  double margin = std::clamp(ahead, 0.4, 1.0) * box.clearance * vehicle_.clearance;
  // As near as it already is to what stands beside it, it may stay.
  const double beside = box.d.distance(rehearsal.offset_at(rehearsal.start)) - 0.5 * vehicle_.width;
  if (ahead < 1.0 && box.speed == 0.0 && beside > 0.0 &&
      rehearsal.motions[0].speed < vehicle_.length)
    margin = std::min(margin, 0.7 * beside);
  const auto [low, high] =
      std::minmax({rehearsal.offset_at(box.s.low), rehearsal.offset_at(box.s.high)});
  return box.d.grown(0.5 * vehicle_.width + margin).overlaps({low, high});
}

/// Where the vehicle's centre would come up against what stands, or the end of its lane.
double Guide::find_wall(const Scene& scene, Rehearsal& rehearsal) const {
  const RoadBox* first = nullptr;
  for (const RoadBox& box : obstacles_.standing()) {
    const bool nearer = first == nullptr || box.s.low < first->s.low;
    if (nearer && box.s.high > rehearsal.start && in_the_way(rehearsal, box)) first = &box;
  }
  double wall = first != nullptr ? first->s.low : kInfinity;
  for (const RoadBox& box : obstacles_.standing()) {
    if (first == nullptr || box.forecast != first->forecast) continue;
    if (std::abs(box.s.low - wall) > 3.0 * vehicle_.length) continue;
    rehearsal.blocker.include(box.d.low);
    rehearsal.blocker.include(box.d.high);
  }
  const auto beyond_edge = [&](double s) {
    return scene.route->edges_at(s).distance(rehearsal.offset_at(s));
  };
  const double excused = beyond_edge(rehearsal.start) > 0.0 ? kInfinity : 0.0;
  const double end = std::min(wall, obstacles_.stretch().high);
  const int strides = static_cast<int>(std::min((end - rehearsal.start) / vehicle_.length, 60.0));
  for (int i = 1; i <= strides && rehearsal.offset != 0.0; ++i) {
    const double s = rehearsal.start + i * vehicle_.length;
    if (beyond_edge(s) > excused) wall = std::min(wall, s - vehicle_.length);
  }
  return wall - 0.5 * vehicle_.length - 1.3 * vehicle_.clearance;
}

/// Fills in the motions after the first, and the time that they lose.
void Guide::drive(const Scene& scene, const Limits& limits, Manner manner,
                  Rehearsal& rehearsal) const {
  const double brake = vehicle_.comfort_brake;
  const double hardest = 0.85 * std::min(vehicle_.max_brake, vehicle_.grip);
  double loss = 0.0;
  rehearsal.cost = 0.0;
  const double most_hurry = scene.rules.breaking == RuleBreaking::kNever ? 1.0 : kMostHurry;
  for (int k = 0; k < kSteps; ++k) {
    const Motion& now = rehearsal.motions[k];
    const double road_speed =
        std::min(pace_.speed_at(now.s), pace_.speed_at(now.s + kSpeedResponse * now.speed));
    const double wish = pace_.speeds_at(now.step * kStep + kSpeedResponse).clamp(road_speed);
    const double bend = scene.route->line.at(now.s + kBendSight * now.speed).curvature;
    const bool too_fast = square(now.speed) * std::abs(bend) > 2.0 * vehicle_.comfort_lateral;
    const double free = std::clamp((wish - now.speed) / kSpeedResponse,
                                   too_fast ? -2.0 * brake : -brake, 0.8 * vehicle_.comfort_accel);
    const double lawful =
        limits_give_way(scene) ? kInfinity : scene.route->section_at(now.s + now.speed).speed_limit;
    const double hurry =
        std::min({(std::min(most_hurry * scene.free_speed(now.s + now.speed), lawful) - now.speed) /
                      kSpeedResponse,
                  2.0 * vehicle_.comfort_accel, vehicle_.accel_range(now.speed).high});
    Interval wanted{manner == Manner::kHurried ? hurry : std::min(accel_to_escape(now), hurry),
                    free};
    if (manner == Manner::kStopping) wanted = {-kInfinity, -1.5 * brake};
    const double accel = std::max(accel_within(limits, k, now, wanted), -hardest);

    const double speed = std::max(now.speed + kStep * accel, 0.0);
    const double time = speed > 0.0 || accel == 0.0 ? kStep : now.speed / -accel;
    const double stretch = path_stretch(scene.route->line.at(now.s).curvature, now.across);
    const double s = now.s + 0.5 * time * (now.speed + speed) / std::max(stretch, 0.3);
    rehearsal.motions[k + 1] = {now.step + 1, s, speed, rehearsal.path.at(s - rehearsal.start)};
    loss = std::max(1.0 - speed / std::max(wish, 0.1), 0.0);
    rehearsal.cost += kStep * loss + time * square(std::max(-accel / brake - 1.0, 0.0));
  }
  rehearsal.cost += kAftermath * loss;
  if (rehearsal.motions.back().s > limits.wall + vehicle_.clearance) rehearsal.cost += kContactCost;
}

/// The least acceleration that stays ahead of the followers.
double Guide::accel_to_escape(const Motion& motion) const {
  double accel = -kInfinity;
  for (int j = motion.step + 1; j <= kChaseSteps; ++j) {
    const double time = (j - motion.step) * kStep;
    if (chased_[j] > motion.s)
      accel = std::max(accel, accel_to_cover(chased_[j] - motion.s, motion.speed, time));
  }
  return accel;
}

/// In order of rank: not to run into anything, at least `wanted.low`, then the gaps wished for,
/// which are worth no more than comfortable braking, and at most `wanted.high`.
double Guide::accel_within(const Limits& limits, int k, const Motion& motion,
                           Interval wanted) const {
  const double brake = vehicle_.comfort_brake;
  const auto to_stop_at = [&](double s, double share) {
    return accel_to_stop(s - motion.s, motion.speed, share * brake, kStep);
  };
  double needed = std::min(to_stop_at(limits.halt, 0.6), to_stop_at(limits.wall, 1.0));
  double wished = to_stop_at(limits.wall - kStandOff * vehicle_.length, 0.6);
  for (int j = k + 1; j <= kSteps; ++j) {
    if (limits.clear[j] == kInfinity) continue;
    const double time = (j - k) * kStep;
    const double yielding = accel_to_cover(limits.clear[j] - motion.s, motion.speed, time);
    // Gentle braking for what is still far off can be put off.
    if (yielding < -brake || time < 2.0) needed = std::min(needed, yielding);
    wished = std::min(wished, accel_to_cover(limits.wished[j] - motion.s, motion.speed, time));
  }
  return std::min(needed, std::max(std::min(std::max(wished, -brake), wanted.high), wanted.low));
}

/// The first moving box that the rehearsal comes too near to, of those not yet `heeded`.
const RoadBox* Guide::first_met(const Rehearsal& rehearsal, std::span<const int> heeded) const {
  for (const Motion& motion : std::span(rehearsal.motions).subspan(1)) {
    for (const RoadBox& box : obstacles_.moving(motion.step)) {
      Interval near = box.s.grown(0.5 * vehicle_.length + 2.0 * vehicle_.clearance);
      // No time gap is due to what the path is about to pass.
      if (box.d.grown(0.5 * vehicle_.width).contains(rehearsal.offset))
        near.low -= kFollowingGap * std::max(box.speed, 0.5 * motion.speed);
      if (!near.contains(motion.s) || !in_the_way(rehearsal, box)) continue;
      if (std::ranges::count(heeded, box.forecast) + std::ranges::count(followers_, box.forecast) ==
          0)
        return &box;
    }
  }
  return nullptr;
}

void Guide::give_way(int forecast, const Rehearsal& rehearsal, Limits& limits) const {
  constexpr double kSettling = 3.0;  // s in which a gap that is too short is opened.
  for (int k = 1; k <= kSteps; ++k) {
    for (const RoadBox& box : obstacles_.moving(rehearsal.motions[k].step)) {
      if (box.forecast != forecast || box.s.high < rehearsal.start || !in_the_way(rehearsal, box))
        continue;
      const double clear = box.s.low - 0.5 * vehicle_.length - 1.5 * vehicle_.clearance;
      const double gap = 0.5 * vehicle_.length + kFollowingGap * std::max(box.speed, 0.0);
      const double since = rehearsal.motions[k].step * kStep;
      limits.clear[k] = std::min(limits.clear[k], clear);
      limits.wished[k] = std::min(limits.wished[k], clear - gap * std::min(since / kSettling, 1.0));
    }
  }
}

/// The cost of touching traffic, the more the sooner, and of cutting in on it.
double Guide::risk(const Rehearsal& rehearsal) const {
  const auto caught = [&](const Motion& motion) {
    return motion.step <= kChaseSteps && motion.s < chased_[motion.step] - 3.0 * vehicle_.clearance;
  };
  double total = std::ranges::any_of(rehearsal.motions, caught) ? kCaughtCost : 0.0;
  for (int k = 1; k <= kSteps; ++k) {
    const Motion& motion = rehearsal.motions[k];
    for (const RoadBox& box : obstacles_.moving(motion.step)) {
      const Interval body = box.s.grown(0.5 * vehicle_.length + vehicle_.clearance);
      const double headway = kCutInGap * std::max(box.speed, 0.0);
      if (motion.s < body.low || motion.s > body.high + headway) continue;
      const double reach = 0.5 * (vehicle_.width + vehicle_.clearance);
      if (!box.d.grown(reach).contains(motion.across.value)) continue;
      if (std::ranges::count(followers_, box.forecast) > 0) continue;
      if (motion.s <= body.high) return total + kContactCost * (2.0 - 1.0 * k / kSteps);
      total += 3.0 * kStep * (1.0 - (motion.s - body.high) / headway);
    }
  }
  return total;
}

}  // namespace wayfield
