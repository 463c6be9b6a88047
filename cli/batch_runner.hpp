#pragma once

#include <string>
#include <vector>

#include "batch.hpp"
#include "report/batch_results.hpp"

namespace wayfield::cli {

/// Makes the single runs of a batch. Several threads may share one.
class BatchRunner {
 public:
  /// Throws InputError for a setting that no scenario could use.
  explicit BatchRunner(const BatchArguments& arguments);

  /// Fills in the result of `row`, or its error. Returns whether an earlier batch's run was reused.
  bool complete(BatchRow& row) const;

 private:
  bool drive_or_reuse(BatchRow& row) const;

  const BatchArguments& arguments_;
  std::vector<Assignment> assignments_;
  Vehicle vehicle_;  ///< The one for which routes are laid.
  std::string program_;
};

}  // namespace wayfield::cli
