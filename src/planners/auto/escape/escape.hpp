#pragma once

#include <vector>

#include "planners/auto/escape/escape_costs.hpp"

namespace wayfield::autoplan {

/// A beam search over steering and acceleration themselves, for when no manoeuvre along the road
/// can be driven: a bend entered too fast, a pinch, a dead end that only full lock gets out of. It
/// knows the wheels' rate limit and the road's true outline.
class Escape {
 public:
  explicit Escape(const Vehicle& vehicle);

  /// Searches for something clearly better than `plan`, which may be empty. `last` is the last
  /// cycle's plan if that was an escape, and else empty. Does not allocate.
  bool improves_on(const Surroundings& around, const Trajectory& plan, const Trajectory& last);

  /// What was found, by a model whose wheels do not slip.
  const Trajectory& trajectory() const { return trajectory_; }
  /// When it meets the goal, or all but meets it.
  double goal_time() const { return goal_time_; }

 private:
  /// The moment at which each stretch of constant inputs ends.
  static constexpr std::array<int, 9> kEnds{1, 2, 4, 6, 8, 11, 14, 17, kEscapeMoments};
  static constexpr int kSeeds = 2;  ///< The plan and the last escape.
  static constexpr int kNoSeed = -1;

  struct Node {
    TrialFan::Trial trial;
    Standing standing;
    float rank = 0.0F;
    int parent = -1;
    int seed = kNoSeed;      ///< Whose inputs it has followed so far, or as far as those went.
    bool replaying = false;  ///< It takes them in this stretch too.
  };

  static int first_moment(int stretch) { return stretch == 0 ? 1 : kEnds[stretch - 1] + 1; }

  void expand(int parent, int stretch);
  double steer_along_path(const Node& node, double duration) const;
  void drive(std::span<Node> nodes, int stretch);
  void advance(std::span<const Node> nodes, double time);
  void keep_varied_children();
  void write_trajectory(int last_node);

  Vehicle vehicle_;
  EscapeCosts costs_;
  const Surroundings* around_ = nullptr;
  std::array<const Trajectory*, kSeeds> seeds_{};
  std::array<double, kSeeds> seed_starts_{};  ///< The present, on each seed's clock.
  TrialFan fan_;
  std::vector<Node> nodes_;
  std::vector<Node> children_;
  Trajectory trajectory_;
  double goal_time_ = kInfinity;
};

}  // namespace wayfield::autoplan
