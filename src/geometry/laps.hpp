#pragma once

#include <span>
#include <vector>

namespace wayfield {

/// One `lap` from its first value to its first again, with `spare` more before and after. A method
/// for open lines then gives a closed one in the middle.
template <class Value>
std::vector<Value> round_and_round(std::span<const Value> lap, std::size_t spare) {
  std::vector<Value> values;
  for (std::size_t i = 0; i <= lap.size() + 2 * spare; ++i)
    values.push_back(lap[(i + (lap.size() - 1) * spare) % lap.size()]);
  return values;
}

/// Takes the `spare` ones off again.
template <class Value>
std::vector<Value> without_spare(const std::vector<Value>& values, std::size_t spare) {
  return {values.begin() + spare, values.end() - spare};
}

}  // namespace wayfield
