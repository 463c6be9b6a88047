#include "mpc/terms/road_edge_term.hpp"

#include "mpc/terms/footprint.hpp"
#include "road/edge_walk.hpp"
#include "road/road_edges.hpp"

namespace wayfield {
namespace {

constexpr double kLeastRoom = 0.06;  // m, for a car.
constexpr double kWatched = 0.6;     // Vehicle widths. A farther edge gets no row.

/// Where an edge comes nearest to a part of the body, in the body's frame.
struct EdgeContact {
  double room = kInfinity;
  Vec2 point;
  Vec2 away;  ///< The gradient of `room`, as `point` moves.
};

/// By the separating axes of `edge` and the half of the body at `end`, which is 1 or -1. The road
/// is on the edge's left.
EdgeContact contact_with(Segment edge, Vec2 half, double end) {
  if (!clip_segment(edge, [&](Vec2 point) { return -end * point.x; })) return {};
  const Vec2 normal = left_of(normalized(edge.to - edge.from));
  if (dot(normal, edge.from) >= 0.0) return {};  // It faces away, so another is nearer.
  const Vec2 corner{end * normal.x < 0.0 ? end * half.x : 0.0, std::copysign(half.y, -normal.y)};
  EdgeContact best{dot(normal, corner - edge.from), corner, normal};
  for (const Vec2 away : {Vec2{-end, 0.0}, Vec2{0.0, 1.0}, Vec2{0.0, -1.0}}) {
    const Vec2 tip = dot(away, edge.from) > dot(away, edge.to) ? edge.from : edge.to;
    const double room = -dot(away, tip) - (away.x == 0.0 ? half.y : half.x);
    if (room <= best.room) continue;
    // A tip that the body's middle has cut off slides along the edge as the body moves.
    const bool slides = std::abs(tip.x) < 1e-9 && dot(normal, away) > 0.1;
    best = {room, tip, slides ? normal / dot(normal, away) : away};
  }
  return best;
}

/// In m, for a car. Real tyres and actuators stray from the plan, by more the faster and the
/// further ahead, and most in the middle of a swerve.
double straying_at(const Scene& scene, const Vehicle& vehicle, double time) {
  if (vehicle.model == MotionModel::kKinematic) return 0.0;
  const Vec2 velocity =
      Frame2::at(scene.ego.pose()).rotate({scene.ego.speed, scene.ego.lateral_speed});
  const double sideways = std::abs(cross(scene.route->line.at(scene.place.s).tangent, velocity));
  return std::min(0.02 * scene.ego.speed * std::min(time, 1.0), 0.2) +
         std::min(0.15 * sideways * std::min(time, 1.0), 0.3);
}

}  // namespace

void RoadEdgeTerm::add(const Scene& scene, const OperatingPoint& at, StageModel& model) const {
  if (at.index == 0) return;
  const double straying = straying_at(scene, vehicle_, at.time);
  // The outline cannot tell the way out to a body that is far over it.
  const RoadEdges* outline = RoadEdges::beside(*scene.route, at.place, vehicle_.length);
  if (outline != nullptr &&
      scene.route->edges_at(at.place.s).grown(-0.25 * vehicle_.width).contains(at.place.d)) {
    add_outline(*outline, at, (kLeastRoom + straying) * vehicle_.scale(), model);
    return;
  }
  // Room that the road does not have would only hold the vehicle back.
  const double swing =
      0.5 * std::abs(at.foot.curvature) * square(0.5 * vehicle_.length + vehicle_.rear_axle);
  const double spare = scene.route->edges_at(at.place.s).width() - vehicle_.width - swing;
  const double least = std::min((kLeastRoom + straying) * vehicle_.scale(),
                                std::max(0.35 * spare, 0.5 * kLeastRoom * vehicle_.scale()));
  const std::array<double, 2> excused = overhangs(scene);
  add_corners(*scene.route, at, excused, least, model);
  add_sides(*scene.route, at, excused, least, model);
}

/// How far the right and the left edge give way. A vehicle that is over one may stay so, and is
/// brought back by its reference; else it would rush back at full throttle.
std::array<double, 2> RoadEdgeTerm::overhangs(const Scene& scene) const {
  const Interval edges = scene.route->edges_at(scene.place.s);
  // Beside an outline, the sections alone do not show that the body is over an edge.
  if (scene.route->outline && edges.contains(scene.place.d)) return {};
  const double askew = std::sin(scene.ego.yaw - scene.route->line.at(scene.place.s).heading);
  const double reach = 0.5 * (vehicle_.width + vehicle_.length * std::abs(askew));
  const auto with_swing = [&](double over) {
    return over > 0.0 ? over + std::min(3.0 * over, 0.15 * vehicle_.width) : 0.0;
  };
  return {with_swing(edges.low - scene.place.d + reach),
          with_swing(scene.place.d + reach - edges.high)};
}

void RoadEdgeTerm::add_outline(const RoadEdges& outline, const OperatingPoint& at, double least,
                               StageModel& model) const {
  const Vec2 half{0.5 * vehicle_.length, 0.5 * vehicle_.width};
  const double watched = kWatched * vehicle_.width;
  std::array<EdgeContact, 4> nearest;  // To each quarter of the body.
  outline.visit(Box::around_rectangle(at.body, half + Vec2{watched, watched}),
                [&](const Segment& edge) {
                  const Segment local{at.body.to_local(edge.from), at.body.to_local(edge.to)};
                  for (const int front : {0, 1}) {
                    const EdgeContact contact = contact_with(local, half, 2.0 * front - 1.0);
                    EdgeContact& best = nearest[2 * front + (contact.point.y > 0.0 ? 1 : 0)];
                    if (contact.room < best.room) best = contact;
                  }
                });
  for (const EdgeContact& contact : nearest)
    keep(at, contact.point, at.body.rotate(contact.away), contact.room, least, model);
}

void RoadEdgeTerm::add_corners(const Route& route, const OperatingPoint& at,
                               std::array<double, 2> excused, double least,
                               StageModel& model) const {
  for (const double x : {-0.5 * vehicle_.length, 0.5 * vehicle_.length}) {
    double s = at.place.s + x;
    for (const double side : {-1.0, 1.0}) {
      const Vec2 local{x, 0.5 * side * vehicle_.width};
      const FrenetPoint point = route.line.project(at.body.to_world(local), s);
      s = point.s;
      const Interval edges = route.edges_at(s);
      const double room =
          side * ((side > 0.0 ? edges.high : edges.low) - point.d) + excused[side > 0.0 ? 1 : 0];
      if (room > kWatched * vehicle_.width) continue;
      // Where the road narrows, holding back gains room too.
      const double span = 0.15 * vehicle_.length;
      const Interval ahead = route.edges_at(s + span);
      const Interval behind = route.edges_at(s - span);
      const double widening =
          (side > 0.0 ? ahead.high - behind.high : behind.low - ahead.low) / (2.0 * span);
      const Frame2 road{{}, route.line.at(s).tangent};
      keep(at, local, road.rotate({std::clamp(widening, -1.5, 1.5), -side}), room, least, model);
    }
  }
}

void RoadEdgeTerm::add_sides(const Route& route, const OperatingPoint& at,
                             std::array<double, 2> excused, double least, StageModel& model) const {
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
         nearest[i].y - 0.5 * vehicle_.width + excused[i], least, model);
  }
}

void RoadEdgeTerm::keep(const OperatingPoint& at, Vec2 local, Vec2 away, double room, double least,
                        StageModel& model) const {
  if (room > kWatched * vehicle_.width) return;
  keep_room(vehicle_, at, local, away, room, least, 0.75 * vehicle_.clearance, model);
}

}  // namespace wayfield
