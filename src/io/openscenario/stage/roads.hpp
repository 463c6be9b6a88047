#pragma once

#include "geometry/cell_index.hpp"
#include "io/opendrive/network.hpp"

namespace wayfield::openscenario {

/// A place by a lane, and a direction along it.
struct RoadPlace {
  opendrive::LaneWay way;
  double s = 0.0;
  double offset = 0.0;  ///< From the lane's middle, towards greater `t`.

  int road() const { return way.lane.road; }
  /// 1 along `s`, and -1 against it.
  double sense() const { return way.forward ? 1.0 : -1.0; }
};

/// A stretch of a road, driven from one `s` to another.
struct Leg {
  int road = 0;
  bool forward = true;
  double from = 0.0;
  double to = 0.0;
};
using Itinerary = std::vector<Leg>;

/// Finds places on a network, and ways over it.
class Roads {
 public:
  /// `network` outlives it.
  explicit Roads(const opendrive::Network& network);

  const opendrive::Network& network() const { return network_; }
  const opendrive::Road& road_of(const RoadPlace& place) const {
    return network_.roads[place.road()];
  }

  double t_of(const RoadPlace& place) const;
  /// With the heading of its lane, in its direction.
  Pose2 pose_of(const RoadPlace& place) const;

  /// Along `s`. Nothing if the road has no such lane there; lane 0 is its centre line.
  std::optional<RoadPlace> on_lane(int road, int lane, double s, double offset) const;
  /// Along `s`, by the nearest lane.
  RoadPlace on_road(int road, double s, double t) const;
  /// The same place, by the lane that it lies in.
  RoadPlace by_nearest_lane(const RoadPlace& place) const;
  /// On the road that fits best, which is that of `hint` as long as it can be. Nothing far from
  /// all.
  std::optional<RoadPlace> locate(const Pose2& pose, const std::optional<RoadPlace>& hint) const;

  /// How `advance` measures.
  enum class Along { kOwnLine, kReferenceLine };
  /// Moves on in its lane, or back if `distance` is negative. At a fork it keeps to `itinerary`, or
  /// else goes straightest. Returns what is left of the distance where the lane ends.
  double advance(RoadPlace& place, double distance, const Itinerary& itinerary,
                 Along along = Along::kOwnLine) const;

  /// The shortest, along the lanes' directions. Empty if there is none.
  Itinerary itinerary(const RoadPlace& from, const RoadPlace& to) const;

 private:
  bool enter_next(RoadPlace& place, const Itinerary& itinerary) const;
  std::optional<RoadPlace> foot_on(int road, double s_hint, const Pose2& pose) const;
  double beyond_lane(const RoadPlace& place) const;

  const opendrive::Network& network_;
  std::vector<std::pair<int, double>> stretches_;  ///< The road and the `s` of each one's middle.
  CellIndex index_;
};

/// The id of the lane that lies `count` lanes towards greater `t`.
constexpr int lane_beside(int lane, int count) {
  const int sum = lane + count;
  if (lane < 0 && sum >= 0) return sum + 1;
  return lane > 0 && sum <= 0 ? sum - 1 : sum;
}

}  // namespace wayfield::openscenario
