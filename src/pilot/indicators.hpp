#pragma once

#include "pilot/turns.hpp"
#include "wayfield/pilot/decision.hpp"
#include "wayfield/scene/scene.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// Works the indicators and the hazard lights, so that neither flickers.
class Indicators {
 public:
  Indicators(const Vehicle& vehicle, double period) : vehicle_(vehicle), period_(period) {}

  void set_route(const Route& route) { turns_ = indicated_turns(route); }
  /// Once per cycle, for a decision that is otherwise complete. `scene` is the latest.
  void show(const Scene& scene, Decision& decision);

 private:
  // Sides are 1 to the left, -1 to the right, and 0 for none.
  int wanted_side(const Scene& scene, const Decision& decision) const;
  int side_of_turn(const Scene& scene) const;
  int side_of_move(const Scene& scene, const Trajectory& trajectory) const;
  void watch_for_hazard(const Decision& decision);

  Vehicle vehicle_;
  double period_;
  std::vector<IndicatedTurn> turns_;
  int side_ = 0;
  double shown_for_ = 0.0;     ///< s, of `side_`.
  double unwanted_for_ = 0.0;  ///< s
  double alarmed_for_ = 0.0;   ///< s for which there has been a cause for the hazard lights.
  double hazard_left_ = 0.0;   ///< s
};

}  // namespace wayfield
