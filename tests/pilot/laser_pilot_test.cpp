#include <gtest/gtest.h>

#include "support/allocations.hpp"
#include "wayfield/pilot/pilot.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::testing {
namespace {

/// Between walls 4 m to each side of the x axis, with a round thing at `centre`.
float range_along(Vec2 eye, Vec2 beam, Vec2 centre) {
  constexpr double kRadius = 0.3;
  const double to_wall = (std::copysign(4.0, beam.y) - eye.y) / beam.y;
  const double depth = square(kRadius) - square(cross(beam, centre - eye));
  const double along = dot(beam, centre - eye);
  return static_cast<float>(depth > 0.0 && along > 0.0 ? along - std::sqrt(depth) : to_wall);
}

TEST(LaserPilot, TellsAWalkerFromWallsWithoutAllocating) {
  const PilotConfig config{.speed = 3.0, .vehicle = Vehicle::preset("golf-cart")};
  Pilot pilot(config, {Polyline{{-5.0, 0.0}, {100.0, 0.0}}, {.edges = {-2.0, 2.0}}});
  const Fan fan{-2.35, 4.7 / 719, 30.0};
  std::vector<float> ranges(720);
  Cloud scan;
  VehicleState state{.speed = 3.0};
  for (int k = 0; k < 40; ++k) {
    const Vec2 walker{22.0 - 0.12 * k, 2.8};
    const Vec2 eye = Frame2::at(state.pose()).to_world({1.25, 0.0});
    for (std::size_t i = 0; i < ranges.size(); ++i)
      ranges[i] = range_along(eye, direction(state.yaw + fan.angle_of(i)), walker);
    Command command;
    const std::size_t allocations = allocations_in([&] {
      scan.assign_scan(ranges, fan);
      scan.times.assign(ranges.size(), 0.0F);
      command = pilot.step({0.1 * k, state, std::array{scan.view({{1.25, 0.0, 0.4}})}}).command;
    });
    EXPECT_TRUE(k < 2 || allocations == 0) << k;
    int moving = 0;
    for (const Object& object : pilot.percept().objects) {
      if (object.velocity == Vec2{}) continue;
      ++moving;
      EXPECT_LT(object.outline().distance(walker), 0.3) << k;
    }
    EXPECT_TRUE(k < 10 || moving == 1) << k;
    state = obey(config.vehicle, state, command, 0.1);
  }
}

}  // namespace
}  // namespace wayfield::testing
