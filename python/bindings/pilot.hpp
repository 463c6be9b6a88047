#pragma once

#include "planner.hpp"
#include "threads.hpp"
#include "wayfield/pilot/pilot.hpp"

namespace wayfield::python {

/// A pilot that Python's threads can share. Take a turn before using any member but `config`.
struct SharedPilot {
  SharedPilot(const PilotConfig& settings, const Route& route, nb::object planner);

  /// That of the last step. Throws if another call has changed the pilot since.
  const Decision& last_decision() const;

  Turnstile turnstile;
  PlannerHook hook;
  PilotConfig config;
  Pilot pilot;
  const Decision* decision = nullptr;
  double time = 0.0;  ///< Of the last step.
};

}  // namespace wayfield::python
