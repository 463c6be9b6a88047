#pragma once

#include <memory>
#include <vector>

#include "wayfield/road/lane_map.hpp"

namespace wayfield::testing {

inline constexpr double kLaneWidth = 3.5;

/// A lanelet whose centre line leaves `start` with constant curvature.
inline Lanelet arc_lanelet(Pose2 start, double length, double curvature = 0.0,
                           std::vector<int> successors = {}) {
  constexpr int kPieces = 24;
  Lanelet lanelet{.successors = std::move(successors)};
  const Frame2 frame = Frame2::at(start);
  for (int i = 0; i <= kPieces; ++i) {
    const double s = length * i / kPieces;
    const double turn = curvature * s;
    const Vec2 centre =
        curvature == 0.0 ? Vec2{s, 0.0} : Vec2{std::sin(turn), 1.0 - std::cos(turn)} / curvature;
    const Vec2 across = 0.5 * kLaneWidth * left_of(direction(turn));
    lanelet.left.push_back(frame.to_world(centre + across));
    lanelet.right.push_back(frame.to_world(centre - across));
  }
  return lanelet;
}

/// `count` lanes along the x axis, the first on it and the rest to its left.
inline std::vector<Lanelet> parallel_lanelets(int count, double length) {
  std::vector<Lanelet> lanelets;
  for (int i = 0; i < count; ++i) {
    lanelets.push_back(arc_lanelet({{0.0, i * kLaneWidth}}, length));
    lanelets.back().right_neighbour.index = i - 1;
    lanelets.back().left_neighbour.index = i + 1 < count ? i + 1 : -1;
  }
  return lanelets;
}

/// Lanelet 0 runs along the x axis to a fork at x = 50. Lanelet 1 turns left about (50, `radius`)
/// into 2, and 3 goes straight on for `straight` metres.
inline std::vector<Lanelet> fork_lanelets(double radius, double straight = 200.0) {
  return {arc_lanelet({}, 50.0, 0.0, {1, 3}),
          arc_lanelet({{50.0, 0.0}}, 0.5 * kPi * radius, 1.0 / radius, {2}),
          arc_lanelet({{50.0 + radius, radius}, 0.5 * kPi}, 200.0),
          arc_lanelet({{50.0, 0.0}}, straight)};
}

inline constexpr double kRingRadius = 40.0;
inline constexpr double kQuarter = 0.5 * kPi * kRingRadius;

inline Pose2 on_ring(double angle, double radius = kRingRadius) {
  return {radius * direction(angle), angle + 0.5 * kPi};
}

/// Lanelets 0 to 3 run anticlockwise round the origin. If `two_way`, 4 to 7 run back inside them.
inline std::vector<Lanelet> ring_lanelets(bool two_way) {
  std::vector<Lanelet> lanelets;
  lanelets.reserve(8);
  for (int i = 0; i < 4; ++i)
    lanelets.push_back(
        arc_lanelet(on_ring(0.5 * kPi * i), kQuarter, 1.0 / kRingRadius, {(i + 1) % 4}));
  const double inner = kRingRadius - kLaneWidth;
  for (int i = 0; two_way && i < 4; ++i) {
    const Pose2 end = on_ring(0.5 * kPi * (i + 1), inner);
    lanelets.push_back(arc_lanelet({end.position, end.yaw + kPi}, 0.5 * kPi * inner, -1.0 / inner,
                                   {4 + (i + 3) % 4}));
    lanelets[i].left_neighbour = {4 + i, true};
    lanelets[4 + i].left_neighbour = {i, true};
  }
  return lanelets;
}

/// Lanelet 0 forks at x = 50 into 1, straight on, and a bypass to its left. Both lead to 2.
inline std::vector<Lanelet> bypass_lanelets() {
  constexpr double kRadius = 20.0;
  const double quarter = 0.5 * kPi * kRadius;
  return {arc_lanelet({}, 50.0, 0.0, {1, 3}),
          arc_lanelet({{50.0, 0.0}}, 4.0 * kRadius, 0.0, {2}),
          arc_lanelet({{130.0, 0.0}}, 50.0),
          arc_lanelet({{50.0, 0.0}}, quarter, 1.0 / kRadius, {4}),
          arc_lanelet({{70.0, 20.0}, 0.5 * kPi}, 2.0 * quarter, -1.0 / kRadius, {5}),
          arc_lanelet({{110.0, 20.0}, -0.5 * kPi}, quarter, 1.0 / kRadius, {2})};
}

inline std::shared_ptr<const LaneMap> map_of(std::vector<Lanelet> lanelets) {
  return std::make_shared<const LaneMap>(std::move(lanelets));
}

}  // namespace wayfield::testing
