#pragma once

#include "wayfield/geometry/sketch.hpp"
#include "wayfield/scene/costs.hpp"
#include "wayfield/scene/plan_check.hpp"

namespace wayfield {

struct Plan {
  /// Starts at `Scene::ego`, and the vehicle's model can drive it. Empty if the planner failed.
  Trajectory trajectory;
  std::string_view reason;  ///< What it is doing, for a person. Points to a string literal.
  double corridor_ms = 0.0;
  Cause cause;  ///< The reason as a code, with what binds.
  NamedCosts costs;
};

/// Turns a scene into a trajectory. It may remember its last plan, so it serves one vehicle.
class Planner {
 public:
  virtual ~Planner() = default;

  /// Must not allocate after its first calls.
  virtual void plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept = 0;

  /// Draws what the last call considered. `scene` is that call's.
  virtual void draw(const Scene& /*scene*/, Sketch& /*sketch*/) const {}
};

}  // namespace wayfield
