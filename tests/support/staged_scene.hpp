#pragma once

#include <vector>

#include "wayfield/scene/scene.hpp"
#include "wayfield/scene/trajectory.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::testing {

/// A Scene with the data that it refers to. The vehicle starts on the line, 10 m along it.
class StagedScene {
 public:
  StagedScene(const RoadSection& section, double speed,
              const std::vector<Vec2>& points = {{-10.0, 0.0}, {400.0, 0.0}})
      : route(points, section), speeds_(route, vehicle, speed, speed) {
    const LinePoint foot = route.line.at(10.0);
    scene = {.ego = {foot.position, foot.heading, speed},
             .place = {10.0, 0.0},
             .route = &route,
             .speeds = &speeds_};
  }
  StagedScene(const StagedScene&) = delete;
  StagedScene& operator=(const StagedScene&) = delete;

  Forecast& add_box(Vec2 centre, Vec2 size, Vec2 velocity = {}) {
    Forecast& forecast = forecasts_.emplace_back();
    forecast.shape = ConvexPolygon::rectangle(size.x, size.y);
    forecast.radius = forecast.shape.radius();
    forecast.frame_count = velocity == Vec2{} ? 1 : 2;
    forecast.frames[0].origin = centre;
    forecast.frames[1].origin = centre + Forecast::kStep * velocity;
    scene.forecasts = forecasts_;
    return forecast;
  }

  /// Three seconds under one command, within the limits.
  Trajectory holding(Command command) const {
    Trajectory trajectory;
    trajectory.states.push_back(scene.ego);
    for (int k = 0; k < 30; ++k) {
      const VehicleState state = trajectory.states.back();
      trajectory.states.push_back(obey(vehicle, state, limited(vehicle, state, command, 0.1), 0.1));
    }
    return trajectory;
  }

  Vehicle vehicle;
  Route route;
  Scene scene;

 private:
  SpeedProfile speeds_;
  std::vector<Forecast> forecasts_;
};

/// Points on a left turn that starts at the origin, along x.
inline std::vector<Vec2> arc_points(double radius, double angle) {
  std::vector<Vec2> points;
  for (int i = 0; i <= 60; ++i)
    points.push_back(Vec2{0.0, radius} + radius * direction(angle * i / 60.0 - 0.5 * kPi));
  return points;
}

}  // namespace wayfield::testing
