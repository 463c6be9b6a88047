#include "wayfield/road/free_space.hpp"

#include <algorithm>

#include "geometry/polyline.hpp"
#include "geometry/region.hpp"
#include "road/occupancy.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/road/route.hpp"

namespace wayfield {
namespace {

constexpr double kHairline = 1e-3;  // m. Pieces this near are joined.

/// Appends the outline of the union of `polygons`, which it has on its left.
void trace_union(const std::vector<Polygon>& polygons, std::vector<Segment>& boundary) {
  const Region region(polygons);
  for (const Polygon& polygon : polygons) {
    for (std::size_t i = 0; i < polygon.size(); ++i)
      region.trace({polygon[i], polygon[(i + 1) % polygon.size()]}, kHairline, boundary);
  }
}

std::vector<Polygon> finite_polygons(std::span<const Polygon> polygons) {
  for (const Polygon& polygon : polygons) {
    if (!std::ranges::all_of(polygon, [](Vec2 corner) { return is_finite(corner); }))
      throw InputError("free space: a polygon's corner is not finite");
  }
  return {polygons.begin(), polygons.end()};
}

/// In short pieces, which stay simple where the road crosses itself.
void add_road_pieces(const Route& route, std::vector<Polygon>& pieces) {
  constexpr int kCutsInPiece = 16;
  const double width = route.sections.front().edges.width();
  const double overrun = 2.0 * width;  // A vehicle whose centre is at an end is still on the road.
  const double length = route.line.length() + 2.0 * overrun;
  const double spacing = std::min({1.0, 0.25 * width, route.line.length() / route.sections.size()});
  const int count = static_cast<int>(std::ceil(length / spacing));
  for (int first = 0; first < count; first += kCutsInPiece) {
    Polyline right;
    Polyline left;
    for (int i = first; i <= std::min(first + kCutsInPiece, count); ++i) {
      const double s = length * i / count - overrun;
      right.push_back(route.line.at(s).beside(route.edges_at(s).low));
      left.push_back(route.line.at(s).beside(route.edges_at(s).high));
    }
    right.insert(right.end(), left.rbegin(), left.rend());
    pieces.push_back(std::move(right));
  }
}

}  // namespace

/// An obstacle keeps all its sides, since even one without area is in the way.
FreeSpace FreeSpace::within(std::span<const Polygon> areas, std::span<const Polygon> obstacles) {
  std::vector<Segment> boundary;
  trace_union(finite_polygons(areas), boundary);
  FreeSpace space{chain(boundary)};
  for (Polygon& obstacle : finite_polygons(obstacles)) {
    if (obstacle.empty()) continue;
    if (signed_area(obstacle) > 0.0) std::ranges::reverse(obstacle);
    obstacle.push_back(obstacle.front());
    space.outline.push_back(std::move(obstacle));
  }
  return space;
}

FreeSpace FreeSpace::along(const Route& route, std::span<const Polygon> areas) {
  std::vector<Polygon> pieces(areas.begin(), areas.end());
  add_road_pieces(route, pieces);
  return within(pieces);
}

FreeSpace FreeSpace::of_grid(const Pose2& origin, double resolution, int columns,
                             std::span<const std::uint8_t> free) {
  if (columns <= 0 || free.empty() || free.size() % columns != 0)
    throw InputError("free space: the grid's cells do not fill whole rows");
  if (!(resolution > 0.0) || !is_finite(origin.position) || !std::isfinite(resolution + origin.yaw))
    throw InputError("free space: the grid needs a finite origin and a resolution above zero");
  const OccupancyGrid grid{Frame2::at(origin),
                           resolution,
                           columns,
                           static_cast<int>(free.size() / columns),
                           {free.begin(), free.end()}};
  return {grid.surface().edges};
}

}  // namespace wayfield
