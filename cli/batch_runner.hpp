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

  /// Fills in the result of `row`, or its error. Returns whether an earlier batch's run was reused.
  /// The run is made by `cluster`, or here if that is null. Throws Abandoned.
  bool complete(BatchRow& row, Cluster* cluster) const;

 private:
  bool drive_or_reuse(BatchRow& row, Cluster* cluster) const;

  const BatchArguments& arguments_;
  Variant variant_;
  Vehicle vehicle_;  ///< The one for which routes are laid.
};

}  // namespace wayfield::cli
