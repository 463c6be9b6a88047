#include <fmt/core.h>

#include "base/stopwatch.hpp"
#include "io/clouds/records.hpp"
#include "io/pose_file.hpp"
#include "localization.hpp"
#include "localization/deskew.hpp"
#include "time_notes.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/localization/mapping.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::cli {
namespace {

/// Checks given poses, by matching each scan to one shortly before it. That shows up poses of
/// another frame, unit or run, which would otherwise give a blurred map without a word.
class PoseCheck {
 public:
  explicit PoseCheck(const LocalizationConfig& config)
      : cell_(config.cell), localizer_({}, {}, config) {}

  /// It holds the given pose, and has converged if the match ended near that.
  Fix check(std::span<const CloudView> scan, const Pose3& given) {
    constexpr double kRenewAfter = 5.0;  // Cells.
    constexpr double kTolerance = 0.3;   // Cells, and tenths of a radian.
    Fix fix = localizer_.align(scan, given, Localizer::Search::kNear);
    if (fix.match != Match::kNoPoints && !reference_) {
      fix = {
          .map_from_vehicle = given, .score = 1.0, .match = Match::kConverged, .converged = true};
    } else if (fix.match != Match::kNoPoints && fix.match != Match::kDegenerate) {
      const Pose3 error = inverse(given) * fix.map_from_vehicle;
      fix.converged &=
          std::max(norm(error.position) / cell_, 10.0 * norm(turn_of(error))) < kTolerance;
      if (!fix.converged) fix.match = Match::kMismatch;
      ++(fix.converged ? confirmed_ : contradicted_);
    }
    if (fix.match != Match::kNoPoints &&
        (!reference_ || norm(given.position - *reference_) > kRenewAfter * cell_)) {
      MapBuilder piece(0.1 * cell_);
      piece.add(scan, given);
      localizer_.set_map(piece.cloud());
      reference_ = given.position;
    }
    fix.map_from_vehicle = given;
    return fix;
  }

  bool mostly_contradicted() const { return contradicted_ > 0 && contradicted_ >= confirmed_; }

 private:
  double cell_;
  Localizer localizer_;
  std::optional<Vec3> reference_;
  int confirmed_ = 0;
  int contradicted_ = 0;
};

/// A shell lists 10.pcd before 2.pcd.
void put_in_number_order(std::vector<std::string>& files, std::vector<std::string>& notes) {
  const auto letters = [](std::string name) {
    std::erase_if(name, [](unsigned char c) { return std::isdigit(c) != 0; });
    return name;
  };
  const auto alike = [&](const std::string& name) { return letters(name) == letters(files[0]); };
  if (!std::ranges::is_sorted(files) || !std::ranges::all_of(files, alike) ||
      std::ranges::is_sorted(files, {}, &std::string::size)) {
    return;
  }
  std::ranges::stable_sort(files, {}, &std::string::size);
  notes.emplace_back("The scans are taken in the order of the numbers in their names.");
}

Cloud read_sensor_scan(const std::string& file, TimeNotes& time_notes) {
  CloudFile scan = read_scan_file(file);
  time_notes.add(scan);
  if (norm(scan.cloud.origin) > 0.0) {
    throw InputError(file +
                     ": its points lie kilometres from zero; give scans in the sensor's frame");
  }
  return std::move(scan.cloud);
}

/// Lays scans into a map one scan late, since the motion in a sweep is known from the next pose.
class SweepLayer {
 public:
  SweepLayer(double spacing, const LocalizationConfig& config)
      : builder_(spacing), deskewer_(config.deskew) {}

  void add(Cloud scan, double time, const Pose3& pose) {
    if (time > time_) motion_ = Twist::of(inverse(pose_) * pose, time - time_);
    lay_held_scan();
    held_ = std::move(scan);
    time_ = time;
    pose_ = pose;
  }

  const Cloud& finish() {
    lay_held_scan();
    return builder_.cloud();
  }

 private:
  void lay_held_scan() {
    if (!held_.points.empty())
      builder_.add(deskewer_.straighten(std::array{held_.view({})}, motion_), pose_);
    held_ = {};
  }

  MapBuilder builder_;
  Deskewer deskewer_;
  Cloud held_;
  double time_ = kInfinity;
  Pose3 pose_;
  Twist motion_;
};

/// Writes the way that the sensor took, if it took any.
void write_route(OutputFolder& out, const std::vector<Pose3>& poses, double cell,
                 std::vector<std::string>& notes) {
  std::string text = "# Wayfield route, format version 1\nx,y,z\n";
  double farthest = 0.0;
  for (const Pose3& pose : poses) {
    text +=
        fmt::format("{:.3f},{:.3f},{:.3f}\n", pose.position.x, pose.position.y, pose.position.z);
    farthest = std::max(farthest, norm(pose.position - poses[0].position));
  }
  if (farthest >= cell) {
    out.write("route.csv", text);
    fmt::print("route: {}\n", out.path_of("route.csv"));
  } else {
    out.remove("route.csv");
    notes.emplace_back("The sensor hardly moved, so there is no route.");
  }
}

}  // namespace

int map(const MapArguments& given) {
  const PilotConfig config = validated(configure({}, given.settings.assignments())).pilot;
  if (!Interval{0.01, 10.0}.contains(given.spacing)) {
    throw InputError(fmt::format("--spacing: {} is not between 0.01 and 10 m", given.spacing));
  }
  MapArguments arguments = given;
  std::vector<std::string> notes;
  put_in_number_order(arguments.scans, notes);
  std::vector<std::string> inputs = arguments.scans;
  inputs.push_back(arguments.poses);
  // A map may be made again from the poses that lie beside it. Those are then left as they are.
  std::error_code absent;
  const bool keeps_poses = std::filesystem::equivalent(
      arguments.poses, std::filesystem::path(arguments.out) / "poses.csv", absent);
  std::vector<std::string> names{"map.pcd", "route.csv", "report.html", "summary.json"};
  if (!keeps_poses) names.emplace_back("poses.csv");
  OutputFolder out(arguments.out, names, arguments.settings.files_with(std::move(inputs)));
  const bool posed = !arguments.poses.empty();
  const std::vector<Pose3> poses = posed ? poses_of_scans(arguments, notes) : std::vector<Pose3>();

  PoseCheck check(config.localization);
  ScanOdometry odometry(config.localization);
  SweepLayer layer(arguments.spacing, config.localization);
  TimeNotes time_notes;
  MatchLog log(config);
  std::vector<Pose3> all;
  std::vector<Pose3> way;
  for (std::size_t frame = 0; frame < arguments.scans.size(); ++frame) {
    Cloud scan = read_sensor_scan(arguments.scans[frame], time_notes);
    const std::array views{scan.view({})};
    Stopwatch stopwatch;
    const Fix fix =
        posed ? check.check(views, poses[frame]) : odometry.update(frame * config.period, views);
    log.add(arguments.scans[frame], scan, fix, stopwatch.lap_ms(),
            posed && fix.match == Match::kMismatch
                ? "at its given pose, the scan does not fit those before it"
                : reason_for(fix.match));
    all.push_back(fix.map_from_vehicle);
    if (!posed && !fix.converged && fix.match != Match::kDegenerate) continue;
    layer.add(std::move(scan), frame * config.period, fix.map_from_vehicle);
    way.push_back(fix.map_from_vehicle);
  }
  const Cloud& cloud = layer.finish();
  time_notes.append_to(notes, config.localization);
  if (cloud.points.empty()) {
    throw InputError(arguments.scans.front() +
                     ": neither this scan nor any other has points enough for a map");
  }

  const bool sound = posed ? !check.mostly_contradicted() : log.failures() == 0;
  if (!sound) {
    notes.emplace_back(posed ? "The poses do not fit the scans. They must be the lidar's: KITTI's "
                               "are a camera's, and need --calib. Check --angle-unit too."
                             : "Scans that did not fit are left out. Where a scan could slide, the "
                               "last velocity is assumed. With --poses, neither matters.");
  }
  out.write("map.pcd", pcd_content(cloud));
  if (!keeps_poses) out.write("poses.csv", poses_csv(all));
  fmt::print("map: {} ({} points)\n", out.path_of("map.pcd"), cloud.points.size());
  write_route(out, way, config.localization.cell, notes);
  log.write(out, "map.pcd", cloud, notes);
  return sound ? kDone : kFellShort;
}

}  // namespace wayfield::cli
