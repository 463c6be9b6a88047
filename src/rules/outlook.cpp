#include "rules/outlook.hpp"

#include <optional>

#include "rules/rule.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {
namespace {

constexpr double kLeaderSight = 120.0;  // m
constexpr double kLastFrameTime = (Forecast::kMaxFrames - 1) * Forecast::kStep;
// The rehearsal is a little slower than the planners, so that a gap once taken only grows.
constexpr double kRehearsedShare = 0.75;   // Of the comfortable acceleration.
constexpr double kRehearsedHeadway = 1.5;  // s

/// Finds places on the stretch of the route that lies ahead, however it winds.
class Stretch {
 public:
  explicit Stretch(const Situation& now) : line_(now.route.line), start_(now.s) {
    for (std::size_t i = 0; i < points_.size(); ++i)
      points_[i] = line_.at(start_ + i * kSpacing).position;
  }

  std::optional<FrenetPoint> place_of(Vec2 point, double reach) const {
    const auto nearest = std::ranges::min_element(
        points_, {}, [&](Vec2 each) { return squared_norm(each - point); });
    if (norm(*nearest - point) > reach + kSpacing) return std::nullopt;
    return line_.project(point, start_ + (nearest - points_.begin()) * kSpacing);
  }

 private:
  static constexpr double kSpacing = 4.0;  // m

  const ReferenceLine& line_;
  double start_;
  std::array<Vec2, static_cast<std::size_t>(kLeaderSight / kSpacing)> points_;
};

}  // namespace

void Outlook::update(const Situation& now) {
  leaders_.clear();
  const Route& route = now.route;
  if (route.stop_lines.empty() && route.junctions.empty() && route.crossings.empty()) return;
  find_leaders(now);
  rehearse(now);
}

void Outlook::find_leaders(const Situation& now) {
  constexpr double kCreeping = 0.5;  // m/s
  const Stretch stretch(now);
  const double side = 0.5 * now.vehicle.width;
  for (const Forecast& forecast : now.forecasts) {
    if (forecast.kind == ObjectKind::kPedestrian || forecast.id == Percept::kKerbId) continue;
    const Frame2& frame = forecast.frames[0];
    const std::optional<FrenetPoint> place = stretch.place_of(frame.origin, forecast.radius + side);
    if (!place || place->s <= now.s || leaders_.size() == kMostLeaders) continue;
    const Vec2 tangent = now.route.line.at(place->s).tangent;
    const Vec2 velocity = forecast.velocity_at(0.0);
    const Interval width = forecast.shape.extent(frame.unrotate(left_of(tangent)));
    const bool is_oncoming =
        forecast.keeps_to == Forecast::Way::kLane && dot(forecast.lane_axis, tangent) < 0.0;
    if (is_oncoming || !width.grown(side).contains(-place->d) ||
        dot(velocity, tangent) < 0.7 * norm(velocity) - kCreeping)
      continue;
    const Interval length = forecast.shape.extent(frame.unrotate(tangent));
    Leader leader{&forecast, {place->s + length.low, place->s + length.high}};
    if (norm(forecast.velocity_at(kLastFrameTime)) < kCreeping) {
      const std::optional<FrenetPoint> end =
          stretch.place_of(forecast.frame_at(kLastFrameTime).origin, side);
      if (end && width.grown(side).contains(-end->d)) leader.halts_after = end->s - place->s;
    }
    leaders_.push_back(leader);
  }
  std::ranges::sort(leaders_, {}, [](const Leader& each) { return each.s.low; });
}

void Outlook::rehearse(const Situation& now) {
  const Vehicle& vehicle = now.vehicle;
  const Leader* leader = leaders_.empty() ? nullptr : leaders_.data();
  double barrier = leader != nullptr ? leader->s.low - vehicle.length : kInfinity;
  double accel = now.accel;
  run_[0] = {now.s, std::max(now.speed, 0.0)};
  for (int k = 0; k < kSteps; ++k) {
    const auto [s, speed] = run_[k];
    double wish = now.speeds != nullptr ? now.speeds->at(s + kStep * speed) : vehicle.cruise_speed;
    if (leader != nullptr) {
      barrier += kStep * norm(leader->forecast->velocity_at(k * kStep));
      wish = std::min(wish, std::max(barrier - s, 0.0) / kRehearsedHeadway);
    }
    accel = std::min({accel + kStep * vehicle.comfort_jerk, kRehearsedShare * vehicle.comfort_accel,
                      std::max((wish - speed) / kStep, -vehicle.comfort_brake)});
    const double next = std::max(speed + kStep * accel, 0.0);
    run_[k + 1] = {s + 0.5 * kStep * (speed + next), next};
    if (next == 0.0) accel = std::max(accel, 0.0);
  }
}

double Outlook::time_at(double s) const {
  const auto after = std::ranges::lower_bound(run_, s, {}, &Progress::s);
  if (after == run_.begin()) return 0.0;
  if (after == run_.end()) return kInfinity;
  return kStep * (after - run_.begin() - (after->s - s) / (after->s - after[-1].s));
}

}  // namespace wayfield
