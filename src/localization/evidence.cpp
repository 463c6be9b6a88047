#include "localization/evidence.hpp"

#include "localization/grazed_walls.hpp"

namespace wayfield::ndt {
namespace {

// Lengths are in cells.
constexpr double kOnSurface = 0.1;
constexpr Interval kStrayHeights{0.5, 2.5};  // Above the ground.

double strays_among(const Placing& placing, const BareGround& ground) {
  constexpr std::size_t kEnough = 2000;
  const std::span some = placing.points.first(std::min(kEnough, placing.points.size()));
  const auto is_stray = [&](Vec3 point) {
    return kStrayHeights.contains(ground.height_of(placing.pose * point) / placing.grid.side);
  };
  return 1.0 * std::ranges::count_if(some, is_stray) * placing.points.size() / some.size();
}

Matrix<3> swing_of(const Placing& placing) {
  const std::span some = placing.points.first(std::min(kFewPoints, placing.points.size()));
  Matrix<3> swing{};
  for (const Vec3 point : some) {
    const Vec3 arm = (1.0 / placing.lever) * placing.pose.rotate(point);
    const Vector<3> parts{arm.x, arm.y, arm.z};
    for (int i = 0; i < 3; ++i) {
      swing[i][i] += dot(arm, arm) / some.size();
      for (int j = 0; j < 3; ++j) swing[i][j] -= parts[i] * parts[j] / some.size();
    }
  }
  return swing;
}

/// How firmly things too tall to be a guardrail hold the pose over the ground.
class TallHold {
 public:
  explicit TallHold(const Placing& placing) : placing_(placing) {}

  bool holds_all_ways() const {
    constexpr double kEnough = 4.0;  // Points.
    return total_ - 2.0 * kEnough > 0.0 && square(total_ - 2.0 * kEnough) > squared_norm(doubled_);
  }

  void add(const Pairing& pairing) {
    const Vec3 normal = to_vec3(pairing.cell.axes[0]);
    if (std::abs(normal.z) > 0.5 || holds_all_ways()) return;
    const auto goes_on = [&](double up) {
      const Cell* other = placing_.grid.cell_at(placing_.pose.position + pairing.arm +
                                                Vec3{0.0, 0.0, up * placing_.grid.side});
      return other != nullptr && std::abs(other->axes[0].z) < 0.5F;
    };
    if (!goes_on(kAboveRails) && !goes_on(-kAboveRails)) return;
    for (int i = 0; i < (pairing.is_pole() ? 2 : 1); ++i) {
      const Vec2 facing{pairing.cell.axes[i].x, pairing.cell.axes[i].y};
      total_ += squared_norm(facing);
      doubled_ += Frame2{{}, facing}.rotate(facing);
    }
  }

 private:
  const Placing& placing_;
  // The weakest way is held by half of the total less the length of the sum at doubled angles.
  double total_ = 0.0;
  Vec2 doubled_;
};

Evidence evidence_beside(const GrazedWalls& walls, const Map& map, const Placing& placing,
                         TallHold& tall) {
  const double tolerance = square(kOnSurface * placing.grid.side);
  const double each = 1.0 / placing.points.size();
  RowSums missing;
  RowSums fitting;
  Evidence evidence{.strays = strays_among(placing, map.ground), .swing = swing_of(placing)};
  for_each_pairing(placing, [&](const Pairing& pairing) {
    const bool fits = square(pairing.distance(0)) + square(pairing.distance(1)) < tolerance;
    evidence.near_share += each;
    evidence.fitting_share += fits ? each : 0.0;
    const bool foliage = pairing.cell.precision[0] * tolerance < 1.0;  // It fits anything.
    if (foliage || walls.cast_doubt_on(pairing)) return;
    if (fits) tall.add(pairing);
    RowSums& sums = fits ? fitting : missing;
    sums.add(1.0, pairing.row(0));
    if (pairing.is_pole()) sums.add(1.0, pairing.row(1));
  });
  evidence.fitting = fitting.matrix();
  for (int i = 0; i < 6; ++i) missing.sums[i].add(1.0, fitting.sums[i]);
  evidence.near = missing.matrix();
  return evidence;
}

}  // namespace

Evidence evidence_for(const Map& map, const Placing& placing) {
  TallHold tall(placing);
  const Evidence evidence = evidence_beside(GrazedWalls::high(placing), map, placing, tall);
  if (tall.holds_all_ways()) return evidence;
  // What holds some way may be only the lidar's rings at the foot of a rail.
  const std::optional<GrazedWalls> rails = GrazedWalls::high_and_low(placing);
  return rails ? evidence_beside(*rails, map, placing, tall) : evidence;
}

}  // namespace wayfield::ndt
