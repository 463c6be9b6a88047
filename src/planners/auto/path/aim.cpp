#include "planners/auto/path/aim.hpp"

#include "road/lane_trace.hpp"

namespace wayfield::autoplan {
namespace {

/// An offset that moves with its lane, as a cubic B-spline. That irons out a map's kinks, and its
/// knots are fixed to the road, so it is the same in every cycle.
class LaneSpline {
 public:
  LaneSpline(const Route& route, FrenetPoint through, const RoadTable& road, double least_spacing)
      : spacing_(std::max(least_spacing, 4.0 * road.spacing)),
        first_(spacing_ * (std::floor(road.start / spacing_) - 1.0)) {
    constexpr double kFading = 0.1;  // Towards the line, once the lane has ended.
    const int count = std::min(static_cast<int>((road.end() - first_) / spacing_) + 3, kKnots);
    const int start =
        static_cast<int>(std::clamp((through.s - first_) / spacing_, 0.0, count - 1.0));
    for (const int way : {-1, 1}) {
      LaneTrace trace(route, through);
      const double fade = trace.lane() != nullptr && way > 0 ? kFading * spacing_ : 0.0;
      for (int i = start; i >= 0 && i < count; i += way) {
        knots_[i] = trace.move_to(first_ + i * spacing_);
        if (trace.lane() == nullptr && i > start)
          knots_[i] = knots_[i - 1] - std::clamp(knots_[i - 1], -fade, fade);
      }
    }
  }

  double at(double s) const {
    const double place = std::max((s - first_) / spacing_, 1.0);
    const int i = static_cast<int>(place);
    const double t = place - i;
    const double u = 1.0 - t;
    return (u * u * u * knots_[i - 1] + (4.0 - 3.0 * t * t * (1.0 + u)) * knots_[i] +
            (4.0 - 3.0 * u * u * (1.0 + t)) * knots_[i + 1] + t * t * t * knots_[i + 2]) /
           6.0;
  }

 private:
  static constexpr int kKnots = kMaxStations / 4 + 6;

  double spacing_;
  double first_;
  std::array<double, kKnots> knots_{};
};

}  // namespace

void lay_aim(const Scene& scene, const Vehicle& vehicle, RoadTable& road) {
  std::fill_n(road.aim.begin(), road.count, 0.0);
  road.aimed_from = road.aimed_by = kInfinity;
  for (const Constraint& each : scene.constraints) {
    if (each.kind == Constraint::Kind::kLane && each.s.low > scene.place.s)
      road.aimed_by = std::min(road.aimed_by, each.s.low);
    if (each.kind != Constraint::Kind::kOffset || each.s.low > road.end()) continue;
    const LaneSpline lane(*scene.route, {each.s.high, each.offset}, road, 0.9 * vehicle.length);
    const bool is_due = each.s.high <= scene.place.s;
    road.aimed_from = std::min(road.aimed_from, is_due ? -kInfinity : each.s.low);
    for (int i = 0; i < road.count; ++i) {
      const double s = road.s_of(i);
      const double x =
          is_due ? 1.0 : std::clamp((s - each.s.low) / (each.s.width() + 1e-9), 0.0, 1.0);
      road.aim[i] = mix(road.aim[i], lane.at(s), x * x * x * (10.0 + x * (6.0 * x - 15.0)));
    }
  }
}

}  // namespace wayfield::autoplan
