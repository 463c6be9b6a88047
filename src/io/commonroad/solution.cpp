#include <fmt/core.h>

#include <pugixml.hpp>
#include <sstream>

#include "wayfield/base/error.hpp"
#include "wayfield/io/commonroad.hpp"

namespace wayfield {
namespace {

/// "KS2" for one planning problem, "[KS2,KS2]" for two.
std::string once_per_drive(const std::string& word, std::size_t count) {
  std::string list = word;
  for (std::size_t i = 1; i < count; ++i) list += "," + word;
  return count > 1 ? "[" + list + "]" : list;
}

void add_trajectory(const Drive& drive, const Task& task, double period, pugi::xml_node solution) {
  pugi::xml_node trajectory = solution.append_child("ksTrajectory");
  trajectory.append_attribute("planningProblem") = drive.task_id;
  long long step = std::llround(task.start_time / period);
  double yaw = task.start.yaw;
  for (const Cycle& cycle : drive.cycles) {
    // The checker compares the first heading unwrapped, and takes none beyond a full turn.
    yaw += wrap_angle(cycle.state.yaw - yaw);
    if (std::abs(yaw) > 2.0 * kPi) yaw = wrap_angle(yaw);
    pugi::xml_node state = trajectory.append_child("ksState");
    const auto add = [&](const char* name, auto value) {
      state.append_child(name).text() = fmt::format("{}", value).c_str();
    };
    add("x", cycle.state.position.x);
    add("y", cycle.state.position.y);
    add("steeringAngle", cycle.state.steer);
    add("velocity", cycle.state.speed);
    add("orientation", yaw);
    add("time", step++);
  }
}

}  // namespace

std::string commonroad_solution(const Scenario& scenario, const Run& run) {
  if (!scenario.commonroad) throw InputError(scenario.name + ": not a CommonRoad scenario");
  if (run.vehicle != "commonroad1" && run.vehicle != "commonroad2" &&
      run.vehicle != "commonroad3") {
    throw InputError(
        fmt::format("{}: a CommonRoad solution needs vehicle.preset commonroad1, commonroad2 or "
                    "commonroad3, not {}",
                    scenario.name, run.vehicle));
  }
  const std::size_t count = std::min(run.drives.size(), scenario.tasks.size());
  pugi::xml_document document;
  pugi::xml_node solution = document.append_child("CommonRoadSolution");
  solution.append_attribute("benchmark_id") =
      fmt::format("{}:{}:{}:{}", once_per_drive(fmt::format("KS{}", run.vehicle.back()), count),
                  once_per_drive("SM1", count), scenario.commonroad->benchmark_id,
                  scenario.commonroad->version)
          .c_str();
  for (std::size_t i = 0; i < count; ++i)
    add_trajectory(run.drives[i], scenario.tasks[i], run.period, solution);
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

}  // namespace wayfield
