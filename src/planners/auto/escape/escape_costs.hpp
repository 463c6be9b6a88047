#pragma once

#include <vector>

#include "planners/auto/escape/fan.hpp"
#include "planners/auto/path/path_map.hpp"
#include "planners/auto/speed/traffic_map.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield::autoplan {

/// An escape looks this many moments ahead.
inline constexpr int kEscapeMoments = 20;

/// What the cycle has worked out before an escape is searched for.
struct Surroundings {
  const Scene& scene;
  const Pace& pace;
  const PathMap& map;
  const TrafficMap& traffic;
  const Path& path;             ///< Of the best manoeuvre.
  const Trajectory& reference;  ///< Likewise.
  bool hopeless;                ///< Then the route's line and the pace are better guides.
  bool gentle;                  ///< No guarantee is at stake, so it keeps within comfort.

  Jet offset_at(double s) const { return hopeless ? Jet{} : path.at(s); }
};

/// How a trial vehicle stands with the road and the goal.
struct Standing {
  FrenetPoint place;
  int moment = 0;      ///< Of `place`.
  float drift = 0.0F;  ///< From the path, where its course and wheels are taking it.
  float least_miss = std::numeric_limits<float>::infinity();
  float goal_time = std::numeric_limits<float>::infinity();
  bool settled = false;  ///< The goal is met, or paid for.
};

/// Prices free motion, in the units of the preferences. The check has the last word on it.
class EscapeCosts {
 public:
  /// More than this above the best, a trial has hit something that the best has not.
  static constexpr float kHopeless = 900.0F;

  explicit EscapeCosts(const Vehicle& vehicle);

  /// `around` lasts until the search's end.
  void prepare(const Surroundings& around);

  /// For taking up the inputs of `to`.
  float of_change(const TrialFan::Trial& from, const TrialFan::Trial& to, double duration) const;
  /// Adds the price of being near to or touching traffic, what stands and the road's edges.
  void add_contacts(TrialFan& fan, int moment);

  double planned_speed(int moment) const { return planned_speeds_[moment]; }
  bool goal_is_open(int moment) const;
  /// Moves `standing` on to `moment`, and prices the time since its last.
  float of_place(const TrialFan::Trial& trial, int moment, Standing& standing) const;
  /// A guess at what is still to pay.
  float outlook(const TrialFan::Trial& trial, const Standing& standing) const;

 private:
  void add_obstacle(Body body);
  void add_edge(Vec2 from, Vec2 to);
  double goal_cost(const TrialFan::Trial& trial, const LinePoint& foot, Standing& standing) const;

  Vehicle vehicle_;
  const Surroundings* around_ = nullptr;
  double reach_ = 0.0;       ///< No trial gets farther.
  double off_road_ = 0.0;    ///< How far the centre is beyond the sections already.
  std::vector<Body> fixed_;  ///< What stands, and the road's edges.
  std::array<double, kEscapeMoments + 1> planned_s_{};
  std::array<double, kEscapeMoments + 1> planned_speeds_{};
  Placement start_;
  Prices prices_;
};

}  // namespace wayfield::autoplan
