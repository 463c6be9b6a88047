#pragma once

#include <vector>

#include "planners/auto/cost_map.hpp"

namespace wayfield::autoplan {

/// The longitudinal half of a manoeuvre: an acceleration for each stretch of time.
struct SpeedPlan {
  /// The moment at which each stretch ends.
  static constexpr std::array<int, 8> kEnds{3, 6, 10, 15, 20, 25, 30, kMoments};

  std::array<double, kEnds.size()> accels{};
  double cost = kInfinity;
  double goal_time = kInfinity;  ///< When it meets the goal, or comes nearest to it.

  double accel_at(double time) const {
    std::size_t stretch = 0;
    while (stretch + 1 < kEnds.size() && time >= kEnds[stretch] * kMomentStep) ++stretch;
    return accels[stretch];
  }
};

/// Dynamic programming over distance, speed and time along one path. It keeps the best way to each
/// region of distance and speed, and so both ahead of and behind each crossing vehicle.
class SpeedSearch {
 public:
  explicit SpeedSearch(const Vehicle& vehicle);

  /// The best plan on the map as now laid; of infinite cost if none is cheaper than `bound`.
  SpeedPlan search(const Scene& scene, const RoadTable& road, const CostMap& map, const Pace& pace,
                   double bound);

 private:
  struct Node {
    double s = 0.0;
    double speed = 0.0;
    double accel = 0.0;
    double cost = 0.0;
    float rank = 0.0F;  ///< The cost, and a guess of what the goal will add.
    float goal_time = std::numeric_limits<float>::infinity();
    int parent = -1;
    bool settled = false;  ///< The goal is met, or paid for.
  };

  struct Bins {
    int distances;
    int speeds;
  };

  /// What is the same for all nodes at one moment.
  struct Moment {
    const CostMap::Cell* cells;
    Interval speeds;
    double weight;
    bool goal_open;
    bool goal_closes;
  };

  SpeedPlan run(Bins bins, double bound);
  void expand(int parent, int stretch, double bound);
  bool drive(Node& node, int stretch, double bound) const;
  double running_cost(const Node& node, const Moment& moment, int station) const;
  void try_goal(Node& node, int moment, int station) const;
  double goal_outlook(const Node& node, double time) const;
  double accel_for_goal(const Node& node, double time) const;
  void keep_best_children(Bins bins);

  Vehicle vehicle_;
  const Scene* scene_ = nullptr;
  const RoadTable* road_ = nullptr;
  const CostMap* map_ = nullptr;
  const Pace* pace_ = nullptr;
  double per_spacing_ = 1.0;
  std::array<Moment, kMoments + 1> moments_{};
  std::vector<Node> nodes_;
  std::vector<Node> children_;
};

}  // namespace wayfield::autoplan
