#pragma once

#include <span>
#include <string>
#include <vector>

#include "wayfield/geometry/polygon.hpp"

namespace wayfield {

/// One run of a batch, or the reason why there was none.
struct BatchRow {
  std::string name;    ///< Of the input; unique among the batch's inputs.
  std::string input;   ///< As the user gave it, or as found in a folder.
  std::string folder;  ///< Relative to the batch's, with "/" between its parts.
  int seed = 0;
  std::string summary;  ///< The text of summary.json; empty after an error.
  std::string error;
  bool has_report = false;
  /// For the density plot: the driven path, then the road's right and left edge, as (s, d).
  std::vector<Polyline> route_view;
  std::string settings;  ///< The values of those that the batch varies: "planner=field speed=5".
  std::string family;    ///< Of an OpenSCENARIO input: its name, without the number of the run.

  /// The summary's outcome, or "error".
  std::string outcome() const;
  /// Among the summary's notes.
  std::vector<std::string> warnings() const;
};

/// The text of results.csv. No cell can act as a spreadsheet's formula.
std::string results_csv(std::span<const BatchRow> rows);

/// The batch's report.html.
std::string batch_overview(std::span<const BatchRow> rows);

}  // namespace wayfield
