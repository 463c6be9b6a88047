#pragma once

#include <array>

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// What justifies breaking a speed limit, a stop line or a lane's direction.
enum class RuleBreaking { kNever, kToAvoidCrash, kToMeetGoal };

inline constexpr std::array<std::string_view, 3> kRuleBreakingNames{"never", "crash", "goal"};

struct AutoConfig {
  RuleBreaking break_rules = RuleBreaking::kToAvoidCrash;
  bool use_oncoming_lanes = false;
  bool traffic_reacts = true;
  double time_gap = 1.4;
  double lane_change_cost = 6.0;
  int attempts = 3;
  bool escape = true;

  void declare(Settings& s) {
    s.add_choice("break_rules", break_rules, kRuleBreakingNames,
                 "What justifies breaking a traffic rule: nothing, avoiding a crash, or that and "
                 "meeting a goal's window. CommonRoad files set goal");
    s.add("use_oncoming_lanes", use_oncoming_lanes,
          "Overtaking against the traffic breaks no rule");
    s.add("traffic_reacts", traffic_reacts,
          "Traffic behind can be expected to brake for the vehicle. CommonRoad files set false");
    s.add("time_gap", time_gap, "s", {0, 5}, "Gap wished for behind moving traffic");
    s.add("lane_change_cost", lane_change_cost, "", {0, 1000},
          "Reluctance to change lanes; a metre of lost progress costs 3");
    s.add("attempts", attempts, "", {1, 8}, "Most manoeuvres refined in a cycle, until one passes");
    s.add("escape", escape,
          "Search steering and acceleration freely when no manoeuvre can be driven");
  }
};

}  // namespace wayfield
