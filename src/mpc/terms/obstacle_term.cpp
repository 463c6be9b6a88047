#include "mpc/terms/obstacle_term.hpp"

#include <optional>

#include "mpc/terms/footprint.hpp"
#include "wayfield/scene/road_obstacles.hpp"

namespace wayfield {

ObstacleTerm::ObstacleTerm(const Vehicle& vehicle, int steps)
    : vehicle_(vehicle), footprint_(vehicle.footprint()), bodies_(steps + 1), borders_(steps + 1) {
  for (auto& borders : borders_) borders.reserve(kMaxBorders);
}

void ObstacleTerm::choose_sides(const Scene& scene, const Trajectory& reference) {
  const int steps = static_cast<int>(bodies_.size()) - 1;
  for (int k = 0; k <= steps; ++k) {
    bodies_[k] = Frame2::at(k == 0 ? scene.ego.pose() : reference.states[k].pose());
    borders_[k].clear();
  }
  // The solution strays further along the reference than across it.
  const Vec2 watched{vehicle_.length, vehicle_.width + vehicle_.clearance};
  const double reach = norm(watched) + norm(bodies_[steps].origin - bodies_[0].origin);
  for (const Forecast& forecast : scene.forecasts) {
    if (!forecast.moves() &&
        norm(forecast.frames[0].origin - bodies_[steps / 2].origin) > reach + forecast.radius)
      continue;
    std::optional<Vec2> side;  // In the vehicle's frame, when they were last apart.
    for (int k = 0; k <= steps; ++k) {
      const double time = k * reference.step;
      if (!forecast.present.grown(1e-6).contains(time)) continue;
      const Frame2 frame = forecast.frame_at(time);
      const Vec2 centre = bodies_[k].to_local(frame.origin);
      if (std::abs(centre.x) > watched.x + forecast.radius ||
          std::abs(centre.y) > watched.y + forecast.radius)
        continue;
      const ConvexPolygon seen = forecast.shape.placed({centre, bodies_[k].unrotate(frame.axis)});
      if (seen.extent({1.0, 0.0}).distance(0.0) > watched.x ||
          seen.extent({0.0, 1.0}).distance(0.0) > watched.y)
        continue;

      const Separation gap = separation(footprint_, seen);
      if (gap.distance > 0.0 || !side) side = gap.normal;
      const Vec2 away = bodies_[k].rotate(*side);
      keep(k, {away, seen.extent(*side).high + dot(away, bodies_[k].origin), gap.distance,
               clearance_share(forecast) * vehicle_.clearance});
    }
  }
}

void ObstacleTerm::keep(int step, const Border& border) {
  std::vector<Border>& borders = borders_[step];
  if (borders.size() < kMaxBorders) {
    borders.push_back(border);
    return;
  }
  Border& farthest = *std::ranges::max_element(borders, {}, &Border::gap);
  if (border.gap < farthest.gap) farthest = border;
}

void ObstacleTerm::add(const Scene& /*scene*/, const OperatingPoint& at, StageModel& model) const {
  if (at.index == 0) return;
  for (const Border& border : borders_[at.index]) {
    // The two corners of the side that faces it.
    const Vec2 away = at.body.unrotate(border.away);
    const Vec2 nearest{std::copysign(0.5 * vehicle_.length, -away.x),
                       std::copysign(0.5 * vehicle_.width, -away.y)};
    const bool end_on = std::abs(away.x) * vehicle_.length > std::abs(away.y) * vehicle_.width;
    for (const Vec2 corner :
         {nearest, end_on ? Vec2{nearest.x, -nearest.y} : Vec2{-nearest.x, nearest.y}}) {
      const double room = dot(border.away, at.body.to_world(corner)) - border.level;
      keep_room(vehicle_, at, corner, border.away, room, 0.25 * border.clearance,
                1.25 * border.clearance, model);
    }
  }
}

}  // namespace wayfield
