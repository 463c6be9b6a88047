#include "io/openscenario/stage/gap.hpp"

#include <functional>

#include "sim/contact.hpp"

namespace wayfield::openscenario {
namespace {

Polygon points_of(const Entity& entity, bool box) {
  if (!box) return {entity.pose.position};
  const ConvexPolygon outline = entity.outline();
  return {outline.begin(), outline.end()};
}

}  // namespace

Gauge::Gauge(const Node& node, Direction way)
    : direction(way),
      between_boxes(node.flag("freespace")),
      along_road(node.pick("coordinateSystem", {"entity", "road", "lane", "trajectory"},
                           node.flag("alongRoute") ? 1 : 0) > 0) {}

Gauge::Gauge(const Node& node) : Gauge(node, kStraight) {
  const int type = node.pick("relativeDistanceType",
                             {"longitudinal", "lateral", "euclidianDistance", "cartesianDistance"},
                             along_road ? kLongitudinal : kStraight);
  direction = static_cast<Direction>(std::min<int>(type, kStraight));
}

Interval Gauge::offsets(const Stage& stage, const Entity& from, const Entity& to) const {
  constexpr double kFarthest = 2000.0;  // m
  const Frame2 frame = Frame2::at(from.pose);
  std::function<Vec2(Vec2, bool)> local = [&](Vec2 point, bool) { return frame.to_local(point); };
  if (along_road && from.place && to.place && from.place->road() == to.place->road()) {
    local = [&](Vec2 point, bool is_own) {
      const FrenetPoint foot =
          stage.roads.road_of(*from.place).project(point, (is_own ? from : to).place->s);
      return from.place->sense() * Vec2{foot.s, foot.d};
    };
  } else if (along_road && frame.to_local(to.pose.position).x > 0.0) {
    const double reach = std::min(2.0 * norm(to.pose.position - from.pose.position), kFarthest);
    local = [way = stage.way_ahead(from, reach, to.pose.position)](Vec2 point, bool) {
      const FrenetPoint foot = way.project_anywhere(point);
      return Vec2{foot.s, foot.d};
    };
  }
  const auto extent = [&](const Entity& entity, bool is_own) {
    Interval range = Interval::none();
    for (const Vec2 point : points_of(entity, between_boxes)) {
      const Vec2 place = local(point, is_own);
      range.include(direction == kLateral ? place.y : place.x);
    }
    return range;
  };
  const Interval own = extent(from, true);
  const Interval other = extent(to, false);
  return {other.low - own.high, other.high - own.low};
}

double Gauge::distance(const Stage& stage, const Entity& from, const Entity& to) const {
  if (direction != kStraight) return offsets(stage, from, to).distance(0.0);
  return polygon_gap(points_of(from, between_boxes), points_of(to, between_boxes));
}

Entity point_at(const Spot& spot) {
  return {.present = true, .pose = spot.pose, .place = spot.place};
}

}  // namespace wayfield::openscenario
