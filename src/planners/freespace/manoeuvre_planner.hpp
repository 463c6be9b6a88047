#pragma once

#include <array>
#include <string_view>

#include "planners/freespace/optimiser.hpp"
#include "planners/freespace/search.hpp"
#include "wayfield/road/goal.hpp"

namespace wayfield::freespace {

/// Throws InputError for a pose that is not finite, or tolerances that cannot be planned for.
void check(const GoalPose& goal);

/// Plans one manoeuvre, a slice of work at a time: searches, lets the paths that it finds compete
/// in the optimiser, and keeps the best result that passes an exact sweep. Work is counted and not
/// timed, so a plan repeats. Never allocates once built.
class ManoeuvrePlanner {
 public:
  /// The work that `FreespaceConfig::budget` counts in.
  static constexpr double kEffortInBudget = 60000.0;

  explicit ManoeuvrePlanner(const Chassis& chassis);

  /// To be filled before `begin`.
  Surroundings& surroundings() { return surroundings_; }

  /// The vehicle's centre stands at `start`, with the wheels at `steer`. The way keeps within
  /// `range` of the box about both ends.
  void begin(const Pose2& start, double steer, const GoalPose& goal, double range = kInfinity);
  /// After `begin`: what is left of an earlier plan, from `s` on its `leg`. There is then no
  /// search: the optimiser fits that to the new start and surroundings, or the result is empty.
  void only_mend(const Manoeuvre& earlier, std::size_t leg, double s);
  /// True once it has finished. A budget of zero does the least step.
  bool work(double budget);

  /// Once it has finished: why there is no way, as a literal, or else empty.
  std::string_view problem() const { return problem_; }
  /// Once it has finished. Empty if there is a problem, or nothing to do.
  const Manoeuvre& result() const { return best_; }
  const GoalPose& goal() const { return goal_; }
  /// What the search has found so far.
  std::span<const Path> paths() const { return search_.paths(); }

 private:
  enum class Phase { kFocusing, kSearching, kOptimising, kFinished };
  struct Candidate {
    Manoeuvre manoeuvre;
    double reach = 0.0;
    int steps = 0;
    double cost = kInfinity;  ///< At its last step.
    bool settled = false;
  };

  void focus();
  /// Fills `goals_` with poses within the tolerances at which the body is free.
  void place_goals();
  void search();
  void enter_candidates();
  void enter(Candidate& candidate, const Manoeuvre& course);
  void optimise();
  Candidate* next_candidate();
  void slow_where_narrow(Manoeuvre& manoeuvre) const;
  bool passes_sweep(const Manoeuvre& manoeuvre) const;
  void fail(std::string_view problem);
  long effort() const { return surroundings_.effort() + search_.effort() + optimiser_.effort(); }

  Chassis chassis_;
  Surroundings surroundings_{chassis_};
  Search search_{chassis_, surroundings_};
  Optimiser optimiser_{chassis_, surroundings_};
  Phase phase_ = Phase::kFinished;
  GoalPose goal_;
  Ends ends_;
  std::vector<Pose2> goals_;
  double range_ = kInfinity;
  double width_ = 0.0;  ///< Of the ground about both ends that is being searched.
  std::array<Candidate, Search::kMaxPaths> candidates_;
  Manoeuvre spare_;
  Manoeuvre best_;
  double best_cost_ = kInfinity;
  std::string_view problem_;
  bool mending_ = false;  ///< An earlier plan, which is in `spare_` until it is entered.
};

}  // namespace wayfield::freespace
