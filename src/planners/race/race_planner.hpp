#pragma once

#include "mpc/terms/arrival_term.hpp"
#include "mpc/terms/half_plane_term.hpp"
#include "mpc/terms/road_edge_term.hpp"
#include "planners/race/loaded_bicycle.hpp"
#include "planners/race/obstructions.hpp"
#include "planners/race/swerve.hpp"
#include "planners/race/terms.hpp"
#include "wayfield/mpc/mpc.hpp"
#include "wayfield/planners/planner.hpp"
#include "wayfield/planners/race_config.hpp"

namespace wayfield::race {

/// Drives one route in the least time: along its racing line, round what can be passed, and behind
/// what cannot.
class RacePlanner final : public Planner {
 public:
  struct Setup {
    RaceConfig config;
    Vehicle vehicle;
    double top_speed = 0.0;
    double brake_share = 1.0;  ///< Of the brakes, that a plan may count on.
  };

  RacePlanner(const Setup& setup, const Route& route);

  void plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept override;
  void draw(const Scene& scene, Sketch& sketch) const override;

 private:
  static constexpr int kChoices = 2;  ///< Obstructions for which both sides are tried.

  /// A side for each obstruction, up to one that is followed.
  struct Option {
    Run run;
    const Obstruction* followed = nullptr;
    double cost = kInfinity;  ///< s
  };

  Traction traction_on(double grip, double share) const;
  void survey(const Scene& scene);
  void weigh_options(const Scene& scene);
  /// The bits of `sides` are the left turns round those that leave a choice, the first `passed` of
  /// which are passed. False if that is no new option.
  bool weigh(const Scene& scene, unsigned sides, int passed, Option& option);
  void refine(const Scene& scene, const Run& run, Trajectory& result);
  void write_reference(const Scene& scene, const Run& run);

  Setup setup_;
  Vehicle vehicle_ = setup_.vehicle;  ///< With the stiffnesses that have been learned.
  Traction traction_;                 ///< For the speeds.
  Traction reserve_;                  ///< For the MPC, which must have room to correct.
  RacingLine racing_;
  MpcOptions options_;

  Stretch stretch_;
  Jet start_;
  Run free_;
  Obstructions finder_{vehicle_, racing_.line()};
  std::span<const Obstruction> obstructions_;
  Swerve swerve_{vehicle_};
  std::vector<Option> choices_;

  Trajectory reference_;
  Trajectory guess_;
  Trajectory trial_;
  FollowingTerm following_{vehicle_, reference_, setup_.top_speed};
  EllipseTerm ellipse_{reserve_};
  RoadEdgeTerm edges_{vehicle_};
  HalfPlaneTerm obstacles_{vehicle_, options_.steps, options_.step};
  ArrivalTerm arrival_{vehicle_};
  LoadedBicycle model_{setup_.vehicle, options_.step};
  Mpc mpc_{vehicle_, options_, &model_};

  // Of the last cycle.
  Stretch last_stretch_;
  Run last_run_;
  Trajectory last_;
};

}  // namespace wayfield::race
