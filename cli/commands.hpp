#pragma once

// Each command takes its parsed arguments and returns the exit status.

#include <optional>
#include <string>
#include <vector>

#include "wayfield/base/settings.hpp"
#include "wayfield/io/route_file.hpp"
#include "wayfield/pilot/pilot.hpp"

namespace wayfield::cli {

inline constexpr int kDone = 0;
inline constexpr int kFellShort = 1;
inline constexpr int kBadInput = 2;

/// The flags that change settings.
struct SettingFlags {
  std::string planner;
  std::string sense;
  std::string predict;
  std::string config_file;
  std::vector<std::string> sets;
  RouteOptions route;

  /// The file's, then `--set`, then the named flags, so that the later wins. Throws InputError.
  std::vector<Assignment> assignments() const;
  /// The input, with a route laid for the vehicle that the flags choose. Throws InputError.
  Scenario load(const std::string& input) const;
  Scenario load(const std::string& input, const PilotConfig& pilot) const;
  /// `inputs`, and the files that the flags name.
  std::vector<std::string> files_with(std::vector<std::string> inputs) const;
};

struct DriveArguments {
  std::string input;
  SettingFlags settings;
  int seed = 0;
  bool mcap = false;
  std::string out;  ///< Empty: wayfield-out/<scenario>.
};

int drive(const DriveArguments& arguments);

struct PerceiveArguments {
  std::vector<std::string> clouds;
  std::vector<std::string> lidars;  ///< Mountings, as written.
  std::optional<double> sensor_height;
  std::optional<double> speed;
  std::string route;
  SettingFlags settings;
  std::string out = "wayfield-out/perceive";
};

int perceive(const PerceiveArguments& arguments);

/// Lists the built-in scenarios or, given a name, prints that one's YAML.
int scenarios(const std::string& name);

int config(const SettingFlags& flags, bool markdown);

}  // namespace wayfield::cli
