#pragma once

#include <vector>

#include "base/simd.hpp"
#include "geometry/quintic.hpp"
#include "scene/corridor.hpp"
#include "wayfield/planners/field_config.hpp"

namespace wayfield {

/// The cost of being at each place on the road at each step of time: field (1) of the corridor's
/// boundaries, and field (2) of the lane lines.
class PotentialField {
 public:
  /// One summand: a function of one distance, with its derivatives by that distance, and the
  /// distance's derivatives by `s` and `d`.
  struct Part {
    Jet cost;
    double by_s = 0.0;
    double by_d = 0.0;
  };

  PotentialField(const PotentialConfig& config, const Vehicle& vehicle, double step, int steps);

  /// Finds the corridor and lays the field on it. Does not allocate.
  void update(const Scene& scene, double preferred_offset);

  const RoadObstacles& obstacles() const { return obstacles_; }
  const Corridor& corridor() const { return corridor_; }
  int step_at(double time) const {
    return std::min(static_cast<int>(time / obstacles_.step() + 0.5), obstacles_.steps());
  }
  /// Where the vehicle should halt, at the latest, for what blocks the corridor at `step`.
  double wall(int step) const { return slice(step).wall; }

  double value(int step, FrenetPoint place) const {
    double total = 0.0;
    for_each_part(step, place, [&](const Part& part) { total += part.cost.value; });
    return total;
  }

  template <class Visit>
  void for_each_part(int step, FrenetPoint place, Visit visit) const;

  /// The field across the road at four places along it, for valuing many offsets at each.
  struct Cuts {
    std::array<int, simd::kLanes> steps{};
    simd::Lanes s{};
    simd::Lanes low{};
    simd::Lanes high{};
    simd::Lanes wall_cost{};
    std::size_t line_count = 0;
    simd::Lanes lines[RoadSection::kMaxLanes] = {};
  };
  void cut(const std::array<int, simd::kLanes>& steps, simd::Lanes s, Cuts& cuts) const;
  /// As `value`, for an offset in each of the cuts.
  simd::Lanes values(const Cuts& cuts, simd::Lanes d) const;

  /// Adds the present corridor and field.
  void draw(Sketch& sketch) const;

 private:
  static constexpr double kFaded = 5.0;

  const CorridorSlice& slice(int step) const {
    return slices_[std::min(step, corridor_.slice_count() - 1)];
  }

  /// Equation (1) of a normalised distance, continued as a parabola to zero and straight on past
  /// it.
  template <class Number>
  JetOf<Number> barrier(Number distance) const {
    constexpr double kKnee = 0.35;
    const Number inverse = 1.0 / simd::max(distance, kKnee);
    const double power = 2.0 * config_.boundary_shape;
    const Number value =
        config_.boundary_gain * (power == 2.0 ? inverse * inverse : simd::pow(inverse, power));
    const Number first = -power * value * inverse;
    const Number second = -(power + 1.0) * first * inverse;
    const Number bent = simd::min(simd::max(distance, 0.0), kKnee) - kKnee;
    const Number slope = first + bent * second;
    return {value + 0.5 * bent * (first + slope) + simd::min(distance, 0.0) * slope, slope,
            distance < 0.0 ? Number{} : second};
  }

  /// Equation (2) of a normalised distance. It is zero where its exponent is below `-kFaded`.
  template <class Number>
  JetOf<Number> ridge(Number distance) const {
    const double b = config_.line_shape;
    const Number exponent = b * distance * distance;
    // exp(-exponent) to 1e-6, as the sixteenth power of a series.
    const Number x = simd::min(exponent, kFaded) * (-1.0 / 16);
    Number bell = 1.0 / 120 + x * (1.0 / 720);
    for (const double factor : {1.0 / 24, 1.0 / 6, 0.5, 1.0, 1.0}) bell = factor + x * bell;
    for (int i = 0; i < 4; ++i) bell *= bell;
    const Number value = exponent < kFaded ? config_.line_gain * bell : Number{};
    return {value, -2.0 * b * distance * value, 2.0 * b * (2.0 * exponent - 1.0) * value};
  }

  /// The boundary at one place, and its slopes along the road.
  struct Boundary {
    Interval at;
    double low_slope;
    double high_slope;
  };
  static Boundary boundary_of(const CorridorSlice& soft, double s) {
    const double along =
        std::clamp((s - soft.start) / soft.spacing, 0.0, soft.bounds.size() - 1.001);
    const int station = static_cast<int>(along);
    const Interval a = soft.bounds[station];
    const Interval b = soft.bounds[station + 1];
    return {{mix(a.low, b.low, along - station), mix(a.high, b.high, along - station)},
            (b.low - a.low) / soft.spacing,
            (b.high - a.high) / soft.spacing};
  }
  Jet wall_barrier(const CorridorSlice& soft, double s) const {
    return soft.wall < kInfinity ? barrier((soft.wall - s) * per_along_ + 0.5) : Jet{};
  }
  /// The lanes whose right side is a line, and not an edge.
  std::span<const Lane> lined_lanes(double s) const {
    const std::span<const Lane> lanes = route_->section_at(s).lanes();
    return lanes.subspan(lanes.empty() ? 0 : 1);
  }
  template <class Visit>
  void for_each_lone_obstacle(int step, FrenetPoint place, Visit visit) const {
    for (const RoadBox& box : obstacles_.standing()) visit(lone_obstacle(box, place));
    for (const RoadBox& box : obstacles_.moving(step)) visit(lone_obstacle(box, place));
  }

  RoadBox with_headway(const RoadBox& box) const;
  void shape(int step);
  void press(const RoadBox& box, const CorridorSlice& hard, CorridorSlice& soft) const;
  Part lone_obstacle(const RoadBox& box, FrenetPoint place) const;

  PotentialConfig config_;
  Vehicle vehicle_;
  double per_along_;   ///< 1 / X_N
  double per_across_;  ///< 1 / Y_N
  const Route* route_ = nullptr;
  RoadObstacles obstacles_;
  Corridor corridor_;
  /// The places at distance zero from the boundary. Distance is |ds| / X_N + |dd| / Y_N, so these
  /// bounds taper towards each obstacle, and the field pushes sideways well before it.
  std::vector<CorridorSlice> slices_;
};

template <class Visit>
void PotentialField::for_each_part(int step, FrenetPoint place, Visit visit) const {
  const CorridorSlice& soft = slice(step);
  const Boundary boundary = boundary_of(soft, place.s);
  visit(Part{barrier((place.d - boundary.at.low) * per_across_), -boundary.low_slope * per_across_,
             per_across_});
  visit(Part{barrier((boundary.at.high - place.d) * per_across_), boundary.high_slope * per_across_,
             -per_across_});
  if (soft.wall < kInfinity) visit(Part{wall_barrier(soft, place.s), -per_along_, 0.0});
  for (const Lane& lane : lined_lanes(place.s)) {
    const Jet line = ridge((place.d - lane.centre + 0.5 * lane.width) * per_across_);
    if (line.value != 0.0) visit(Part{line, 0.0, per_across_});
  }
  if (config_.summed) for_each_lone_obstacle(step, place, visit);
}

inline simd::Lanes PotentialField::values(const Cuts& cuts, simd::Lanes d) const {
  simd::Lanes total = cuts.wall_cost + barrier((d - cuts.low) * per_across_).value +
                      barrier((cuts.high - d) * per_across_).value;
  for (std::size_t k = 0; k < cuts.line_count; ++k)
    total += ridge((d - cuts.lines[k]) * per_across_).value;
  for (int i = 0; i < simd::kLanes && config_.summed; ++i) {
    for_each_lone_obstacle(cuts.steps[i], {cuts.s[i], d[i]},
                           [&](const Part& part) { total[i] += part.cost.value; });
  }
  return total;
}

}  // namespace wayfield
