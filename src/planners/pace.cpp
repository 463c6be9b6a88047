#include "planners/pace.hpp"

namespace wayfield {
namespace {

constexpr double kMostUrgency = 1.6;

/// Draws in both ends by a share of the width, but by no more than `most`.
Interval drawn_in(Interval range, double share, double most) {
  return range.grown(-std::min(share * range.width(), most));
}

/// The longest part of the goal's stretch over which the line runs in a heading that it allows; or
/// all of it, if there is no such part.
Interval place_with_heading(const ReferenceLine& line, const Goal& goal) {
  constexpr int kSamples = 32;
  if (!goal.s.bounded() || !goal.yaw.bounded()) return goal.s;
  Interval longest = Interval::none();
  Interval run = Interval::none();
  for (int i = 0; i <= kSamples; ++i) {
    const double s = mix(goal.s.low, goal.s.high, static_cast<double>(i) / kSamples);
    run.include(s);
    if (std::abs(wrap_angle(line.at(s).heading - goal.yaw.middle())) > 0.35 * goal.yaw.width())
      run = Interval::none();
    if (run.width() > longest.width()) longest = run;
  }
  return longest.width() > 0.15 * goal.s.width() ? longest : goal.s;
}

}  // namespace

void Pace::update(const Scene& scene) {
  scene_ = &scene;
  may_hurry_ = haste_ == Haste::kIfRulesAllow && scene.rules.breaking == RuleBreaking::kToMeetGoal;
  aims_ = false;
  urgency_ = 1.0;
  deadline_ = due_ = kInfinity;
  target_ = {};
  const auto& goals = scene.route->goals;
  const auto goal = std::ranges::find_if(
      goals, [&](const Goal& each) { return each.time.high > scene.time + 1e-6; });
  if (goal == goals.end()) return;

  target_.time = {std::max(goal->time.low - scene.time, 0.0), goal->time.high - scene.time};
  target_.s = drawn_in(place_with_heading(scene.route->line, *goal), 0.2, 0.5 * vehicle_.length);
  target_.d = drawn_in(goal->d, 0.2, 0.2 * vehicle_.width);
  target_.yaw = drawn_in(goal->yaw, 0.15, 0.03);
  target_.speed = drawn_in(goal->speed, 0.2, 0.4);
  if (goal->speed.low <= 0.0) target_.speed.low = -kInfinity;
  deadline_ = target_.time.high;
  aims_ =
      goal->s.bounded() || goal->speed.bounded() || (goal->names_place() && deadline_ < kInfinity);
  if (!aims_) return;

  cap_ = 0.0;
  for (int i = 0; i < 16; ++i)
    cap_ = std::max(cap_, scene.free_speed(scene.place.s + i * 4.0 * vehicle_.length));
  // Far from the goal much can still happen, so it aims nearer the middle.
  const Interval place = drawn_in(target_.s, 0.4, 1.2 * target_.time.low);
  due_ = target_.time.low;
  if (const double early = rehearse(1.0, due_); early >= place.low) {
    if (early > place.high) urgency_ = urgency_to_reach(place.high, due_, {0.0, 1.0});
  } else if (deadline_ < kInfinity) {
    due_ = mix(target_.time.low, deadline_, 0.7);
    if (rehearse(1.0, due_) < place.low)
      urgency_ = urgency_to_reach(place.low, due_, {1.0, kMostUrgency});
  } else {
    due_ = kInfinity;
  }
  if (due_ < kInfinity) rehearse(urgency_, due_);
}

double Pace::speed_at(double s, double urgency) const {
  const double free = scene_->free_speed(s);
  double speed = urgency <= 1.0 ? std::min(free, urgency * cap_) : urgency * free;
  if (urgency == 1.0) speed = free;
  if (!may_hurry_)
    speed = std::min(speed, std::max(scene_->route->section_at(s).speed_limit, free));
  if (target_.time.low == 0.0 && s < target_.s.high) {
    const double room = std::max(target_.s.low - s, 0.0);
    speed = std::min(speed, std::sqrt(square(target_.speed.high) + vehicle_.comfort_brake * room));
  }
  return std::min({speed, scene_->sight_speed, vehicle_.max_speed});
}

Interval Pace::speeds_at(double time) const {
  if (target_.time.low == 0.0 || time > deadline_) return {};
  return target_.speed.grown(0.5 * vehicle_.comfort_accel * std::max(target_.time.low - time, 0.0));
}

/// Drives the empty road for `duration`, and returns the `s` reached.
double Pace::rehearse(double urgency, double duration) {
  const double step = duration / kSteps;
  const double vigour = std::max(urgency, 1.0);
  rehearsal_[0] = {scene_->place.s, scene_->ego.speed};
  for (int k = 0; k < kSteps; ++k) {
    const auto [s, speed] = rehearsal_[k];
    const double wish = speeds_at((k + 1) * step).clamp(speed_at(s + step * speed, urgency));
    const double next = std::clamp(wish, speed - 0.6 * vehicle_.comfort_brake * step,
                                   speed + 0.7 * vigour * vehicle_.comfort_accel * step);
    rehearsal_[k + 1] = {s + 0.5 * step * (speed + next), next};
  }
  return rehearsal_.back().s;
}

double Pace::urgency_to_reach(double s, double duration, Interval urgencies) {
  for (int i = 0; i < 10; ++i) {
    const double middle = urgencies.middle();
    (rehearse(middle, duration) < s ? urgencies.low : urgencies.high) = middle;
  }
  return urgencies.middle();
}

double Pace::shortfall(double time, double s, double speed) const {
  if (!(time < due_ && due_ < kInfinity)) return 0.0;
  const double place = time / due_ * kSteps;
  const int k = static_cast<int>(place);
  const double lead = s - mix(rehearsal_[k].s, rehearsal_[k + 1].s, place - k);
  const double surplus = speed - mix(rehearsal_[k].speed, rehearsal_[k + 1].speed, place - k);
  const double coasting =
      std::min(due_ - time, 0.5 + 0.5 * std::abs(surplus) / vehicle_.comfort_accel);
  const double arrival = std::max(rehearsal_.back().s + lead + surplus * coasting, s);
  // Too far on is no fault if the window has opened by the time the place is passed.
  if (arrival > target_.s.high && due_ > target_.time.low) return 0.0;
  return target_.s.distance(arrival);
}

}  // namespace wayfield
