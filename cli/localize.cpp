#include <fmt/core.h>

#include "base/stopwatch.hpp"
#include "localization.hpp"
#include "pose_flag.hpp"
#include "time_notes.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/cloud_file.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::cli {

int localize(const LocalizeArguments& arguments) {
  const PilotConfig config = validated(configure({}, arguments.settings.assignments())).pilot;
  const PoseFlag guess = parse_pose("--guess", arguments.guess);
  if (!guess.height_known)
    throw InputError("--guess: Z must be a number; a metre or two off will do");
  OutputFolder out(arguments.out, {"report.html", "summary.json"},
                   arguments.settings.files_with({}));
  const Cloud map = read_cloud(arguments.map);
  if (std::ranges::none_of(map.points, is_valid)) {
    throw InputError(arguments.map + ": the map has no valid point");
  }
  // Zero, unless the scans are in a frame whose origin is far from them.
  const Vec3 middle = read_scan(arguments.scans.front()).origin;
  Localizer localizer(map, guess.pose * Pose3{middle}, config.localization);

  MatchLog log(config);
  TimeNotes time_notes;
  for (std::size_t frame = 0; frame < arguments.scans.size(); ++frame) {
    const CloudFile file = read_scan_file(arguments.scans[frame]);
    const Cloud& scan = file.cloud;
    time_notes.add(file);
    Stopwatch stopwatch;
    Fix fix =
        localizer.update(frame * config.period, std::array{scan.view({scan.origin - middle})});
    const double ms = stopwatch.lap_ms();
    fix.map_from_vehicle = fix.map_from_vehicle * Pose3{-1.0 * middle};
    log.add(arguments.scans[frame], scan, fix, ms, reason_for(fix.match));
  }
  std::vector<std::string> notes;
  if (arguments.scans.size() > 1) {
    time_notes.append_to(notes, config.localization);
    notes.push_back(fmt::format(
        "For velocities, scans are taken to be {} s apart (--set period=S).", config.period));
  }
  log.write(out, std::filesystem::path(arguments.map).filename().string(), map, notes);
  return log.failures() == 0 ? kDone : kFellShort;
}

}  // namespace wayfield::cli
