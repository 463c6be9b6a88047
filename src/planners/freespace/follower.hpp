#pragma once

#include <array>

#include "planners/freespace/pace.hpp"
#include "wayfield/scene/trajectory.hpp"
#include "wayfield/solver/qp_solver.hpp"

namespace wayfield::freespace {

/// Turns a leg into each cycle's trajectory from where the vehicle really is: speeds by `Pace`,
/// and steering by a linear MPC on the error from the leg.
class Follower {
 public:
  Follower(const Chassis& chassis, const Vehicle& vehicle, double period);

  /// The place of `ego` on the leg, near `s`.
  Progress locate(const Leg& leg, const VehicleState& ego, double s) const;
  /// A vehicle at rest first turns its wheels to the leg's angle.
  void follow(const Leg& leg, const VehicleState& ego, Progress now, Stops stops, Trajectory& out);
  /// Brakes gently with the wheels held, or stands.
  void halt(const VehicleState& ego, Gear gear, Trajectory& out) const;

  const Pace& pace() const { return pace_; }

 private:
  static constexpr int kSteps = 30;
  using Problem = Qp<4, 2>;

  /// Sets `solution_` for a vehicle that has `state` at the first of `progress_`.
  bool steer(const Leg& leg, const VehicleState& state);
  void begin(const VehicleState& ego, Gear gear, Trajectory& out) const;
  void append(Command command, Trajectory& out) const;

  Chassis chassis_;
  Vehicle vehicle_;
  double step_;
  Pace pace_{chassis_, vehicle_, step_};
  std::array<Progress, kSteps + 1> progress_;
  Problem problem_{kSteps};
  QpSolver<4, 2> solver_{kSteps};
  std::vector<Problem::Point> solution_{kSteps + 1};
};

}  // namespace wayfield::freespace
