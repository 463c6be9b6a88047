#pragma once

#include <span>
#include <vector>

#include "geometry/quintic.hpp"
#include "planners/auto/road_table.hpp"
#include "scene/corridor.hpp"
#include "wayfield/planners/auto_config.hpp"

namespace wayfield::autoplan {

/// The lateral half of a manoeuvre: an offset from the route's line at each station.
struct Path {
  double start = 0.0;
  double spacing = 1.0;
  int count = 0;
  PerStation<double> offsets;
  double cost = 0.0;        ///< Of choosing it at all: swerving, and changing its mind.
  double reluctance = 1.0;  ///< The share of such costs that is charged. It falls while crawling.
  bool carried = false;     ///< It is the last cycle's.
  bool homeward = false;    ///< It is the calm way onto the road's `aim`.

  /// At a station that is neither the first nor the last.
  Jet within(int i) const {
    const double per_metre = 1.0 / spacing;
    return {offsets[i], 0.5 * (offsets[i + 1] - offsets[i - 1]) * per_metre,
            (offsets[i + 1] - 2.0 * offsets[i] + offsets[i - 1]) * square(per_metre)};
  }

  Jet at_station(int station) const {
    const int i = std::clamp(station, 1, count - 2);
    const Jet near = within(i);
    return {offsets[station], near.first + (station - i) * spacing * near.second, near.second};
  }

  /// Level past the last station.
  Jet at(double s) const;
};

/// Proposes the distinct ways across the road: along the line, in each nearby lane, shifted to
/// either side, left and right round what stands, and through the goal.
class PathMaker {
 public:
  static constexpr int kMaxPaths = 28;

  PathMaker(const AutoConfig& config, const Vehicle& vehicle);

  /// `last` is the path chosen in the last cycle, if its count is not zero. The result is in order
  /// of cost, and valid until the next call.
  std::span<const Path* const> propose(const Scene& scene, const RoadTable& road,
                                       const RoadObstacles& obstacles, const Path& last,
                                       const Goal& goal);

 private:
  using Profile = PerStation<double>;

  void propose_goal(const Goal& goal);
  void propose_lanes();
  void propose_other_turns(const RoadObstacles& obstacles);
  void propose_shifts();
  void propose_detours(const RoadObstacles& obstacles);
  void propose_offset(double offset, double cost);
  Profile trace_lane(double centre) const;
  Profile fit(Profile wish, const PerStation<Interval>& bounds, double reach) const;
  bool is_new(const Profile& target);
  void add_approaches(Profile target, double cost);
  void add(const Profile& target, double distance, double cost);

  AutoConfig config_;
  Vehicle vehicle_;
  Corridor corridor_;

  // Of the present call.
  const Scene* scene_ = nullptr;
  const RoadTable* road_ = nullptr;
  Jet start_;
  double reluctance_ = 1.0;  ///< The share of its own cost that a path is charged.
  double pace_ = 0.0;        ///< The speed for which lengths are chosen.
  Profile last_;
  PerStation<Interval> on_road_;
  std::vector<Profile> targets_;
  std::vector<Path> paths_;
  std::vector<const Path*> order_;
};

}  // namespace wayfield::autoplan
