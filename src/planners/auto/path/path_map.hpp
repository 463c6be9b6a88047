#pragma once

#include <vector>

#include "planners/auto/path/paths.hpp"
#include "planners/auto/path/placement.hpp"
#include "planners/pace.hpp"

namespace wayfield::autoplan {

/// What each station of one path allows and costs, apart from moving traffic.
class PathMap {
 public:
  struct Station {
    float per_metre = 1.0F;   ///< `s` gained per metre driven.
    float curvature = 0.0F;   ///< Its size.
    float top_speed = 0.0F;   ///< As the wheels' rate and tight gaps allow.
    float free_speed = 0.0F;  ///< The pace, as far as it can be reached in comfort.
    float wish = 0.0F;        ///< The pace, braked for tight gaps and what ends the path.
    float limit = 0.0F;       ///< The legal speed.
    float rent = 0.0F;        ///< Per second: off the line, or in the wrong lane.
    float toll = 0.0F;        ///< For getting this far: past standing things and over edges.
    float goal_miss = 0.0F;   ///< How far its offset and heading are from the goal's.
  };

  /// The most that `s` and the distance driven may differ by.
  static constexpr double kStretchRange = 1.3;

  explicit PathMap(const Vehicle& vehicle);

  /// Once per cycle. The arguments last until the cycle's end.
  void prepare(const Scene& scene, const RoadTable& road, const RoadObstacles& obstacles,
               const Pace& pace);

  /// Whether someone is coming down the lane that may be borrowed. Once per cycle.
  void expect_oncomer(bool expected) { oncomer_ = expected; }

  /// Lays the map along `path`.
  void lay(const Path& path);

  const Station& station(int index) const { return stations_[index]; }
  const Placement& placement() const { return placement_; }
  /// The `s` at which the vehicle should halt on this path; infinite if none.
  double halt() const { return halt_; }
  bool halts() const { return halt_ < road_->end(); }
  /// The `s` beyond which the path breaks a guarantee: it touches something that stands, leaves the
  /// road or runs a stop line.
  double wall() const { return wall_; }
  /// The `s` at which the body first passes over an edge; infinite if it does not.
  double road_left_at() const { return road_left_at_; }
  /// The move to the left that would lawfully get past what it halts for; zero if none would.
  double way_round() const { return way_round_; }
  /// The `s` beyond which that move could no longer be made; infinite if there is no such move.
  double dead_end() const {
    return way_round_ == 0.0 || hurried_ ? kInfinity
                                         : std::max(halt_ + 0.7 * vehicle_.length, scene_->place.s);
  }
  /// Vehicle lengths for which it is in a lane that a rule forbids.
  double wrong_way() const { return wrong_way_; }
  double stop_line() const { return stop_line_; }
  double grip() const { return std::min(vehicle_.grip, scene_->grip); }

  /// Per second at `offset`, for driving against the traffic.
  double trespass_rent(const RoadSection& section, FrenetPoint place) const;
  std::span<const Body> standing() const { return standing_; }
  /// The least gap at which that one of them is passed by choice.
  double berth(std::size_t index) const;

 private:
  /// Per car's width driven into a standing thing or off the road.
  static constexpr double kWallCost = 3000.0;
  /// Per second of waiting to borrow a lane, which goes on after the horizon. Twice that with no
  /// view of it.
  static constexpr double kWaitingRent = 20.0;
  static constexpr double kWishedBraking = 0.55;  ///< Of the comfortable, for a halt or a gap.

  /// The places along the body, in half lengths, at which it is held against the road's edges.
  static constexpr std::array kParts{-1.0, -0.5, 0.0, 0.5, 1.0};

  /// The edges beside one such place, as offsets from the tangent at the vehicle's station.
  struct Room {
    PerStation<double> right, left;
  };

  void heed_rules();
  Body standing_body(const RoadBox& box) const;
  void trace(const Path& path);
  void place(const Path& path, PerStation<double>& curvature, PerStation<double>& per_metre);
  void measure_overhang(const Path& path);
  void price_edges();
  void halt_before_overshoot(const Path& path);
  void price_lanes(const Path& path);
  double shift_to_pass(const Body& body, int station) const;
  const Junction* junction_around(std::size_t index) const;
  double line_to_wait_at(std::size_t index) const;
  void halt_before(std::size_t index, int station);
  void price_standing(double reserve);
  void owe_near_tolls(double reluctance);
  double passing_speed(int station) const;
  void brake_for_halt();
  void slow_for_gaps();

  Vehicle vehicle_;
  bool hurried_ = false;
  bool oncomer_ = false;
  double stop_line_ = kInfinity;
  double own_side_until_ = kInfinity;  ///< The `s` from which oncoming lanes may be used.
  Interval queue_;
  PerStation<Interval> band_;  ///< The offsets that the rules allow.
  const Scene* scene_ = nullptr;
  const RoadTable* road_ = nullptr;
  const Pace* pace_ = nullptr;
  std::span<const RoadBox> boxes_;  ///< Of `standing_`.
  std::vector<Body> standing_;
  std::array<Room, kParts.size()> room_;
  PerStation<double> excused_overhang_;
  PerStation<double> line_overshoot_;

  // Of the present path.
  Placement placement_;
  PerStation<double> turn_cos_, turn_sin_;  ///< Of the vehicle's axis, in the line's frame.
  PerStation<double> overhang_;  ///< How far the body is over an edge, in vehicle widths.
  /// The same for the nose of one that turns late. Negative where there is room.
  PerStation<double> overshoot_;
  PerStation<Station> stations_;
  PerStation<double> entry_cost_;
  PerStation<double> gap_left_, gap_right_;  ///< To standing objects that are near.
  double halt_ = kInfinity;
  double wall_ = kInfinity;
  double road_left_at_ = kInfinity;
  double wrong_way_ = 0.0;
  double waiting_rent_ = 0.0;
  double way_round_ = 0.0;
};

}  // namespace wayfield::autoplan
