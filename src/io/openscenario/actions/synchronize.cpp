// The standard says where and how fast the actor arrives, but not how it gets there. Here its speed
// goes in two ramps of equal slope, with a wait at rest between them if it would be early.

#include "io/openscenario/actions/action.hpp"

namespace wayfield::openscenario {
namespace {

/// Counts down an entity's distance to a place, along the way that it was on at first.
class Countdown {
 public:
  Countdown(const Stage& stage, const Entity& entity, Vec2 place)
      : way_(entity.path ? *entity.path : stage.way_ahead(entity, kReach, place)),
        s_(entity.path ? entity.path_s : 0.0),
        end_(way_.project_anywhere(place).s) {}

  double left_for(const Entity& entity) {
    s_ = way_.project(entity.pose.position, s_).s;
    return end_ - s_;
  }

 private:
  static constexpr double kReach = 5000.0;  // m

  Path way_;
  double s_;
  double end_;
};

/// The speed after `step`, to cover `distance` in `time` and end at `last`.
double speed_to_arrive(double speed, double last, double distance, double time, double step) {
  const double on_one_ramp = 2.0 * distance / time - last;
  const double excess = distance - 0.5 * (speed + last) * time;
  double accel =
      (2.0 * excess + std::copysign(std::hypot(2.0 * excess, time * (last - speed)), excess)) /
      square(time);
  if (speed + last + accel * time < 0.0) accel = -(square(speed) + square(last)) / (2.0 * distance);
  const double next = speed + accel * step;
  return excess > 0.0 ? std::min(next, on_one_ramp) : std::max(next, on_one_ramp);
}

class SynchronizeAction : public Action {
 public:
  SynchronizeAction(const Node& node, int actor, Context& context)
      : Action(actor, kSpeed),
        master_(context.entity(node, "masterEntityRef")),
        master_place_(read_position(node.child("TargetPositionMaster"), context)),
        place_(read_position(node.child("TargetPosition"), context)),
        master_tolerance_(node.number_or("targetToleranceMaster", kTolerance, kPositive)),
        tolerance_(node.number_or("targetTolerance", kTolerance, kPositive)) {
    if (const Node final_speed = node.find("FinalSpeed")) read_final_speed(final_speed.choice());
  }

 private:
  static constexpr double kTolerance = 1.0;  // m
  static constexpr Interval kPositive{0.0, 1e6};

  void read_final_speed(const Node& node) {
    final_value_ = node.number("value", kSpeeds);
    if (node.name() == "RelativeSpeedToMaster") {
      final_kind_ = node.pick("speedTargetValueType", {"delta", "factor"}) == 0 ? kDelta : kFactor;
    } else if (node.name() == "AbsoluteSpeed") {
      final_kind_ = kAbsolute;
    } else {
      throw node.unsupported();
    }
    if (const Node steady = node.find("TargetDistanceSteadyState"))
      steady_distance_ = steady.number("distance", kPositive);
    if (const Node steady = node.find("TargetTimeSteadyState"))
      steady_time_ = steady.number("time", kPositive);
  }

  double final_speed(double master_speed) const {
    if (final_kind_ == kAbsolute) return std::abs(final_value_);
    return std::clamp(
        final_kind_ == kDelta ? master_speed + final_value_ : master_speed * final_value_, 0.0,
        kSpeeds.high);
  }

  bool start(Stage& stage) override {
    is_steady_ = false;
    countdowns_ = {{stage, actor(stage), place_(stage).pose.position},
                   {stage, stage.entities[master_], master_place_(stage).pose.position}};
    return false;
  }

  bool run(Stage& stage, double step) override {
    constexpr double kCrawl = 1e-6;  // m/s
    Entity& entity = actor(stage);
    const Entity& master = stage.entities[master_];
    double distance = countdowns_[0].left_for(entity);
    const double master_distance = countdowns_[1].left_for(master);
    const bool has_arrived = distance <= tolerance_ || master_distance <= master_tolerance_;
    double time = master_distance / std::max(std::abs(master.speed), kCrawl);
    double speed = entity.speed;
    if (final_kind_ != kFree) {
      const double last = final_speed(std::abs(master.speed));
      const double steady = steady_distance_ + steady_time_ * last;
      distance -= steady;
      time -= steady / std::max(last, kCrawl);
      is_steady_ = is_steady_ || has_arrived || distance <= 0.0 || time <= 0.5 * step;
      speed = is_steady_ ? last : speed_to_arrive(speed, last, distance, time, step);
    } else if (!has_arrived) {
      speed += step * 2.0 * (distance - speed * time) / square(time);
    }
    entity.speed =
        is_steady_ ? speed : std::clamp(speed, 0.0, std::min(entity.max_speed, kSpeeds.high));
    return has_arrived;
  }

  int master_;
  Position master_place_;
  Position place_;
  double master_tolerance_;
  double tolerance_;
  enum { kFree, kAbsolute, kDelta, kFactor } final_kind_ = kFree;
  double final_value_ = 0.0;
  double steady_distance_ = 0.0;
  double steady_time_ = 0.0;

  std::vector<Countdown> countdowns_;  ///< The actor's, and the master's.
  bool is_steady_ = false;             ///< From then on, it no longer minds the master.
};

}  // namespace

ActionPointer read_synchronize(const Node& node, int actor, Context& context) {
  return std::make_unique<SynchronizeAction>(node, actor, context);
}

}  // namespace wayfield::openscenario
