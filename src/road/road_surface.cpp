#include <algorithm>

#include "geometry/region.hpp"
#include "road/lane_row.hpp"
#include "wayfield/road/routing.hpp"

namespace wayfield {
namespace {

constexpr double kSeam = 0.1;  // m. The widest crack across the road that counts as a seam.

/// A polygon, and for the side that begins at each corner whether the road runs on beyond it.
struct Slab {
  Polygon corners;
  std::vector<bool> seams;

  void add(Vec2 corner, bool seam) {
    corners.push_back(corner);
    seams.push_back(seam);
  }
};

/// The bound on the row's `side`, in the row's direction.
Polyline bound_of(const LaneMap& map, RowLane lane, int side) {
  const Lanelet& lanelet = map[lane.index];
  Polyline bound = (side == kLeft) != lane.oncoming ? lanelet.left : lanelet.right;
  if (lane.oncoming) std::ranges::reverse(bound);
  return bound;
}

/// From the rightmost bound of a row of neighbours to its leftmost.
Slab slab_of(const LaneMap& map, const std::vector<RowLane>& row) {
  const auto runs_on = [&](RowLane lane, bool ahead) {
    return ahead != lane.oncoming ? !map[lane.index].successors.empty()
                                  : !map.predecessors(lane.index).empty();
  };
  Slab slab;
  for (const Vec2 point : bound_of(map, row.front(), kRight)) slab.add(point, false);
  for (const RowLane lane : row) {
    slab.seams.back() = runs_on(lane, true);
    slab.add(bound_of(map, lane, kLeft).back(), false);
  }
  const Polyline left = bound_of(map, row.back(), kLeft);
  for (std::size_t i = left.size() - 2; i > 0; --i) slab.add(left[i], false);
  for (const RowLane lane : std::vector(row.rbegin(), row.rend())) {
    slab.add(bound_of(map, lane, kLeft).front(), runs_on(lane, false));
  }
  return slab;
}

/// Covers the crack between a lanelet and a successor that does not begin just where it ends.
void add_bridges(const LaneMap& map, std::vector<Slab>& slabs) {
  constexpr double kWidest = 1.0;  // m. Farther apart, the two do not meet at all.
  for (int i = 0; i < map.size(); ++i) {
    for (const int next : map[i].successors) {
      const Lanelet& a = map[i];
      const Lanelet& b = map[next];
      const double gap =
          std::max(norm(a.left.back() - b.left[0]), norm(a.right.back() - b.right[0]));
      if (gap == 0.0 || gap > kWidest || a.off_limits || b.off_limits) continue;
      const Vec2 behind = map.at(i, map.length(i) - gap).position;
      slabs.push_back({{behind, a.right.back(), b.right[0], map.at(next, gap).position, b.left[0],
                        a.left.back()},
                       std::vector<bool>(6, true)});
    }
  }
}

}  // namespace

RoadSurface surface_of(const LaneMap& map, double crack) { return surface_of(map, crack, {}); }

RoadSurface surface_of(const LaneMap& map, double crack, std::span<const Polygon> areas) {
  std::vector<Slab> slabs;
  // Where neighbours end unevenly, a row's outline depends on the lanelet that it is seen from.
  // This order is that of the CommonRoad checker.
  std::vector<bool> covered(map.size());
  for (int i = map.size() - 1; i >= 0; --i) {
    if (covered[i] || map[i].off_limits) continue;
    const std::vector<RowLane> row = row_of(map, i);
    for (const RowLane lane : std::span(row).subspan(1)) covered[lane.index] = true;
    slabs.push_back(slab_of(map, row));
  }
  add_bridges(map, slabs);
  for (const Polygon& area : areas) slabs.push_back({area, std::vector<bool>(area.size())});

  RoadSurface surface;
  for (const Slab& slab : slabs) surface.pieces.push_back(slab.corners);
  const Region region(surface.pieces);
  std::vector<Segment> boundary;
  for (const auto& [corners, seams] : slabs) {
    for (std::size_t i = 0; i < corners.size(); ++i) {
      region.trace({corners[i], corners[(i + 1) % corners.size()]},
                   seams[i] ? std::max(kSeam, crack) : crack, boundary);
    }
  }
  surface.edges = chain(boundary);
  return surface;
}

}  // namespace wayfield
