#pragma once

#include <exception>
#include <set>

#include "typed.hpp"
#include "wayfield/planners/planners.hpp"

namespace wayfield::python {

using PyPlanner =
    Typed<"collections.abc.Callable[[wayfield.values.Scene], wayfield.values.Plan | None]">;

/// Keeps texts for the library's `reason` fields, which only point to theirs.
class Reasons {
 public:
  std::string_view keep(std::string_view reason) { return *texts_.emplace(reason).first; }
  void clear() { texts_.clear(); }

 private:
  std::set<std::string> texts_;
};

/// A Python function in a planner's place. An exception cannot pass through the pilot, so it waits
/// here, and meanwhile there is no plan.
struct PlannerHook {
  /// Does nothing if `function` is None. The hook outlives every pilot that is made with `config`.
  void install(PlannerConfig& config);
  /// Raises what the function last raised, once.
  void rethrow();

  nb::object function;
  Reasons reasons;
  std::exception_ptr error;
};

}  // namespace wayfield::python
