#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "wayfield/geometry/polygon.hpp"
#include "wayfield/geometry/pose.hpp"

namespace wayfield {

struct Route;

/// Ground that a map calls free. By default it has no bounds.
struct FreeSpace {
  /// The union of `areas` less that of `obstacles`. With no areas, all but the obstacles. The
  /// polygons may be concave, touch and overlap. Throws InputError for a corner that is not finite.
  static FreeSpace within(std::span<const Polygon> areas, std::span<const Polygon> obstacles = {});

  /// The road between the edges of the route's sections, and `areas` beside it, such as bays.
  static FreeSpace along(const Route& route, std::span<const Polygon> areas = {});

  /// The cells of an occupancy grid that are not zero in `free`, which runs row by row. `origin` is
  /// the outer corner of the first cell, and points along its row. Throws InputError if the sizes
  /// do not fit.
  static FreeSpace of_grid(const Pose2& origin, double resolution, int columns,
                           std::span<const std::uint8_t> free);

  std::vector<Polyline> outline;  ///< With the free ground on its left.
};

}  // namespace wayfield
