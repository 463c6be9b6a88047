#pragma once

#include <span>
#include <vector>

#include "geometry/cell_index.hpp"
#include "wayfield/geometry/convex_polygon.hpp"
#include "wayfield/geometry/polygon.hpp"

namespace wayfield {

/// Ground that a vehicle is to keep to.
class Bounds {
 public:
  /// The ground is the union of `pieces` or, with none, what lies left of `edges`. Both outlive it.
  Bounds(std::span<const Polyline> edges, std::span<const Polygon> pieces, double cell_size);

  /// Whether `footprint` is wholly on the ground. Takes each cycle's in turn.
  bool hold(const ConvexPolygon& footprint);

 private:
  bool is_on_ground(Vec2 point) const;

  std::span<const Polygon> pieces_;
  std::vector<std::span<const Vec2>> segments_;
  CellIndex index_;
  bool held_ = false;
};

}  // namespace wayfield
