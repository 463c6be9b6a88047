#pragma once

#include <string>

#include "io/dynamics/log_file.hpp"
#include "io/output/output_folder.hpp"
#include "sim/dynamics_trial.hpp"

namespace wayfield {

inline constexpr std::array<std::string_view, LearnedDynamics::kOutputs> kOutputUnits{"m/s", "m/s",
                                                                                      "rad/s"};

struct DynamicsStudy {
  std::string fitted_to;  ///< For people.
  std::string scored_on;
  std::size_t training_steps = 0;
  DriveLog test;
  DynamicsTrial trial;
};

/// Writes summary.json, residuals.csv and report.html. Throws InputError.
void write_dynamics_study(OutputFolder& folder, const LearnedDynamics& model,
                          const DynamicsStudy& study);

}  // namespace wayfield
