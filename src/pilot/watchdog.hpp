#pragma once

#include "wayfield/pilot/pilot.hpp"

namespace wayfield {

/// Whether the time and the state are finite, and possible for a vehicle.
bool plausible(const Observation& observation);

/// Judges each cycle's input. Its reasons are string literals.
class Watchdog {
 public:
  struct Finding {
    std::string_view reason;  ///< Why there can be no plan; empty if there can.
    bool blind = false;       ///< The observation is of no use even for stopping.
  };

  Watchdog(const SafetyConfig& config, double period) : config_(config), period_(period) {}

  Finding inspect(const Observation& observation);

  /// Why a plan that took `ms` comes too late; empty if it does not.
  std::string_view lateness(double ms) const;

 private:
  SafetyConfig config_;
  double period_;
  double last_time_ = std::numeric_limits<double>::quiet_NaN();
};

}  // namespace wayfield
