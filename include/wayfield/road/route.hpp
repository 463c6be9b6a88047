#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "wayfield/geometry/reference_line.hpp"
#include "wayfield/road/free_space.hpp"
#include "wayfield/road/goal.hpp"
#include "wayfield/road/junction.hpp"
#include "wayfield/road/signal.hpp"

namespace wayfield {

class LaneMap;
class RoadEdges;

struct Lane {
  double centre = 0.0;  ///< Offset from the route's line, positive to the left.
  double width = 0.0;
  bool oncoming = false;
};

/// A cut across the road, at right angles to the route's line.
struct RoadSection {
  static constexpr int kMaxLanes = 8;

  Interval edges{-1.75, 1.75};     ///< Offsets of the right and left edge of the drivable surface.
  double speed_limit = kInfinity;  ///< m/s.
  int lane_count = 0;              ///< Zero on a road without lanes.
  std::array<Lane, kMaxLanes> lane_storage;

  /// From right to left.
  std::span<const Lane> lanes() const { return std::span(lane_storage).first(lane_count); }

  /// `count` equal lanes side by side, with the line in the middle of lane `own`, counted from 0
  /// on the right. Throws InputError if there is no such lane or there are too many.
  static RoadSection with_lanes(int count, double lane_width, int own = 0);
};

/// A change of lane that a route needs. Its line makes it along `s`.
struct RouteLaneChange {
  Interval s;
  Interval room;  ///< Where the two lanes run side by side, and the marking allows it.
  int side = 1;   ///< 1 to the left, -1 to the right.
};

/// Where the vehicle pulls in for passengers.
struct PassengerStop {
  double s = 0.0;           ///< Of the vehicle's centre.
  double wait = kInfinity;  ///< s. If infinite, until `Pilot::release`.
};

/// Where to drive: a line to follow, the road around it, its rules and its goals.
struct Route {
  Route() = default;
  /// A road of one cross-section through `points`. Throws InputError as ReferenceLine does.
  Route(std::span<const Vec2> points, const RoadSection& section);
  /// No line to follow: one manoeuvre across `space`, from wherever the vehicle is to `goal`.
  static Route across(FreeSpace space, const GoalPose& goal);

  ReferenceLine line;
  /// Evenly spaced from the line's start to its end. A single one holds for the whole line.
  std::vector<RoadSection> sections{RoadSection{}};
  std::vector<StopLine> stop_lines;  ///< In order of `s`.
  /// Any one of them ends the drive. With none, the vehicle stops at the line's end.
  std::vector<Goal> goals;
  /// False when the edges are only the widest that may be tried, and lidar must find the real ones.
  bool mapped = true;
  /// The lanes around the route, for predicting other traffic. May be null.
  std::shared_ptr<const LaneMap> map;
  /// The surface's true outline, which sections only fit inside. `find_route` sets it; reset it
  /// after narrowing the sections. May be null.
  std::shared_ptr<const RoadEdges> outline;
  /// If set, the drive ends here and nowhere else. Near it, a manoeuvre takes over from the line.
  std::optional<GoalPose> goal_pose;
  /// Where manoeuvres may go. Null: on the road, as `outline` or else the sections have it.
  std::shared_ptr<const FreeSpace> free_space;
  /// Stretches of the line, in order of `s`, that are too tight to follow. The vehicle stops where
  /// one begins, and manoeuvres to where it ends.
  std::vector<Interval> tight_stretches;
  /// Places where `Pilot::find_another_way` has found the road blocked. It passes none of them.
  std::vector<Vec2> blockages;
  // Each in order of `s`. A junction's conflicts name lanelets of `map`.
  std::vector<Junction> junctions;
  std::vector<RouteCrossing> crossings;
  std::vector<RouteLaneChange> lane_changes;
  std::vector<PassengerStop> passenger_stops;

  /// Lap follows lap until a goal is met. The line must be closed, and the route have no stop
  /// lines, junctions, crossings, lane changes, passenger stops, tight stretches or goal pose.
  bool endless = false;

  /// False for a route from `across`, whose line is only a stand-in.
  bool has_line() const { return tight_stretches.empty() || tight_stretches[0].low > -kInfinity; }

  /// The section nearest to `s`.
  const RoadSection& section_at(double s) const {
    return sections[static_cast<std::size_t>(section_place(s) + 0.5)];
  }

  /// The road's edges at `s`, interpolated between sections.
  Interval edges_at(double s) const {
    const double place = section_place(s);
    const auto index = static_cast<std::size_t>(place);
    const Interval a = sections[index].edges;
    const Interval b = sections[std::min(index + 1, sections.size() - 1)].edges;
    return {mix(a.low, b.low, place - index), mix(a.high, b.high, place - index)};
  }

 private:
  double section_place(double s) const {
    s = line.in_first_lap(s);
    return s > 0.0 ? std::min(s / line.length(), 1.0) * (sections.size() - 1) : 0.0;
  }
};

}  // namespace wayfield
