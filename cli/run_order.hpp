#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "io/output/output_folder.hpp"
#include "wayfield/io/route_file.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::cli {

/// Bytes by relative path.
using FileSet = std::map<std::string, std::string>;

/// All that another process needs to make the same run.
class RunOrder {
 public:
  /// `in_force` is what the scenario's settings and the user's came to.
  RunOrder(std::string input, RouteOptions route, std::vector<Assignment> settings,
           RunConfig in_force, int seed);

  /// Reads every file that the run needs, and from then on names those copies, for a machine that
  /// does not have the originals. Throws InputError.
  FileSet pack();

  /// As `wayfield drive` takes them. The input comes last.
  std::vector<std::string> arguments() const;

  /// Makes the run once more, in Python, and records it as `kMcapName`. Throws Abandoned.
  void draft_mcap(OutputFolder& out) const;
  static constexpr const char* kMcapName = "run.mcap";

 private:
  std::string input_;
  RouteOptions route_;
  std::vector<Assignment> settings_;
  std::map<std::string, std::string> setting_files_;  ///< Paths by key.
  int seed_;
};

}  // namespace wayfield::cli
