#pragma once

#include <array>

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// What justifies breaking a speed limit, a stop line or a lane's direction.
enum class RuleBreaking { kNever, kToAvoidCrash, kToMeetGoal };

inline constexpr std::array<std::string_view, 3> kRuleBreakingNames{"never", "crash", "goal"};

/// How the traffic rules are taken.
struct Rules {
  RuleBreaking breaking = RuleBreaking::kToAvoidCrash;
  bool use_oncoming_lanes = false;
  bool traffic_reacts = true;

  void declare(Settings& s) {
    s.add_choice("breaking", breaking, kRuleBreakingNames,
                 "What justifies breaking a traffic rule: nothing, avoiding a crash, or for auto "
                 "also meeting a goal's window. CommonRoad files set goal");
    s.add("use_oncoming_lanes", use_oncoming_lanes, "auto may overtake against the traffic");
    s.add("traffic_reacts", traffic_reacts,
          "auto may expect traffic behind to brake for it. CommonRoad files set false");
  }
};

}  // namespace wayfield
