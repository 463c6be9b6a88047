#pragma once

#include <optional>

#include "mapping/survey.hpp"
#include "perception/sieve/sieve.hpp"

namespace wayfield {

/// Walks out along each sector, and finds how far the ground is seen and where it falls away.
class Sight {
 public:
  Sight(const FloorMap& floors, const Sieve& sieve, const PerceptionConfig& config,
        const VehicleBox& vehicle);

  /// `eye_height` is the lidar's. Cliffs are looked for ahead, or `all_round`.
  void survey(float eye_height, bool all_round);

  /// Whether the ground up to `place` was seen, or is hidden only by an obstacle.
  bool reaches(Vec2 place) const;

  const Horizon& horizon() const { return horizon_; }
  /// These two end about where the local map does.
  std::span<const GroundReturn> ground() const { return std::span(ground_).first(ground_count_); }
  std::span<const Shadow> shadows() const { return shadows_; }

 private:
  /// The state of the walks along eight sectors. Masks have all bits set, or none.
  struct Walks {
    simd::Floats range{};  ///< Of the last ground. It starts under the vehicle.
    simd::Floats z{};
    simd::Floats reach{};
    simd::Floats seen{};
    simd::Floats guessed{};
    simd::Ints fallen{};      ///< The ground has fallen away.
    simd::Ints gapped{};      ///< There has been a long stretch without returns.
    simd::Ints obstructed{};  ///< There has been an obstacle.
    simd::Ints screened{};    ///< There has been one since the last ground.
  };

  void step(const Floors& floors, Walks& walks);
  void list_ground(const Floors& floors, simd::Ints which);
  /// Notes the shadow between the last ground, at `from` (range and z), and a floor that is lower.
  /// Returns whether the ground falls away there.
  bool judge_fall(Vec2 from, const Floor& to);
  /// The range and z of the next ground outward (`way` 1) or inward (-1).
  std::optional<Vec2> next_ground(double range, int sector, int way) const;
  void find_voids(bool all_round);
  void add_shadow(int sector, Interval ranges, double fall);

  const FloorMap& floors_;
  const Sieve& sieve_;
  VehicleBox vehicle_;
  float scale_;
  float min_step_;
  float eye_height_ = 0.0F;
  std::array<Walks, PolarGrid::kSectors / simd::kFloatLanes> walks_;
  std::array<float, PolarGrid::kSectors> reach_{};
  std::array<float, PolarGrid::kSectors> cosines_;
  std::array<float, PolarGrid::kSectors> sines_;
  Horizon horizon_;
  std::vector<GroundReturn> ground_{PolarGrid::kCells + 1};
  std::size_t ground_count_ = 0;
  std::vector<Shadow> shadows_ = with_capacity<Shadow>(kClusterRoom);
};

/// Half of the sectors see no ground nearer to the lidar than this.
double blind_radius_of(const FloorMap& floors, float eye_height);

}  // namespace wayfield
