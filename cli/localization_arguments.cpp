#include "localization.hpp"
#include "parser.hpp"

namespace wayfield::cli {
namespace {

void add_scan_flags(CLI::App& parser, std::vector<std::string>& scans, SettingFlags& settings,
                    std::string& out) {
  parser.add_option("scans", scans, "Consecutive scans: .bin, .pcd or .ply files")->required();
  add_setting_flags(parser, settings);
  for (const char* flag : {"--planner", "--sense", "--predict"}) {
    parser.remove_option(parser.get_option(flag));
  }
  parser.add_option("--out", out, "Folder for the results; default " + out)->type_name("DIR");
}

void add_localize(CLI::App& app, int& status) {
  auto [parser, arguments] = add_command<LocalizeArguments>(
      app, status, "localize", "Find lidar scans in a point-cloud map", localize);
  parser.add_option("--map", arguments.map, "A .pcd, .ply or .bin file")
      ->type_name("CLOUD")
      ->required();
  parser
      .add_option("--guess", arguments.guess,
                  "The first scan's pose in the map, in metres and radians (or 90deg); default 0")
      ->type_name("X,Y,Z,ROLL,PITCH,YAW");
  add_scan_flags(parser, arguments.scans, arguments.settings, arguments.out);
  parser.footer(
      "Example:\n  wayfield localize today/*.pcd --map campus/map.pcd --guess 12,-3,0,0,0,90deg");
}

void add_map(CLI::App& app, int& status) {
  auto [parser, arguments] = add_command<MapArguments>(
      app, status, "map", "Build a point-cloud map and a route from a run of lidar scans", map);
  CLI::Option* poses = parser
                           .add_option("--poses", arguments.poses,
                                       "KITTI or TUM rows, or a table of x,y,z,roll,pitch,yaw; "
                                       "default: found from the scans")
                           ->type_name("FILE");
  parser
      .add_option("--calib", arguments.calibration,
                  "KITTI's calib.txt, if the poses are the camera's; default: the one beside them")
      ->type_name("FILE|none")
      ->needs(poses);
  parser.add_option("--angle-unit", arguments.angle_unit, "Of the poses' roll, pitch and yaw")
      ->type_name("rad|deg")
      ->needs(poses);
  parser.add_option("--spacing", arguments.spacing, "Between the map's points; default 0.2")
      ->type_name("M");
  add_scan_flags(parser, arguments.scans, arguments.settings, arguments.out);
  parser.footer(
      "Examples:\n"
      "  wayfield map recorded/*.pcd --out campus\n"
      "  wayfield map 00/velodyne/*.bin --poses 00/poses.txt --calib 00/calib.txt");
}

}  // namespace

void add_localization_commands(CLI::App& app, int& status) {
  add_localize(app, status);
  add_map(app, status);
}

}  // namespace wayfield::cli
