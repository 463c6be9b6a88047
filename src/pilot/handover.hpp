#pragma once

#include <optional>

#include "pilot/impasse.hpp"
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
  /// The next scene's route has another goal pose, and is otherwise the same.
  void change_goal(const GoalPose& goal);
  /// Something else has driven.
  void let_go();

  /// Where driving along the line has to end for a manoeuvre; nowhere if none is ahead.
  Halt next_halt(const Route& route, double s, double speed);

  /// True if this cycle is a manoeuvre's, and has been planned. `last` is the cause of the cycle
  /// before; `gear` and `at_rest` are as for `ManoeuvreDriver::plan`.
  bool plan(const Scene& scene, const Cause& last, Gear gear, bool at_rest, Plan& plan);
  /// Says so in the decision if the line's planner stands on a road that is blocked for good.
  void tell_of_impasse(Decision& decision) const;

  bool is_manoeuvring() const { return errand_ != Errand::kNone && errand_ != Errand::kLook; }
  /// Whether a manoeuvre may soon begin, so that perception should look all round.
  bool is_expected(const Route& route, double s) const;
  bool has_arrived() const;
  void draw(Sketch& sketch) const { driver_.draw(sketch); }

 private:
  enum class Errand {
    kNone,
    kLook,     ///< For a way past what the line's planner is stuck at, while that still drives.
    kStop,     ///< What it was doing is no longer wanted.
    kGoal,     ///< To the route's goal pose.
    kStretch,  ///< Through the next tight stretch.
    kJoin,     ///< Onto the line: from a bay, from facing the wrong way, or past an impasse.
    kBackUp,
  };

  void drop_errand();
  void begin(Errand errand, const Route& route, const GoalPose& goal);
  void begin_what_is_due(const Scene& scene);
  void keep_goal_free(const Scene& scene);
  void review_impasse(const Scene& scene, const Cause& last, bool at_rest);
  bool is_errand_over(bool at_rest) const;
  /// The route's goal pose if the line would not be followed from `s` on, and else one on it.
  GoalPose goal_from(const Scene& scene, double s) const;
  void explain(Plan& plan) const;
  bool is_stretch_next(const Route& route) const { return stretch_ < route.tight_stretches.size(); }
  double halt_on(const Route& route) const;

  Vehicle vehicle_;
  freespace::ManoeuvreDriver driver_;
  Impasse impasse_;
  Errand errand_ = Errand::kNone;
  std::size_t stretch_ = 0;          ///< The first that has not been passed.
  std::optional<double> goal_halt_;  ///< The `s` at which the manoeuvre to the goal begins.
  bool has_set_off_ = false;         ///< Until it has, it may be standing in a bay.
};

}  // namespace wayfield
