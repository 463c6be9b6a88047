#include "io/openscenario/stage/stage.hpp"

#include <utility>

namespace wayfield::openscenario {

void Stage::put(Entity& entity, const Spot& spot) const {
  entity.present = true;
  entity.pose = spot.pose;
  entity.place = spot.place ? spot.place : roads.locate(spot.pose, entity.place);
  if (entity.place && std::cos(roads.pose_of(*entity.place).yaw - spot.pose.yaw) < 0.0)
    entity.place->way.forward = !entity.place->way.forward;
}

void Stage::carry(Entity& entity, double distance) const {
  constexpr double kAlongLane = 0.7;  // The cosine of 45 degrees.
  const double sideways = std::exchange(entity.sideways, 0.0);
  if (distance == 0.0 && sideways == 0.0) return;
  if (entity.path) {
    const bool backwards = entity.speed < 0.0;
    entity.path_s += backwards ? -distance : distance;
    put(entity, {entity.path->follower_at(entity.path_s, backwards)});
    return;
  }
  const bool is_steered = entity.masters[1] != nullptr || sideways != 0.0;
  if (!entity.place ||
      (!is_steered && std::cos(roads.pose_of(*entity.place).yaw - entity.pose.yaw) < kAlongLane)) {
    put(entity, {{Frame2::at(entity.pose).to_world({distance, 0.0}), entity.pose.yaw}});
    return;
  }
  RoadPlace& place = *entity.place;
  place.offset += place.sense() * sideways;
  const double along =
      std::copysign(std::sqrt(std::max(square(distance) - square(sideways), 0.0)), distance);
  const double beyond = roads.advance(place, along, entity.itinerary);
  entity.pose = roads.pose_of(place);
  entity.pose.position += beyond * direction(entity.pose.yaw);
  if (along != 0.0) entity.pose.yaw += std::clamp(std::atan(sideways / along), -0.75, 0.75);
  entity.ran_out = beyond != 0.0;
  if (entity.ran_out) entity.place.reset();
}

Path Stage::way_ahead(Entity entity, double reach, std::optional<Vec2> until) const {
  constexpr double kStride = 1.0;   // m
  constexpr double kBeside = 30.0;  // m. A place that is passed farther off is met later on.
  const double sense = entity.speed < 0.0 ? -1.0 : 1.0;
  Path way(Path::Headings::kNothing);
  way.add(entity.pose);
  do {
    carry(entity, sense * kStride);
    way.add(entity.pose);
    if (!until) continue;
    const Vec2 local = Frame2::at(way.at(way.length())).to_local(*until);
    if (local.x < 0.0 && norm(local) < kBeside) break;
  } while (static_cast<double>(way.points().size()) * kStride < reach);
  return way;
}

void Stage::record(Entity& entity, Vec2 before, double speed, double step) const {
  constexpr double kStanding = 1e-3;  // m/s
  const auto count = [&](double& duration, bool holds) {
    duration = holds ? duration + step : 0.0;
  };
  const Vec2 move = entity.pose.position - before;
  entity.velocity = std::abs(entity.speed) * normalized(move);
  entity.accel = (entity.speed - speed) / step;
  entity.travelled += norm(move);
  entity.has_moved = false;
  count(entity.standing, std::abs(entity.speed) < kStanding);
  count(entity.at_road_end, entity.ran_out);
  bool on_road = false;
  if (entity.place) {
    const RoadPlace place = roads.by_nearest_lane(*entity.place);
    const opendrive::LaneKey lane = place.way.lane;
    on_road =
        roads.network().lane(lane).use != opendrive::LaneUse::kNone &&
        roads.road_of(place).borders(lane.section, lane.id, place.s).contains(roads.t_of(place));
  }
  count(entity.off_road, !on_road);
}

}  // namespace wayfield::openscenario
