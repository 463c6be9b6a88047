// A position on a road faces along `s`, whichever way its lane is driven, as version 1.3 has it.

#include <fmt/core.h>

#include "io/openscenario/reading/places.hpp"

namespace wayfield::openscenario {
namespace {

constexpr double kRoadEndSlack = 1e-3;  // m

int road_named(const Node& node, const Stage& stage) {
  const std::string id = node.text("roadId");
  const int road = stage.roads.network().find(id);
  if (road < 0) throw node.error(fmt::format("there is no road '{}'", id));
  return road;
}

double s_on(const Node& node, const Stage& stage, int road) {
  const Interval whole{0.0, stage.roads.network().roads[road].length};
  return whole.clamp(node.number("s", whole.grown(kRoadEndSlack)));
}

RoadPlace lane_place(const Node& node, const Stage& stage, int road, int lane, double s,
                     double offset) {
  if (const auto place = stage.roads.on_lane(road, lane, s, offset)) return *place;
  throw node.error(fmt::format("road '{}' has no lane {} at s = {:.1f}",
                               stage.roads.network().roads[road].id, lane, s));
}

Spot spot_at(const Stage& stage, const RoadPlace& place) {
  return {stage.roads.pose_of(place), place};
}

Spot road_spot(const Stage& stage, int road, double s, double t) {
  return {stage.roads.network().roads[road].pose(s, t), stage.roads.on_road(road, s, t)};
}

const Entity& on_stage(const Node& node, const Stage& stage, int index) {
  const Entity& entity = stage.entities[index];
  if (entity.present) return entity;
  throw node.error(fmt::format("'{}' has not been placed", entity.name));
}

/// The entity's place, `ds` further along the road's `s`.
RoadPlace moved_along(const Node& node, const Stage& stage, int index, double ds,
                      Roads::Along along) {
  const Entity& entity = on_stage(node, stage, index);
  RoadPlace place = place_of({entity.pose, entity.place}, stage, node);
  place.way.forward = true;
  if (std::abs(stage.roads.advance(place, ds, entity.itinerary, along)) > kRoadEndSlack)
    throw node.error(fmt::format("it lies beyond the end of the lane of '{}'", entity.name));
  return place;
}

Position read_world(const Node& node, Context& /*context*/) {
  for (const char* level : {"z", "p", "r"}) node.pass_over(level);
  const Spot spot{
      {{node.number("x"), node.number("y")}, node.number_or("h", 0.0)}, {}, node.has("h")};
  return [=](const Stage&) { return spot; };
}

Position read_relative(const Node& node, Context& context) {
  node.pass_over("dz");
  const bool turns = node.name() == "RelativeObjectPosition";
  return [=, index = context.entity(node),
          shift = Vec2{node.number("dx"), node.number("dy")}](const Stage& stage) {
    const Pose2 pose = on_stage(node, stage, index).pose;
    return Spot{{pose.position + (turns ? Frame2::at(pose).rotate(shift) : shift), pose.yaw}};
  };
}

Position read_on_road(const Node& node, Context& context) {
  const int road = road_named(node, context.stage());
  return [road, s = s_on(node, context.stage(), road), t = node.number("t")](const Stage& stage) {
    return road_spot(stage, road, s, t);
  };
}

Position read_on_lane(const Node& node, Context& context) {
  const Stage& stage = context.stage();
  const int road = road_named(node, stage);
  const RoadPlace place = lane_place(node, stage, road, node.whole("laneId"),
                                     s_on(node, stage, road), node.number_or("offset", 0.0));
  return [spot = spot_at(stage, place)](const Stage&) { return spot; };
}

Position read_relative_road(const Node& node, Context& context) {
  return [node, index = context.entity(node), ds = node.number("ds"),
          dt = node.number("dt")](const Stage& stage) {
    const RoadPlace place = moved_along(node, stage, index, ds, Roads::Along::kReferenceLine);
    return road_spot(stage, place.road(), place.s, stage.roads.t_of(place) + place.sense() * dt);
  };
}

Position read_relative_lane(const Node& node, Context& context) {
  const bool along_lane = node.has("dsLane");
  return [node, along_lane, index = context.entity(node),
          ds = node.number(along_lane ? "dsLane" : "ds"), lanes = node.whole("dLane"),
          offset = node.number_or("offset", 0.0)](const Stage& stage) {
    const RoadPlace from = stage.roads.by_nearest_lane(
        moved_along(node, stage, index, ds,
                    along_lane ? Roads::Along::kOwnLine : Roads::Along::kReferenceLine));
    const int lane = lane_beside(from.way.lane.id, from.way.forward ? lanes : -lanes);
    return spot_at(stage,
                   lane_place(node, stage, from.road(), lane, from.s, from.sense() * offset));
  };
}

/// Lanes and offsets count as if each road ran the route's way.
Position read_on_route(const Node& node, Context& context) {
  const auto route = read_route(node.child("RouteRef").choice(), context);
  const Node where = node.child("InRoutePosition").choice();
  if (where.name() == "FromCurrentEntity") {
    return [where, index = context.entity(where)](const Stage& stage) {
      const Entity& entity = on_stage(where, stage, index);
      return Spot{entity.pose, entity.place};
    };
  }
  const bool by_lane = where.name() == "FromLaneCoordinates";
  if (!by_lane && where.name() != "FromRoadCoordinates") throw where.unsupported();
  return [=, along = where.number("pathS", {0.0, limits::kCoordinates.high}),
          lane = by_lane ? where.whole("laneId") : 0,
          across = by_lane ? where.number_or("laneOffset", 0.0)
                           : where.number("t")](const Stage& stage) {
    double left = along;
    for (const Leg& leg : route(stage)) {
      const double length = std::abs(leg.to - leg.from);
      if (left > length + kRoadEndSlack) {
        left -= length;
        continue;
      }
      const int sense = leg.forward ? 1 : -1;
      const double s = leg.from + sense * std::min(left, length);
      RoadPlace place = by_lane
                            ? lane_place(where, stage, leg.road, sense * lane, s, sense * across)
                            : stage.roads.on_road(leg.road, s, sense * across);
      place.way.forward = leg.forward;
      return spot_at(stage, place);
    }
    throw where.error(fmt::format("pathS lies {:.1f} m beyond the route's end", left));
  };
}

Position read_on_trajectory(const Node& node, Context& context) {
  return [node, trajectory = read_trajectory(node.child("TrajectoryRef").choice(), false, context),
          s = node.number("s", {0.0, limits::kCoordinates.high}),
          t = node.number_or("t", 0.0)](const Stage& stage) {
    const std::shared_ptr<const Path> path = trajectory(stage, {});
    if (s > path->length() * 1.001)
      throw node.error(fmt::format("s lies beyond the trajectory's {:.1f} m", path->length()));
    const Pose2 pose = path->at(s);
    return Spot{{Frame2::at(pose).to_world({0.0, t}), pose.yaw}};
  };
}

constexpr auto kPositions =
    std::to_array<std::pair<std::string_view, Position (*)(const Node&, Context&)>>({
        {"WorldPosition", read_world},
        {"RelativeWorldPosition", read_relative},
        {"RelativeObjectPosition", read_relative},
        {"RoadPosition", read_on_road},
        {"RelativeRoadPosition", read_relative_road},
        {"LanePosition", read_on_lane},
        {"RelativeLanePosition", read_relative_lane},
        {"RoutePosition", read_on_route},
        {"TrajectoryPosition", read_on_trajectory},
    });

Position oriented(Position position, const Node& orientation, const Context& context) {
  if (!orientation) return position;
  for (const char* level : {"p", "r"}) orientation.pass_over(level);
  // Version 1.3 changed the default.
  const bool is_new = context.root().child("FileHeader").number_or("revMinor", 0.0) >= 3.0;
  const bool is_relative = orientation.pick("type", {"absolute", "relative"}, is_new ? 1 : 0) == 1;
  return [is_relative, plain = std::move(position),
          heading = orientation.number_or("h", 0.0)](const Stage& stage) {
    Spot spot = plain(stage);
    spot.pose.yaw = heading + (is_relative ? spot.pose.yaw : 0.0);
    spot.oriented = true;
    return spot;
  };
}

}  // namespace

RoadPlace place_of(const Spot& spot, const Stage& stage, const Node& node) {
  if (const auto place = spot.place ? spot.place : stage.roads.locate(spot.pose, {})) return *place;
  throw node.error(fmt::format("<{}> needs a road, and there is none at ({:.1f}, {:.1f})",
                               node.name(), spot.pose.position.x, spot.pose.position.y));
}

Position read_position(const Node& holder, Context& context) {
  const Node node = holder.choice();
  const std::size_t referred = context.referred.size();
  for (const auto& [name, read] : kPositions) {
    if (node.name() == name)
      return context.folded(referred,
                            oriented(read(node, context), node.find("Orientation"), context));
  }
  throw node.unsupported();
}

}  // namespace wayfield::openscenario
