#include "mpc/terms/road_edge_term.hpp"

#include "mpc/terms/footprint.hpp"
#include "road/edge_walk.hpp"

namespace wayfield {
namespace {

constexpr double kWatched = 0.6;  // Vehicle widths. A farther edge gets no row.

}  // namespace

void RoadEdgeTerm::add(const Scene& scene, const OperatingPoint& at, StageModel& model) const {
  if (at.index == 0) return;
  add_corners(*scene.route, at, model);
  add_sides(*scene.route, at, model);
}

void RoadEdgeTerm::add_corners(const Route& route, const OperatingPoint& at,
                               StageModel& model) const {
  for (const double x : {-0.5 * vehicle_.length, 0.5 * vehicle_.length}) {
    double s = at.place.s + x;
    for (const double side : {-1.0, 1.0}) {
      const Vec2 local{x, 0.5 * side * vehicle_.width};
      const FrenetPoint point = route.line.project(at.body.to_world(local), s);
      s = point.s;
      const Interval edges = route.edges_at(s);
      const double room = side * ((side > 0.0 ? edges.high : edges.low) - point.d);
      if (room > kWatched * vehicle_.width) continue;
      // Where the road narrows, holding back gains room too.
      const double span = 0.15 * vehicle_.length;
      const Interval ahead = route.edges_at(s + span);
      const Interval behind = route.edges_at(s - span);
      const double widening =
          (side > 0.0 ? ahead.high - behind.high : behind.low - ahead.low) / (2.0 * span);
      const Frame2 road{{}, route.line.at(s).tangent};
      keep(at, local, road.rotate({std::clamp(widening, -1.5, 1.5), -side}), room, model);
    }
  }
}

void RoadEdgeTerm::add_sides(const Route& route, const OperatingPoint& at,
                             StageModel& model) const {
  // On each side, the nearest point beside the body. Those beside its ends are the corners' matter.
  std::array<Vec2, 2> nearest{{{0.0, kInfinity}, {0.0, kInfinity}}};
  const double arm = 0.47 * vehicle_.length;
  const double reach = arm * (1.0 + vehicle_.width * std::abs(at.foot.curvature));
  walk_edges(route, {at.place.s - reach, at.place.s + reach}, 0.5 * arm,
             [&](Vec2 right, Vec2 left) {
               for (const int i : {0, 1}) {
                 const Vec2 local = at.body.to_local(i == 0 ? right : left);
                 const double outward = i == 0 ? -local.y : local.y;
                 if (std::abs(local.x) < arm && outward < nearest[i].y)
                   nearest[i] = {local.x, outward};
               }
             });
  for (const int i : {0, 1}) {
    const double side = 2.0 * i - 1.0;
    keep(at, {nearest[i].x, 0.5 * side * vehicle_.width}, -side * left_of(at.body.axis),
         nearest[i].y - 0.5 * vehicle_.width, model);
  }
}

void RoadEdgeTerm::keep(const OperatingPoint& at, Vec2 local, Vec2 away, double room,
                        StageModel& model) const {
  if (room > kWatched * vehicle_.width) return;
  keep_room(vehicle_, at, local, away, room, 0.06 * vehicle_.scale(), 0.75 * vehicle_.clearance,
            model);
}

}  // namespace wayfield
