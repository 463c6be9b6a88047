#include <fmt/core.h>

#include <algorithm>

#include <set>
#include <utility>
#include "io/commonroad/parts.hpp"
#include "wayfield/io/commonroad.hpp"
#include "wayfield/road/routing.hpp"

namespace wayfield {
namespace commonroad {
namespace {

constexpr Interval kTimeSteps{0.005, 1.0};  // s, as the setting "period" allows.
constexpr double kLatestStep = 1e9;

/// A planning problem before it is routed.
struct Problem {
  Task task;
  std::vector<Goal> goals;
  pugi::xml_node node;
};

Goal read_goal(const XmlFile& file, pugi::xml_node node, const LaneMap& map, double period) {
  Goal goal;
  const Interval steps = read_range(file, node.child("time"));
  goal.time = {period * steps.low, period * steps.high};
  goal.speed = read_range(file, node.child("velocity"));
  goal.yaw = read_range(file, node.child("orientation"));
  const pugi::xml_node position = node.child("position");
  for (Shape& shape : read_shapes(file, position)) goal.areas.push_back(std::move(shape.corners));
  for (const pugi::xml_node reference : position.children("lanelet")) {
    const std::int64_t id = file.integer_attribute(reference, "ref");
    int index = 0;
    while (index < map.size() && map[index].id != id) ++index;
    if (index == map.size())
      throw file.error(reference, fmt::format("the goal's lanelet {} is not in the file", id));
    goal.areas.push_back(map[index].outline());
    file.check_count(reference, goal.areas.size(), limits::kListItems, "areas in a goal");
  }
  if (!position.first_child().empty() && goal.areas.empty()) {
    throw file.error(position, "a goal's <position> needs a shape or a lanelet");
  }
  return goal;
}

VehicleState read_start(const XmlFile& file, pugi::xml_node node) {
  constexpr double kWheelbase = 2.579;  // m, of vehicle type 2
  const auto value = [&](const char* name) {
    return node.child(name).empty() ? 0.0
                                    : read_range(file, node.child(name), kLargestMotion).middle();
  };
  VehicleState state;
  const pugi::xml_node position = file.child(node, "position");
  const std::vector<Shape> region = read_shapes(file, position);
  state.position =
      region.empty() ? read_point(file, file.child(position, "point")) : region[0].centre;
  state.yaw = read_range(file, file.child(node, "orientation"), kLargestMotion).middle();
  state.speed = value("velocity");
  state.accel = value("acceleration");
  // A slow vehicle's recorded yaw rate is noise, and says nothing of its steering.
  if (state.speed > 2.0) {
    state.yaw_rate = value("yawRate");
    state.steer = std::atan(kWheelbase * state.yaw_rate / state.speed);
  }
  return state;
}

Problem read_problem(const XmlFile& file, pugi::xml_node node, const LaneMap& map, double period) {
  Problem problem{.node = node};
  const std::int64_t id = file.integer_attribute(node, "id");
  if (!std::in_range<int>(id))
    throw file.error(node, "a planning problem's id must fit in 32 bits");
  problem.task.id = static_cast<int>(id);
  const pugi::xml_node start = file.child(node, "initialState");
  problem.task.start = read_start(file, start);
  if (const pugi::xml_node time = start.child("time"))
    problem.task.start_time =
        period * std::max(read_range(file, time, kLatestStep).low, -kLatestStep);
  for (const pugi::xml_node goal : node.children("goalState")) {
    if (goal.first_child().empty()) continue;
    problem.goals.push_back(read_goal(file, goal, map, period));
    file.check_count(goal, problem.goals.size(), limits::kListItems, "goals");
    if (problem.goals.back().time.low > problem.task.start_time + limits::kDuration)
      throw file.error(goal, "the goal's time begins more than a day after the start");
  }
  return problem;
}

/// At rest near the beginning of a long lane, away from the traffic.
Problem invented_problem(const LaneMap& map, const std::vector<Actor>& actors) {
  constexpr double kInset = 5.0;   // m
  constexpr double kClear = 15.0;  // m
  Problem problem;
  double best = -kInfinity;
  for (int i = 0; i < map.size(); ++i) {
    const LanePoint point = map.at(i, std::min(kInset, map.length(i)));
    double clear = kClear;
    for (const Actor& actor : actors)
      clear = std::min(clear, norm(actor.track[0].pose.position - point.position));
    const double merit = (map[i].for_cars ? 1.0 : 0.01) * map.length(i) * square(clear);
    if (merit <= best) continue;
    best = merit;
    problem.task.start = {.position = point.position, .yaw = angle_of(point.tangent)};
  }
  return problem;
}

Task routed(Problem problem, const std::shared_ptr<const LaneMap>& map, Scenario& scenario) {
  constexpr double kOpenDuration = 20.0;  // s to plan the route for, when no goal sets a time
  constexpr double kLookAhead = 8.0;      // s
  Task& task = problem.task;
  double end = problem.goals.empty() ? kInfinity : task.start_time;
  double opens = task.start_time;
  for (const Goal& goal : problem.goals) {
    end = std::max(end, goal.time.high);
    opens = std::max(opens, goal.time.low);
  }
  if (end > task.start_time + limits::kDuration) end = kInfinity;  // A placeholder for "whenever".
  const double duration = (end < kInfinity ? end : opens + kOpenDuration) - task.start_time;
  const double distance =
      std::min((duration + kLookAhead) * std::max(1.2 * task.start.speed, 14.0), 1e4);

  RoutingResult found = find_route(map, scenario.road_edges,
                                   {.start = task.start.pose(),
                                    .speed = task.start.speed,
                                    .goals = problem.goals,
                                    .distance = distance,
                                    .goal_distance = 0.8 * task.start.speed * duration});
  task.route = std::move(found.route);
  constexpr double kCrawl = 2.0;  // m/s
  const double open_duration = duration + task.route.line.length() / kCrawl;
  task.end_time =
      end < kInfinity ? end : task.start_time + std::min(open_duration, limits::kDuration);

  if (problem.goals.empty()) {
    scenario.notes.push_back(
        fmt::format("Planning problem {} has no goal: it is driven along its lane.", task.id));
  } else if (found.lanelets_to_goal == 0 &&
             std::ranges::all_of(problem.goals, &Goal::names_place)) {
    scenario.notes.push_back(fmt::format(
        "No lane leads to the goal of planning problem {}: it is driven along its lane.", task.id));
  }
  return std::move(task);
}

/// Refuses a file that is no scenario.
double period_of(const XmlFile& file) {
  const pugi::xml_node root = file.root();
  if (std::string_view(root.name()) != "commonRoad") {
    throw file.error(root,
                     fmt::format("not a CommonRoad scenario: it begins with <{}>, not <commonRoad>",
                                 root.name()));
  }
  const double period = file.number_attribute(root, "timeStepSize");
  if (!kTimeSteps.contains(period)) {
    throw file.error(root, fmt::format("timeStepSize is {}, outside {} to {} s", period,
                                       kTimeSteps.low, kTimeSteps.high));
  }
  return period;
}

}  // namespace
}  // namespace commonroad

routes::LaneMapFile routes::read_commonroad_map(const std::filesystem::path& path) {
  const XmlFile file(path);
  Omissions unused;
  LaneMapFile map = commonroad::read_lanelets(file, commonroad::period_of(file), unused);
  unused.add_warnings(map.notes);
  return map;
}

Scenario read_commonroad(const std::filesystem::path& path) {
  using namespace commonroad;
  const XmlFile file(path);
  const pugi::xml_node root = file.root();
  const double period = period_of(file);

  Scenario scenario;
  scenario.name = path.stem().string();
  scenario.commonroad = {root.attribute("benchmarkID").as_string(scenario.name.c_str()),
                         root.attribute("commonRoadVersion").as_string("2020a")};
  const std::string& version = scenario.commonroad->version;
  scenario.description =
      fmt::format("CommonRoad {} scenario {}", version, scenario.commonroad->benchmark_id);
  if (version != "2018b" && version != "2020a") {
    scenario.notes.push_back(fmt::format("Format {} is read as 2018b and 2020a are.", version));
  }
  scenario.settings = {{"vehicle.preset", "commonroad2", path.string()},
                       {"profile", "benchmark", path.string()},
                       {"period", fmt::format("{}", period), path.string()}};

  // The map and the router know nothing of files.
  const auto at = [&](pugi::xml_node node, auto work) {
    try {
      return work();
    } catch (const InputError& error) {
      throw file.error(node, error.what());
    }
  };
  Omissions unused;
  routes::LaneMapFile lanes = read_lanelets(file, period, unused);
  scenario.lights = std::move(lanes.lights);
  scenario.markings = std::move(lanes.markings);
  const auto map = at(root, [&] {
    return std::make_shared<const LaneMap>(std::move(lanes.lanelets), std::move(lanes.features));
  });
  RoadSurface surface = surface_of(*map);
  scenario.surface = std::move(surface.pieces);
  scenario.road_edges = std::move(surface.edges);
  read_obstacles(file, period, scenario);

  std::vector<Problem> problems;
  std::set<int> ids;
  for (const pugi::xml_node node : root.children("planningProblem")) {
    problems.push_back(read_problem(file, node, *map, period));
    file.check_count(node, problems.size(), limits::kListItems, "planning problems");
    if (const int id = problems.back().task.id; !ids.insert(id).second)
      throw file.error(node, fmt::format("a second planning problem has the id {}", id));
  }
  if (problems.empty()) {
    problems.push_back(invented_problem(*map, scenario.actors));
    scenario.notes.emplace_back(
        "The file has no planning problem: the vehicle starts on a long, free lane.");
  }
  for (const Problem& problem : problems) {
    scenario.tasks.push_back(at(problem.node, [&] { return routed(problem, map, scenario); }));
  }
  note_unread(file, unused);
  unused.add_warnings(scenario.notes);
  return scenario;
}

}  // namespace wayfield
