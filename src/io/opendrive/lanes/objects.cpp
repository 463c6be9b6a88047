#include <fmt/core.h>

#include "geometry/polyline.hpp"
#include "io/opendrive/lanes/parts.hpp"

namespace wayfield::opendrive {
namespace {

struct Extent {
  Interval s = Interval::none();
  Interval t = Interval::none();
};

Extent extent_of(const Road& road, const RoadObject& object) {
  Extent extent;
  for (const Vec2 corner : object.outline) {
    const FrenetPoint foot = road.project(corner, object.s);
    extent.s.include(foot.s);
    extent.t.include(foot.d);
  }
  return extent;
}

void add_crossing(const Road& road, const RoadObject& object, MapDraft& draft) {
  constexpr double kLeastWidth = 2.0;  // m
  const auto [s, t] = extent_of(road, object);
  if (t.width() <= 0.0) {
    draft.omissions.add(fmt::format("the crosswalk {}, which has no extent", object.id));
    return;
  }
  const double width = std::max(s.width(), kLeastWidth);
  draft.file.features.crossings.push_back(
      {road.pose(s.middle(), t.low).position, road.pose(s.middle(), t.high).position, width});
}

bool is_on_a_lane(const Road& road, const RoadObject& object) {
  const Extent extent = extent_of(road, object);
  const int section = index_at(road.sections, extent.s.middle());
  return std::ranges::any_of(road.sections[section].lanes, [&](const RoadLane& lane) {
    return lane.use != LaneUse::kNone &&
           road.borders(section, lane.id, extent.s.middle()).overlaps(extent.t);
  });
}

bool is_solid(const RoadObject& object) {
  constexpr double kLowest = 0.1;  // m
  constexpr auto kFlat = std::to_array<std::string_view>(
      {"crosswalk", "parkingspace", "patch", "roadmark", "roadsurface"});
  return object.outline.size() >= 3 && object.heights.high > kLowest &&
         std::ranges::count(kFlat, object.type) == 0;
}

}  // namespace

void add_objects(MapDraft& draft) {
  constexpr int kFirstId = 1'000'000;  // Clear of a scenario's own actors.
  std::vector<Actor>& obstacles = draft.file.obstacles;
  for (const Road& road : draft.network.roads) {
    for (const RoadObject& object : road.objects) {
      if (object.type == "crosswalk") add_crossing(road, object, draft);
      if (!is_solid(object)) continue;
      const Pose2 pose{centroid(object.outline)};
      Actor actor{.id = kFirstId + static_cast<int>(obstacles.size()),
                  .name = fmt::format("{} {}", object.type, object.id),
                  .bottom = std::max(object.heights.low, 0.0),
                  .top = object.heights.high,
                  .track = {{0.0, pose}},
                  .fixed = true,
                  .reported = is_on_a_lane(road, object)};
      for (const ConvexPolygon& piece : convex_pieces(object.outline)) {
        actor.shape = piece.seen_from(Frame2::at(pose));
        obstacles.push_back(actor);
      }
    }
  }
}

}  // namespace wayfield::opendrive
