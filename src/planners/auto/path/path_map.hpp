#pragma once

#include <vector>

#include "planners/auto/path/paths.hpp"
#include "planners/auto/path/placement.hpp"
#include "planners/pace.hpp"

namespace wayfield::autoplan {

/// What each station of one path costs, apart from moving traffic. A metre of lost progress costs
/// about 3, a missed goal some hundreds, and a collision thousands.
class PathMap {
 public:
  struct Station {
    float per_metre = 1.0F;   ///< `s` gained per metre driven.
    float curvature = 0.0F;   ///< Its size.
    float top_speed = 0.0F;   ///< As the wheels' rate and tight gaps allow.
    float free_speed = 0.0F;  ///< The pace.
    float wish = 0.0F;        ///< The pace, braked for tight gaps and what ends the path.
    float limit = 0.0F;       ///< The legal speed.
    float rent = 0.0F;        ///< Per second: off the line, or in the wrong lane.
    float toll = 0.0F;        ///< For getting this far: past standing things and over edges.
    float goal_miss = 0.0F;   ///< How far its offset and heading are from the goal's.
  };

  struct Speeding {
    float price;    ///< Per second and m/s.
    float braking;  ///< Braking so hard to a limit that it is already over breaks no rule.

    float rent(float speed, float accel, float limit) const {
      const float excess = simd::smaller(simd::larger(speed - limit - 0.2F, 0.0F), 2.0F);
      return accel > -braking ? price * excess : 0.0F;
    }
  };

  /// The most that `s` and the distance driven may differ by.
  static constexpr double kStretchRange = 1.3;

  explicit PathMap(const Vehicle& vehicle);

  /// Once per cycle. The arguments last until the cycle's end.
  void prepare(const Scene& scene, const RoadTable& road, const RoadObstacles& obstacles,
               const Pace& pace);

  /// Lays the map along `path`.
  void lay(const Path& path);

  const Station& station(int index) const { return stations_[index]; }
  const Placement& placement() const { return placement_; }
  /// The `s` at which the vehicle should halt on this path; infinite if none.
  double halt() const { return halt_; }
  /// Per second of breaking a traffic rule.
  double rule_price() const { return rule_price_; }

  Speeding speeding() const {
    return {static_cast<float>(0.2 * rule_price_),
            static_cast<float>(0.5 * vehicle_.comfort_brake)};
  }
  /// Per second at `offset`, for driving against the traffic.
  double trespass_rent(const RoadSection& section, double offset) const;
  std::span<const Body> standing() const { return standing_; }

 private:
  /// The places along the body, in half lengths, at which it is held against the road's edges.
  static constexpr std::array kParts{-1.0, -0.5, 0.0, 0.5, 1.0};

  /// The edges beside one such place, as offsets from the tangent at the vehicle's station.
  struct Room {
    PerStation<double> right, left;
  };

  Body standing_body(const RoadBox& box) const;
  void trace(const Path& path);
  void place(const Path& path, PerStation<double>& curvature, PerStation<double>& per_metre);
  void measure_overhang(const Path& path);
  void price_edges();
  void price_lanes(const Path& path);
  double room_to_pass(const Body& body, int station) const;
  void price_standing();
  double passing_speed(int station) const;
  void brake_for_halt();
  void slow_for_gaps();

  Vehicle vehicle_;
  double rule_price_ = 0.0;
  const Scene* scene_ = nullptr;
  const RoadTable* road_ = nullptr;
  const Pace* pace_ = nullptr;
  std::span<const RoadBox> boxes_;  ///< Of `standing_`.
  std::vector<Body> standing_;
  std::array<Room, kParts.size()> room_;
  PerStation<double> excused_overhang_;

  // Of the present path.
  Placement placement_;
  PerStation<double> turn_cos_, turn_sin_;  ///< Of the vehicle's axis, in the line's frame.
  PerStation<double> overhang_;  ///< How far the body is over an edge, in vehicle widths.
  PerStation<Station> stations_;
  PerStation<double> entry_cost_;
  PerStation<double> gap_left_, gap_right_;  ///< To standing objects that are near.
  double halt_ = kInfinity;
};

}  // namespace wayfield::autoplan
