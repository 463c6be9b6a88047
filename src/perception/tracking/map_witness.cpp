#include "perception/tracking/map_witness.hpp"

namespace wayfield {

void MapWitness::vet(std::span<Object> tracked, std::span<const Point> obstacles,
                     const Frame2& vehicle, const RollingMap& map) {
  constexpr double kLongAgo = 1.0;  // s
  std::swap(doubted_, doubted_before_);
  doubted_.clear();
  for (Object& object : tracked) {
    if (object.velocity == Vec2{}) continue;
    const Frame2 own{vehicle.to_local(object.pose.position),
                     vehicle.unrotate(normalized(object.velocity))};
    const ConvexPolygon outline = object.outline().seen_from(vehicle).seen_from(own);
    const Interval length = outline.extent({1.0, 0.0});
    const Interval width = outline.extent({0.0, 1.0});
    const double depth = std::max(0.5 * kLongAgo * norm(object.velocity), 0.3 * scale_);
    const Interval front = length.intersection({length.high - depth, kInfinity});
    int returns = 0;
    int known = 0;
    for (const Point& point : obstacles) {
      const Vec2 place = own.to_local({point.x, point.y});
      if (!front.contains(place.x) || !width.contains(place.y)) continue;
      ++returns;
      known += map.has_stood_at(vehicle.to_world({point.x, point.y}), kLongAgo) ? 1 : 0;
    }
    const bool doubted =
        returns > 0 ? 3 * known > returns : std::ranges::count(doubted_before_, object.id) > 0;
    if (!doubted) continue;
    if (!is_full(doubted_)) doubted_.push_back(object.id);
    object = {.id = object.id, .pose = object.pose, .shape = object.shape, .height = object.height};
  }
}

}  // namespace wayfield
