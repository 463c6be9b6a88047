#include "mpc/terms/obstacle_term.hpp"

#include <optional>
#include <utility>

#include "mpc/terms/footprint.hpp"
#include "wayfield/scene/road_obstacles.hpp"

namespace wayfield {

ObstacleTerm::ObstacleTerm(const Vehicle& vehicle, int steps)
    : vehicle_(vehicle),
      footprint_(vehicle.footprint()),
      bodies_(2 * steps + 1),
      borders_(steps + 1) {
  for (auto& borders : borders_) borders.reserve(kMaxBorders);
}

void ObstacleTerm::choose_sides(const Scene& scene, const Trajectory& reference) {
  for (std::size_t half = 0; half < bodies_.size(); ++half) {
    bodies_[half] =
        Frame2::at(half == 0 ? scene.ego.pose() : reference.at(0.5 * half * reference.step).pose());
  }
  for (auto& borders : borders_) borders.clear();
  const Vec2 middle = bodies_[bodies_.size() / 2].origin;
  const double reach = 2.0 * vehicle_.length + norm(bodies_.back().origin - bodies_.front().origin);
  for (const Forecast& forecast : scene.forecasts) {
    const bool far =
        !forecast.moves() && norm(forecast.frames[0].origin - middle) > reach + forecast.radius;
    if (!far) choose_sides(forecast, reference.step);
  }
}

void ObstacleTerm::choose_sides(const Forecast& forecast, double step) {
  // The solution strays further along the reference than across it.
  const Vec2 watched{vehicle_.length, vehicle_.width + vehicle_.clearance};
  std::optional<Vec2> side;  // In the vehicle's frame, when they were last apart.
  const auto separate = [&](int half) {
    const double time = 0.5 * half * step;
    if (!forecast.present.grown(1e-6).contains(time)) return;
    const Frame2& body = bodies_[half];
    const Frame2 frame = forecast.frame_at(time);
    const Vec2 centre = body.to_local(frame.origin);
    if (std::abs(centre.x) > watched.x + forecast.radius ||
        std::abs(centre.y) > watched.y + forecast.radius)
      return;
    const ConvexPolygon seen = forecast.shape.placed({centre, body.unrotate(frame.axis)});
    if (seen.extent({1.0, 0.0}).distance(0.0) > watched.x ||
        seen.extent({0.0, 1.0}).distance(0.0) > watched.y)
      return;

    const Separation gap = separation(footprint_, seen);
    if (gap.distance > 0.0 || !side) side = gap.normal;
    // A border found between two steps is moved along with the reference to the later one.
    const int k = (half + 1) / 2;
    const Vec2 away = body.rotate(*side);
    keep(k, {away, seen.extent(*side).high + dot(away, bodies_[2 * k].origin), gap.distance,
             clearance_share(forecast) * vehicle_.clearance});
  };
  for (int half = 0; half < static_cast<int>(bodies_.size()); half += 2) {
    const std::optional<Vec2> before = side;
    separate(half);
    // Where the side changes, two corners pass each other between the steps.
    if (before && dot(*before, *side) < 0.95) {
      const Vec2 after = *std::exchange(side, before);
      separate(half - 1);
      side = after;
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
