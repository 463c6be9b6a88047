#pragma once

#include <string>
#include <vector>

#include "batch.hpp"
#include "batch_variants.hpp"
#include "cluster.hpp"
#include "report/batch_results.hpp"

namespace wayfield::cli {

/// Makes the single runs of one variant of a batch. Several threads may share one.
class BatchRunner {
 public:
  /// Throws InputError for a setting that no scenario could use.
  BatchRunner(const BatchArguments& arguments, Variant variant);

  const Variant& variant() const { return variant_; }

  /// Throws WriteError if a file that no run wrote is in the way of the run of `row`.
  void check_folder(const BatchRow& row) const;

  /// Fills in the result of `row`, or its error. Returns whether an earlier batch's run was reused.
  /// The run is made by `cluster`, or here if that is null. If it is to replace an earlier one, it
  /// waits in `waiting_room` until `publish`. Throws Abandoned and WriteError.
  bool complete(BatchRow& row, Cluster* cluster) const;

  /// Once the whole batch is complete.
  void publish(const BatchRow& row) const;

  std::filesystem::path waiting_room() const {
    return std::filesystem::path(arguments_.out) / ".wayfield-pending";
  }

 private:
  bool drive_or_reuse(BatchRow& row, Cluster* cluster) const;
  std::filesystem::path folder_of(const BatchRow& row) const {
    return std::filesystem::path(arguments_.out) / row.folder;
  }

  const BatchArguments& arguments_;
  Variant variant_;
  PilotConfig pilot_;  ///< The one for which routes are laid.
};

}  // namespace wayfield::cli
