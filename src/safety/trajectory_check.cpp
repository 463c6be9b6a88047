#include "wayfield/safety/trajectory_check.hpp"

#include "road/edge_walk.hpp"
#include "road/road_edges.hpp"
#include "safety/rule_check.hpp"
#include "scene/lawful.hpp"
#include "vehicle/tyre_fit.hpp"
#include "wayfield/perception/perception.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

constexpr double kLimitSlack = 1.02;  // Solvers meet their constraints only to a tolerance.
constexpr double kResolution = 0.02;  // m. No contact deeper than this is missed between steps.
constexpr double kWalking = 3.0;      // m/s at most.
constexpr double kRolling = 0.05;     // m/s

bool well_formed(const Trajectory& trajectory) {
  return trajectory.states.size() >= 2 && trajectory.step > 0.0 &&
         std::ranges::all_of(trajectory.states, [](auto& state) { return is_finite(state); });
}

double side_accel(const VehicleState& a, const VehicleState& b, double step) {
  return (b.lateral_speed - a.lateral_speed +
          0.5 * (a.speed + b.speed) * wrap_angle(b.yaw - a.yaw)) /
         step;
}

double depth_beyond_sections(const Route& route, const Vehicle& vehicle, const Frame2& body,
                             double s) {
  double beyond = 0.0;
  for (const double x : {-0.5, 0.5}) {
    for (const double y : {-0.5, 0.5}) {
      const Vec2 local{x * vehicle.length, y * vehicle.width};
      const FrenetPoint point = route.line.project(body.to_world(local), s + local.x);
      beyond = std::max(beyond, route.edges_at(point.s).distance(point.d));
    }
  }
  // Between its corners, the body can still cut the inside of a bend.
  const Interval stretch{s - 0.75 * vehicle.length, s + 0.75 * vehicle.length};
  walk_edges(route, stretch, 0.125 * vehicle.length, [&](Vec2 right, Vec2 left) {
    for (const Vec2 edge : {body.to_local(right), body.to_local(left)}) {
      beyond = std::max(beyond, std::min(0.5 * vehicle.length - std::abs(edge.x),
                                         0.5 * vehicle.width - std::abs(edge.y)));
    }
  });
  return beyond;
}

/// The shortest move that frees the body of a segment of the outline, at its greatest.
double depth_in_outline(const RoadEdges& outline, const Vehicle& vehicle, const Frame2& body) {
  // The outline's straight runs are merged, to within this.
  constexpr double kOutlineTolerance = 0.005;
  const Vec2 half{0.5 * vehicle.length + kOutlineTolerance,
                  0.5 * vehicle.width + kOutlineTolerance};
  double depth = 0.0;
  outline.visit(Box::around_rectangle(body, half), [&](const Segment& edge) {
    const Vec2 a = body.to_local(edge.from);
    const Vec2 b = body.to_local(edge.to);
    const Box box = Box::around(a, b);
    const Vec2 normal = left_of(normalized(b - a));
    const double through =
        std::abs(normal.x) * half.x + std::abs(normal.y) * half.y - std::abs(dot(normal, a));
    depth = std::max(depth, std::min({half.x - box.x.low, half.x + box.x.high, half.y - box.y.low,
                                      half.y + box.y.high, through}));
  });
  return depth;
}

}  // namespace

/// The part of a trajectory that is checked.
struct TrajectoryCheck::Sweep {
  const Trajectory& trajectory;
  int steps;
  Vec2 middle;
  double reach;  ///< The footprint stays within this of `middle`.

  double duration() const { return steps * trajectory.step; }
};

TrajectoryCheck::TrajectoryCheck(const SafetyConfig& config, const Vehicle& vehicle)
    : config_(config),
      vehicle_(vehicle),
      footprint_(vehicle.footprint()),
      radius_(footprint_.radius()) {}

Verdict TrajectoryCheck::check(const Scene& scene, const Trajectory& trajectory) const {
  const double horizon = std::max(config_.horizon, std::abs(scene.ego.speed) / vehicle_.max_brake);
  return check_for(scene, trajectory, horizon, Followers::kMinded);
}

Verdict TrajectoryCheck::check_for(const Scene& scene, const Trajectory& trajectory, double horizon,
                                   Followers followers, double margin) const {
  if (!well_formed(trajectory)) return {Fault::kMalformed};
  const auto& states = trajectory.states;
  const int steps =
      static_cast<int>(std::min(std::ceil(horizon / trajectory.step - 1e-9), states.size() - 1.0));
  if (const Verdict motion = check_motion(scene, trajectory, steps); !motion.passed())
    return motion;

  Sweep sweep{trajectory, steps, states[steps / 2].position, 0.0};
  for (int k = 0; k <= steps; ++k) {
    sweep.reach = std::max(sweep.reach, radius_ + norm(states[k].position - sweep.middle));
  }
  const Vec2 heading = direction(scene.ego.yaw);
  Verdict worst =
      std::ranges::max(check_road(scene, sweep), check_rules(vehicle_, scene, trajectory, steps),
                       {}, &Verdict::severity);
  for (const Forecast& forecast : scene.forecasts) {
    // Braking wins no room from one who comes the other way.
    const bool oncoming = dot(forecast.velocity_at(0.0), heading) < -kWalking;
    const bool is_roadside = forecast.id == Percept::kKerbId || forecast.is_on_pavement();
    const Verdict verdict = check_forecast(forecast, sweep, is_roadside || oncoming ? 0.0 : margin);
    if (verdict.from_behind && followers == Followers::kExcused) continue;
    if (verdict.severity() > worst.severity()) worst = verdict;
  }
  return worst;
}

Verdict TrajectoryCheck::check_motion(const Scene& scene, const Trajectory& trajectory,
                                      int steps) const {
  const double step = trajectory.step;
  const double slip = 0.05 * vehicle_.scale();
  if (norm(trajectory.states[0].position - scene.ego.position) > slip) return {Fault::kMalformed};
  const double sign = sign_of(trajectory.gear);
  const bool may_reverse = trajectory.manoeuvre && vehicle_.reverse_speed > 0.0;
  if (trajectory.gear == Gear::kReverse && !may_reverse) return {Fault::kMalformed};
  const auto cornering = [&](const VehicleState& state) {
    return std::abs(vehicle_.curvature_at(state.steer, state.speed)) * square(state.speed);
  };
  const double grip = std::max(vehicle_.grip, std::hypot(cornering(scene.ego), scene.ego.accel));
  for (int k = 0; k < steps; ++k) {
    const VehicleState& a = trajectory.states[k];
    const VehicleState& b = trajectory.states[k + 1];
    const double accel = sign * (b.speed - a.speed) / step;
    const auto follows_from = [&](const Vehicle& model, double lateral) {
      const VehicleState driven = obey(model, a, {accel, b.steer}, step, trajectory.gear);
      return std::hypot(accel, lateral) <= kLimitSlack * grip &&
             norm(driven.position - b.position) <= slip &&
             std::abs(wrap_angle(driven.yaw - b.yaw)) <= 0.02;
    };
    // Where the load shifts, the wheels' angle no longer says how hard the vehicle turns.
    const auto follows_from_fit = [&] {
      return scene.tyres != nullptr &&
             follows_from(scene.tyres->loaded(vehicle_, a, accel), side_accel(a, b, step));
    };
    const bool possible =
        sign * b.speed > -0.01 &&
        -b.speed < std::max(-a.speed, kLimitSlack * vehicle_.reverse_speed) + 0.01 &&
        std::abs(b.steer) <= kLimitSlack * vehicle_.max_steer &&
        std::abs(b.steer - a.steer) <= kLimitSlack * vehicle_.max_steer_rate * step &&
        vehicle_.accel_range(sign * a.speed).contains(accel / kLimitSlack) &&
        (follows_from(vehicle_, cornering(b)) || follows_from_fit());
    if (!possible) return {Fault::kBeyondLimits, k * step};
  }
  return {};
}

Verdict TrajectoryCheck::check_road(const Scene& scene, const Sweep& sweep) const {
  const Route& route = *scene.route;
  Verdict verdict;
  double s = scene.place.s;
  double allowed = 0.0;
  const RoadEdges* outline = nullptr;
  for (int k = 0; k <= sweep.steps; ++k) {
    const Frame2 body = Frame2::at(sweep.trajectory.states[k].pose());
    const FrenetPoint place = route.line.project(body.origin, s);
    s = place.s;
    // One that is on the road until it touches the outline may go where the sections do not.
    const bool stayed_on = k > 0 && outline != nullptr && verdict.passed() && allowed == 0.0;
    outline = sweep.trajectory.manoeuvre && scene.free_space != nullptr
                  ? scene.free_space
                  : RoadEdges::beside(route, {s, stayed_on ? 0.0 : place.d}, vehicle_.length);
    const double beyond = outline != nullptr ? depth_in_outline(*outline, vehicle_, body)
                                             : depth_beyond_sections(route, vehicle_, body, s);
    // Steering back onto the road first swings the tail further out.
    // A manoeuvre's edges may be walls, and it can back away from them.
    if (k == 0 && beyond > 0.0)
      allowed = beyond + (sweep.trajectory.manoeuvre ? 1e-5 : 0.15) * vehicle_.width;
    if (beyond <= allowed) continue;
    if (verdict.passed())
      verdict = {
          .fault = Fault::kOffRoad, .time = k * sweep.trajectory.step, .weight = Verdict::kCertain};
    verdict.harm = std::max(verdict.harm, 10.0 * (beyond - allowed) / vehicle_.width);
  }
  return verdict;
}

/// Conservative advancement: from each moment, skips as far as the gap could not close.
Verdict TrajectoryCheck::check_forecast(const Forecast& forecast, const Sweep& sweep,
                                        double margin) const {
  if (!forecast.moves() && squared_norm(forecast.frames[0].origin - sweep.middle) >
                               square(sweep.reach + forecast.radius + margin)) {
    return {};
  }
  const double step = sweep.trajectory.step;
  double allowed = margin;
  for (int k = 0; k < sweep.steps; ++k) {
    const Interval times = forecast.present.intersection({k * step, (k + 1) * step});
    if (times.empty()) continue;
    const VehicleState& a = sweep.trajectory.states[k];
    const VehicleState& b = sweep.trajectory.states[k + 1];
    const Frame2 from = forecast.frame_at(k * step);
    const Frame2 to = forecast.frame_at((k + 1) * step);
    const Vec2 closing = (b.position - a.position) - (to.origin - from.origin);
    const double centres = norm(a.position - from.origin) - norm(closing);
    if (centres > radius_ + forecast.radius + margin) continue;

    const double turning =
        radius_ * std::abs(wrap_angle(b.yaw - a.yaw)) + forecast.radius * norm(to.axis - from.axis);
    const double fastest = (norm(closing) + turning) / step + 1e-9;
    for (double time = times.low; time <= times.high;) {
      const Frame2 body = Frame2::at(mix(a.pose(), b.pose(), time / step - k));
      const Separation gap = separation(footprint_.placed(body), forecast.outline_at(time));
      if (time == 0.0 && gap.distance < margin) allowed = std::min(gap.distance - kResolution, 0.0);
      if (gap.distance < allowed) {
        const bool behind = sign_of(sweep.trajectory.gear) * dot(gap.normal, body.axis) > 0.5;
        const bool own_making = !behind && std::abs(a.speed) > kRolling;
        const bool certain = own_making && (time <= kCertainTime || !forecast.moves());
        return {Fault::kCollision,
                time,
                std::max(-dot(closing, gap.normal) / step, 0.0),
                behind,
                certain ? Verdict::kCertain : 1.0,
                {Reason::kCollision, forecast.id, forecast.frames[0].origin}};
      }
      time += std::max(gap.distance - allowed, kResolution) / fastest;
    }
  }
  return {};
}

}  // namespace wayfield
