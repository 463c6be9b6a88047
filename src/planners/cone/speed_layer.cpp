#include "planners/cone/speed_layer.hpp"

#include "mpc/terms/half_plane_term.hpp"
#include "planners/cone/path_layer.hpp"
#include "scene/road_obstacles.hpp"

namespace wayfield {
namespace {

constexpr double kSlice = 0.25;  // s over which an obstacle's motion is taken to be steady.
constexpr int kSlices = 20;
constexpr std::size_t kMaxThreats = 256;
constexpr double kScaleResponse = 0.7;  // s in which the scale closes on its target.
constexpr double kReachTime = 2.0;      // s of acceleration that bound the target.
constexpr double kImminent = 0.3;       // s. No scale changes what happens sooner.
constexpr double kMostScale = 1.3;
constexpr double kFirmBraking = 0.7;  // Of the hardest.
constexpr double kTrailingGap = 0.8;  // s behind traffic.
constexpr double kCrossingGap = 0.8;  // s before and after what crosses the path.
constexpr double kPathMargin = 0.6;   // Of the clearance; layer one keeps all of it.

}  // namespace

SpeedLayer::SpeedLayer(const Vehicle& vehicle, const Trajectory& path)
    : vehicle_(vehicle), path_(path) {
  threats_.reserve(kMaxThreats);
  colliding_.reserve(kMaxThreats);
  clocks_.reserve(Trajectory::kMaxSteps + 1);
}

bool SpeedLayer::scale(const Scene& scene, Clock clock, int steps, Trajectory& result) {
  find_threats(scene, clock.phase);
  clocks_.assign(1, clock);
  double target = clock.scale;
  for (int k = 0; k < steps; ++k) {
    const std::optional<double> solution = solve(scene, clocks_.back(), k * path_.step);
    if (!solution && k == 0) return false;
    target = solution.value_or(target);
    clocks_.push_back(approach(clocks_.back(), target));
  }
  write(result);
  return true;
}

void SpeedLayer::replay(double phase, int steps, Trajectory& result) {
  clocks_.clear();
  for (int k = 0; k <= steps; ++k) clocks_.push_back({phase + k * path_.step});
  write(result);
}

SpeedLayer::Clock SpeedLayer::clock_at(double time) const {
  const double place = time / path_.step;
  const std::size_t k = std::min(static_cast<std::size_t>(place - 1e-9), clocks_.size() - 2);
  const Clock& a = clocks_[k];
  const Clock& b = clocks_[k + 1];
  const double share = std::min(place - k, 1.0);
  return {mix(a.phase, b.phase, share), mix(a.scale, b.scale, share), mix(a.rate, b.rate, share)};
}

/// A cone for each slice of time in which an obstacle is on the path, with the path's tangent
/// there.
void SpeedLayer::find_threats(const Scene& scene, double phase) {
  threats_.clear();
  const auto& states = path_.states;
  const std::size_t first =
      std::min(static_cast<std::size_t>(phase / path_.step), states.size() - 1);
  const Frame2 body = Frame2::at(scene.ego.pose());
  for (const Forecast& forecast : scene.forecasts) {
    if (!forecast.moves() || trails(forecast, body, vehicle_)) continue;
    for (int slice = 0; slice < kSlices; ++slice) {
      const double time = (slice + 0.5) * kSlice;
      if (!forecast.present.contains(time)) continue;
      const Vec2 centre = forecast.frame_at(time).origin;
      std::size_t nearest = first;
      double least = kInfinity;
      for (std::size_t k = first; k < states.size(); k += 2) {
        const double squared = squared_norm(states[k].position - centre);
        nearest = squared < least ? k : nearest;
        least = std::min(least, squared);
      }
      if (least < square(forecast.radius + vehicle_.length + states[nearest].speed))
        add_threat(forecast, time, states[nearest], nearest * path_.step);
    }
  }
}

void SpeedLayer::add_threat(const Forecast& forecast, double time, const VehicleState& abreast,
                            double phase) {
  const Frame2 frame = Frame2::at(abreast.pose());
  const ConvexPolygon seen = forecast.outline_at(time).seen_from(frame);
  const Vec2 velocity = forecast.velocity_at(time);
  const Vec2 drift = frame.unrotate(velocity);
  const bool crosses = std::abs(drift.y) > std::abs(drift.x);
  const double reach = 0.5 * vehicle_.width + kPathMargin * vehicle_.clearance +
                       (crosses ? kCrossingGap * std::abs(drift.y) + vehicle_.clearance : 0.0);
  if (seen.extent({0.0, 1.0}).distance(0.0) > reach || threats_.size() == kMaxThreats) return;

  // A disc on the path that spans the obstacle and the gap due to it, which opens over time.
  const double gap = crosses ? 0.5 * vehicle_.length : kTrailingGap * std::max(drift.x, 0.0);
  Interval along = seen.extent({1.0, 0.0});
  along.low -= gap * std::min(time / 3.0, 1.0);
  const Vec2 centre = frame.to_world({along.middle(), 0.0});
  const Vec2 own = abreast.speed * frame.axis;
  threats_.push_back(
      {{.apart = (abreast.position - phase * own) - (centre - time * velocity),
        .velocity = own,
        .other_velocity = velocity,
        .radius = 0.5 * (along.width() + vehicle_.length) + kPathMargin * vehicle_.clearance,
        .times = Interval{time, time}.grown(0.5 * kSlice)},
       centre});
}

/// Equation (4), solved for the rate of the scale that gives the vehicle `accel`.
double SpeedLayer::scale_rate(const Clock& clock, double accel) const {
  const VehicleState planned = path_.at(clock.phase);
  return (accel - planned.accel * square(clock.scale)) / std::max(planned.speed, vehicle_.scale());
}

/// Problem (11), at `time` from now.
std::optional<double> SpeedLayer::solve(const Scene& scene, const Clock& clock, double time) {
  colliding_.clear();
  for (const Threat& threat : threats_) {
    Encounter encounter = threat.encounter;
    encounter.apart += clock.phase * encounter.velocity - time * encounter.other_velocity;
    encounter.times = {std::max(encounter.times.low - time, kImminent),
                       encounter.times.high - time};
    if (encounter.times.empty()) continue;
    if (const Interval scales = colliding_scales(encounter); !scales.empty())
      colliding_.push_back(scales);
  }

  const VehicleState planned = path_.at(clock.phase);
  const double speed = std::max(planned.speed, 1e-3);
  const double preferred = std::min(1.0, scene.sight_speed / speed);
  const double lowest =
      clock.scale + kReachTime * scale_rate(clock, -kFirmBraking * vehicle_.max_brake);
  const double slowest = std::clamp(lowest, 0.0, preferred);
  // Giving way comes before hurrying through.
  if (const auto slower = nearest_free_scale(preferred, {slowest, preferred}, colliding_))
    return slower;

  const double limit = std::min(
      {scene.route->section_at(scene.place.s).speed_limit, scene.sight_speed, vehicle_.max_speed});
  const double cornering = std::abs(planned.speed * planned.yaw_rate) + 1e-6;
  const double fastest =
      std::min({kMostScale, limit / speed, std::sqrt(vehicle_.comfort_lateral / cornering),
                clock.scale + kReachTime * scale_rate(clock, vehicle_.comfort_accel)});
  return nearest_free_scale(preferred, {preferred, fastest}, colliding_);
}

/// One step towards the scale `target`, within the limits of acceleration and jerk: (5) and (6).
SpeedLayer::Clock SpeedLayer::approach(const Clock& clock, double target) const {
  const double step = path_.step;
  const double speed = std::max(path_.at(clock.phase).speed, vehicle_.scale());
  const double easing = step * vehicle_.comfort_accel / speed;
  const Interval smooth{clock.rate - 4.0 * easing, clock.rate + 1.5 * easing};
  const Interval possible{std::min(scale_rate(clock, -kFirmBraking * vehicle_.max_brake), 0.0),
                          std::max(scale_rate(clock, 0.8 * vehicle_.comfort_accel), 0.0)};
  const double rate = possible.clamp(smooth.clamp((target - clock.scale) / kScaleResponse));
  const double scale = std::max(clock.scale + step * rate, 0.0);
  return {clock.phase + 0.5 * step * (clock.scale + scale), scale, (scale - clock.scale) / step};
}

void SpeedLayer::write(Trajectory& result) const {
  result.step = path_.step;
  result.states.clear();
  for (const Clock& clock : clocks_) {
    if (clock.phase > path_.duration() && result.states.size() > 1) break;
    const VehicleState planned = path_.at(clock.phase);
    result.states.push_back(on_same_path(vehicle_, planned, vehicle_, clock.scale * planned.speed));
  }
}

bool SpeedLayer::obstructed(const Scene& scene, double phase) const {
  const ConvexPolygon footprint = vehicle_.footprint();
  const double reach = footprint.radius() + vehicle_.clearance;
  const std::size_t first = static_cast<std::size_t>(phase / path_.step) + 5;
  for (const Forecast& forecast : scene.forecasts) {
    if (forecast.moves() || !forecast.present.contains(0.0)) continue;
    const ConvexPolygon outline = forecast.outline_at(0.0);
    const double margin = kPathMargin * clearance_share(forecast) * vehicle_.clearance;
    for (std::size_t k = first; k < path_.states.size(); k += 2) {
      const VehicleState& state = path_.states[k];
      if (squared_norm(state.position - forecast.frames[0].origin) >
          square(reach + forecast.radius))
        continue;
      if (separation(footprint.placed(Frame2::at(state.pose())), outline).distance < margin)
        return true;
    }
  }
  return false;
}

void SpeedLayer::draw(Sketch& sketch) const {
  const Vec2 apex = path_.at(clocks_.front().phase).position;
  for (std::size_t i = 0; i < threats_.size(); i += 4) {
    const Vec2 axis = threats_[i].centre - apex;
    const Vec2 half = 0.5 * vehicle_.width * left_of(normalized(axis));
    sketch.add("collision cones", Sketch::Kind::kLines,
               {apex, apex + axis + half, apex + axis - half, apex});
  }
}

}  // namespace wayfield
