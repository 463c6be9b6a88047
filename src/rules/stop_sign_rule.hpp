#pragma once

#include "prediction/precedence.hpp"
#include "rules/stop_line.hpp"

namespace wayfield {

/// Comes to rest at each stop sign or flashing red, once for each time that the vehicle comes to
/// it.
class StopSignRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& route) const override {
    return route.stop_lines.size();
  }

  void apply(const Situation& now, std::vector<Constraint>& constraints) override {
    constexpr double kLongestAbsence = 2.0;  // s
    signs_.begin_cycle();
    for (const StopLine& line : lines_in_sight(now)) {
      const bool is_sign = line.signal_id == StopLine::kStopSign ||
                           light_of(now.signals, line.signal_id) == SignalColour::kFlashingRed;
      Sign* sign = is_sign ? signs_.of(now, line) : nullptr;
      if (sign == nullptr) continue;
      const bool near = line.s - now.front() < 2.0 * now.vehicle.length;
      if (std::abs(now.time - sign->seen_at) > kLongestAbsence) *sign = {};
      sign->seen_at = now.time;
      sign->served = near && (sign->served || stands_at(now, line));
      sign->stopping = sign->stopping || can_stop_for(now, line);
      if (sign->stopping && !sign->served)
        constraints.push_back(stop_at(now, line, false, Reason::kStopSign));
    }
  }

 private:
  struct Sign {
    double seen_at = -kInfinity;
    bool stopping = false;
    bool served = false;
  };

  LineMemories<Sign> signs_;
};

}  // namespace wayfield
