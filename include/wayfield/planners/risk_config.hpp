#pragma once

#include <array>
#include <memory>
#include <string>

#include "wayfield/mpc/weights.hpp"

namespace wayfield {

class LearnedDynamics;

enum class RiskPreset { kOwn, kPaperSimulation, kPaperField };

inline constexpr std::array<std::string_view, 3> kRiskPresetNames{"own", "paper-simulation",
                                                                  "paper-field"};

/// The `risk` planner.
struct RiskConfig {
  RiskPreset preset = RiskPreset::kOwn;
  int steps = 30;
  double step = 0.1;
  bool use_map = true;
  bool learn = true;
  std::string model_file;
  /// `load_models` (wayfield/io/model_files.hpp) sets it from the file. The planner learns on in a
  /// copy.
  std::shared_ptr<const LearnedDynamics> model;
  double violation = 0.05;
  double max_slip = 0.0698;
  double risk_weight = 50.0;
  MpcWeights weights{.along = 0.5, .across = 12.0, .speed = 2.0, .yaw = 30.0};
  bool guided = true;

  void declare(Settings& s) {
    s.add_choice("preset", preset, kRiskPresetNames,
                 "own: the weights here. Else the paper's Table II or III, in their place");
    s.add("steps", steps, "", {20, 80}, "Prediction horizon N_p");
    s.add("step", step, "s", {0.05, 0.1}, "Sampling time");
    s.add("guided", guided,
          "The guide chooses the side and whom to give way to. Off: the reference is the route, as "
          "in the paper");
    s.add("use_map", use_map, "Pay for the risk map and keep to its boundary; off to compare");
    s.add("learn", learn, "Learn the model's error while driving");
    s.add_path("model", model_file, "From 'wayfield learn dynamics'; empty: start with no data");
    s.add("violation", violation, "", {0.001, 0.5},
          "Chance with which a constraint may be broken; 0.5 tightens none");
    s.add("max_slip", max_slip, "rad", {0.01, 0.5}, "Largest slip angle of a tyre");
    s.add("risk_weight", risk_weight, "", {0, 1000}, "Cost of full risk at one step");
    weights.declare(s);
  }
};

}  // namespace wayfield
