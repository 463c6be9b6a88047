#pragma once

#include <array>

#include "rules/rule.hpp"

namespace wayfield {

/// Pulls in at each passenger stop, waits there, and pulls out into a gap. It knows a stop by its
/// place in the world, and forgets it once it has been left behind.
class PassengerStopRule final : public Rule {
 public:
  std::size_t most_constraints(const Route& /*route*/) const override { return 5; }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;

  /// Whether the vehicle stood at a stop in the last cycle, and has not been released.
  bool is_serving() const { return serving_ != nullptr; }
  /// Ends that wait. False if there is none.
  bool release();
  /// Those of `route` that a vehicle at `s` has yet to be done with.
  std::vector<PassengerStop> stops_left(const Route& route, double s) const;

 private:
  enum class Phase { kComing, kServing, kReleased, kLeaving, kGone };

  struct Visit {
    LinePoint place;
    double reach = -1.0;  ///< Within it, a stop on another route is this one. Negative if unused.
    Phase phase = Phase::kComing;
    double since = 0.0;
    double short_by = 0.0;  ///< m, where the stop itself is taken.
    double turn_in = 0.0;   ///< The same, as it was when the vehicle began to pull in.
    bool is_pulling_in = false;
    bool has_kerb = true;  ///< Else it stops in its lane.

    bool is_at(const LinePoint& point) const {
      return norm(point.position - place.position) < reach &&
             dot(point.tangent, place.tangent) > 0.0;
    }
  };

  Visit& visit_to(const Situation& now, const PassengerStop& stop);
  static void find_place(const Situation& now, const PassengerStop& stop, Visit& visit);
  static void come(const Situation& now, const PassengerStop& stop, Visit& visit,
                   std::vector<Constraint>& constraints);
  /// False while it has to wait.
  static bool leave(const Situation& now, const PassengerStop& stop, Visit& visit,
                    std::vector<Constraint>& constraints);

  std::array<Visit, 16> visits_;
  Visit* serving_ = nullptr;
};

}  // namespace wayfield
