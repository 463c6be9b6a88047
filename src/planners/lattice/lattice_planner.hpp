#pragma once

#include "wayfield/planners/lattice_config.hpp"
#include "wayfield/planners/planner.hpp"

namespace wayfield::lattice {

/// Plans nothing yet, so the supervisor stops the vehicle.
class LatticePlanner final : public Planner {
 public:
  LatticePlanner(const LatticeConfig& /*config*/, const Vehicle& /*vehicle*/) {}
  void plan(const Scene& /*scene*/, const PlanCheck& /*check*/, Plan& /*plan*/) noexcept override {}
  void draw(const Scene& /*scene*/, Sketch& /*sketch*/) const override {}
};

}  // namespace wayfield::lattice
