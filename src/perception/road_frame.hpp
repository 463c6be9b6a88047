#pragma once

#include "wayfield/perception/ground.hpp"

namespace wayfield {

/// The route as the vehicle sees it: `s` counts from the vehicle, and places are in its frame.
class RoadFrame {
 public:
  explicit RoadFrame(const RoadGuide& guide) : guide_(guide), frame_(Frame2::at(guide.pose)) {}

  bool mapped() const { return guide_.route != nullptr && guide_.route->mapped; }

  /// The line's point at `s`, with its tangent for an axis.
  Frame2 at(double s) const {
    if (guide_.route == nullptr) return {{s, 0.0}};
    const LinePoint point = guide_.route->line.at(guide_.progress + s);
    return {frame_.to_local(point.position), frame_.unrotate(point.tangent)};
  }

  /// Unbounded with no route.
  Interval edges_at(double s) const {
    return guide_.route != nullptr ? guide_.route->edges_at(guide_.progress + s) : Interval{};
  }

  /// How far `place` lies outside the road's edges.
  double distance_to(Vec2 place) const {
    if (guide_.route == nullptr) return 0.0;
    const FrenetPoint foot =
        guide_.route->line.project(frame_.to_world(place), guide_.progress + place.x);
    return guide_.route->edges_at(foot.s).distance(foot.d);
  }

 private:
  RoadGuide guide_;
  Frame2 frame_;
};

}  // namespace wayfield
