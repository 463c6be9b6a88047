#pragma once

#include "mpc/terms/footprint.hpp"

namespace wayfield {

/// Keeps the footprint's corners, and the middle of its sides, on the road.
class RoadEdgeTerm final : public Term {
 public:
  explicit RoadEdgeTerm(const Vehicle& vehicle) : vehicle_(vehicle) {}

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override {
    if (at.index == 0) return;
    const Route& route = *scene.route;
    const double arm = 0.5 * vehicle_.length;
    const double watched = 0.5 * vehicle_.width;  // An edge farther than this gets no row.
    const Interval near = route.edges_at(at.place.s)
                              .intersection(route.edges_at(at.place.s + arm))
                              .intersection(route.edges_at(at.place.s - arm));
    const double swing =
        arm * (std::abs(cross(at.foot.tangent, at.body.axis)) + arm * std::abs(at.foot.curvature));
    for (const double side : {-1.0, 1.0}) {
      const double centre_room = side * ((side > 0.0 ? near.high : near.low) - at.place.d);
      if (centre_room - 0.5 * vehicle_.width - swing > watched) continue;
      for (const double x : {-arm, 0.0, arm}) {
        const Vec2 local{x, 0.5 * side * vehicle_.width};
        const FrenetPoint point = route.line.project(at.body.to_world(local), at.place.s + x);
        const Interval edges = route.edges_at(point.s);
        const double room = side * ((side > 0.0 ? edges.high : edges.low) - point.d);
        if (room > watched) continue;
        keep_room(vehicle_, at, local, -side * left_of(route.line.at(point.s).tangent), room,
                  0.04 * vehicle_.scale(), 0.6 * vehicle_.clearance, model);
      }
    }
  }

 private:
  Vehicle vehicle_;
};

}  // namespace wayfield
