#include "io/openscenario/actions/action.hpp"
#include "io/openscenario/actions/transition.hpp"

namespace wayfield::openscenario {
namespace {

class SpeedAction : public Action {
 public:
  SpeedAction(const Node& node, int actor, Context& context) : Action(actor, kSpeed) {
    const Node dynamics = node.child("SpeedActionDynamics");
    transition_ = Transition::read(dynamics);
    within_performance_ = dynamics.pick("followingMode", {"position", "follow"}, 1) == 1 &&
                          transition_.shape != Transition::kStep;
    const Node target = node.child("SpeedActionTarget").choice();
    value_ = target.number("value", kSpeeds);
    if (target.name() == "AbsoluteTargetSpeed") return;
    if (target.name() != "RelativeTargetSpeed") throw target.unsupported();
    other_ = context.entity(target);
    is_factor_ = target.pick("speedTargetValueType", {"delta", "factor"}) == 1;
    continuous_ = target.flag("continuous");
  }

 private:
  double target(const Stage& stage) const {
    if (other_ < 0) return value_;
    const double speed = stage.entities[other_].speed;
    return kSpeeds.clamp(is_factor_ ? speed * value_ : speed + value_);
  }

  bool start(Stage& stage) override {
    from_ = actor(stage).speed;
    to_ = target(stage);
    elapsed_ = 0.0;
    duration_ = transition_.extent(to_ - from_);
    if (transition_.dimension == Transition::kDistance)
      duration_ /= std::max(0.5 * std::abs(from_ + to_), 1e-6);
    return run(stage, 0.0);
  }

  bool run(Stage& stage, double step) override {
    Entity& entity = actor(stage);
    elapsed_ += step;
    if (continuous_) to_ = target(stage);
    const double share = transition_.share(elapsed_, duration_);
    const bool is_limited = within_performance_ && entity.accel_range.bounded();
    const double wanted =
        std::min(mix(from_, to_, share), is_limited ? entity.max_speed : kInfinity);
    const Interval reach{entity.speed + step * entity.accel_range.low,
                         entity.speed + step * entity.accel_range.high};
    entity.speed = is_limited ? reach.clamp(wanted) : wanted;
    return !continuous_ && share == 1.0 && entity.speed == wanted;
  }

  Transition transition_;
  bool within_performance_ = false;
  double value_ = 0.0;
  int other_ = -1;
  bool is_factor_ = false;
  bool continuous_ = false;

  double from_ = 0.0;
  double to_ = 0.0;
  double elapsed_ = 0.0;
  double duration_ = 0.0;
};

}  // namespace

ActionPointer read_speed(const Node& node, int actor, Context& context) {
  return std::make_unique<SpeedAction>(node, actor, context);
}

}  // namespace wayfield::openscenario
