#pragma once

#include <array>

#include "wayfield/pilot/decision.hpp"

namespace wayfield {

/// A member of StageTimes, and its name in files.
struct Stage {
  const char* name;
  double StageTimes::*ms;
};

inline constexpr std::array<Stage, 10> kStages{{{"localize", &StageTimes::localize},
                                                {"ground", &StageTimes::ground},
                                                {"cluster", &StageTimes::cluster},
                                                {"track", &StageTimes::track},
                                                {"map", &StageTimes::map},
                                                {"predict", &StageTimes::predict},
                                                {"corridor", &StageTimes::corridor},
                                                {"plan", &StageTimes::plan},
                                                {"check", &StageTimes::check},
                                                {"total", &StageTimes::total}}};

}  // namespace wayfield
