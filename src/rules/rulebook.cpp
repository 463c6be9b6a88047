#include "rules/rulebook.hpp"

#include "rules/blind_corner_rule.hpp"
#include "rules/lane_direction_rule.hpp"
#include "rules/queue_rule.hpp"
#include "rules/speed_limit_rule.hpp"
#include "rules/stop_sign_rule.hpp"
#include "rules/traffic_light_rule.hpp"

namespace wayfield {

Rulebook::Rulebook() {
  rules_.push_back(std::make_unique<TrafficLightRule>());
  rules_.push_back(std::make_unique<StopSignRule>());
  rules_.push_back(std::make_unique<QueueRule>());  // After the rules that stop.
  rules_.push_back(std::make_unique<LaneDirectionRule>());
  rules_.push_back(std::make_unique<SpeedLimitRule>());
  rules_.push_back(std::make_unique<BlindCornerRule>());
}

std::size_t Rulebook::most_constraints(const Route& route) const {
  std::size_t count = 0;
  for (const auto& rule : rules_) count += rule->most_constraints(route);
  return count;
}

void Rulebook::apply(const Situation& now, std::vector<Constraint>& constraints) {
  constraints.clear();
  for (const auto& rule : rules_) rule->apply(now, constraints);
}

Halt nearest_stop(std::span<const Constraint> constraints) {
  Halt halt;
  for (const Constraint& constraint : constraints) {
    if (constraint.kind == Constraint::Kind::kStop && constraint.s.low < halt.s)
      halt = {constraint.s.low, describe(constraint.cause.code), constraint.cause};
  }
  return halt;
}

}  // namespace wayfield
