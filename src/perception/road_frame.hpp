#pragma once

#include "wayfield/perception/ground.hpp"

namespace wayfield {

/// The route as the vehicle sees it: `s` counts from the vehicle, and places are in its frame.
class RoadFrame {
 public:
  /// `origin`, in the vehicle's frame, is that of the places.
  explicit RoadFrame(const RoadGuide& guide, Vec2 origin = {})
      : guide_(guide), origin_(origin), frame_(Frame2::at(guide.pose)) {
    frame_.origin = frame_.to_world(origin);
  }

  bool mapped() const { return guide_.route != nullptr && guide_.route->mapped; }

  /// The line's point at `s`, with its tangent for an axis.
  Frame2 at(double s) const {
    if (guide_.route == nullptr) return {Vec2{s, 0.0} - origin_};
    const LinePoint point = guide_.route->line.at(guide_.progress + s);
    return {frame_.to_local(point.position), frame_.unrotate(point.tangent)};
  }

  /// Unbounded with no route.
  Interval edges_at(double s) const {
    return guide_.route != nullptr ? guide_.route->edges_at(guide_.progress + s) : Interval{};
  }

  /// `near` is about the `s` of `place`.
  FrenetPoint project(Vec2 place, double near) const {
    if (guide_.route == nullptr) return {place.x + origin_.x, place.y + origin_.y};
    const FrenetPoint foot =
        guide_.route->line.project(frame_.to_world(place), guide_.progress + near);
    return {foot.s - guide_.progress, foot.d};
  }

  /// How far `place` lies inside the road's edges; negative outside them.
  double depth_at(Vec2 place) const {
    const FrenetPoint foot = project(place, place.x);
    const Interval edges = edges_at(foot.s);
    return std::min(foot.d - edges.low, edges.high - foot.d);
  }

  /// How far `place` lies outside the road's edges.
  double distance_to(Vec2 place) const { return std::max(-depth_at(place), 0.0); }

 private:
  RoadGuide guide_;
  Vec2 origin_;
  Frame2 frame_;
};

}  // namespace wayfield
