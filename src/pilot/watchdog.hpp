#pragma once

#include "wayfield/pilot/pilot.hpp"

namespace wayfield {

/// Whether the time and the state are finite, and possible for a vehicle.
bool plausible(const Observation& observation);

/// Judges each cycle's input. Its reasons are string literals.
class Watchdog {
 public:
  /// What of an observation can be gone by, if only for stopping.
  enum class Usable { kAll, kObjects, kNothing };

  struct Finding {
    std::string_view reason;  ///< Why there can be no plan; empty if there can.
    Usable usable = Usable::kAll;
  };

  Watchdog(const SafetyConfig& config, double period) : config_(config), period_(period) {}

  Finding inspect(const Observation& observation);

  /// By the clock, from the last observation but one to the last. NaN if either had no time.
  double gap() const { return gap_; }

  /// Why a plan that took `ms` comes too late; empty if it does not.
  std::string_view lateness(double ms) const;

 private:
  SafetyConfig config_;
  double period_;
  double gap_ = 0.0;
  double last_time_ = std::numeric_limits<double>::quiet_NaN();
};

}  // namespace wayfield
