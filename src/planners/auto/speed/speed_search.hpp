#pragma once

#include <vector>

#include "planners/auto/speed/speed_trials.hpp"
#include "planners/auto/speed/traffic_map.hpp"

namespace wayfield::autoplan {

/// The longitudinal half of a manoeuvre: an acceleration for each stretch of time.
struct SpeedPlan {
  /// The moment at which each stretch ends.
  static constexpr std::array<int, 8> kEnds{3, 6, 10, 15, 20, 25, 30, kMoments};

  std::array<double, kEnds.size()> accels{};
  double cost = kInfinity;
  double goal_time = kInfinity;  ///< When it meets the goal, or all but meets it.

  static int first_moment(int stretch) { return stretch == 0 ? 1 : kEnds[stretch - 1] + 1; }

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

  /// How many ranges of distance and of speed are told apart.
  struct Bins {
    int distances;
    int speeds;
  };
  static constexpr Bins kGreedy{1, 2};
  static constexpr Bins kRough{3, 4};
  static constexpr Bins kFine{6, 7};

  /// Once per cycle. The arguments last until the cycle's end. `last` is the last cycle's plan,
  /// which is always among those tried, so that the search cannot lose what it has found.
  void prepare(const Scene& scene, const RoadTable& road, const PathMap& map, const Pace& pace,
               const SpeedPlan& last);

  /// The best plan on the map as now laid; of infinite cost if none is cheaper than `bound`.
  SpeedPlan search(TrafficMap& traffic, Bins bins, double bound);

  /// About the least that reaching the pace costs, on an empty road.
  double unavoidable_cost() const;

 private:
  struct Node {
    double s = 0.0;
    double speed = 0.0;
    double accel = 0.0;
    double cost = 0.0;
    float rank = 0.0F;  ///< The cost, and a guess of what the goal will add.
    float goal_time = std::numeric_limits<float>::infinity();
    int parent = -1;
    bool as_before = false;  ///< It has followed the last plan so far.
    bool settled = false;    ///< The goal is met, or paid for.
  };

  struct Moment : SpeedTrials::Moment {
    bool goal_open = false;
    bool goal_closes = false;
  };

  struct Origin {
    int parent = 0;
    bool carried = false;  ///< The action is the last plan's.
  };

  static constexpr int kMostActions = 16;
  using Actions = std::array<float, kMostActions>;

  void price_traffic(TrafficMap& traffic, std::size_t first_node, int stretch);
  Interval possible_accels(double speed, double duration) const;
  int station_at(double s) const {
    return std::min(static_cast<int>((s - road_->start) * per_spacing_ + 0.5), road_->count - 1);
  }
  Actions actions_from(const Node& from, int stretch) const;
  void expand(int parent, int stretch, double bound);
  void drive_trials(int stretch, double bound);
  void try_goal(Node& node, int moment, int station) const;
  double goal_outlook(const Node& node, double time) const;
  double accel_for_goal(const Node& node, double time) const;
  void keep_best_children(Bins bins, double time);

  Vehicle vehicle_;
  const Scene* scene_ = nullptr;
  const RoadTable* road_ = nullptr;
  const PathMap* map_ = nullptr;
  const Pace* pace_ = nullptr;
  double per_spacing_ = 1.0;
  SpeedPlan carried_;  ///< The last plan, moved on by a cycle.
  std::array<Moment, kMoments + 1> moments_{};
  std::vector<Node> nodes_;
  std::vector<Node> children_;
  SpeedTrials trials_;  ///< Children to be, which have not been driven yet.
  SpeedTrials::Each<Origin> origins_;
};

}  // namespace wayfield::autoplan
