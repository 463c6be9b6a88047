// Where the body is at each station of a path, and how far over an edge.

#include "planners/auto/path/path_map.hpp"
#include "scene/road_frame.hpp"

namespace wayfield::autoplan {
namespace {

constexpr double kSteeringShare = 0.75;  // Of the wheels' rate. The rest is left to the MPC.
constexpr double kTurningLate = 0.2;     // s by which tyres answer the wheel.

}  // namespace

void PathMap::trace(const Path& path) {
  simd::dispatch([&] {
    PerStation<double> curvature;
    PerStation<double> per_metre;
    place(path, curvature, per_metre);
    const double wheelbase = vehicle_.wheelbase();
    const int span = std::max(road_->stations_in(wheelbase), 1);
    const double steering =
        kSteeringShare * vehicle_.max_steer_rate * 2 * span * road_->spacing / wheelbase;
    for (int i = 0; i < road_->count; ++i) {
      const double before = curvature[std::max(i - span, 0)];
      const double after = curvature[std::min(i + span, road_->count - 1)];
      Station& station = stations_[i];
      station.per_metre =
          static_cast<float>(std::clamp(per_metre[i], 1.0 / kStretchRange, kStretchRange));
      station.curvature =
          static_cast<float>(std::abs(0.5 * curvature[i] + 0.25 * (before + after)));
      station.top_speed = static_cast<float>(steering * (1.0 + square(wheelbase * curvature[i]))) /
                          static_cast<float>(std::abs(after - before) + 1e-6);
    }
    measure_overhang(path);
  });
}

/// Sets the vehicle's pose at each station. The loops but one vectorise.
void PathMap::place(const Path& path, PerStation<double>& curvature,
                    PerStation<double>& per_metre) {
  const int count = road_->count;
  PerStation<double> slope;
  PerStation<double> bend;
  for (int i = 1; i + 1 < count; ++i) {
    const Jet across = path.within(i);
    slope[i] = across.first;
    bend[i] = across.second;
  }
  for (const int end : {0, count - 1}) {
    slope[end] = path.at_station(end).first;
    bend[end] = path.at_station(end).second;
  }
  for (int i = 0; i < count; ++i) {
    const Jet across{path.offsets[i], slope[i], bend[i]};
    curvature[i] = path_curvature(road_->line[i].curvature, across);
    per_metre[i] = 1.0 / (path_stretch(road_->line[i].curvature, across) + 1e-9);
  }

  // The body's slip angle trails the path's curvature, as the rear axle trails the centre.
  const double pivot = vehicle_.pivot_distance(scene_->ego.speed);
  const double settling = std::min(road_->spacing / vehicle_.rear_axle, 1.0);
  PerStation<double> sine;
  double slip = pivot * vehicle_.curvature_at(scene_->ego.steer, scene_->ego.speed);
  for (int i = 0; i < count; ++i) {
    sine[i] = std::clamp(slip, -0.9, 0.9);
    slip = (1.0 - settling) * slip + settling * pivot * curvature[i];
  }

  const Vec2 origin = scene_->ego.position;
  for (int i = 0; i < count; ++i) {
    const LinePoint& foot = road_->line[i];
    const Frame2 course{{}, per_metre[i] * Vec2{1.0 - foot.curvature * path.offsets[i], slope[i]}};
    const Vec2 turn = course.rotate({std::sqrt(1.0 - square(sine[i])), -sine[i]});
    const Vec2 axis = Frame2{{}, foot.tangent}.rotate(turn);
    const Vec2 position = foot.beside(path.offsets[i]) - origin;
    turn_cos_[i] = turn.x;
    turn_sin_[i] = turn.y;
    placement_.x[i] = static_cast<float>(position.x);
    placement_.y[i] = static_cast<float>(position.y);
    placement_.cos[i] = static_cast<float>(axis.x);
    placement_.sin[i] = static_cast<float>(axis.y);
    placement_.offset[i] = static_cast<float>(path.offsets[i]);
  }
}

void PathMap::measure_overhang(const Path& path) {
  const double arm = 0.5 * vehicle_.length;
  const double side = 0.5 * vehicle_.width;
  const double per_width = 1.0 / vehicle_.width;
  std::fill_n(overhang_.begin(), road_->count, 0.0);
  for (std::size_t k = 0; k < kParts.size(); ++k) {
    const double lever = kParts[k] * arm;
    for (int i = 0; i < road_->count; ++i) {
      const double centre = path.offsets[i] + lever * turn_sin_[i];
      const double right = room_[k].right[i] - centre;
      const double left = centre - room_[k].left[i];
      const double over = ((right > left ? right : left) + side * turn_cos_[i]) * per_width;
      overhang_[i] = over > overhang_[i] ? over : overhang_[i];
    }
  }
  const double late = (kTurningLate + vehicle_.actuator_lag) / road_->spacing;
  for (int i = 0; i < road_->count; ++i) {
    const double speed = std::max<double>(stations_[i].free_speed, scene_->ego.speed);
    const double nose = path.offsets[i] + arm * turn_sin_[i] +
                        late * speed * (path.offsets[road_->clamped(i + 1)] - path.offsets[i]);
    overshoot_[i] =
        (std::max(room_.back().right[i] - nose, nose - room_.back().left[i]) + side) * per_width;
  }
}

}  // namespace wayfield::autoplan
