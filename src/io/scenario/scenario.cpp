#include <filesystem>

#include "base/text.hpp"
#include "io/scenario/parts.hpp"
#include "wayfield/io/scenario_file.hpp"

namespace wayfield {
namespace {

constexpr int kScenarioVersion = 1;

VehicleState read_start(const YamlNode& node, const Route& route) {
  node.allow_only({"s", "lane", "offset", "yaw", "speed", "steer"});
  const LinePoint foot = route.line.at(node.number_or("s", 0.0, kScenarioDistances));
  return {.position = foot.beside(read_offset(node, route).value_or(0.0)),
          .yaw = foot.heading + node.number_or("yaw", 0.0, {-2.0 * kPi, 2.0 * kPi}),
          .speed = node.number_or("speed", 0.0, kScenarioSpeeds),
          .steer = node.number_or("steer", 0.0, {-1.3, 1.3})};
}

void read_goal(const YamlNode& node, Route& route) {
  if (node.is_scalar()) {
    if (lower_case(node.text()) == "end") return;
    throw node.error("give 'end', or a place to pass such as {s: 100}");
  }
  node.allow_only({"s"});
  route.goals.push_back({.s = {node.at("s").number({0.0, route.line.length()}), kInfinity}});
}

}  // namespace

Scenario parse_scenario(const std::string& text, const std::string& source) {
  const YamlNode root = YamlNode::parse(text, source);
  root.check_format_version(kScenarioVersion);
  root.allow_only({"format_version", "description", "settings", "road", "actors", "faults",
                   "time_limit", "start", "goal"});
  Scenario scenario{.name = std::filesystem::path(source).stem().string()};
  if (const auto description = root.find("description"))
    scenario.description = trimmed(description->text());
  if (const auto settings = root.find("settings")) scenario.settings = settings->assignments();

  Task task{.route = read_road(root.at("road"), scenario)};
  for (const YamlNode& actor : root.items("actors", limits::kScriptedActors))
    read_actor(actor, task.route, scenario.actors);
  for (const YamlNode& fault : root.items("faults")) scenario.faults.push_back(read_fault(fault));
  task.start = read_start(root.at("start"), task.route);
  task.end_time = root.number_or(
      "time_limit", kScenarioTimes.clamp(60.0 + task.route.line.length()), kScenarioTimes);
  read_goal(root.at("goal"), task.route);
  scenario.tasks.push_back(std::move(task));
  return scenario;
}

}  // namespace wayfield
