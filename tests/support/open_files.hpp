#pragma once

// Pieces of OpenDRIVE and OpenSCENARIO files.

#include <fmt/core.h>

#include <string>

namespace wayfield::testing {

using Xml = std::string;

/// `name` may be a path, "A/B". The attributes go to its last element.
inline Xml tag(std::string_view name, std::string_view attributes = "", const Xml& inner = "") {
  if (const std::size_t slash = name.find('/'); slash != std::string_view::npos)
    return tag(name.substr(0, slash), "", tag(name.substr(slash + 1), attributes, inner));
  const std::string start = fmt::format("<{}{}{}", name, attributes.empty() ? "" : " ", attributes);
  return inner.empty() ? start + "/>\n" : fmt::format("{}>\n{}</{}>\n", start, inner, name);
}

/// Linked to the lanes `before` and `after`, unless those are 0.
inline Xml road_lane(int id, int before = 0, int after = 0, const Xml& more = "",
                     std::string_view type = "driving") {
  const Xml links = (before != 0 ? tag("predecessor", fmt::format("id='{}'", before)) : "") +
                    (after != 0 ? tag("successor", fmt::format("id='{}'", after)) : "");
  return tag("lane", fmt::format("id='{}' type='{}'", id, type),
             tag("link", "", links) + tag("width", "sOffset='0' a='3.5' b='0' c='0' d='0'") + more);
}

inline Xml lane_section(double s, const Xml& left, const Xml& right) {
  return tag("laneSection", fmt::format("s='{}'", s),
             tag("left", "", left) + tag("right", "", right));
}

inline Xml plan_view(double x, double y, double heading, double length,
                     const Xml& shape = tag("line")) {
  return tag("planView/geometry",
             fmt::format("s='0' x='{}' y='{}' hdg='{}' length='{}'", x, y, heading, length), shape);
}

inline Xml road_file(const Xml& roads) {
  return tag("OpenDRIVE", "", tag("header", "revMajor='1' revMinor='6'") + roads);
}

/// Road 1, along the x axis, with one lane against it and two along it.
inline Xml straight_road(const Xml& more = "", std::string_view attributes = "",
                         double length = 400) {
  return road_file(tag(
      "road", fmt::format("id='1' length='{}' junction='-1' {}", length, attributes),
      plan_view(0, 0, 0, length) +
          tag("lanes", "", lane_section(0, road_lane(1), road_lane(-1) + road_lane(-2))) + more));
}

/// Roads of 100 m with a lane each way: "west" runs from the origin to a junction, "east" on from
/// it at (120, 0), and "north" down to it at (110, 10). "on" joins west and east, "left" takes west
/// to north, and "merge" takes north to east, giving way to "on".
inline Xml junction_roads(const Xml& on_north = "") {
  const double quarter = 1.5707963267948966;
  const auto arm = [](const char* id, const char* end, const Xml& plan, const Xml& more) {
    return tag("road", fmt::format("id='{}' length='100' junction='-1'", id),
               tag(std::string("link/") + end, "elementType='junction' elementId='J'") + plan +
                   tag("lanes", "", lane_section(0, road_lane(1), road_lane(-1))) + more);
  };
  const auto way = [](const char* id, double length, const Xml& plan, const char* to,
                      const char* contact, int lane) {
    return tag(
        "road", fmt::format("id='{}' length='{}' junction='J'", id, length),
        tag("link/successor",
            fmt::format("elementType='road' elementId='{}' contactPoint='{}'", to, contact)) +
            plan + tag("lanes", "", lane_section(0, "", road_lane(-1, 0, lane))));
  };
  const auto connection = [](const char* from, const char* to) {
    return tag("connection",
               fmt::format("incomingRoad='{}' connectingRoad='{}' contactPoint='start'", from, to),
               tag("laneLink", "from='-1' to='-1'"));
  };
  const Xml bend = tag("arc", "curvature='0.1'");
  return road_file(
      arm("west", "successor", plan_view(0, 0, 0, 100), "") +
      arm("east", "predecessor", plan_view(120, 0, 0, 100), "") +
      arm("north", "successor", plan_view(110, 110, -quarter, 100), on_north) +
      way("on", 20, plan_view(100, 0, 0, 20), "east", "start", -1) +
      way("left", 10 * quarter, plan_view(100, 0, 0, 10 * quarter, bend), "north", "end", 1) +
      way("merge", 10 * quarter, plan_view(110, 10, -quarter, 10 * quarter, bend), "east", "start",
          -1) +
      tag("junction", "id='J'",
          connection("west", "left") + connection("west", "on") + connection("north", "merge") +
              tag("priority", "high='on' low='merge'")));
}

inline Xml scenario_file(const Xml& content) {
  return tag("OpenSCENARIO", "", tag("FileHeader", "revMajor='1' revMinor='3'") + content);
}

/// 4 m by 2, reaching 3 m ahead of its reference point.
inline Xml car(std::string_view height = "1.5") {
  return tag("Vehicle", "name='car' vehicleCategory='car'",
             tag("BoundingBox", "",
                 tag("Center", "x='1' y='0' z='0.75'") +
                     tag("Dimensions", fmt::format("length='4' width='2' height='{}'", height))) +
                 tag("Performance", "maxSpeed='60' maxAcceleration='5' maxDeceleration='10'"));
}

inline Xml entity(std::string_view name, const Xml& what = car()) {
  return tag("ScenarioObject", fmt::format("name='{}'", name), what);
}

inline Xml in_lane(int lane, double s, std::string_view road = "1") {
  return tag("LanePosition", fmt::format("roadId='{}' laneId='{}' s='{}'", road, lane, s));
}

inline Xml at_point(double x, double y) {
  return tag("WorldPosition", fmt::format("x='{}' y='{}'", x, y));
}

inline Xml teleport(const Xml& position) {
  return tag("PrivateAction/TeleportAction/Position", "", position);
}

inline std::string dynamics(std::string_view shape, std::string_view dimension, double value) {
  return fmt::format("dynamicsShape='{}' dynamicsDimension='{}' value='{}'", shape, dimension,
                     value);
}

inline Xml speed_to(std::string_view speed, const std::string& how = dynamics("step", "time", 0)) {
  return tag("PrivateAction/LongitudinalAction/SpeedAction", "",
             tag("SpeedActionDynamics", how) +
                 tag("SpeedActionTarget/AbsoluteTargetSpeed", fmt::format("value='{}'", speed)));
}

inline Xml lane_change(int lane, const std::string& how) {
  return tag("PrivateAction/LateralAction/LaneChangeAction", "",
             tag("LaneChangeActionDynamics", how) +
                 tag("LaneChangeTarget/AbsoluteTargetLane", fmt::format("value='{}'", lane)));
}

inline Xml follow(const Xml& trajectory, const Xml& timing = tag("None")) {
  return tag("PrivateAction/RoutingAction/FollowTrajectoryAction", "",
             tag("TrajectoryRef", "", trajectory) + tag("TimeReference", "", timing) +
                 tag("TrajectoryFollowingMode", "followingMode='position'"));
}

inline Xml line_between(const Xml& from, const Xml& to) {
  return tag("Trajectory", "name='line'",
             tag("Shape/Polyline", "",
                 tag("Vertex", "time='0'", tag("Position", "", from)) +
                     tag("Vertex", "time='4'", tag("Position", "", to))));
}

inline Xml initially(std::string_view name, const Xml& actions) {
  return tag("Private", fmt::format("entityRef='{}'", name), actions);
}

inline Xml by_value(const Xml& check, std::string_view attributes = "") {
  return tag("Condition", attributes, tag("ByValueCondition", "", check));
}

inline Xml by_ego(const Xml& check) {
  return tag("Condition/ByEntityCondition", "",
             tag("TriggeringEntities", "triggeringEntitiesRule='any'",
                 tag("EntityRef", "entityRef='Ego'")) +
                 tag("EntityCondition", "", check));
}

inline Xml from_time(double time, std::string_view attributes = "") {
  return by_value(
      tag("SimulationTimeCondition", fmt::format("rule='greaterOrEqual' value='{}'", time)),
      attributes);
}

inline Xml event(std::string_view name, const Xml& action, const Xml& conditions,
                 std::string_view attributes = "priority='parallel'") {
  return tag("Event", fmt::format("name='{}' {}", name, attributes),
             tag("Action", fmt::format("name='{}'", name), action) +
                 tag("StartTrigger/ConditionGroup", "", conditions));
}

/// By default: Ego at s = 20 of lane -1 at 10 m/s, and Other 60 m ahead of it at 5 m/s, for 10 s.
struct Screenplay {
  Xml declarations;
  Xml entities = entity("Ego") + entity("Other");
  Xml ego = teleport(in_lane(-1, 20)) + speed_to("10");
  Xml other = teleport(in_lane(-1, 80)) + speed_to("5");
  Xml more_init;
  Xml events;  ///< Of Other.
  Xml stop = from_time(10);

  /// It takes road.xodr and its catalogues from its own folder.
  Xml text() const {
    const Xml group =
        tag("Actors/EntityRef", "entityRef='Other'") + tag("Maneuver", "name='all'", events);
    return scenario_file(
        declarations + tag("CatalogLocations/VehicleCatalog/Directory", "path='.'") +
        tag("RoadNetwork/LogicFile", "filepath='road.xodr'") + tag("Entities", "", entities) +
        tag("Storyboard", "",
            tag("Init/Actions", "", more_init + initially("Other", other) + initially("Ego", ego)) +
                tag("Story/Act/ManeuverGroup", "", group) +
                tag("StopTrigger/ConditionGroup", "", stop)));
  }
};

inline Xml parameter(std::string_view name, std::string_view value, const Xml& constraints = "") {
  return tag("ParameterDeclaration",
             fmt::format("name='{}' parameterType='double' value='{}'", name, value), constraints);
}

inline Xml catalog_file(const Xml& entries) {
  return scenario_file(tag("Catalog", "name='things'", entries));
}

inline Xml entry(std::string_view name, const Xml& assignments = "") {
  return tag("CatalogReference", fmt::format("catalogName='things' entryName='{}'", name),
             tag("ParameterAssignments", "", assignments));
}

inline Xml value_range(std::string_view name, double low, double high, double step) {
  return tag("DeterministicSingleParameterDistribution", fmt::format("parameterName='{}'", name),
             tag("DistributionRange", fmt::format("stepWidth='{}'", step),
                 tag("Range", fmt::format("lowerLimit='{}' upperLimit='{}'", low, high))));
}

inline Xml variation_file(const Xml& distribution) {
  return scenario_file(tag("ParameterValueDistribution", "",
                           tag("ScenarioFile", "filepath='scenario.xosc'") + distribution));
}

}  // namespace wayfield::testing
