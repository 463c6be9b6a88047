#pragma once

#include <vector>

#include "geometry/quintic.hpp"
#include "planners/pace.hpp"
#include "scene/road_obstacles.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

/// Makes the choices that a local optimiser cannot: on which side to pass, and whom to give way to.
/// It rehearses a move to each of a few offsets, and takes the one that loses the least time.
class Guide {
 public:
  /// The guide lasts `duration` seconds, and may choose anew after each `leg` of them. One
  /// that is not `watchful` sees no obstacle, and so just follows the route.
  Guide(const Vehicle& vehicle, double duration, double leg, bool watchful = true);

  /// Leans to the offset of the last call, so that a side is kept. Does not allocate.
  void update(const Scene& whole);
  /// Replaces the trajectory by a stop at the present offset. Follows `update` in a cycle.
  void stop(const Scene& scene);

  /// It need not obey the vehicle's model.
  const Trajectory& trajectory() const { return trajectory_; }
  const RoadObstacles& obstacles() const { return obstacles_; }
  /// The guide's place at each of its states.
  std::span<const FrenetPoint> places() const { return places_; }

 private:
  static constexpr double kStep = 0.2;
  static constexpr int kSteps = 25;       ///< Of one rehearsal.
  static constexpr int kChaseSteps = 15;  ///< Later on, a follower has had time to brake.
  static constexpr std::size_t kMaxOffsets = 10;
  static constexpr double kContactCost = 40.0;  ///< Seconds lost.
  static constexpr double kCaughtCost = 12.0;   ///< The same, if a follower runs into the vehicle.

  /// Brisk moves sideways sooner. Hurried does too, and drives faster than the road's speed.
  enum class Manner { kEasy, kBrisk, kHurried, kStopping };

  struct Motion {
    int step = 0;  ///< Since now.
    double s = 0.0;
    double speed = 0.0;
    Jet across;  ///< By `s`.
  };

  struct Rehearsal {
    double offset = 0.0;
    double start = 0.0;  ///< The `s` at which `path` begins.
    Quintic path;
    std::array<Motion, kSteps + 1> motions;
    double cost = kInfinity;              ///< In seconds lost.
    Interval blocker = Interval::none();  ///< The offsets covered by what holds it up.

    double offset_at(double s) const { return path.value_at(std::max(s - start, 0.0)); }
  };

  /// How far the vehicle's centre may have got.
  struct Limits {
    double halt = kInfinity;
    double wall = kInfinity;                ///< For what stands.
    std::array<double, kSteps + 1> clear;   ///< For what moves, at each step.
    std::array<double, kSteps + 1> wished;  ///< The same with a time gap.
  };

  void find_followers(const Scene& scene);
  Motion begin(const Scene& scene);
  Rehearsal choose(const Scene& scene, const Motion& from, double last_offset);
  void propose(const Scene& scene, const Motion& from, double offset);
  Rehearsal rehearse(const Scene& scene, const Motion& from, double offset, Manner manner) const;
  Rehearsal best_manner(const Scene& scene, const Motion& from, double offset) const;
  double find_wall(const Scene& scene, Rehearsal& rehearsal) const;
  void drive(const Scene& scene, const Limits& limits, Manner manner, Rehearsal& rehearsal) const;
  double accel_within(const Limits& limits, int k, const Motion& motion, Interval wanted) const;
  double accel_to_escape(const Motion& motion) const;
  bool in_the_way(const Rehearsal& rehearsal, const RoadBox& box) const;
  const RoadBox* first_met(const Rehearsal& rehearsal, std::span<const int> heeded) const;
  void give_way(int forecast, const Rehearsal& rehearsal, Limits& limits) const;
  double risk(const Rehearsal& rehearsal) const;
  void append(const Scene& scene, const Rehearsal& rehearsal, int steps);

  Vehicle vehicle_;
  int steps_;
  int leg_steps_;
  bool watchful_;
  Scene emptied_;  ///< `pace_` refers to it until the next update.
  Pace pace_;
  RoadObstacles obstacles_;
  std::vector<int> followers_;
  std::vector<double> chased_;  ///< At each step, the `s` that is just clear of the followers.
  std::vector<double> offsets_;
  double offset_ = 0.0;  ///< Chosen for the first leg.
  Trajectory trajectory_;
  std::vector<FrenetPoint> places_;
};

}  // namespace wayfield
