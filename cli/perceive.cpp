#include "perceive.hpp"

#include <fmt/core.h>

#include <set>

#include "base/text.hpp"
#include "io/clouds/laser_log.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/model_files.hpp"
#include "wayfield/io/route_file.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::cli {
namespace {

void write_labels(OutputFolder& out, std::span<const std::string> names,
                  std::span<const CloudView> clouds, std::span<const PointLabel> labels) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    out.write(names[i], {reinterpret_cast<const char*>(labels.data()), clouds[i].size});
    labels = labels.subspan(clouds[i].size);
  }
}

void print_frame(const std::string& name, const Percept& percept, const Decision& decision) {
  const StageTimes& ms = decision.ms;
  fmt::print("{}: {} points, {} obstacles, ground seen {:.0f} m ahead", name, percept.labels.size(),
             percept.objects.size(), percept.seen_ahead);
  if (percept.sensor_height > 0.0) fmt::print(", sensor found {:.2f} m up", percept.sensor_height);
  fmt::print("\n  accel {:+.2f} m/s^2, steer {:+.3f} rad: {}\n", decision.command.accel,
             decision.command.steer, decision.reason);
  fmt::print(
      "  {:.1f} ms: ground {:.1f}, cluster {:.1f}, track {:.1f}, corridor {:.1f}, plan {:.1f}\n",
      ms.total, ms.ground, ms.cluster, ms.track, ms.corridor, ms.plan);
  if (!percept.problem.empty()) {
    fmt::print("  State the mounting with --sensor-height M or --lidar X,Y,Z,ROLL,PITCH,YAW.\n");
  }
}

}  // namespace

PilotConfig open_loop_config(const Scenario& scenario, const PerceiveArguments& arguments) {
  PilotConfig config = validated(configure(scenario, arguments.settings.assignments())).pilot;
  load_models(config);
  // The poses are odometry's guesses, and the recorded vehicle did not follow these commands.
  config.estimator = {.pose_jump = 0.0, .trim = false};
  if (!Interval{0.0, config.vehicle.max_speed}.contains(arguments.speed.value_or(0.0))) {
    throw InputError(fmt::format("--speed: {} is not between 0 and vehicle.max_speed, {} m/s",
                                 arguments.speed.value_or(0.0), config.vehicle.max_speed));
  }
  return config;
}

Route route_along_axis(const VehicleState& state, const Vehicle& vehicle) {
  const Frame2 frame = Frame2::at(state.pose());
  Route route(Polyline{frame.to_world({-2.0 * vehicle.length, 0.0}), frame.to_world({400.0, 0.0})},
              {.edges = {-3.0 * vehicle.width, 3.0 * vehicle.width}});
  route.mapped = false;
  return route;
}

Route route_from_file(const std::string& file, const Vehicle& vehicle,
                      std::span<VehicleState> states, std::vector<std::string>& notes) {
  const Scenario scenario = read_route_scenario(file, {}, vehicle);
  const Task& task = scenario.tasks.front();
  notes.insert(notes.end(), scenario.notes.begin(), scenario.notes.end());
  const Pose2 first = states.front().pose();
  const LinePoint foot =
      task.route.line.at(std::max(task.route.line.project_anywhere(first).s, 0.0));
  if (norm(foot.position - first.position) < 2.0 * vehicle.length &&
      dot(foot.tangent, direction(first.yaw)) > 0.5) {
    notes.emplace_back(
        "The route passes the vehicle, so it is read in the first frame's coordinates.");
    return task.route;
  }
  notes.emplace_back("The first frame is placed at the route's start.");
  for (VehicleState& state : states) {
    state.position =
        Frame2::at(task.start.pose()).to_world(Frame2::at(first).to_local(state.position));
    state.yaw += task.start.yaw - first.yaw;
  }
  return task.route;
}

std::vector<std::string> label_names(const std::vector<std::string>& files) {
  std::vector<std::string> names;
  std::set<std::string> taken;
  for (const std::string& file : files) {
    const std::string stem = std::filesystem::path(file).stem().string();
    std::string& name = names.emplace_back(stem + ".labels");
    for (int copy = 2; !taken.insert(lower_case(name)).second; ++copy)
      name = fmt::format("{}-{}.labels", stem, copy);
  }
  return names;
}

void conclude_frames(FrameLog& log, const Scenario& scenario, DraftStream& summary,
                     OutputFolder& out) {
  out.write("report.html", log.finish(scenario));
  summary.close();
  out.commit();
  for (const std::string& note : scenario.notes) fmt::print("note: {}\n", note);
  fmt::print("report: {}\n", out.path_of("report.html"));
}

int perceive(const PerceiveArguments& arguments) {
  if (is_carmen_log(arguments.clouds.front())) return perceive_log(arguments);
  const PilotConfig config = open_loop_config({}, arguments);
  Recording recording(arguments);
  std::vector<std::string> names = label_names(arguments.clouds);
  names.insert(names.end(), {"report.html", "summary.json"});
  OutputFolder out(arguments.out, names, arguments.settings.files_with({arguments.route}));
  Scenario scenario{.name = std::filesystem::path(arguments.clouds.front()).filename().string()};
  std::vector<VehicleState> states =
      recording.estimate_motion(config, arguments.speed, scenario.notes);
  const Route route = arguments.route.empty() ? route_along_axis(states[0], config.vehicle)
                                              : route_from_file(arguments.route, config.vehicle,
                                                                states, scenario.notes);
  if (!arguments.route.empty() || states.size() == 1)
    scenario.tasks.push_back({.route = route, .start = states.front()});
  if (lower_case(scenario.name).ends_with(".pcd.bin") && arguments.lidars.empty()) {
    scenario.notes.emplace_back(
        "nuScenes' x axis points to the right. To plan ahead, add --lidar 0,0,1.84,0,0,-90deg.");
  }

  Pilot pilot(config, route);
  DraftStream summary(out, "summary.json");
  FrameLog log(config, summary.stream());
  bool trusted = true;
  for (std::size_t frame = 0; frame < recording.frames(); ++frame) {
    if (arguments.route.empty() && frame > 0)
      pilot.set_route(route_along_axis(states[frame], config.vehicle));
    const Observation observation{frame * config.period, states[frame], recording.read(frame)};
    const Decision& decision = pilot.step(observation);
    const Percept& percept = pilot.percept();
    const std::span files = recording.files_of(frame);
    const std::string name = std::filesystem::path(files[0]).filename().string();
    const std::span label_files = std::span(names).subspan(frame * files.size(), files.size());
    write_labels(out, label_files, observation.clouds, percept.labels);
    log.add({name, files, label_files, observation.time, observation.state}, pilot, decision);
    print_frame(name, percept, decision);
    trusted &= percept.problem.empty();
  }
  recording.time_notes().append_to(scenario.notes, config.localization);
  conclude_frames(log, scenario, summary, out);
  return trusted ? kDone : kFellShort;
}

}  // namespace wayfield::cli
