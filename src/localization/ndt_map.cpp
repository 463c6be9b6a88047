#include "localization/ndt_map.hpp"

#include <optional>

#include "localization/symmetric.hpp"
#include "wayfield/localization/motion.hpp"

namespace wayfield::ndt {
namespace {

constexpr double kFewestInCell = 5.0;
// Standard deviations, in sides of a cell. Points that fill a cell evenly have 0.29.
constexpr double kBlur = 0.03;      // Added to every distribution.
constexpr double kThickest = 0.2;   // A wider distribution has no shape.
constexpr double kThinLine = 0.08;  // Narrower in two directions, it is a pole or a lidar's ring.
constexpr double kUpright = 0.8;    // The sine of a pole's least steepness.

/// Sums over points, each measured from a corner nearby so that nothing is lost to rounding.
struct Moments {
  void add(const Moments& other, Vec3 shift) {
    const Vec3 moved = other.sum + other.count * shift;
    count += other.count;
    sum = sum + moved;
    products[0] = products[0] + other.products[0] + other.sum.x * shift + shift.x * moved;
    products[1] = products[1] + other.products[1] + other.sum.y * shift + shift.y * moved;
    products[2] = products[2] + other.products[2] + other.sum.z * shift + shift.z * moved;
  }

  Vec3 mean() const { return (1.0 / count) * sum; }

  Matrix<3> covariance() const {
    const auto row = [&](Vec3 product, double total) {
      const Vec3 spread = (1.0 / (count - 1.0)) * (product - total * mean());
      return Vector<3>{spread.x, spread.y, spread.z};
    };
    return {row(products[0], sum.x), row(products[1], sum.y), row(products[2], sum.z)};
  }

  double count = 0.0;
  Vec3 sum;
  std::array<Vec3, 3> products;
};

/// Moments by cube, each about its lowest corner.
struct Cubes {
  Vec3 corner_of(CubeIndex::Key key) const { return side * CubeIndex::corner_of(key); }

  /// Adds `points`, which are measured from `place`, to the cube `key`.
  void add(CubeIndex::Key key, const Moments& points, Vec3 place) {
    const std::uint32_t number = index.add(key);
    if (number == moments.size()) moments.emplace_back();
    moments[number].add(points, place - corner_of(key));
  }

  double side;
  CubeIndex index;
  std::vector<Moments> moments;
};

Cubes cubes_of(const Cloud& cloud, double side) {
  Cubes cubes{side};
  for (const Point& point : cloud.points) {
    const Vec3 scaled = (1.0 / side) * to_vec3(point);
    if (!is_valid(point) || !CubeIndex::reaches(scaled)) continue;
    cubes.add(CubeIndex::key_at(scaled), {.count = 1.0}, to_vec3(point));
  }
  return cubes;
}

Cubes doubled(const Cubes& small) {
  Cubes large{2.0 * small.side};
  for (std::size_t i = 0; i < small.moments.size(); ++i) {
    const CubeIndex::Key key = small.index.keys()[i];
    large.add(CubeIndex::key_at(0.5 * CubeIndex::corner_of(key)), small.moments[i],
              small.corner_of(key));
  }
  return large;
}

/// For each corner of a cube, the eight cubes that meet there.
Cubes around_corners(const Cubes& cubes) {
  Cubes corners{cubes.side};
  corners.moments.reserve(4 * cubes.moments.size());
  for (std::size_t i = 0; i < cubes.moments.size(); ++i) {
    const CubeIndex::Key key = cubes.index.keys()[i];
    for (unsigned k = 0; k < 8; ++k) {
      corners.add(key + CubeIndex::step(k & 1, k >> 1 & 1, k >> 2), cubes.moments[i],
                  cubes.corner_of(key));
    }
  }
  return corners;
}

/// Nothing if the points are too few to show a shape, or are one ring of a lidar: matching rings
/// to rings would pull every scan to where the map was recorded from.
std::optional<Cell> cell_of(const Moments& points, Vec3 corner, double side) {
  if (points.count < kFewestInCell) return std::nullopt;
  const auto shape = eigenpairs<3>(points.covariance());
  const bool line = shape[1].value < square(kThinLine * side);
  if (line && std::abs(shape[2].vector[2]) < kUpright) return std::nullopt;
  Cell cell{.mean = to_point(corner + points.mean())};
  for (int i = 0; i < (line ? 2 : 1); ++i) {
    cell.axes[i] = to_point({shape[i].vector[0], shape[i].vector[1], shape[i].vector[2]});
    cell.precision[i] = 1.0 / (shape[i].value + square(kBlur * side));
  }
  return cell;
}

/// Where its own points show no shape, a cell takes that of the `coarser` grid.
Grid grid_of(const Cubes& cubes, const Grid* coarser) {
  const Cubes corners = around_corners(cubes);
  Grid grid{.side = 2.0 * cubes.side};
  grid.index.reset(corners.moments.size());
  grid.cells.reserve(corners.moments.size());
  for (std::size_t i = 0; i < corners.moments.size(); ++i) {
    const CubeIndex::Key key = corners.index.keys()[i];
    const Vec3 corner = corners.corner_of(key);
    std::optional<Cell> cell = cell_of(corners.moments[i], corner, grid.side);
    if (!cell && coarser != nullptr) {
      const Cell* wider = coarser->cell_at(corner + corners.moments[i].mean());
      if (wider != nullptr) cell = *wider;
    }
    if (!cell || cell->precision[0] * square(kThickest * grid.side) < 1.0) continue;
    grid.index.add(key);
    grid.cells.push_back(*cell);
  }
  return grid;
}

BareGround bare_ground_of(const Cubes& cubes) {
  constexpr double kRoughest = 0.25;  // Sides.
  CubeIndex squares;
  std::vector<Interval> heights;
  for (std::size_t i = 0; i < cubes.moments.size(); ++i) {
    const Vec3 corner = CubeIndex::corner_of(cubes.index.keys()[i]);
    for (unsigned k = 0; k < 4; ++k) {
      const std::uint32_t number = squares.add(CubeIndex::key_at({corner.x, corner.y, 0.0}) +
                                               CubeIndex::step(k & 1, k >> 1, 0));
      if (number == heights.size()) heights.push_back(Interval::none());
      heights[number].include(cubes.side * corner.z + cubes.moments[i].mean().z);
    }
  }
  BareGround ground{.side = 2.0 * cubes.side};
  for (std::size_t i = 0; i < heights.size(); ++i) {
    if (heights[i].width() > kRoughest * ground.side) continue;
    ground.index.add(squares.keys()[i]);
    ground.heights.push_back(heights[i].high);
  }
  return ground;
}

}  // namespace

Map::Map(const Cloud& cloud, double finest_side) : origin(cloud.origin) {
  std::vector<Cubes> cubes;
  cubes.push_back(cubes_of(cloud, 0.5 * finest_side));
  ground = bare_ground_of(cubes[0]);
  while (cubes.size() < kLevels) cubes.push_back(doubled(cubes.back()));
  for (int level = kLevels - 1; level >= 0; --level) {
    grids[level] = grid_of(cubes[level], level + 1 < kLevels ? &grids[level + 1] : nullptr);
  }
}

}  // namespace wayfield::ndt
