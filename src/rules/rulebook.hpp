#pragma once

#include <memory>

#include "prediction/ways.hpp"
#include "rules/lanes/passenger_stop_rule.hpp"
#include "rules/lanes/road_users.hpp"
#include "rules/outlook.hpp"
#include "rules/rule.hpp"

namespace wayfield {

/// Every rule, and what each remembers.
class Rulebook {
 public:
  /// See LaneChangeRule.
  explicit Rulebook(bool governs_choices = true);

  /// The room that `apply` needs on `route`.
  std::size_t most_constraints(const Route& route) const;
  /// Replaces `constraints` by this cycle's. Does not allocate if they have that room.
  void apply(Situation now, std::vector<Constraint>& constraints);

  PassengerStopRule& passenger_stops() { return *passenger_stops_; }

 private:
  std::vector<std::unique_ptr<Rule>> rules_;
  Ways ways_;
  Outlook outlook_;
  RoadUsers users_;
  PassengerStopRule* passenger_stops_ = nullptr;  ///< Among `rules_`.
};

/// The nearest stop among `constraints`, or none.
Halt nearest_stop(std::span<const Constraint> constraints);

}  // namespace wayfield
