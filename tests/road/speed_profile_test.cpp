#include "wayfield/road/speed_profile.hpp"

#include <gtest/gtest.h>

namespace wayfield {
namespace {

/// A right angle, with the curvature rising to that of `radius` and falling again.
Route corner_of(double radius) {
  constexpr double kStep = 0.25;
  const double half = 0.5 * kPi * radius;
  Polyline points{{}};
  double heading = 0.0;
  for (int i = -160; i < 160; ++i) {
    heading += kStep * std::max(1.0 - std::abs(i * kStep) / half, 0.0) / radius;
    points.push_back(points.back() + kStep * direction(heading));
  }
  return {points, RoadSection{}};
}

/// The wheels' angle comes from dragging the rear axle behind the centre, in small steps.
TEST(SpeedProfile, OutOfATightTurnTheWheelsCanComeBackInTime) {
  constexpr double kStep = 0.01;
  constexpr int kStride = 50;
  const Vehicle vehicle;
  for (const double radius : {2.6, 3.2, 4.0}) {
    const Route route = corner_of(radius);
    const SpeedProfile speeds(route, vehicle, kInfinity, 14.0);
    Vec2 axle = route.line.at(0.0).position - Vec2{vehicle.rear_axle, 0.0};
    double last_steer = 0.0;
    double fastest = 0.0;
    for (int i = 1; i * kStep < route.line.length(); ++i) {
      const LinePoint centre = route.line.at(i * kStep);
      const Vec2 axis = normalized(centre.position - axle);
      axle = centre.position - vehicle.rear_axle * axis;
      if (i % kStride != 0) continue;
      const double slope = cross(axis, centre.tangent) / dot(axis, centre.tangent);
      const double steer = std::atan(vehicle.wheelbase() * slope / vehicle.rear_axle);
      const double speed = speeds.at((i - 0.5 * kStride) * kStep);
      fastest = std::max(fastest, (last_steer - steer) * speed / (kStride * kStep));
      last_steer = steer;
    }
    EXPECT_LT(fastest, vehicle.max_steer_rate) << radius;
    EXPECT_GT(fastest, 0.7 * vehicle.max_steer_rate) << radius;
  }
}

}  // namespace
}  // namespace wayfield
