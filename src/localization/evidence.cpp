#include "localization/evidence.hpp"

namespace wayfield::ndt {
namespace {

// Lengths are in cells.
constexpr double kOnSurface = 0.1;
constexpr std::size_t kFewPoints = 600;      // Enough for the rough shape of a scan.
constexpr Interval kStrayHeights{0.5, 2.5};  // Above the ground.

/// The long walls beside the vehicle. In a map of few scans, one column of points on a wall looks
/// like a pole, and with a ring on the floor like a surface. Either would seem to fix the place in
/// a corridor, and at the spot from which the map was scanned.
class GrazedWalls {
 public:
  /// A guardrail has too few points to be told in a sample, or by its share of the scan. With
  /// `low_too`, a wall is also what holds much of all that stands upright.
  GrazedWalls(const Placing& all, bool low_too)
      : grid_(all.grid), vehicle_(all.pose.position), per_cell_(1.0 / all.grid.side) {
    constexpr double kLeastShare = 0.03;  // Of the points, in one strip.
    constexpr double kLeastOfUpright = 0.08;
    Placing placing = all;
    if (!low_too) placing.points = all.points.first(std::min(kFewPoints, all.points.size()));
    const auto facing = [](const Pairing& pairing) {
      return pairing.is_pole() ? Vec2{} : Vec2{pairing.cell.axes[0].x, pairing.cell.axes[0].y};
    };
    Vec2 doubled;  // With their angles doubled, opposite directions add up.
    for_each_pairing(placing, [&](const Pairing& pairing) {
      doubled += Frame2{{}, facing(pairing)}.rotate(facing(pairing));
    });
    across_ = direction(0.5 * angle_of(doubled));

    std::array<int, kStrips> counts{};
    double upright = 0.0;
    for_each_pairing(placing, [&](const Pairing& pairing) {
      // A rail's cells take in ground, and so lean.
      counts[strip_of(pairing.arm)] +=
          std::abs(dot(facing(pairing), across_)) > (low_too ? 0.6 : 0.95) ? 1 : 0;
      upright += squared_norm(facing(pairing));
    });
    const double least = std::min(kLeastShare * placing.points.size(),
                                  low_too ? std::max(kLeastOfUpright * upright, 1.0) : kInfinity);
    for (int i = 2; i + 2 < kStrips; ++i) {
      if (counts[i] >= least) std::fill_n(&by_wall_[i - 2], 5, true);
    }
  }

  /// Whether the cell's shape may be one of the lidar's making.
  bool cast_doubt_on(const Pairing& pairing) const {
    constexpr double kGrazing = 57.0;  // Columns half a degree apart are then half a cell apart.
    const Vec2 place = per_cell_ * Vec2{pairing.arm.x, pairing.arm.y};
    if (!by_wall_[strip_of(pairing.arm)]) return false;
    if (pairing.is_pole() || squared_norm(place) > kGrazing * std::abs(dot(place, across_))) {
      return true;
    }
    const Vec3 normal = to_vec3(pairing.cell.axes[0]);
    if (std::abs(cross(across_, Vec2{normal.x, normal.y})) < 0.1) return false;
    // A true recess or cross wall goes on upward.
    const Cell* above = grid_.cell_at(vehicle_ + pairing.arm + Vec3{0.0, 0.0, 0.75 * grid_.side});
    return above == nullptr || above->precision[1] > 0.0F ||
           std::abs(dot(to_vec3(above->axes[0]), normal)) < 0.97;
  }

 private:
  static constexpr int kStrips = 64;  // Each a cell wide.

  int strip_of(Vec3 arm) const {
    const double offset = per_cell_ * dot(Vec2{arm.x, arm.y}, across_);
    return static_cast<int>(std::clamp(offset + 0.5 * kStrips, 0.0, kStrips - 1.0));
  }

  const Grid& grid_;
  Vec3 vehicle_;
  double per_cell_;
  Vec2 across_;
  std::array<bool, kStrips> by_wall_{};
};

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

Evidence evidence_beside(const GrazedWalls& walls, const Map& map, const Placing& placing) {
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
    RowSums& sums = fits ? fitting : missing;
    sums.add(1.0, pairing.row(0));
    if (pairing.is_pole()) sums.add(1.0, pairing.row(1));
  });
  evidence.fitting = fitting.matrix();
  for (int i = 0; i < 6; ++i) missing.sums[i].add(1.0, fitting.sums[i]);
  evidence.near = missing.matrix();
  return evidence;
}

/// Whether one way over the ground is held by so few points that a lidar's rings could feign them.
bool is_thinly_held(const Evidence& evidence, std::size_t points) {
  constexpr double kFeigned = 0.01;  // Of the points.
  const Matrix<6>& hold = evidence.fitting;
  const double weakest =
      0.5 * (hold[0][0] + hold[1][1]) - std::hypot(0.5 * (hold[0][0] - hold[1][1]), hold[0][1]);
  return weakest < kFeigned * points;
}

}  // namespace

Evidence evidence_for(const Map& map, const Placing& placing) {
  const Evidence evidence = evidence_beside(GrazedWalls(placing, false), map, placing);
  if (!is_thinly_held(evidence, placing.points.size())) return evidence;
  return evidence_beside(GrazedWalls(placing, true), map, placing);
}

}  // namespace wayfield::ndt
