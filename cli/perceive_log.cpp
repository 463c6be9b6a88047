// `wayfield perceive` on the log of a 2D laser.

#include <fmt/core.h>

#include <map>

#include "io/output/output_folder.hpp"
#include "laser_drive.hpp"
#include "perceive.hpp"
#include "report/frame_log.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/localization/mapping.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield::cli {
namespace {

/// A car would hide the rooms that such logs are of within its own outline.
std::vector<Assignment> settings_for_robot(const LaserLog& log, const std::string& file) {
  constexpr double kUsualSpeed = 1.0;  // m/s
  std::vector<Assignment> settings{{"vehicle.preset", "racer", file}};
  for (const auto& [key, value] : {std::pair{"vehicle.length", log.length},
                                   {"vehicle.width", log.width},
                                   {"vehicle.cruise_speed", log.top_speed.value_or(kUsualSpeed)}}) {
    if (value) settings.push_back({key, fmt::format("{}", *value), file});
  }
  return settings;
}

Pose3 laser_mounting(const PerceiveArguments& arguments, const LaserLog& log,
                     const Vehicle& vehicle, std::vector<std::string>& notes) {
  constexpr double kUsualHeight = 0.3;  // m
  const CloudView given = mountings_in(arguments).front();
  Pose3 mounting =
      arguments.lidars.empty() ? lifted(log.robot_from_laser) : given.vehicle_from_lidar;
  mounting.position.z = given.height_known ? given.vehicle_from_lidar.position.z
                                           : std::min(kUsualHeight, 0.75 * vehicle.height);
  notes.push_back(fmt::format(
      "The robot is {:g} by {:g} m (--set vehicle.preset=NAME), and its laser is at x {:.2f}, "
      "y {:.2f} and z {:.2f} m from the ground below its centre (--lidar).",
      vehicle.length, vehicle.width, mounting.position.x, mounting.position.y,
      mounting.position.z));
  return mounting;
}

/// The returns of the whole log, as a floor plan.
void draw_floor_plan(const Cloud& returns, Sketch& sketch) {
  constexpr std::size_t kMostPoints = 150'000;
  Polyline plan;
  const std::size_t count = returns.points.size();
  for (std::size_t i = 0; i < count; i += count / kMostPoints + 1) {
    const Vec3 place = returns.origin + to_vec3(returns.points[i]);
    plan.push_back({place.x, place.y});
  }
  sketch.add("map points", Sketch::Kind::kPoints, std::move(plan));
}

/// What is printed and noted of a whole log.
class LogTally {
 public:
  void add(const Percept& percept, const Decision& decision) {
    ++scans_;
    obstacles_ += percept.objects.size();
    ms_ += decision.ms.total;
    if (!percept.problem.empty()) ++problems_[percept.problem];
  }
  void add_break() { ++breaks_; }

  /// Returns whether most scans could be planned from.
  bool conclude(const std::string& name, std::vector<std::string>& notes) const {
    fmt::print("{}: {} scans, with {:.0f} obstacles and {:.1f} ms each\n", name, scans_,
               obstacles_ / static_cast<double>(scans_), ms_ / scans_);
    if (breaks_ > 0) {
      notes.push_back(
          fmt::format("Tracking started afresh {} x, where scans lie too far apart.", breaks_));
    }
    std::size_t refused = 0;
    for (const auto& [problem, count] : problems_) {
      notes.push_back(fmt::format("In {} scans, {}.", count, problem));
      refused += count;
    }
    return 2 * refused <= scans_;
  }

 private:
  std::size_t scans_ = 0;
  std::size_t obstacles_ = 0;
  std::size_t breaks_ = 0;
  double ms_ = 0.0;
  std::map<std::string_view, std::size_t> problems_;
};

}  // namespace

int perceive_log(const PerceiveArguments& arguments) {
  const std::string& file = arguments.clouds.front();
  if (arguments.clouds.size() > 1 || arguments.lidars.size() > 1)
    throw InputError(file +
                     ": a laser log is a whole recording; give it alone, with one --lidar at most");
  const LaserLog log = read_carmen_log(file);
  Scenario scenario{.name = std::filesystem::path(file).filename().string(),
                    .notes = log.notes,
                    .settings = settings_for_robot(log, file)};
  PilotConfig config = open_loop_config(scenario, arguments);
  const std::vector<std::string> labels_name = label_names(arguments.clouds);
  OutputFolder out(arguments.out, {labels_name[0], "report.html", "summary.json"},
                   arguments.settings.files_with({arguments.route}));

  const Pose3 mounting = laser_mounting(arguments, log, config.vehicle, scenario.notes);
  const bool has_period =
      std::ranges::count(arguments.settings.assignments(), "period", &Assignment::key) > 0;
  const std::vector<double> gaps =
      gaps_between_scans(log, has_period ? std::optional(config.period) : std::nullopt,
                         arguments.speed, scenario.notes);
  if (!has_period && !gaps.empty())
    config.period = std::clamp(std::round(100.0 * median_of(gaps)) / 100.0, 0.02, 1.0);
  std::vector<VehicleState> states = states_at_scans(log, gaps, mounting, config.vehicle);
  for (VehicleState& state : states) state.speed = arguments.speed.value_or(state.speed);
  if (!arguments.route.empty()) {
    const Route route = route_from_file(arguments.route, config.vehicle, states, scenario.notes);
    scenario.tasks.push_back({.route = route, .start = states.front()});
  }

  DraftStream summary(out, "summary.json");
  DraftStream labels(out, labels_name[0]);
  FrameLog frames(config, summary.stream());
  std::optional<Pilot> pilot;
  LogTally tally;
  Cloud cloud;
  MapBuilder returns(0.05);
  double time = 0.0;
  for (std::size_t i = 0; i < log.scans.size(); ++i) {
    const LaserLog::Scan& scan = log.scans[i];
    time += i > 0 ? gaps[i - 1] : 0.0;
    if (i > 0 && gaps[i - 1] > config.period + config.safety.max_age - 1e-6) {
      pilot.reset();
      tally.add_break();
    }
    if (scenario.tasks.empty() && pilot)
      pilot->set_route(route_along_axis(states[i], config.vehicle));
    if (!pilot) {
      pilot.emplace(config, scenario.tasks.empty() ? route_along_axis(states[i], config.vehicle)
                                                   : scenario.tasks[0].route);
    }
    cloud.assign_scan(scan.ranges, scan.fan);
    const std::array views{cloud.view(mounting)};
    returns.add(views, lifted(states[i].pose()));
    const Decision& decision = pilot->step({time, states[i], views});
    const Percept& percept = pilot->percept();
    std::string bytes(scan.ranges.size(), static_cast<char>(PointLabel::kInvalid));
    std::ranges::transform(percept.labels, bytes.begin(),
                           [](PointLabel label) { return static_cast<char>(label); });
    labels.stream() << bytes;
    frames.add({fmt::format("scan {} in line {}", i + 1, scan.line), arguments.clouds, labels_name,
                time, states[i]},
               *pilot, decision);
    summary.check();
    tally.add(percept, decision);
  }
  const bool trusted = tally.conclude(scenario.name, scenario.notes);
  labels.close();
  draw_floor_plan(returns.cloud(), frames.backdrop());
  conclude_frames(frames, scenario, summary, out);
  return trusted && !log.cut_off ? kDone : kFellShort;
}

}  // namespace wayfield::cli
