#pragma once

// `wayfield localize` and `wayfield map`, and what they share.

#include "commands.hpp"
#include "io/output/output_folder.hpp"
#include "report/frames_report.hpp"
#include "wayfield/localization/localizer.hpp"
#include "wayfield/pilot/pilot.hpp"
#include "wayfield/sim/run.hpp"

namespace wayfield::cli {

struct LocalizeArguments {
  std::vector<std::string> scans;
  std::string map;
  std::string guess = "0,0,0";
  SettingFlags settings;
  std::string out = "wayfield-out/localize";
};

int localize(const LocalizeArguments& arguments);

struct MapArguments {
  std::vector<std::string> scans;
  std::string poses;
  std::string calibration;
  std::string angle_unit;
  double spacing = 0.2;
  SettingFlags settings;
  std::string out = "wayfield-out/map";
};

int map(const MapArguments& given);

/// The map-from-scan pose of each of `arguments.scans`, from `arguments.poses`. Throws InputError.
std::vector<Pose3> poses_of_scans(const MapArguments& arguments, std::vector<std::string>& notes);

/// Prints each scan's result, and gathers summary.json and report.html.
class MatchLog {
 public:
  explicit MatchLog(const PilotConfig& config);

  /// The fix's "vehicle" is the scan's frame. `reason` is a literal.
  void add(const std::string& file, const Cloud& scan, const Fix& fix, double ms,
           std::string_view reason);

  std::size_t failures() const { return failures_; }

  /// Adds its files to `out`, and commits them all.
  void write(OutputFolder& out, const std::string& title, const Cloud& map,
             const std::vector<std::string>& notes);

 private:
  double cell_;
  Run run_;
  LayerLog layers_;
  Sketch last_sketch_;
  FrameList scans_{.only_matched = true};
  std::string frames_;
  std::size_t failures_ = 0;
};

}  // namespace wayfield::cli
