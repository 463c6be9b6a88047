#pragma once

#include <vector>

#include "planners/auto/pace.hpp"
#include "planners/auto/paths.hpp"

namespace wayfield::autoplan {

/// What it costs to be at each station of one path at each moment. A metre of lost progress costs
/// about 3, a missed goal some hundreds, and a collision thousands.
class CostMap {
 public:
  /// What does not change with time.
  struct Station {
    float per_metre = 1.0F;   ///< `s` gained per metre driven.
    float curvature = 0.0F;   ///< Its size.
    float top_speed = 0.0F;   ///< Beyond it, the wheels cannot turn fast enough.
    float free_speed = 0.0F;  ///< The pace.
    float wish = 0.0F;        ///< The pace, braked for what ends the path.
    float limit = 0.0F;       ///< The legal speed.
    float rent = 0.0F;        ///< Per second: off the line, or in the wrong lane.
    float toll = 0.0F;        ///< For getting this far: past standing things and over edges.
    float goal_miss = 0.0F;   ///< How far its offset and heading are from the goal's.
  };

  /// Of moving traffic.
  struct Cell {
    float nearness = 0.0F;  ///< Per second.
    float contact = 0.0F;   ///< Per second, before the speed of impact is counted in.
    float speed = 0.0F;     ///< Along the path, of what is touched.
  };

  CostMap(const AutoConfig& config, const Vehicle& vehicle);

  /// Once per cycle. The arguments last until the cycle's end.
  void prepare(const Scene& scene, const RoadTable& road, const RoadObstacles& obstacles,
               const Pace& pace);

  /// Lays the map along `path`.
  void lay(const Path& path);

  const Station& station(int index) const { return stations_[index]; }
  /// Null when no traffic comes near at that moment.
  const Cell* cells(int moment) const { return touched_[moment] ? cells_[moment].data() : nullptr; }
  /// The `s` at which the vehicle should halt on this path; infinite if none.
  double halt() const { return halt_; }
  /// Per second of breaking a traffic rule.
  double rule_price() const { return rule_price_; }
  /// How much what happens at `time` counts.
  double weight_at(double time) const;

 private:
  /// A rectangle, with the vehicle's position as the origin.
  struct Body {
    Frame2 frame;
    Vec2 half;
    double speed = 0.0;   ///< Along its own axis.
    double margin = 0.0;  ///< Nearer than this counts as contact.
    double room = 0.0;    ///< To its sides, wished for.
    double front_zone = 0.0;
    double rear_zone = 0.0;
    double danger = 1.0;
    RoadBox box;
  };

  /// How the vehicle at one station lies to a body.
  struct Approach {
    float gap;
    float nearness;  ///< From 0 to 1.
  };

  Body moving_body(const RoadBox& box, int moment) const;
  Body standing_body(const RoadBox& box) const;
  void trace(const Path& path);
  void price_road(const Path& path);
  void price_standing();
  void price_traffic(int moment);
  void brake_for_halt();
  /// Calls `visit(station, approach)` for the stations near the body.
  template <class Visit>
  void sweep(const Body& body, Interval stretch, Visit visit) const;

  AutoConfig config_;
  Vehicle vehicle_;
  double rule_price_;
  const Scene* scene_ = nullptr;
  const RoadTable* road_ = nullptr;
  const Pace* pace_ = nullptr;
  std::vector<Body> standing_;
  std::array<std::vector<Body>, kMoments + 1> moving_;
  std::vector<bool> follows_;  ///< By forecast.

  // The vehicle's pose at each station of the present path.
  PerStation<float> x_, y_, cos_, sin_, offset_;
  PerStation<Vec2> turn_;  ///< Its axis in the line's frame.
  PerStation<Station> stations_;
  PerStation<double> entry_cost_;
  double halt_ = kInfinity;
  std::vector<PerStation<Cell>> cells_;
  std::array<bool, kMoments + 1> touched_{};
};

}  // namespace wayfield::autoplan
