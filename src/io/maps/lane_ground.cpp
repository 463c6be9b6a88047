#include "io/maps/lane_ground.hpp"

#include <algorithm>

#include "geometry/cell_index.hpp"
#include "geometry/polyline.hpp"
#include "io/maps/map_file.hpp"
#include "road/road_edges.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::routes {
namespace {

/// Whether the road goes on just beyond all of `edge`.
bool is_side_of_crack(const Polyline& edge, const Region& road) {
  constexpr double kWidestCrack = 0.5;  // m
  for (std::size_t i = 1; i < edge.size(); ++i) {
    const Vec2 outwards = -left_of(normalized(edge[i] - edge[i - 1]));
    if (!road.contains(mix(edge[i - 1], edge[i], 0.5) + kWidestCrack * outwards)) return false;
  }
  return true;
}

/// The lanes across a junction leave slivers and islands between them that are not really there.
void pave_over_holes(const std::vector<Polygon>& junctions, RoadSurface& surface) {
  constexpr double kRim = 0.5;  // m
  if (junctions.empty()) return;
  const Region road(surface.pieces);
  std::vector<Box> boxes;
  boxes.reserve(junctions.size());
  for (const Polygon& junction : junctions) boxes.push_back(Box::around(junction).grown(kRim));
  const CellIndex index(std::move(boxes), 30.0);
  std::erase_if(surface.edges, [&](const Polyline& edge) {
    bool is_within = false;
    index.visit(Box::around(edge[0], edge[0]), [&](int junction) {
      is_within = is_within || std::ranges::all_of(edge, [&](Vec2 point) {
                    return signed_distance(junctions[junction], point) < kRim;
                  });
    });
    const bool is_hole = norm(edge.front() - edge.back()) <= kRim && signed_area(edge) <= 0.0;
    if (is_within && is_hole) surface.pieces.push_back(edge);
    return is_within && (is_hole || is_side_of_crack(edge, road));
  });
}

}  // namespace

LaneGround ground_of(LaneMapFile& file) {
  constexpr double kCrack = 0.05;  // m. Lanes drawn side by side do not always share their line.
  if (std::ranges::all_of(file.lanelets, &Lanelet::off_limits))
    throw InputError("the map has no lane for cars");
  LaneGround ground;
  ground.map = std::make_shared<const LaneMap>(std::move(file.lanelets), std::move(file.features));
  ground.surface = surface_of(*ground.map, kCrack, file.areas);
  pave_over_holes(file.junctions, ground.surface);
  ground.outline = std::make_shared<const RoadEdges>(ground.surface.edges);
  ground.projection = file.projection;
  return ground;
}

}  // namespace wayfield::routes
