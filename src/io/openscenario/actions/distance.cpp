// Actions that take up a distance from another entity: at once or, with constraints, by driving.

#include "io/openscenario/actions/action.hpp"
#include "io/openscenario/stage/gap.hpp"

namespace wayfield::openscenario {
namespace {

constexpr Interval kDistances{0.0, 1e4};
constexpr double kNearEnough = 0.05;  // m

class DistanceAction : public Action {
 public:
  DistanceAction(const Node& node, int actor, Gauge::Direction direction, Context& context)
      : Action(actor, direction == Gauge::kLateral ? kSteering : kSpeed),
        other_(context.entity(node)),
        gauge_(node, direction),
        continuous_(node.flag("continuous")),
        is_lateral_(direction == Gauge::kLateral),
        by_time_(!is_lateral_ && node.has("timeGap")),
        wanted_(by_time_ ? node.number("timeGap", kDistances)
                         : node.number_or("distance", 0.0, kDistances)) {
    constexpr std::array kSides{0.0, -1.0, 1.0};
    side_ =
        kSides[is_lateral_
                   ? node.pick("displacement",
                               {"any", "rightToReferencedEntity", "leftToReferencedEntity"}, 0)
                   : node.pick("displacement",
                               {"any", "trailingReferencedEntity", "leadingReferencedEntity"}, 0)];
    if (const Node bounds = node.find("DynamicConstraints")) {
      const Interval positive{1e-3, limits::kCoordinates.high};
      constraints_ = {{-bounds.number_or("maxDeceleration", kSpeeds.high, positive),
                       bounds.number_or("maxAcceleration", kSpeeds.high, positive)},
                      std::min(bounds.number_or("maxSpeed", kSpeeds.high, positive), kSpeeds.high)};
    }
  }

 private:
  struct Constraints {
    Interval accel;
    double speed;
  };

  /// How far the actor must move, forwards or to its left.
  double shortfall(Stage& stage) const {
    const Entity& other = stage.entities[other_];
    const Interval offsets = gauge_.offsets(stage, other, actor(stage));
    const double gap = wanted_ * (by_time_ ? std::abs(other.speed) : 1.0);
    const bool is_positive = (side_ != 0.0 ? side_ : offsets.middle()) > 0.0;
    const double error = is_positive ? gap - offsets.low : -gap - offsets.high;
    return std::cos(actor(stage).pose.yaw - other.pose.yaw) < 0.0 ? -error : error;
  }

  void jump(Stage& stage) const {
    constexpr int kRounds = 4;  // A bend changes the distance that is still to go.
    Entity& entity = actor(stage);
    for (int round = 0; round < kRounds; ++round) {
      const double error = std::clamp(shortfall(stage), -kDistances.high, kDistances.high);
      if (std::abs(error) < 1e-6) return;
      if (is_lateral_) entity.sideways = error;
      stage.carry(entity, is_lateral_ ? 0.0 : error);
    }
  }

  /// Closes in no faster than half of the constraints could undo.
  bool approach(Stage& stage, const Constraints& bounds, double step) {
    constexpr double kGain = 1.5;  // 1/s
    Entity& entity = actor(stage);
    const double error = shortfall(stage);
    const double weakest = std::min(-bounds.accel.low, bounds.accel.high);
    const double closing = std::copysign(
        std::min(kGain * std::abs(error), std::sqrt(weakest * std::abs(error))), error);
    const double base = is_lateral_ ? 0.0 : stage.entities[other_].speed;
    double& speed = is_lateral_ ? sideways_speed_ : entity.speed;
    const double wanted =
        std::clamp(base + closing, is_lateral_ ? -bounds.speed : 0.0, bounds.speed);
    speed += step * bounds.accel.clamp((wanted - speed) / step);
    if (is_lateral_) entity.sideways = speed * step;
    return std::abs(error) < kNearEnough && std::abs(speed - base) < 2.0 * kGain * kNearEnough;
  }

  bool start(Stage& stage) override {
    sideways_speed_ = 0.0;
    return !constraints_ && run(stage, 0.0);
  }

  bool run(Stage& stage, double step) override {
    if (!stage.entities[other_].present || !actor(stage).present) return true;
    if (constraints_) return approach(stage, *constraints_, step) && !continuous_;
    jump(stage);
    if (continuous_ && !is_lateral_) actor(stage).speed = stage.entities[other_].speed;
    return !continuous_;
  }

  int other_;
  Gauge gauge_;
  bool continuous_;
  bool is_lateral_;
  bool by_time_;
  double wanted_;
  double side_ = 0.0;  ///< Zero: the one on which it is.
  std::optional<Constraints> constraints_;
  double sideways_speed_ = 0.0;
};

}  // namespace

ActionPointer read_longitudinal_distance(const Node& node, int actor, Context& context) {
  return std::make_unique<DistanceAction>(node, actor, Gauge::kLongitudinal, context);
}

ActionPointer read_lateral_distance(const Node& node, int actor, Context& context) {
  return std::make_unique<DistanceAction>(node, actor, Gauge::kLateral, context);
}

}  // namespace wayfield::openscenario
