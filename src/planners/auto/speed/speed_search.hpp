#pragma once

#include <vector>

#include "planners/auto/speed/speed_actions.hpp"
#include "planners/auto/speed/speed_trials.hpp"
#include "planners/auto/speed/traffic_map.hpp"

namespace wayfield::autoplan {

/// Dynamic programming over distance, speed and time along one path, from the vehicle's present
/// acceleration. It keeps the best way to each region of distance and speed, and so both ahead of
/// and behind each crossing vehicle.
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

  /// From now on `plan`, which is of this cycle, is always tried in place of the last cycle's.
  void carry(const SpeedPlan& plan) { carried_ = plan; }

  /// The best plan along `path`, on which the map is laid; of infinite rank if none is
  /// below `bound`.
  SpeedPlan search(TrafficMap& traffic, const Path& path, Bins bins, double bound);

  /// Drives `plan` on the map as now laid. `moments` then has the traffic within `reach` metres of
  /// the course.
  Costs replay(TrafficMap& traffic, const SpeedPlan& plan, double reach, Course& course);
  std::span<const Moment> moments() const { return moments_; }

  /// About the least that reaching the pace costs, on an empty road.
  double unavoidable_cost() const;

 private:
  /// Ways that are never given up for a better one in the same bin.
  enum Lineage { kAsBefore = 1, kSlowing = 2 };

  struct Node {
    Motion motion;
    Score score;
    double rank = 0.0;  ///< With a guess of what is still to come.
    float target = 0.0F;
    float goal_time = std::numeric_limits<float>::infinity();
    int parent = -1;
    int lineage = 0;
    bool settled = false;  ///< The goal is met, or paid for.
  };

  struct Origin {
    int parent = 0;
    int lineage = 0;
  };

  SpeedTrials::Ground ground() const { return {vehicle_, *road_, *map_, ranking_.hurried()}; }
  int station_at(double s) const {
    return std::clamp(static_cast<int>((s - road_->start) * per_spacing_ + 0.5), 0,
                      road_->count - 1);
  }
  void excuse_speeding();
  double later_loss(std::span<const Leader> leaders) const;
  void price_traffic(TrafficMap& traffic, std::size_t first_node, int stretch);
  void expand(int parent, int stretch, double bound);
  void drive_trials(int stretch, double bound);
  void try_goal(Node& node, const Motion& motion, int moment, int station) const;
  double goal_outlook(const Node& node, double time) const;
  float strain_ahead(const Motion& motion, std::span<const Leader> leaders) const;
  void keep_best_children(Bins bins, int moment, std::span<const Leader> leaders);

  Vehicle vehicle_;
  const Scene* scene_ = nullptr;
  const RoadTable* road_ = nullptr;
  const PathMap* map_ = nullptr;
  const Pace* pace_ = nullptr;
  Ranking ranking_;
  /// What a new path starts with. It must beat the last plan by more than the search's coarseness,
  /// or the vehicle would weave while it brakes. In a replay, the least move aside may save it.
  Score handicap_;
  double per_spacing_ = 1.0;
  Motion start_;
  SpeedPlan carried_;  ///< The last plan, moved on by a cycle.
  std::array<Moment, kMoments + 1> moments_{};
  std::array<bool, kMoments + 2> goal_open_{};
  std::vector<Node> nodes_;
  std::vector<Node> children_;
  SpeedTrials trials_;  ///< Children to be, which have not been driven yet.
  SpeedTrials::Each<Origin> origins_;
};

}  // namespace wayfield::autoplan
