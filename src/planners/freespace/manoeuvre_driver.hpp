#pragma once

#include "planners/freespace/follower.hpp"
#include "planners/freespace/lookout.hpp"
#include "planners/freespace/manoeuvre_planner.hpp"
#include "wayfield/planners/planner.hpp"

namespace wayfield::freespace {

/// Takes the vehicle to one pose, cycle by cycle: stops, plans, drives leg after leg, and plans
/// again when it is held up or has missed. Between legs it mends the rest of its plan. Never
/// allocates once built.
class ManoeuvreDriver {
 public:
  enum class State {
    kStopping,
    kPlanning,
    kMending,  ///< Fitting the rest of its plan to where it stands, and to what it sees now.
    kDriving,
    kArrived,
    kNoWay,  ///< It will try again after a while, unless it keeps missing.
  };

  ManoeuvreDriver(const FreespaceConfig& config, const Vehicle& vehicle, double period,
                  double noise);

  /// A vehicle that is moving stops first, along the leg that it is on. `range` is as for
  /// `ManoeuvrePlanner::begin`.
  void head_for(const GoalPose& goal, double range);
  /// Takes `goal` in place of one that is near it, without stopping. False if it is not near.
  bool move_goal(const GoalPose& goal);
  /// Only stops: the state stays kStopping.
  void stand_by();
  /// For when something else has driven.
  void forget();

  /// `gear` is the one that is engaged. It plans another only if the vehicle is `at_rest`.
  void plan(const Scene& scene, Gear gear, bool at_rest, Plan& plan);

  State state() const { return state_; }
  /// Why the last try found no way, as a literal. Empty if it found one.
  std::string_view problem() const { return problem_; }
  const std::optional<GoalPose>& goal() const { return goal_; }
  double range() const { return range_; }
  const Manoeuvre& manoeuvre() const { return manoeuvre_; }
  const Chassis& chassis() const { return chassis_; }
  void draw(Sketch& sketch) const;

 private:
  static constexpr int kMostMisses = 5;

  /// Counts a plan that is about to be made. True if too many have been made from this place.
  bool is_fruitless(const Scene& scene);
  void look_ahead(const Scene& scene);
  void begin_planning(const Scene& scene);
  void begin_mending(const Scene& scene);
  void show_planner(const Scene& scene);
  void go_on_planning(const Scene& scene);
  bool is_lost(const Scene& scene) const;
  /// Finds its place on the leg, and what is in the way. At rest it may have to plan again.
  void take_stock(const Scene& scene, bool at_rest);
  void drive(const Scene& scene, Plan& plan);
  void stop(const Scene& scene, Gear gear, Plan& plan);
  void give_up(std::string_view problem);
  Cause cause_to_stand() const;

  FreespaceConfig config_;
  Chassis chassis_;
  double noise_;
  ManoeuvrePlanner planner_{chassis_};
  Follower follower_;
  std::optional<GoalPose> goal_;
  double range_ = kInfinity;
  State state_ = State::kStopping;
  Manoeuvre manoeuvre_;
  Pose2 aimed_at_;  ///< The goal that it was planned for.
  std::size_t leg_ = 0;
  Progress progress_;
  Hindrance hindrance_;
  double stood_for_ = 0.0;  ///< s, in this state.
  double to_steer_ = 0.0;   ///< Before it can set off, as of the last cycle at rest, rad.
  Vec2 planned_from_;
  int fruitless_plans_ = 0;  ///< Made in a row from the same place.
  int misses_ = 0;           ///< Manoeuvres driven to their end, with the goal not yet met.
  std::string_view problem_;
};

}  // namespace wayfield::freespace
