#pragma once

#include <array>

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// What justifies breaking a speed limit, a stop line or a lane's direction.
enum class RuleBreaking { kNever, kToAvoidCrash, kToMeetGoal };

inline constexpr std::array<std::string_view, 3> kRuleBreakingNames{"never", "crash", "goal"};

/// What to do at a light whose colour is not known.
enum class UnknownLight { kStop, kGo };

inline constexpr std::array<std::string_view, 2> kUnknownLightNames{"stop", "go"};

/// How the traffic rules are taken.
struct Rules {
  RuleBreaking breaking = RuleBreaking::kToAvoidCrash;
  bool use_oncoming_lanes = false;
  bool traffic_reacts = true;
  UnknownLight unknown_light = UnknownLight::kStop;
  double yellow_time = 3.0;
  double blind_corner_speed = 6.0;
  double gap_time = 2.0;
  double patience = 2.0;
  double sight = 100.0;

  void declare(Settings& s) {
    s.add_choice("breaking", breaking, kRuleBreakingNames,
                 "What justifies breaking a traffic rule: nothing, a crash that is certain "
                 "otherwise, or for auto also a goal's window of time, which then outranks comfort "
                 "too. The benchmark profile sets goal");
    s.add("use_oncoming_lanes", use_oncoming_lanes, "The vehicle may overtake against the traffic");
    s.add("traffic_reacts", traffic_reacts,
          "auto may expect traffic behind to brake for it. The benchmark profile sets false");
    s.add_choice("unknown_light", unknown_light, kUnknownLightNames,
                 "At a light that has never been reported, or whose green is over a second old");
    s.add("yellow_time", yellow_time, "s", {0, 20},
          "The shortest that a light shows yellow. A vehicle that cannot reach the line in that "
          "time stops, even a little beyond comfort");
    s.add("blind_corner_speed", blind_corner_speed, "m/s", {1, 100},
          "The most that is left after braking for someone who runs out from behind a tall thing "
          "that stands by a street. Close to one it is the speed itself. 100 turns this off");
    s.add("gap_time", gap_time, "s", {0, 10},
          "The vehicle has left another's way this long before one with priority may get there at "
          "50 km/h; at a crawl, half as long");
    s.add("patience", patience, "s", {0, 600},
          "After up to 1.5 times this, it edges past those who have priority but only stand");
    s.add("sight", sight, "m", {5, 1000},
          "How far off the sensors report traffic. Where one from beyond that would leave no gap, "
          "the vehicle comes up to a give-way line slowly");
  }
};

}  // namespace wayfield
