#include "planners/risk/terms.hpp"

namespace wayfield::risk {
namespace {

constexpr double kSlackPrice = 500.0;  // beta: for a metre, or for twice an input's limit.
// For twice the slip allowed. Dearer, the vehicle would sooner leave the road than slip a little.
constexpr double kSlipPrice = 200.0;
constexpr double kFullRiskSpeed = 0.4;  // Of the cruise speed.

}  // namespace

/// Its place on the route, with the gradients of `s` and `d` by the vehicle's position and heading.
struct RiskTerm::Circle {
  FrenetPoint place;
  Vec2 along;
  Vec2 across;
  Vec2 by_yaw;
  Risk risk;
};

RiskTerm::Circle RiskTerm::circle_at(const Scene& scene, const OperatingPoint& at,
                                     double arm) const {
  const ReferenceLine& line = scene.route->line;
  OperatingPoint centre = at;
  if (arm != 0.0) {
    centre.place = line.project(at.body.to_world({arm, 0.0}), at.place.s + arm);
    centre.foot = line.at(centre.place.s);
  }
  const Vec2 swing = arm * left_of(at.body.axis);
  // Lengthwise each reaches as far as the bumpers overhang.
  const Vec2 reach{0.5 * std::max(vehicle_.length - vehicle_.wheelbase(), vehicle_.width),
                   0.5 * vehicle_.width};
  // What stands matters less to a slow vehicle. It can then slow for it, but is never held by it.
  const double haste = std::min(scene.ego.speed / (kFullRiskSpeed * vehicle_.cruise_speed), 1.0);
  return {centre.place,
          centre.along(),
          centre.across(),
          {dot(centre.along(), swing), dot(centre.across(), swing)},
          map_.felt(at.index, centre.place, reach, square(haste))};
}

void RiskTerm::add(const Scene& scene, const OperatingPoint& at, StageModel& model) const {
  using enum Variable;
  if (at.index == 0) return;
  const std::array circles{circle_at(scene, at, -vehicle_.rear_axle), circle_at(scene, at, 0.0),
                           circle_at(scene, at, vehicle_.front_axle)};
  SmoothMax worst;
  for (const Circle& circle : circles) worst.include(circle.risk);
  model.add_cost(weight_ * worst.result().value, 0.0, 0.0, {});
  for (const Circle& circle : circles) {
    const Risk part = weight_ * worst.share(circle.risk.value) * circle.risk;
    model.add_cost(0.0, part.slope.x, part.curvature.x,
                   {{kX, circle.along.x}, {kY, circle.along.y}, {kYaw, circle.by_yaw.x}});
    model.add_cost(0.0, part.slope.y, part.curvature.y,
                   {{kX, circle.across.x}, {kY, circle.across.y}, {kYaw, circle.by_yaw.y}});
    keep_inside(scene, circle, model);
  }
}

void RiskTerm::keep_inside(const Scene& scene, const Circle& circle, StageModel& model) const {
  using enum Variable;
  const DrivableArea::Cut cut = map_.area().at(circle.place.s);
  for (const double side : {-1.0, 1.0}) {
    const Jet& edge = side > 0.0 ? cut.left : cut.right;
    // One that is off the road is brought back by the guide; else it would rush back.
    const Interval road = scene.route->edges_at(scene.place.s);
    const double over =
        side * (scene.place.d - (side > 0.0 ? road.high : road.low)) + 0.5 * vehicle_.width;
    const double excused = over > 0.0 ? over + 0.5 * vehicle_.width : 0.0;
    const double excess = side * (circle.place.d - edge.value) + 0.5 * vehicle_.width - excused;
    if (excess < -0.4 * vehicle_.width) continue;
    const Vec2 outward = side * (circle.across - edge.first * circle.along);
    const double by_yaw = side * (circle.by_yaw.y - edge.first * circle.by_yaw.x);
    model.add_limit(excess, {{kX, outward.x}, {kY, outward.y}, {kYaw, by_yaw}},
                    {kSlackPrice / vehicle_.scale(), 0.0});
  }
}

void NoHurryTerm::add(const Scene& scene, const OperatingPoint& at, StageModel& model) const {
  constexpr Penalty kHurrying{0.0, 200.0};
  if (at.index == 0) return;
  const double most = std::max(scene.free_speed(at.place.s), reference_.at(at.time).speed);
  model.add_limit(at.state.speed - most, {{Variable::kSpeed, 1.0}}, kHurrying);
}

void SlipTerm::add(const Scene& /*scene*/, const OperatingPoint& at, StageModel& model) const {
  using enum Variable;
  if (at.index == 0) return;
  // Below this speed an angle means little, and the tyres' sideways speed is limited instead.
  const double slowest = 5.0 * vehicle_.scale();
  const auto limit = [&](double arm, double steered) {
    const Frame2 wheel{{}, direction(steered * at.state.steer)};
    const Vec2 velocity =
        wheel.unrotate({at.state.speed, at.state.lateral_speed + arm * at.state.yaw_rate});
    const double rolling = std::max(velocity.x, slowest);
    const double scale = std::copysign(1.0, velocity.y) / (rolling * max_tangent_);
    const Vec2 by_velocity{velocity.x > slowest ? -scale * velocity.y / rolling : 0.0, scale};
    const Vec2 by_body = wheel.rotate(by_velocity);
    model.add_limit(scale * velocity.y - 1.0,
                    {{kSpeed, by_body.x},
                     {kLateralSpeed, by_body.y},
                     {kYawRate, arm * by_body.y},
                     {kSteer, -steered * dot(by_velocity, left_of(velocity))}},
                    {kSlipPrice, 0.0});
  };
  limit(vehicle_.front_axle, 1.0);
  limit(-vehicle_.rear_axle, 0.0);
}

void TableTerm::add(const Scene& /*scene*/, const OperatingPoint& at, StageModel& model) const {
  using enum Variable;
  constexpr double kGravity = 9.81;
  constexpr double kMaxRatio = 0.5;
  constexpr double kMaxRatioChange = 0.3;
  constexpr double kMaxSteerChange = 0.02;
  const double per_accel = 1.0 / (table_.friction * kGravity);
  const double ratio = per_accel * at.state.accel;
  const VehicleState target = reference_.at(at.time);
  model.add_square(5.0, at.state.lateral_speed - target.lateral_speed, {{kLateralSpeed, 1.0}});
  model.add_square(1.0, at.state.yaw_rate - target.yaw_rate, {{kYawRate, 1.0}});
  model.add_square(0.1, ratio, {{kAccel, per_accel}});
  model.add_square(1.0, at.state.steer, {{kSteer, 1.0}});
  model.add_square(1.0, step_ * per_accel * at.rates.jerk, {{kJerk, step_ * per_accel}});
  model.add_square(10.0, step_ * at.rates.steer, {{kSteerRate, step_}});
  model.bound(kJerk, Interval{0.0, 0.0}.grown(kMaxRatioChange / (step_ * per_accel)));
  model.bound(kSteerRate, Interval{0.0, 0.0}.grown(kMaxSteerChange / step_));
  if (at.index == 0) return;
  for (const double side : {-1.0, 1.0}) {
    const double per_ratio = side / kMaxRatio;
    const double per_steer = side / table_.max_steer;
    model.add_limit(per_ratio * ratio - 1.0, {{kAccel, per_ratio * per_accel}}, {kSlackPrice, 0.0});
    model.add_limit(per_steer * at.state.steer - 1.0, {{kSteer, per_steer}}, {kSlackPrice, 0.0});
  }
}

}  // namespace wayfield::risk
