#pragma once

#include <string_view>

#include "wayfield/rules/cause.hpp"
#include "wayfield/scene/costs.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

enum class Status {
  kDriving,    ///< Following the planner's checked trajectory.
  kWaiting,    ///< As kDriving, but standing still: for something in the way, or a signal.
  kArrived,    ///< A goal is met, or the vehicle stands at the route's end or goal pose.
  kOverruled,  ///< The supervisor refused the plan or the input, and is stopping the vehicle.
};

enum class Indicator { kOff, kLeft, kRight };

/// Wall-clock milliseconds spent in each stage of a cycle.
struct StageTimes {
  double localize = 0.0;
  double ground = 0.0;
  double cluster = 0.0;  ///< With hulls.
  double track = 0.0;
  double predict = 0.0;
  double corridor = 0.0;
  double plan = 0.0;  ///< Without the corridor.
  double check = 0.0;
  double total = 0.0;
  double map = 0.0;
};

/// The result of one cycle.
struct Decision {
  Command command;  ///< Always finite and within the vehicle's limits.
  Trajectory trajectory;
  VehicleState state;  ///< As estimated, for the time of the measurements.
  Status status = Status::kDriving;
  std::string_view reason;  ///< For a person. Points to a string literal.
  StageTimes ms;
  Cause cause;  ///< The reason as a code, with the object or rule that binds.
  /// The command exceeds the vehicle's comfort settings. From `auto`, that is to keep a guarantee.
  bool beyond_comfort = false;
  NamedCosts costs;        ///< Of the planner's choice, if it names them.
  int merged_objects = 0;  ///< Beyond Predictor::kMaxObjects. They share forecasts that cover them.
  /// The gear for the command. It changes only at rest, and is forward unless
  /// `vehicle.reverse_speed` is set.
  Gear gear = Gear::kForward;
  Indicator indicator = Indicator::kOff;  ///< Steady: the blinking is left to the vehicle.
  bool hazard_lights = false;             ///< While they are on, the indicator is off.
};

}  // namespace wayfield
