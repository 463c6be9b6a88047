#include <fmt/format.h>

#include <cerrno>
#include <csignal>
#include <iostream>

#include "batch.hpp"
#include "parser.hpp"
#include "python_command.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::cli {

void add_setting_flags(CLI::App& parser, SettingFlags& flags) {
  const auto choices = [](const auto& names) { return fmt::to_string(fmt::join(names, "|")); };
  parser.add_option("--planner", flags.planner, "The planner that drives")
      ->type_name(choices(kPlannerNames));
  parser.add_option("--sense", flags.sense, "What the simulator gives the planner")
      ->type_name(choices(kSenseNames));
  parser
      .add_option("--predict", flags.predict,
                  "How traffic is predicted; 'recorded' reads the true future")
      ->type_name(choices(kPredictorNames));
  parser
      .add_option("--config", flags.config_file,
                  "Settings in YAML, as 'wayfield config' prints them")
      ->type_name("FILE");
  parser.add_option("--set", flags.sets, "One setting; repeat for more")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

void add_route_flags(CLI::App& parser, RouteOptions& route) {
  const auto add = [&](const char* flag, auto& value, const char* type, const char* meaning) {
    parser.add_option(flag, value, meaning)->type_name(type)->group("Route files and maps");
  };
  add("--columns", route.columns, "NAMES", "A table's columns, such as time,lat,lon,-,speed");
  add("--speed-unit", route.speed_unit, "m/s|km/h|mph|none", "Of a table's speeds");
  add("--angle-unit", route.angle_unit, "rad|deg", "Of a table's yaw");
  add("--width", route.width, "M", "Of the road along a table, GPX or GeoJSON file");
  add("--start", route.start, "X,Y[,YAW]|ID", "In the file's coordinates, or a lanelet's id");
  add("--goal", route.goal, "X,Y[,YAW]|ID", "Likewise. With a yaw, it parks in that pose");
  add("--goal-tolerance", route.goal_tolerance, "M[,RAD]", "How near to the goal it must stand");
  add("--laps", route.laps, "N", "Of a closed loop, with a flying finish. 0: without end");
  add("--map", route.map, "YAML", "A ROS occupancy map, as the area in which to drive a route");
}

namespace {

constexpr const char* kMcapHelp = "Also write run.mcap, in ROS 2 messages for Foxglove and RViz";

void add_drive(CLI::App& app, int& status) {
  auto [parser, arguments] = add_command<DriveArguments>(
      app, status, "drive", "Drive one scenario in the simulator and write a report", drive);
  parser
      .add_option("input", arguments.input,
                  "A built-in scenario's name, or a scenario, OpenSCENARIO, CommonRoad, TPCAP, "
                  "route or map file")
      ->required();
  add_setting_flags(parser, arguments.settings);
  add_route_flags(parser, arguments.settings.route);
  parser.add_option("--seed", arguments.seed, "Of the simulator's noise")->type_name("N");
  parser.add_flag("--mcap", arguments.mcap, kMcapHelp);
  parser.add_option("--out", arguments.out, "Folder for the results; default wayfield-out/<input>")
      ->type_name("DIR");
  parser.footer(
      "Examples:\n"
      "  wayfield drive double-lane-change --planner field --sense lidar\n"
      "  wayfield drive my-road.yaml --set vehicle.preset=golf-cart --out results");
}

/// What `batch` and `sweep` share.
std::pair<CLI::App&, BatchArguments&> add_many_runs(CLI::App& app, int& status,
                                                    const std::string& name,
                                                    const std::string& summary) {
  auto [parser, arguments] = add_command<BatchArguments>(app, status, name, summary, batch);
  arguments.out = "wayfield-out/" + name;
  parser.add_option("inputs", arguments.inputs, "Built-in names, files, or folders of files")
      ->required();
  add_setting_flags(parser, arguments.settings);
  parser.get_option("--planner")->description("The planner that drives, or several: auto,field");
  parser
      .add_option("--vary", arguments.varied, "Runs with each value of a setting; repeat for more")
      ->type_name("KEY=A,B,...")
      ->allow_extra_args(false);
  parser.add_option("--seed", arguments.seed, "Of the simulator's noise")->type_name("N");
  parser.add_option("--seeds", arguments.seeds, "Runs of each input, counting up from --seed")
      ->type_name("N")
      ->check(CLI::Range(1, 100000).description(""));
  parser
      .add_option("--sample", arguments.sample,
                  "Of each OpenSCENARIO variation file, at most so many runs, drawn by --seed")
      ->type_name("N")
      ->check(CLI::Range(1, 1'000'000).description(""));
  parser.add_option("--jobs", arguments.jobs, "Runs at once; default one a core")
      ->type_name("N")
      ->check(CLI::Range(1, 1024).description(""));
  CLI::Option* all = parser.add_flag("--reports", arguments.all_reports,
                                     "A report for every run, not only for failures");
  parser.add_flag("--no-reports", arguments.no_reports, "No report for any run")->excludes(all);
  parser.add_option("--out", arguments.out, "Folder for the results; default " + arguments.out)
      ->type_name("DIR");
  add_route_flags(parser, arguments.settings.route);
  return {parser, arguments};
}

void add_batch(CLI::App& app, int& status) {
  auto [parser, arguments] = add_many_runs(
      app, status, "batch", "Drive many scenarios in parallel; repeat the command to resume");
  parser.add_flag("--mcap", arguments.mcap, kMcapHelp);
  parser.footer(
      "Examples:\n"
      "  wayfield batch my-scenarios/ --out results\n"
      "  wayfield batch sudden-cut-in geese --sense lidar --seeds 20");
}

void add_sweep(CLI::App& app, int& status) {
  auto [parser, arguments] = add_many_runs(
      app, status, "sweep", "Drive scenarios x planners x settings x seeds on a Dask cluster");
  arguments.on_dask = true;
  parser
      .add_option("--scheduler", arguments.scheduler,
                  "Dask's; its workers need this program. Default: a cluster on this machine")
      ->type_name("ADDRESS");
  parser.footer(
      "Examples:\n"
      "  wayfield sweep geese merge --planner auto,field --vary speed=8,12 --seeds 10\n"
      "  wayfield sweep my-scenarios/ --seeds 100 --scheduler tcp://127.0.0.1:8786\n"
      "With --trips, it spreads the trips of 'wayfield town', and takes that command's options:\n"
      "  wayfield sweep city.net.xml --trips 500");
}

void add_perceive(CLI::App& app, int& status) {
  auto [parser, arguments] = add_command<PerceiveArguments>(
      app, status, "perceive", "Turn lidar scans into labels, hulls, a plan and a command",
      perceive);
  parser
      .add_option("clouds", arguments.clouds,
                  "Consecutive scans: .bin, .pcd or .ply files; or a 2D laser's CARMEN log")
      ->required();
  parser
      .add_option("--sensor-height", arguments.sensor_height,
                  "Above the ground; estimated if not given")
      ->type_name("M");
  parser
      .add_option(
          "--lidar", arguments.lidars,
          "A mounting, from the ground below the vehicle's centre; Z may be 'auto'. Repeat it "
          "for several lidars, and list each frame's clouds in the same order")
      ->type_name("X,Y,Z[,ROLL,PITCH,YAW]")
      ->allow_extra_args(false);
  parser
      .add_option("--route", arguments.route, "The route to follow; default: the vehicle's x axis")
      ->type_name("FILE");
  parser
      .add_option("--speed", arguments.speed,
                  "Of the vehicle; estimated from the scans if there are several")
      ->type_name("M_PER_S");
  add_setting_flags(parser, arguments.settings);
  parser.remove_option(parser.get_option("--sense"));
  parser.add_option("--out", arguments.out, "Folder for the results; default " + arguments.out)
      ->type_name("DIR");
  parser.footer(
      "Examples:\n"
      "  wayfield perceive velodyne/*.bin --sensor-height 1.73\n"
      "  wayfield perceive roof.pcd nose.pcd --lidar 0,0,1.9 --lidar 2.2,0,0.6,180deg,0,0");
}

void add_scenarios(CLI::App& app, int& status) {
  auto [parser, name] = add_command<std::string>(
      app, status, "scenarios", "List the built-in scenarios, or print one to copy and edit",
      scenarios);
  parser.add_option("name", name, "The scenario to print");
  parser.footer("Example:\n  wayfield scenarios geese > my-road.yaml");
}

void add_config(CLI::App& app, int& status) {
  struct Arguments {
    SettingFlags flags;
    bool markdown = false;
  };
  auto [parser, arguments] = add_command<Arguments>(
      app, status, "config", "Print every setting with its default, unit and meaning, as YAML",
      [](const Arguments& given) { return config(given.flags, given.markdown); });
  add_setting_flags(parser, arguments.flags);
  parser.add_flag("--markdown", arguments.markdown, "Print tables instead");
  parser.footer("Example:\n  wayfield config --set vehicle.preset=golf-cart > cart.yaml");
}

/// `sweep` with `--trips` is `town` on Dask. Returns only for any other command line.
void hand_over_town_sweep(std::vector<std::string> words) {
  const auto is_trips = [](const std::string& word) {
    return word == "--trips" || word.starts_with("--trips=");
  };
  if (std::ranges::none_of(words, is_trips) || words[0] != "sweep") return;
  words[0] = "--dask";
  run_python("wayfield.town", std::move(words));
}

int run(int argc, char** argv) {
  if (argc > 1) hand_over_town_sweep({argv + 1, argv + argc});
  CLI::App app("Wayfield: a local motion planner for road and off-road vehicles", "wayfield");
  app.set_version_flag("--version", WAYFIELD_VERSION);
  app.require_subcommand(0, 1);
  int status = kBadInput;
  add_drive(app, status);
  add_batch(app, status);
  add_sweep(app, status);
  add_python_command(app, "town", "Drive trips across a town, among SUMO's traffic and pedestrians",
                     "wayfield.town");
  add_perceive(app, status);
  add_python_command(app, "replay", "Run the pipeline over a ROS 1 or ROS 2 bag", "wayfield.bags");
  add_python_command(app, "ros", "Run the ROS 2 node, or the simulator as a node", "wayfield.ros");
  add_localization_commands(app, status);
  add_learning_commands(app, status);
  add_scenarios(app, status);
  add_init_command(app, status);
  add_python_command(app, "check", "Find the usual first-day mistakes in a config and a recording",
                     "wayfield.check");
  add_config(app, status);
  app.footer(
      "Start with:\n  wayfield drive double-lane-change --sense lidar\n\n"
      "Exit status: 0 done, 1 ran but fell short, 2 bad input or usage.");
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    fmt::print(stderr, "wayfield: {} (see --help)\n", error.what());
    return kBadInput;
  }
  if (app.get_subcommands().empty()) fmt::print(stderr, "{}", app.help());
  return status;
}

void flush_output() {
  if (!std::cout.flush() || std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
    throw InputError("standard output: cannot write: " + std::generic_category().message(errno));
}

}  // namespace
}  // namespace wayfield::cli

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // A file that grows too large is an error like any other.
  try {
    const int status = wayfield::cli::run(argc, argv);
    wayfield::cli::flush_output();
    return status;
  } catch (const std::exception& error) {
    if (*error.what() != '\0') std::fprintf(stderr, "wayfield: %s\n", error.what());
    return wayfield::cli::kBadInput;
  }
}
