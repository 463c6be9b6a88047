#pragma once

#include <vector>

#include "planners/field/potential_field.hpp"
#include "scene/road_frame.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

/// Samples least-jerk motions along and across the road, and finds the pair of least cost (10).
class FrenetSampler {
 public:
  FrenetSampler(const FrenetConfig& config, const Vehicle& vehicle);

  /// Both find the same sample. One drops a sample as soon as it costs more than the best.
  enum class Search { kBounded, kExhaustive };

  /// Does not allocate.
  void sample(const Scene& scene, const PotentialField& field, Search search = Search::kBounded);

  /// How many samples it chose from.
  std::size_t size() const { return alongs_.size() * acrosses_.size(); }

  /// The offset at which the best sample ends.
  double end_offset() const { return best_across_.value_at(best_across_.span()); }

  /// The best sample, as `steps` steps of `step` seconds.
  void write_best(const Scene& scene, double step, int steps, Trajectory& trajectory) const;

  /// Adds the layer "candidates".
  void draw(const Scene& scene, Sketch& sketch) const;

 private:
  static constexpr int kChecks = 20;  ///< Moments at which a sample is costed.

  struct Along {
    Quintic motion;
    double cost = 0.0;  ///< Of all that does not depend on the offset.
    std::array<Jet, kChecks> at;
    std::array<double, kChecks> road_curvature;
  };

  struct Across {
    Quintic path;  ///< By distance from the start.
    double cost = 0.0;
  };

  /// What four checks of a motion along the road have in common for every path across it.
  struct Checks {
    simd::Lanes way;  ///< From the start.
    simd::Lanes squared_speed;
    simd::Lanes road_curvature;
    simd::Lanes free_low;
    simd::Lanes free_high;
    simd::Lanes past_wall;
    PotentialField::Cuts field;
  };

  double check_time(int index) const { return config_.max_time * (index + 1) / kChecks; }
  double duration(int index) const;
  Jet start_across(const Scene& scene) const;
  void sample_along(const Scene& scene, const PotentialField& field, Jet start);
  void add_along(const Scene& scene, const PotentialField& field, const Quintic& motion);
  void sample_across(const Scene& scene, const PotentialField& field);
  void add_across(double speed, double offset, double extra_cost);
  void prepare_checks(const Along& along, const PotentialField& field);
  /// Of the motion whose checks are prepared. It may stop short once it is over `budget`.
  double joint_cost(const Across& across, const PotentialField& field, double budget) const;

  FrenetConfig config_;
  Vehicle vehicle_;
  double per_scale_ = 1.0 / vehicle_.scale();
  double turning_radius_ = 1.0 / vehicle_.max_curvature();
  std::vector<Along> alongs_;
  std::vector<Across> acrosses_;
  std::array<Checks, kChecks / simd::kLanes> checks_;
  double start_s_ = kInfinity;
  Jet start_across_;
  Quintic best_along_;
  Quintic best_across_;
};

}  // namespace wayfield
