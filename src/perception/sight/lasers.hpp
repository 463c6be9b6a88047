#pragma once

#include "mapping/survey.hpp"
#include "perception/ground/point_loops.hpp"

namespace wayfield {

/// Reads the scans of 2D lasers. They show no ground: whatever a level beam meets is an obstacle,
/// and what it passes is taken to be free.
class Lasers {
 public:
  Lasers(const PerceptionConfig& config, const VehicleBox& vehicle);

  void clear() {
    horizons_.clear();
    sheets_.clear();
  }
  /// Labels the points of `cloud`, which start at `first`, and adds its obstacles to `found`.
  void read(const CloudView& cloud, std::size_t first, const BinnedPoints& points, Labelled& found);
  /// Gives each of those obstacles a foot. `found` has room.
  void add_feet(const BinnedPoints& points, Labelled& found) const;

  std::span<const Horizon> horizons() const { return horizons_; }
  /// Whether every beam has failed, or ended on the vehicle.
  bool are_blind() const;
  /// Whether a beam has gone to `place`, or has met an obstacle on its way there.
  bool reach(Vec2 place) const;
  /// As `Beams::pass_through`.
  bool pass_through(Vec2 place, Interval heights) const;

 private:
  struct Sheet {
    double height;
    double range;
  };

  PointLabel label_of(Vec3 place, const CloudView& cloud) const;
  bool is_on_body(Vec3 place) const;

  VehicleBox vehicle_;
  double scale_ = vehicle_.scale();
  double range_;
  double min_height_;
  double headroom_;
  std::vector<Horizon> horizons_;
  std::vector<Sheet> sheets_;  ///< Of each laser.
};

}  // namespace wayfield
