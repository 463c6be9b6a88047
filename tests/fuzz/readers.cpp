#include "fuzz/readers.hpp"

#include <algorithm>
#include <fstream>
#include <stdexcept>

#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "io/clouds/laser_log.hpp"
#include "io/dynamics/dynamics_file.hpp"
#include "io/dynamics/log_file.hpp"
#include "io/images/image.hpp"
#include "io/limits.hpp"
#include "io/maps/map_file.hpp"
#include "io/openscenario/scenario.hpp"
#include "io/pose_file.hpp"
#include "io/scenario/tpcap.hpp"
#include "road/lane_limits.hpp"
#include "road/waypoint_log.hpp"
#include "support/open_files.hpp"
#include "wayfield/io/cloud_file.hpp"
#include "wayfield/io/commonroad.hpp"
#include "wayfield/io/config_file.hpp"
#include "wayfield/io/model_files.hpp"
#include "wayfield/io/scenario_file.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::testing {
namespace {

/// m. A sound road that is longer takes seconds to lay under the sanitizers, and would be all that
/// a fuzzer did. Such roads are passed over; those beyond the limits are not.
constexpr double kQuickLength = 2500.0;

void require(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(promise);
}

/// Takes off what stands before the first form feed, if there is one.
std::string take_part(std::string_view& input) {
  const std::size_t end = input.find('\f');
  if (end == std::string_view::npos) return {};
  std::string part(input.substr(0, end));
  input.remove_prefix(end + 1);
  return part;
}

/// Quicker than `ScratchFolder::write`, which has made the folder.
std::filesystem::path saved(const ScratchFolder& folder, const char* name, std::string_view bytes) {
  if (!std::filesystem::exists(folder.path())) return folder.write(name, bytes);
  std::filesystem::remove(folder.path() / name);  // Overwriting it would wait for the disk.
  std::ofstream(folder.path() / name, std::ios::binary) << bytes;
  return folder.path() / name;
}

bool names_slow_length(std::string_view input, double refused) {
  const std::string text = decode_text(std::string(input), "input");
  return std::ranges::any_of(numbers_written_in(text), [&](std::string_view number) {
    return Interval{kQuickLength, refused}.contains(std::abs(parse_number(number).value_or(0.0)));
  });
}

void check_drivable(const Scenario& scenario) {
  require(!scenario.tasks.empty(), "a scenario has a task");
  for (const Task& task : scenario.tasks) {
    const ReferenceLine& line = task.route.line;
    require(is_finite(task.start), "the start is finite");
    require(task.end_time - task.start_time < limits::kDuration + 1.0, "the drive ends in a day");
    require(line.length() > 0.0 && is_finite(line.at(0.5 * line.length()).position),
            "the line is finite");
  }
  for (const Actor& actor : scenario.actors) {
    require(actor.script || !actor.track.empty(), "an actor has a place");
    for (const Vec2 corner : actor.shape) require(is_finite(corner), "shapes are finite");
  }
}

RouteOptions take_ends(std::string_view& input) {
  return {.start = take_part(input), .goal = take_part(input)};
}

void drive_waypoints(const routes::WaypointFile& file, const std::filesystem::path& path,
                     const RouteOptions& options) {
  const Polyline points = positions_of(file.graph.waypoints);
  if (!Interval{kQuickLength, 1e6}.contains(arc_lengths(points).back()))
    check_drivable(read_route_scenario(path, options));
}

/// A .bin file has no header, so its first bytes choose that name.
void try_cloud(std::string_view input, const ScratchFolder& folder) {
  const Cloud cloud =
      read_cloud(saved(folder, input.starts_with("BIN") ? "a.bin" : "a.pcd", input));
  require(!cloud.points.empty() && norm(cloud.origin) < 1e9, "a cloud has points and a place");
  require(std::ranges::all_of(cloud.times, [](float time) { return std::abs(time) <= 1.0F; }),
          "times are near the scan's instant");
}

void try_laser_log(std::string_view input, const ScratchFolder& folder) {
  const std::filesystem::path path = saved(folder, "laser.log", input);
  is_carmen_log(path);
  const LaserLog log = read_carmen_log(path);
  require(!log.scans.empty() && norm(log.robot_from_laser.position) < 100.0,
          "a log has scans, from a laser on the robot");
  for (const LaserLog::Scan& scan : log.scans) {
    require(scan.fan && std::isfinite(scan.fan.angle_of(scan.ranges.size())), "beams have angles");
    require(norm(scan.world_from_laser.position) < 1e9, "a scan has a place");
  }
}

void try_poses(std::string_view input, const ScratchFolder& folder) {
  const std::string unit = take_part(input);
  const std::filesystem::path path = saved(folder, "poses.txt", input);
  for (const Pose3& pose :
       unit == "calib" ? std::vector{read_kitti_calibration(path)} : read_poses(path, unit).poses) {
    require(norm(pose.position) < 1e9 && std::abs(norm(pose.axes[0]) - 1.0) < 1e-3,
            "a pose is rigid");
  }
}

void try_waypoints(std::string_view input, const ScratchFolder& folder) {
  RouteOptions options = take_ends(input);
  options.columns = take_part(input);
  const std::filesystem::path path = saved(folder, "route.csv", input);
  drive_waypoints(routes::read_waypoint_table(path, options), path, options);
}

void try_gpx(std::string_view input, const ScratchFolder& folder) {
  const std::filesystem::path path = saved(folder, "route.gpx", input);
  drive_waypoints(routes::read_gpx(path), path, {});
}

void try_geojson(std::string_view input, const ScratchFolder& folder) {
  const std::filesystem::path path = saved(folder, "route.geojson", input);
  drive_waypoints(routes::read_geojson(path), path, {});
}

/// Without the route across it, which takes most of the time of `try_occupancy`.
void try_image(std::string_view input, const ScratchFolder& folder) {
  const images::Mask mask =
      images::read_mask(saved(folder, "image", input), [](float shade) { return shade > 0.5F; });
  require(std::ssize(mask.chosen) == std::ptrdiff_t{mask.columns} * mask.rows,
          "every pixel is there");
}

void try_lanelet2(std::string_view input, const ScratchFolder& folder) {
  const RouteOptions options = take_ends(input);
  const std::filesystem::path path = saved(folder, "map.osm", input);
  double longest = 0.0;
  for (const Lanelet& lanelet : routes::read_lanelet2(path).lanelets)
    longest =
        std::max({longest, arc_lengths(lanelet.left).back(), arc_lengths(lanelet.right).back()});
  if (!Interval{kQuickLength, kLongestLanelet}.contains(longest))
    check_drivable(read_route_scenario(path, options));
}

void try_sumo(std::string_view input, const ScratchFolder& folder) {
  RouteOptions options = take_ends(input);
  if (const std::string via = take_part(input); !via.empty()) options.via = {{via}};
  if (!names_slow_length(input, 1e3 * limits::kLaneKilometres))
    check_drivable(read_route_scenario(saved(folder, "town.net.xml", input), options));
}

/// The image's name is fixed, so that no input can name a file outside the folder.
void try_occupancy(std::string_view input, const ScratchFolder& folder) {
  const RouteOptions options = take_ends(input);
  const std::filesystem::path path =
      saved(folder, "map.yaml", "image: 'map.pgm'\n" + take_part(input));
  saved(folder, "map.pgm", input);
  check_drivable(read_route_scenario(path, options));
}

void try_commonroad(std::string_view input, const ScratchFolder& folder) {
  if (!names_slow_length(input, 1.1 * kLongestLanelet))
    check_drivable(read_commonroad(saved(folder, "scenario.xml", input)));
}

void try_opendrive(std::string_view input, const ScratchFolder& folder) {
  if (!names_slow_length(input, 1e3 * limits::kLaneKilometres))
    check_drivable(read_route_scenario(saved(folder, "map.xodr", input)));
}

/// A variation, a catalogue and a scenario. No input may name a file outside the folder.
void try_openscenario(std::string_view input, const ScratchFolder& folder) {
  const std::string text = decode_text(std::string(input), "input");
  for (std::size_t at = text.find("path"); at != std::string::npos;
       at = text.find("path", at + 1)) {
    const std::string_view rest = std::string_view(text).substr(at + 4);
    if (!rest.starts_with("='.'") && !rest.starts_with("='road.xodr'") &&
        !rest.starts_with("='scenario.xosc'") && !rest.starts_with('S'))
      throw InputError("it names another file");
  }
  saved(folder, "road.xodr", straight_road());
  const std::string variation = take_part(input);
  saved(folder, "catalog.xosc", take_part(input));
  std::filesystem::path path = saved(folder, "scenario.xosc", input);
  if (!variation.empty()) {
    path = saved(folder, "variation.xml", variation);
    const openscenario::Variation runs(path);
    check_drivable(openscenario::read_scenario({path, runs.runs(3).back()}));
  } else {
    check_drivable(load_scenario(path.string()));
  }
}

void try_scenario(std::string_view input, const ScratchFolder& folder) {
  if (names_slow_length(input, 1.1e6)) return;
  const Scenario scenario = load_scenario(saved(folder, "road.yaml", input).string());
  check_drivable(scenario);
  configure(scenario, {});
}

void try_tpcap(std::string_view input, const ScratchFolder& folder) {
  const std::optional<Scenario> scenario = read_tpcap(saved(folder, "case.csv", input));
  if (!scenario) throw InputError("not a TPCAP case");
  check_drivable(*scenario);
}

/// A `--set` and a file. What they give can be printed and read again.
void try_config(std::string_view input, const ScratchFolder& folder) {
  const Assignment set{take_part(input), take_part(input), "--set"};
  std::vector<Assignment> assignments = read_config(saved(folder, "config.yaml", input));
  if (!set.key.empty()) assignments.push_back(set);
  RunConfig config = configure({}, assignments);
  const std::string printed = config_yaml(Settings::of(config));
  try {
    configure({}, read_config(saved(folder, "config.yaml", printed)));
  } catch (const InputError& error) {
    throw std::logic_error(std::string("printed settings are refused: ") + error.what());
  }
}

void try_drive_log(std::string_view input, const ScratchFolder& folder) {
  const LogOptions options{.columns = take_part(input)};
  for (const Transition& step : read_drive_log(saved(folder, "log.csv", input), options, {}).steps)
    require(is_finite(step.from) && is_finite(step.to), "steps are finite");
}

/// What `learn dynamics` or `learn predictor` wrote.
void try_model(std::string_view input, const ScratchFolder& folder) {
  if (input.size() > 8 && input[8] == '{') {
    PilotConfig config;
    config.lstm.weights_file = saved(folder, "weights.safetensors", input).string();
    load_models(config);
  } else {
    read_dynamics(saved(folder, "model.yaml", input)).predict({.speed = 10.0}, {});
  }
}

constexpr std::array kReaders{Reader{"cloud", try_cloud, samples::clouds},
                              Reader{"laser_log", try_laser_log, samples::laser_logs},
                              Reader{"poses", try_poses, samples::poses},
                              Reader{"waypoints", try_waypoints, samples::waypoints},
                              Reader{"gpx", try_gpx, samples::gpx},
                              Reader{"geojson", try_geojson, samples::geojson},
                              Reader{"image", try_image, samples::images},
                              Reader{"lanelet2", try_lanelet2, samples::lanelet2},
                              Reader{"sumo", try_sumo, samples::sumo},
                              Reader{"occupancy", try_occupancy, samples::occupancy},
                              Reader{"commonroad", try_commonroad, samples::commonroad},
                              Reader{"opendrive", try_opendrive, samples::opendrive},
                              Reader{"openscenario", try_openscenario, samples::openscenario},
                              Reader{"scenario", try_scenario, samples::scenarios},
                              Reader{"tpcap", try_tpcap, samples::tpcap},
                              Reader{"config", try_config, samples::config},
                              Reader{"drive_log", try_drive_log, samples::drive_logs},
                              Reader{"model", try_model, samples::models}};

}  // namespace

std::span<const Reader> readers() { return kReaders; }

bool is_accepted(const Reader& reader, std::string_view input, const ScratchFolder& folder) {
  try {
    reader.read(input, folder);
    return true;
  } catch (const InputError& error) {
    const std::string_view message = error.what();
    if (message.size() < 3000 && message.find('\n') == std::string_view::npos) return false;
    throw std::logic_error("the message is not one short line: " + one_line(message));
  }
}

}  // namespace wayfield::testing
