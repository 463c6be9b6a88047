#include "pilot/profile.hpp"

#include <algorithm>

namespace wayfield {

void PilotConfig::adopt(Profile chosen) {
  // In a replay nobody reacts, what vanishes has left, and the brakes are exactly as stated.
  const bool replay = chosen == Profile::kBenchmark;
  profile = chosen;
  rules.breaking = replay ? RuleBreaking::kToMeetGoal : Rules{}.breaking;
  rules.traffic_reacts = !replay;
  safety.memory = replay ? 0.0 : SafetyConfig{}.memory;
  safety.brake_share = replay ? 1.0 : SafetyConfig{}.brake_share;
}

std::vector<Assignment> profile_settings(PilotConfig config) {
  constexpr std::array<std::string_view, 4> kGoverned{"rules.breaking", "rules.traffic_reacts",
                                                      "safety.memory", "safety.brake_share"};
  const Settings settings = Settings::of(config);
  std::vector<Assignment> governed;
  for (const Setting& setting : settings.all()) {
    if (std::ranges::count(kGoverned, setting.key) > 0)
      governed.push_back({setting.key, setting.get(), "profile"});
  }
  return governed;
}

}  // namespace wayfield
