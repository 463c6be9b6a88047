#pragma once

#include <optional>

#include "wayfield/vehicle/state.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// Turns a command for the model into one for the real vehicle: less the trim, ahead of the
/// actuators' lag, and within the limits and rate limits whatever those two ask.
class CommandShaper {
 public:
  CommandShaper(const Vehicle& vehicle, double period) : vehicle_(vehicle), period_(period) {}

  /// `state` is the one that `planned` was planned from.
  Command shape(Command planned, Command trim, const VehicleState& state);

  /// Something else may have driven: the next command goes on from the state, not from the last.
  void forget() { last_.reset(); }

 private:
  struct Last {
    Command planned;
    Command sent;
    double owed = 0.0;  ///< The lead in braking that the limits cut off.
  };

  Vehicle vehicle_;
  double period_;
  std::optional<Last> last_;
};

}  // namespace wayfield
