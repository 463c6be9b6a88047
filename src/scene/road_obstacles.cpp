#include "scene/road_obstacles.hpp"

#include "geometry/cell_index.hpp"
#include "prediction/standing.hpp"

namespace wayfield {
namespace {

constexpr int kMaxPieces = 64;

/// The box around `outline`, taking the line near `foot` to be an arc.
RoadBox box_near(const ReferenceLine& line, FrenetPoint foot, const ConvexPolygon& outline) {
  const LinePoint here = line.at(foot.s);
  const Frame2 frame{here.beside(foot.d), here.tangent};
  const double stretch = 1.0 / std::max(1.0 - here.curvature * foot.d, 0.3);
  const double half_curvature = 0.5 * here.curvature * stretch;
  RoadBox box{Interval::none(), Interval::none()};
  const auto include = [&](Vec2 point) {
    const double inward = std::clamp(2.0 * half_curvature * point.y, -0.5, 0.5);
    box.s.include(foot.s + stretch * point.x / (1.0 - inward));
    box.d.include(foot.d + point.y - half_curvature * square(point.x));
  };
  for (int i = 0; i < outline.size(); ++i) {
    const Vec2 a = frame.to_local(outline[i]);
    const Vec2 b = frame.to_local(outline.after(i));
    include(a);
    if (a.x * b.x < 0.0) include(mix(a, b, a.x / (a.x - b.x)));  // A side bulges into the bend.
  }
  return box;
}

}  // namespace

RoadObstacles::RoadObstacles(double step, int steps, double piece)
    : step_(step), piece_(piece), moving_(steps + 1) {
  standing_.reserve(kMaxStanding);
  for (auto& boxes : moving_) boxes.reserve(kMaxMoving);
}

void RoadObstacles::update(const Scene& scene, Interval stretch, double margin, Reach standing) {
  // Nothing is on the stretch twice.
  if (const double lap = scene.route->line.length(); scene.route->line.is_closed()) {
    stretch.low = std::max(stretch.low, scene.place.s - 0.25 * lap);
    stretch.high = std::min(stretch.high, stretch.low + 0.95 * lap);
  }
  stretch_ = stretch;
  margin_ = margin;
  standing_reach_ = standing;
  const double spacing = stretch.width() / (waypoints_.size() - 1.0);
  double widest = 0.0;
  for (std::size_t i = 0; i < waypoints_.size(); ++i) {
    const double s = stretch.low + i * spacing;
    const Interval edges = scene.route->edges_at(s);
    waypoints_[i] = scene.route->line.at(s).position;
    widest = std::max({widest, -edges.low, edges.high});
  }
  reach_ = std::hypot(std::max(widest, std::abs(scene.place.d)) + margin, spacing);

  standing_.clear();
  for (auto& boxes : moving_) boxes.clear();
  for (int index = 0; index < static_cast<int>(scene.forecasts.size()); ++index) {
    const Forecast& forecast = scene.forecasts[index];
    if (stands_for_good(forecast)) {
      add_standing(scene, index);
    } else {
      add_moving(scene, index);
    }
  }
  any_moving_ = std::any_of(moving_.begin(), moving_.end(), [](auto& b) { return !b.empty(); });
}

RoadObstacles::Nearest RoadObstacles::nearest_waypoint(Vec2 point) const {
  std::size_t best = 0;
  double least = kInfinity;
  for (std::size_t i = 0; i < waypoints_.size(); ++i) {
    const double squared = squared_norm(point - waypoints_[i]);
    best = squared < least ? i : best;
    least = std::min(least, squared);
  }
  return {mix(stretch_.low, stretch_.high, best / (waypoints_.size() - 1.0)), std::sqrt(least)};
}

void RoadObstacles::keep(const Route& route, const RoadBox& box, double margin,
                         std::vector<RoadBox>& boxes) const {
  if (!box.s.overlaps(stretch_) || boxes.size() == boxes.capacity()) return;
  if (box.d.overlaps(route.edges_at(box.s.low).grown(margin)) ||
      box.d.overlaps(route.edges_at(box.s.high).grown(margin))) {
    boxes.push_back(box);
  }
}

void RoadObstacles::add_standing(const Scene& scene, int index) {
  const Forecast& forecast = scene.forecasts[index];
  const Vec2 origin = forecast.frames[0].origin;
  const Nearest nearest = nearest_waypoint(origin);
  if (nearest.distance > reach_ + forecast.radius) return;
  const ReferenceLine& line = scene.route->line;
  const FrenetPoint foot = line.project(origin, nearest.s);
  // Inside a bend, `s` grows faster than the distance.
  if (forecast.radius < 2.0 * piece_ && foot.s + 3.0 * forecast.radius < standing_reach_.from)
    return;
  const ConvexPolygon outline = forecast.outline_at(0.0);
  if (forecast.radius < 0.5 * piece_) {
    const RoadBox box = box_near(line, foot, outline);
    keep(*scene.route, {box.s, box.d, 0.0, index, clearance_share(forecast)},
         standing_reach_.margin, standing_);
    return;
  }

  // Walks round the outline in short strides, and gathers them into pieces of road.
  const double piece = std::max(piece_, stretch_.width() / (kMaxPieces - 1));
  const double first =
      piece * std::floor(stretch_.low / piece);  // It does not move with the vehicle.
  const auto piece_of = [&, per_metre = 1.0 / piece](double s) {
    return static_cast<int>(std::clamp((s - first) * per_metre, 0.0, kMaxPieces - 1.0));
  };
  std::array<Box, kMaxPieces> pieces;  // Of `s` and `d`.
  FrenetPoint last = line.project(outline[0], nearest_waypoint(outline[0]).s);
  for (int i = 0; i < outline.size(); ++i) {
    const double side = norm(outline.after(i) - outline[i]);
    const int strides = static_cast<int>(std::min(side / piece, 200.0)) + 1;
    for (int j = 1; j <= strides; ++j) {
      const Vec2 point = mix(outline[i], outline.after(i), static_cast<double>(j) / strides);
      const FrenetPoint next = line.project(point, last.s);
      const double near = std::min(last.s, next.s);
      const double far = std::max(last.s, next.s);
      for (int p = piece_of(near); p <= piece_of(far); ++p) {
        const double begin = first + p * piece;
        const Interval within = Interval{near, far}.intersection({begin, begin + piece});
        if (within.empty()) continue;
        const auto include = [&](double s, double d_if_across) {
          const bool across = far - near < 1e-9;
          pieces[p].include(
              {s, across ? d_if_across : mix(last.d, next.d, (s - last.s) / (next.s - last.s))});
        };
        include(within.low, last.d);
        include(within.high, next.d);
      }
      last = next;
    }
  }
  for (const Box& box : pieces) {
    if (!box.x.empty())
      keep(*scene.route, {box.x, box.y, 0.0, index, clearance_share(forecast)},
           standing_reach_.margin, standing_);
  }
}

void RoadObstacles::add_moving(const Scene& scene, int index) {
  const Forecast& forecast = scene.forecasts[index];
  const ReferenceLine& line = scene.route->line;
  const Interval present = forecast.present.grown(0.5 * step_);
  Vec2 far_place;
  double far_by = 0.0;  // The object is irrelevant while within this of `far_place`.
  for (int k = 0; k <= steps(); ++k) {
    if (!present.contains(k * step_)) continue;
    const double time = std::max(forecast.present.clamp(k * step_), 0.0);
    const Frame2 frame = forecast.frame_at(time);
    if (squared_norm(frame.origin - far_place) < square(far_by)) continue;
    const Nearest nearest = nearest_waypoint(frame.origin);
    far_place = frame.origin;
    far_by = std::max(nearest.distance - reach_ - forecast.radius, 0.0);
    if (far_by > 0.0) continue;

    const FrenetPoint foot = line.project(frame.origin, nearest.s);
    RoadBox box = box_near(line, foot, forecast.shape.placed(frame));
    box.speed = dot(forecast.velocity_at(time), line.at(foot.s).tangent);
    box.forecast = index;
    keep(*scene.route, box, margin_, moving_[k]);
  }
}

}  // namespace wayfield
