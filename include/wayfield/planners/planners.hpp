#pragma once

#include <functional>
#include <memory>

#include "wayfield/mpc/term.hpp"
#include "wayfield/planners/auto_config.hpp"
#include "wayfield/planners/cone_config.hpp"
#include "wayfield/planners/convex_config.hpp"
#include "wayfield/planners/field_config.hpp"
#include "wayfield/planners/freespace_config.hpp"
#include "wayfield/planners/lattice_config.hpp"
#include "wayfield/planners/planner.hpp"
#include "wayfield/planners/race_config.hpp"
#include "wayfield/planners/risk_config.hpp"

namespace wayfield {

enum class PlannerKind { kAuto, kField, kConvex, kCone, kRisk, kLattice, kFrenet };

inline constexpr std::array<std::string_view, 7> kPlannerNames{"auto", "field",   "convex", "cone",
                                                               "risk", "lattice", "frenet"};

/// Which planner drives, and the settings of each.
struct PlannerConfig {
  PlannerKind kind = PlannerKind::kAuto;
  AutoConfig automatic;
  PotentialConfig potential;
  FrenetConfig frenet;
  FieldConfig field;
  ConvexConfig convex;
  ConeConfig cone;
  RiskConfig risk;
  LatticeConfig lattice;

  /// Makes a planner of your own, which drives in place of `kind`: once for each route.
  std::function<std::unique_ptr<Planner>(const Vehicle&)> custom;
  /// Costs and limits of your own, for every MPC. `lattice` and `frenet` have none.
  std::vector<std::shared_ptr<const Term>> terms;
  FreespaceConfig freespace;      ///< Manoeuvres take over from whichever planner drives.
  Style style = Style::kComfort;  ///< Of `auto`, in a `Pilot`.
  RaceConfig race;

  std::string_view name() const {
    return custom ? "custom" : kPlannerNames[static_cast<int>(kind)];
  }

  void declare(Settings& s) {
    s.add_choice("planner", kind, kPlannerNames, "The planner that drives");
    s.add_choice("style", style, kStyleNames,
                 "race drives in the least time, up to speed or vehicle.max_speed, and minds no "
                 "comfort. It needs planner=auto");
    s.add_section("auto", automatic);
    s.add_section("race", race);
    s.add_section("potential", potential);
    s.add_section("frenet", frenet);
    s.add_section("field", field);
    s.add_section("convex", convex);
    s.add_section("cone", cone);
    s.add_section("risk", risk);
    s.add_section("lattice", lattice);
    s.add_section("freespace", freespace);
  }
};

/// Throws InputError if `custom` makes none.
std::unique_ptr<Planner> make_planner(const PlannerConfig& config, const Vehicle& vehicle);

}  // namespace wayfield
