#pragma once

#include <vector>

#include "planners/freespace/manoeuvre.hpp"
#include "planners/freespace/surroundings.hpp"
#include "wayfield/solver/qp_solver.hpp"

namespace wayfield::freespace {

/// Where a manoeuvre begins and ends.
struct Ends {
  Pose2 start;
  double steer = 0.0;
  Pose2 goal;
  bool any_heading = false;  ///< Only the body's centre must end as at `goal`.
};

/// Shortens a whole manoeuvre's time by sequential quadratic programs. The variables are each
/// knot's pose, steering and squared speed, and each leg's length, so the cusps move too. Since the
/// knots are set by distance and not by time, every course has speeds at which it can be driven.
/// Never allocates once built.
class Optimiser {
 public:
  static constexpr std::size_t kMaxKnots = 320;

  /// What a manoeuvre is worth, as it stands.
  struct Merit {
    double cost = kInfinity;  ///< Its time, with what its changes of gear and narrow gaps cost, s.
    double flaw = kInfinity;  ///< The deepest cut into a margin, or the widest break in it, m.
  };

  Optimiser(const Chassis& chassis, const Surroundings& surroundings);

  /// Sets up the program about `manoeuvre`, for a step that moves the body by at most `reach`.
  Merit look_at(const Manoeuvre& manoeuvre, const Ends& ends, double reach);
  /// Takes that step. False if the program has no solution.
  bool improve(Manoeuvre& manoeuvre);

  long effort() const { return effort_; }

 private:
  using Problem = Qp<6, 2>;
  struct Piece;

  Problem::Stage& next_stage();
  /// The stage, which has `reached` a pose, is to end at `next`.
  void lead_to(Problem::Stage& stage, const Pose2& reached, const Knot& next);
  void add_turn_at_rest(const Knot& before, const Leg& leg);
  void add_piece(const Piece& piece);
  void add_timing(const Piece& piece, Problem::Stage& stage) const;
  void add_contacts(const Piece& piece, Problem::Stage& stage);
  void add_goal(const Knot& last, const Ends& ends);

  Chassis chassis_;
  const Surroundings& surroundings_;
  Problem problem_{kMaxKnots};
  QpSolver<6, 2> solver_{kMaxKnots};
  std::vector<Problem::Point> solution_{kMaxKnots + 1};
  double reach_ = 0.0;
  double firm_ = 0.0;  ///< The price of breaking a limit, s/m.
  Merit merit_;
  long effort_ = 0;
};

}  // namespace wayfield::freespace
