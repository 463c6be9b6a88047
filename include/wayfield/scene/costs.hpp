#pragma once

#include <array>
#include <string_view>

namespace wayfield {

struct NamedCost {
  std::string_view name;  ///< A string literal. Empty for an entry that is not in use.
  double value = 0.0;
};

/// What a plan costs in each of a planner's preferences. For people: the names may change.
using NamedCosts = std::array<NamedCost, 8>;

}  // namespace wayfield
