#pragma once

#include "rules/stop_line.hpp"

namespace wayfield {

/// Stops at red, and at a light of which nothing is known. At yellow it stops if comfort allows,
/// and later only if it would not pass before red. Having decided to stop, it holds until the light
/// has shown a steady green.
class TrafficLightRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& route) const override {
    return route.stop_lines.size();
  }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;

 private:
  enum class Choice { kOpen, kStop, kGo };

  struct Light {
    std::optional<SignalColour> believed;  ///< Empty until it has been reported.
    SignalColour reported = SignalColour::kOff;
    double reported_since = 0.0;
    double reported_at = -kInfinity;
    Choice choice = Choice::kOpen;
    bool arrived = false;
  };

  static void listen(const Situation& now, int signal_id, Light& light);
  /// Empty if the light lets the vehicle pass.
  static std::optional<Reason> demand_of(const Situation& now, const Light& light);
  static Choice choose(const Situation& now, const StopLine& line, const Light& light,
                       Reason demand);

  LineMemories<Light> lights_;
};

}  // namespace wayfield
