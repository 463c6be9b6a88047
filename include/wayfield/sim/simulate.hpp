#pragma once

#include <span>

#include "wayfield/pilot/pilot.hpp"
#include "wayfield/sim/lidar_config.hpp"
#include "wayfield/sim/plant_mismatch.hpp"
#include "wayfield/sim/run.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield {

enum class Sense { kObjects, kLidar };

inline constexpr std::array<std::string_view, 2> kSenseNames{"objects", "lidar"};

enum class PoseSource { kTruth, kNdt };

inline constexpr std::array<std::string_view, 2> kPoseSourceNames{"truth", "ndt"};

struct SimConfig {
  PoseSource pose = PoseSource::kTruth;
  MotionModel plant = MotionModel::kDynamic;
  double actuator_delay = 0.0;
  double actuator_lag = 0.06;
  double patience = 15.0;
  PlantMismatch mismatch;
  StateNoise noise;

  void declare(Settings& s) {
    s.add_choice(
        "pose", pose, kPoseSourceNames,
        "ndt: the pilot gets lidar scans, a map of the scenery and a first guess, and no pose");
    s.add_choice("plant", plant, kMotionModelNames,
                 "dynamic: saturating tyres, load transfer and lag. kinematic: CommonRoad's KS");
    s.add("actuator_delay", actuator_delay, "s", {0, 2},
          "True delay of commands; whole cycles on the kinematic plant");
    s.add("actuator_lag", actuator_lag, "s", {0, 2},
          "Time constant of steering and drive on the dynamic plant");
    s.add("patience", patience, "s", {1, 3600},
          "A vehicle that stands this long, with no signal or goal time to wait for, is blocked");
    mismatch.declare(s);
    noise.declare(s);
  }
};

/// Every setting of a simulated run.
struct RunConfig {
  Sense sense = Sense::kObjects;
  PilotConfig pilot;
  SimConfig sim;
  LidarConfig lidar;

  void declare(Settings& s) {
    s.add_choice("sense", sense, kSenseNames, "What the simulator gives the pilot");
    pilot.declare(s);
    s.add_section("sim", sim);
    s.add_section("lidar", lidar);
  }
};

/// The defaults, then the scenario's settings, then the user's. A CommonRoad scenario keeps its own
/// period and the kinematic model, which its solution must obey. Throws InputError.
RunConfig configure(const Scenario& scenario, std::span<const Assignment> user_settings);

struct RunOptions {
  int seed = 0;
  bool draw = false;  ///< Fills in each cycle's sketch, for a report: on lidar, 6 MB a second.
};

/// Drives the scenario's tasks in closed loop. The same arguments give the same run, but for its
/// timings.
Run simulate(const Scenario& scenario, const RunConfig& config, const RunOptions& options = {});

}  // namespace wayfield
