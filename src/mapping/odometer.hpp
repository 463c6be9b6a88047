#pragma once

#include <optional>

#include "wayfield/base/interval.hpp"
#include "wayfield/geometry/pose.hpp"

namespace wayfield {

/// The vehicle as its own sensors report it.
struct Motion {
  double time = 0.0;
  Pose2 pose;                   ///< In the world. It may drift and jump.
  std::optional<double> speed;  ///< m/s, negative in reverse.
};

/// Tells the vehicle's moves from the errors of its pose.
class Odometer {
 public:
  /// Two accounts of one move, in the frame that the vehicle had before it.
  struct Move {
    Pose2 told;      ///< By the poses.
    Pose2 reckoned;  ///< The nearest to that which the speed and the last turn allow.
  };

  explicit Odometer(double vehicle_length) : length_(vehicle_length) {}

  /// Since the last call of `settle`.
  Move move_to(const Motion& now) const;
  /// `move` is the account that was believed.
  void settle(const Motion& now, const Pose2& move);

 private:
  double length_;
  std::optional<Motion> last_;
  std::optional<Pose2> rate_;  ///< The last move, for each second.
};

}  // namespace wayfield
