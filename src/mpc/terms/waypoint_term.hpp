#pragma once

#include "wayfield/mpc/term.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

/// Squared distances from timed waypoints: every `spacing`th stage, and the last, has one.
class WaypointTerm final : public Term {
 public:
  /// The waypoints are read off `source`, which outlives the term.
  WaypointTerm(const Trajectory& source, int spacing, double weight)
      : source_(source), spacing_(spacing), weight_(weight) {}

  void add(const Scene& /*scene*/, const OperatingPoint& at, StageModel& model) const override {
    if (!has_waypoint(at.index) && !at.last) return;
    const Vec2 miss = at.state.position - source_.at(at.time).position;
    model.add_square(weight_, miss.x, {{Variable::kX, 1.0}});
    model.add_square(weight_, miss.y, {{Variable::kY, 1.0}});
  }

  bool has_waypoint(int stage) const { return stage > 0 && stage % spacing_ == 0; }

 private:
  const Trajectory& source_;
  int spacing_;
  double weight_;
};

}  // namespace wayfield
