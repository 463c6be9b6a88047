#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "io/scenario/parts.hpp"

namespace wayfield {
namespace {

constexpr double kWallHeight = 2.0;  // m

/// In the world's frame.
Polygon read_ground_outline(const YamlNode& node) {
  Polygon corners = node.points(3, limits::kCorners);
  if (std::ranges::any_of(corners, [](Vec2 c) { return norm(c) > kScenarioDistances.high; }))
    throw node.error(fmt::format("a corner is more than {} m from zero", kScenarioDistances.high));
  if (signed_area(corners) == 0.0) throw node.error("the outline has no area");
  return corners;
}

}  // namespace

void add_wall(Actor wall, const Polygon& outline, std::vector<Actor>& actors) {
  wall.fixed = true;
  for (const ConvexPolygon& piece : convex_pieces(outline)) {
    const Frame2 frame{centroid({piece.begin(), piece.end()})};
    wall.shape = piece.seen_from(frame);
    wall.track = {{0.0, {frame.origin}}};
    actors.push_back(wall);
  }
}

std::vector<Polygon> read_areas(const YamlNode& root, Scenario& scenario) {
  std::vector<Polygon> areas;
  for (const YamlNode& node : root.items("areas")) {
    node.allow_only({"outline"});
    areas.push_back(read_ground_outline(node.at("outline")));
  }
  if (areas.empty()) return areas;
  scenario.surface.insert(scenario.surface.end(), areas.begin(), areas.end());
  scenario.road_edges = FreeSpace::within(scenario.surface).outline;
  std::vector<Kerb>& kerbs = scenario.landscape.kerbs;
  if (kerbs.empty()) return areas;
  const double height = kerbs.front().height;
  kerbs.clear();
  for (const Polyline& edge : scenario.road_edges)
    kerbs.push_back({{edge.rbegin(), edge.rend()}, height});
  return areas;
}

std::vector<Polygon> read_walls(const YamlNode& root, Scenario& scenario) {
  std::vector<Polygon> walls;
  for (const YamlNode& node : root.items("walls")) {
    node.allow_only({"name", "outline", "height"});
    const auto name = node.find("name");
    walls.push_back(read_ground_outline(node.at("outline")));
    // Along a road, the planners know no map but its edges.
    add_wall({.id = static_cast<int>(scenario.actors.size()) + 1,
              .name = name ? one_line(name->text()) : "wall",
              .top = node.number_or("height", kWallHeight, {0.01, 1000.0}),
              .reported = root.find("road").has_value()},
             walls.back(), scenario.actors);
    if (scenario.actors.size() > limits::kScriptedActors)
      throw node.error(fmt::format("more than {} convex pieces", limits::kScriptedActors));
  }
  return walls;
}

}  // namespace wayfield
