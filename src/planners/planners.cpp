#include "wayfield/planners/planners.hpp"

#include "planners/auto/auto_planner.hpp"
#include "planners/cone/cone_planner.hpp"
#include "planners/convex/convex_planner.hpp"
#include "planners/field/field_planner.hpp"
#include "planners/frenet/frenet_planner.hpp"
#include "planners/lattice/lattice_planner.hpp"
#include "planners/risk/risk_planner.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {

std::unique_ptr<Planner> make_planner(const PlannerConfig& config, const Vehicle& vehicle) {
  if (config.custom) {
    std::unique_ptr<Planner> planner = config.custom(vehicle);
    if (!planner) throw InputError("planner: the custom factory made none");
    return planner;
  }
  switch (config.kind) {
    case PlannerKind::kAuto:
      return std::make_unique<autoplan::AutoPlanner>(config.automatic, vehicle);
    case PlannerKind::kField:
      return std::make_unique<FieldPlanner>(config, vehicle);
    case PlannerKind::kConvex:
      return std::make_unique<ConvexPlanner>(config, vehicle);
    case PlannerKind::kCone:
      return std::make_unique<ConePlanner>(config.cone, vehicle);
    case PlannerKind::kRisk:
      return std::make_unique<risk::RiskPlanner>(config.risk, vehicle);
    case PlannerKind::kLattice:
      return std::make_unique<lattice::LatticePlanner>(config.lattice, vehicle);
    case PlannerKind::kFrenet:
      return std::make_unique<FrenetPlanner>(config, vehicle);
  }
  return nullptr;
}

}  // namespace wayfield
