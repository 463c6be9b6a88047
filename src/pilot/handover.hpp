#pragma once

#include <optional>

#include "planners/freespace/manoeuvre_driver.hpp"
#include "wayfield/pilot/pilot.hpp"

namespace wayfield {

/// Decides when a manoeuvre takes over from the planner that follows the route's line, where it
/// goes, and when it hands back. Both happen at rest.
class Handover {
 public:
  /// Whether a pilot may ever manoeuvre on this route.
  static bool is_needed(const Vehicle& vehicle, const Route& route);

  explicit Handover(const PilotConfig& config);

  /// The next scene is on a new route.
  void change_route();
  /// Something else has driven.
  void let_go();

  /// Where driving along the line has to end for a manoeuvre; nowhere if none is ahead.
  Halt next_halt(const Route& route, double s, double speed);

  /// True if this cycle is a manoeuvre's, and has been planned. `last` is the cause of the cycle
  /// before; `gear` and `at_rest` are as for `ManoeuvreDriver::plan`.
  bool plan(const Scene& scene, const Cause& last, Gear gear, bool at_rest, Plan& plan);

  bool is_manoeuvring() const { return errand_ != Errand::kNone; }
  /// Whether a manoeuvre may soon begin, so that perception should look all round.
  bool is_expected(const Route& route, double s) const;
  bool has_arrived() const;
  void draw(Sketch& sketch) const { driver_.draw(sketch); }

 private:
  enum class Errand {
    kNone,
    kStop,     ///< What it was doing is no longer wanted.
    kGoal,     ///< To the route's goal pose.
    kStretch,  ///< Through the next tight stretch.
    kJoin,     ///< Onto the line, from a bay or from facing the wrong way.
    kPass,     ///< Past what it is stuck at.
    kBackUp,   ///< So that the line's planner can pull out, which knows the traffic's rules.
  };
  /// Where the line's planner has come to a stand for good.
  struct Impasse {
    Cause cause;
    double s = -kInfinity;  ///< Of the vehicle.
    bool backed_up = false;
  };

  void choose_errand(const Scene& scene, const Cause& last);
  void begin(Errand errand, const GoalPose& goal);
  void review_errand(const Scene& scene, bool at_rest);
  bool should_back_up(const Scene& scene) const;
  void explain(Plan& plan) const;
  bool is_stretch_next(const Route& route) const { return stretch_ < route.tight_stretches.size(); }

  Vehicle vehicle_;
  double patience_;
  freespace::ManoeuvreDriver driver_;
  Errand errand_ = Errand::kNone;
  std::size_t stretch_ = 0;          ///< The first that has not been passed.
  std::optional<double> goal_halt_;  ///< The `s` at which the manoeuvre to the goal begins.
  double stood_for_ = 0.0;           ///< s, under the line's planner.
  double stuck_for_ = 0.0;           ///< s
  Impasse impasse_;
};

}  // namespace wayfield
