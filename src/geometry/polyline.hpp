#pragma once

#include <span>
#include <vector>

#include "wayfield/geometry/convex_polygon.hpp"
#include "wayfield/geometry/polygon.hpp"

namespace wayfield {

/// The distance along `points` to each of them.
std::vector<double> arc_lengths(std::span<const Vec2> points);

/// A place between entry `index` of a table and the next.
struct Between {
  std::size_t index = 0;
  double share = 0.0;

  template <class Table>
  auto of(const Table& table) const {
    return mix(table[index], table[index + 1], share);
  }
  std::size_t nearest() const { return share < 0.5 ? index : index + 1; }
};

/// Where `value` falls in `rising`, which has two entries or more. Clamps to its ends.
Between locate(std::span<const double> rising, double value);

/// Evenly spaced places from the first of `arcs` to the last, at most `spacing` apart.
std::vector<Between> even_places(std::span<const double> arcs, double spacing);

/// Adds points to two lines until each has one at the same shares of its length.
void pair_up(Polyline& first, Polyline& second);

/// A rise from 0 to 1 over [0, 1] that begins and ends level.
inline double ease(double share) { return 0.5 - 0.5 * std::cos(kPi * std::clamp(share, 0.0, 1.0)); }

/// Positive for a counter-clockwise polygon.
double signed_area(std::span<const Vec2> polygon);
/// The centre of area; of a polygon without area, its first corner.
Vec2 centroid(std::span<const Vec2> polygon);
/// Distance from `point` to the outline of `polygon`; negative inside.
double signed_distance(std::span<const Vec2> polygon, Vec2 point);

/// Few convex pieces that together are the polygon. What is left of one that crosses itself is
/// covered by its hull.
std::vector<ConvexPolygon> convex_pieces(Polygon polygon);

}  // namespace wayfield
