#pragma once

// The costs and constraints of problem (34) and (35) that no other planner has.

#include "planners/risk/risk_map.hpp"
#include "wayfield/mpc/term.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield::risk {

/// The risk of the vehicle's three circles, (27) and (28), and their soft boundary, (31).
class RiskTerm final : public Term {
 public:
  /// `map` outlives the term, and has a step for each stage.
  RiskTerm(const Vehicle& vehicle, const RiskMap& map, double weight)
      : vehicle_(vehicle), map_(map), weight_(weight) {}

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override;

 private:
  struct Circle;

  Circle circle_at(const Scene& scene, const OperatingPoint& at, double arm) const;
  void keep_inside(const Scene& scene, const Circle& circle, StageModel& model) const;

  Vehicle vehicle_;
  const RiskMap& map_;
  double weight_;
};

/// Risk is paid for by the step, so hurrying past it is cheaper. This holds the speed to the road's
/// own, or to the reference's where that is higher.
class NoHurryTerm final : public Term {
 public:
  /// `reference` outlives the term.
  explicit NoHurryTerm(const Trajectory& reference) : reference_(reference) {}

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override;

 private:
  const Trajectory& reference_;
};

/// Soft limits on the slip angles of both axles, (32). Their unit is the limit.
class SlipTerm final : public Term {
 public:
  SlipTerm(const Vehicle& vehicle, double max_slip)
      : vehicle_(vehicle), max_tangent_(std::tan(max_slip)) {}

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override;

 private:
  Vehicle vehicle_;
  double max_tangent_;
};

/// What differs between the paper's Tables II and III.
struct PaperTable {
  double speed_weight;
  double max_steer;
  double friction;
  int control_steps;
};

inline constexpr PaperTable kSimulationTable{0.01, 0.2, 1.0, 30};
inline constexpr PaperTable kFieldTable{0.001, 0.15, 0.8, 10};

/// The rest of those tables that TrackingTerm has no place for: Q on the lateral speed and the yaw
/// rate, R and S on the throttle/brake ratio and the steering, and the limits of these two,
/// in units of themselves.
class TableTerm final : public Term {
 public:
  /// `reference` outlives the term.
  TableTerm(const PaperTable& table, const Trajectory& reference, double step)
      : table_(table), reference_(reference), step_(step) {}

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override;

 private:
  PaperTable table_;
  const Trajectory& reference_;
  double step_;
};

}  // namespace wayfield::risk
