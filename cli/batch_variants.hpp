#pragma once

#include <string>
#include <vector>

#include "batch.hpp"

namespace wayfield::cli {

/// One value of each setting that a batch varies.
struct Variant {
  std::string label;   ///< "planner=field speed=5"; empty if nothing is varied.
  std::string folder;  ///< The same as one safe path component, unlike any other variant's.
  std::vector<Assignment> assignments;  ///< All of the user's settings, with these last.
};

/// Every combination of the listed planners and the values of each `--vary`. The last changes
/// fastest. Throws InputError.
std::vector<Variant> variants_of(const BatchArguments& arguments);

}  // namespace wayfield::cli
