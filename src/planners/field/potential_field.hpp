#pragma once

#include <vector>

#include "geometry/quintic.hpp"
#include "wayfield/planners/field_config.hpp"
#include "wayfield/scene/corridor.hpp"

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

  /// Adds the present corridor and field.
  void draw(Sketch& sketch) const;

 private:
  const CorridorSlice& slice(int step) const {
    return slices_[std::min(step, corridor_.slice_count() - 1)];
  }

  /// Equation (1) of a normalised distance, continued as a parabola to zero and straight on past
  /// it.
  Jet barrier(double distance) const {
    constexpr double kKnee = 0.35;
    const double inverse = 1.0 / std::max(distance, kKnee);
    const double power = 2.0 * config_.boundary_shape;
    const double value =
        config_.boundary_gain * (power == 2.0 ? square(inverse) : std::pow(inverse, power));
    const double first = -power * value * inverse;
    const double second = -(power + 1.0) * first * inverse;
    const double bent = std::clamp(distance, 0.0, kKnee) - kKnee;
    const double slope = first + bent * second;
    return {value + 0.5 * bent * (first + slope) + std::min(distance, 0.0) * slope, slope,
            distance < 0.0 ? 0.0 : second};
  }

  /// Equation (2) of a normalised distance.
  Jet ridge(double distance) const {
    const double b = config_.line_shape;
    const double value = config_.line_gain * std::exp(-b * square(distance));
    return {value, -2.0 * b * distance * value, 2.0 * b * (2.0 * b * square(distance) - 1) * value};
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
  const double along =
      std::clamp((place.s - soft.start) / soft.spacing, 0.0, soft.bounds.size() - 1.001);
  const int station = static_cast<int>(along);
  const Interval a = soft.bounds[station];
  const Interval b = soft.bounds[station + 1];
  const double per_spacing = per_across_ / soft.spacing;
  visit(Part{barrier((place.d - mix(a.low, b.low, along - station)) * per_across_),
             (a.low - b.low) * per_spacing, per_across_});
  visit(Part{barrier((mix(a.high, b.high, along - station) - place.d) * per_across_),
             (b.high - a.high) * per_spacing, -per_across_});
  if (soft.wall < kInfinity) {
    visit(Part{barrier((soft.wall - place.s) * per_along_ + 0.5), -per_along_, 0.0});
  }

  for (const Lane& lane : route_->section_at(place.s).lanes()) {
    if (&lane == route_->section_at(place.s).lanes().data()) continue;  // That side is an edge.
    const double distance = (place.d - lane.centre + 0.5 * lane.width) * per_across_;
    const bool felt = config_.line_shape * square(distance) < 5.0;
    if (felt) visit(Part{ridge(distance), 0.0, per_across_});
  }

  if (!config_.summed) return;
  for (const RoadBox& box : obstacles_.standing()) visit(lone_obstacle(box, place));
  for (const RoadBox& box : obstacles_.moving(step)) visit(lone_obstacle(box, place));
}

}  // namespace wayfield
