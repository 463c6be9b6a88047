#include "rules/rulebook.hpp"

#include "rules/blind_corner_rule.hpp"
#include "rules/junctions/all_way_stop_rule.hpp"
#include "rules/junctions/blocked_view_rule.hpp"
#include "rules/junctions/crossing_rule.hpp"
#include "rules/junctions/cyclist_rule.hpp"
#include "rules/junctions/give_way_rule.hpp"
#include "rules/junctions/keep_clear_rule.hpp"
#include "rules/junctions/stand_off_rule.hpp"
#include "rules/lane_direction_rule.hpp"
#include "rules/lanes/lane_change_rule.hpp"
#include "rules/queue_rule.hpp"
#include "rules/speed_limit_rule.hpp"
#include "rules/stop_sign_rule.hpp"
#include "rules/traffic_light_rule.hpp"

namespace wayfield {

Rulebook::Rulebook(bool governs_choices) {
  rules_.push_back(std::make_unique<TrafficLightRule>());
  rules_.push_back(std::make_unique<StopSignRule>());
  rules_.push_back(std::make_unique<AllWayStopRule>());
  rules_.push_back(std::make_unique<GiveWayRule>());
  rules_.push_back(std::make_unique<CrossingRule>());
  rules_.push_back(std::make_unique<CyclistRule>());
  // These two look at the stops of those before them.
  rules_.push_back(std::make_unique<StandOffRule>());
  rules_.push_back(std::make_unique<KeepClearRule>());
  rules_.push_back(std::make_unique<QueueRule>());
  rules_.push_back(std::make_unique<BlockedViewRule>());
  rules_.push_back(std::make_unique<LaneDirectionRule>());
  rules_.push_back(std::make_unique<SpeedLimitRule>());
  rules_.push_back(std::make_unique<BlindCornerRule>());
  auto stops = std::make_unique<PassengerStopRule>();
  passenger_stops_ = stops.get();
  rules_.push_back(std::move(stops));
  rules_.push_back(std::make_unique<LaneChangeRule>(governs_choices));
}

std::size_t Rulebook::most_constraints(const Route& route) const {
  std::size_t count = 0;
  for (const auto& rule : rules_) count += rule->most_constraints(route);
  return count;
}

void Rulebook::apply(Situation now, std::vector<Constraint>& constraints) {
  ways_.clear();
  if (now.route.map && !junctions_ahead(now).empty())
    ways_.find(*now.route.map, now.objects, now.signals, now.route.line.at(now.s).position);
  outlook_.update(now);
  users_.update(now);
  now.users = &users_;
  now.ways = &ways_;
  now.outlook = &outlook_;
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
