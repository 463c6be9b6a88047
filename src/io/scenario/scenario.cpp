#include <filesystem>

#include "base/text.hpp"
#include "io/scenario/parts.hpp"
#include "wayfield/io/scenario_file.hpp"

namespace wayfield {
namespace {

constexpr int kScenarioVersion = 1;
constexpr double kSpareTime = 60.0;       // s, beside one for each metre of road.
constexpr double kManoeuvreTime = 300.0;  // s, in its place if the goal is a pose.

/// Beside the route's line and relative to its heading; or by `x` and `y`, in the world's frame.
Pose2 read_pose(const YamlNode& node, const Route& route) {
  const double yaw = node.number_or("yaw", 0.0, {-2.0 * kPi, 2.0 * kPi});
  if (node.find("x") || node.find("y")) {
    if (node.find("s") || node.find("lane") || node.find("offset"))
      throw node.error("give either 'x' and 'y', or 's' with a lane or an offset");
    return {{node.at("x").number(kScenarioDistances), node.at("y").number(kScenarioDistances)},
            yaw};
  }
  const LinePoint foot = route.line.at(node.number_or("s", 0.0, kScenarioDistances));
  return {foot.beside(read_offset(node, route).value_or(0.0)), foot.heading + yaw};
}

VehicleState read_start(const YamlNode& node, const Route& route) {
  node.allow_only({"s", "lane", "offset", "x", "y", "yaw", "speed", "steer"});
  const Pose2 pose = read_pose(node, route);
  return {.position = pose.position,
          .yaw = pose.yaw,
          .speed = node.number_or("speed", 0.0, kScenarioSpeeds),
          .steer = node.number_or("steer", 0.0, {-1.3, 1.3})};
}

bool is_pose(const YamlNode& goal) { return !goal.is_scalar() && goal.keys().size() > 1; }

GoalPose read_goal_pose(const YamlNode& node, const Route& route) {
  if (!is_pose(node)) throw node.error("with no road, give a pose such as {x: 9, y: 4, yaw: 0}");
  node.allow_only(
      {"s", "lane", "offset", "x", "y", "yaw", "tolerance", "yaw_tolerance", "measured_at"});
  if (!node.find("yaw") || !(node.find("s") || node.find("x") || node.find("y")))
    throw node.error("a pose to come to rest at needs a 'yaw', and 's' or 'x' and 'y'");
  const GoalPose usual;
  return {read_pose(node, route),
          node.number_or("tolerance", usual.position_tolerance, {0.001, 100.0}),
          node.number_or("yaw_tolerance", usual.yaw_tolerance, {0.001, 2.0 * kPi}),
          node.number_or("measured_at", usual.measured_at, {-30.0, 30.0})};
}

void read_goal(const YamlNode& node, Route& route) {
  if (node.is_scalar()) {
    if (lower_case(node.text()) == "end") return;
    throw node.error("give 'end', or a place to pass such as {s: 100}");
  }
  if (is_pose(node)) {
    route.goal_pose = read_goal_pose(node, route);
    return;
  }
  node.allow_only({"s"});
  route.goals.push_back({.s = {node.at("s").number({0.0, route.line.length()}), kInfinity}});
}

/// Reads all that is placed by the route's line, but the goal.
Task read_task(const YamlNode& root, Route route, double usual_time, Scenario& scenario) {
  for (const YamlNode& actor : root.items("actors", limits::kScriptedActors))
    read_actor(actor, route, scenario.actors);
  const VehicleState start = read_start(root.at("start"), route);
  return {
      .route = std::move(route),
      .start = start,
      .end_time = root.number_or("time_limit", kScenarioTimes.clamp(usual_time), kScenarioTimes)};
}

Task read_task_on_road(const YamlNode& root, Scenario& scenario) {
  Route route = read_road(root.at("road"), scenario);
  const std::vector<Polygon> areas = read_areas(root, scenario);
  const std::vector<Polygon> walls = read_walls(root, scenario);
  if (!route.mapped && !areas.empty()) throw root.at("areas").error("they need a mapped road");
  if (route.mapped && !(areas.empty() && walls.empty())) {
    FreeSpace space = FreeSpace::along(route, areas);
    std::ranges::move(FreeSpace::within({}, walls).outline, std::back_inserter(space.outline));
    route.free_space = std::make_shared<const FreeSpace>(std::move(space));
  }
  read_goal(root.at("goal"), route);
  const double usual_time = (route.goal_pose ? kManoeuvreTime : kSpareTime) + route.line.length();
  return read_task(root, std::move(route), usual_time, scenario);
}

/// The x axis stands in for the road's line, as it does in the simulator.
Task read_task_off_road(const YamlNode& root, Scenario& scenario) {
  const Route axis;
  const std::vector<Polygon> areas = read_areas(root, scenario);
  const std::vector<Polygon> walls = read_walls(root, scenario);
  Task task = read_task(root, axis, kManoeuvreTime, scenario);
  task.route =
      Route::across(FreeSpace::within(areas, walls), read_goal_pose(root.at("goal"), axis));
  return task;
}

}  // namespace

Scenario parse_scenario(const std::string& text, const std::string& source) {
  const YamlNode root = YamlNode::parse(text, source);
  root.check_format_version(kScenarioVersion);
  root.allow_only({"format_version", "description", "settings", "road", "areas", "walls", "actors",
                   "faults", "time_limit", "start", "goal"});
  Scenario scenario{.name = std::filesystem::path(source).stem().string()};
  if (const auto description = root.find("description"))
    scenario.description = trimmed(description->text());
  if (const auto settings = root.find("settings")) scenario.settings = settings->assignments();

  scenario.tasks.push_back(root.find("road") ? read_task_on_road(root, scenario)
                                             : read_task_off_road(root, scenario));
  for (const YamlNode& fault : root.items("faults")) scenario.faults.push_back(read_fault(fault));
  return scenario;
}

}  // namespace wayfield
