// A slice of bench/everyday_bench.cpp, a test of its judge, and the promise of progress.

#include <gtest/gtest.h>

#include "everyday_scene.hpp"
#include "everyday_verdict.hpp"
#include "sim/comfort.hpp"
#include "support/drives.hpp"

namespace wayfield::testing {
namespace {

TEST(EverydayScenes, LeaveNothingToComplainOf) {
  for (int seed = 0; seed < 40; ++seed) {
    const EverydayScene scene(seed);
    EXPECT_EQ(complaints_of(drive(scene.scenario()).metrics), "") << seed << "\n" << scene.yaml();
  }
}

TEST(ComfortPeaks, AreThoseOfAKnownMotion) {
  // The speed swings slowly enough for the fits to lose little, on a circle of 50 m.
  constexpr double kRate = 0.4;
  Drive swinging;
  for (double time = 0.0; time < 40.0; time += 0.1) {
    const double way = 10.0 * time - 5.0 / kRate * std::cos(kRate * time);
    swinging.cycles.push_back(
        {.state = {.yaw = wrap_angle(way / 50.0), .speed = 10.0 + 5.0 * std::sin(kRate * time)}});
  }
  const ComfortPeaks peaks = comfort_of(swinging, 0.1);
  EXPECT_NEAR(peaks.accel, 2.0, 0.02);
  EXPECT_NEAR(peaks.brake, 2.0, 0.02);
  EXPECT_NEAR(peaks.jerk_along, 0.8, 0.02);
  EXPECT_NEAR(peaks.lateral, 4.5, 0.02);
  EXPECT_NEAR(peaks.yaw_rate, 0.3, 0.002);
  EXPECT_NEAR(peaks.yaw_accel, 0.04, 0.002);
  EXPECT_TRUE(peaks.within_bounds());
  for (Cycle& cycle : swinging.cycles) cycle.state.speed *= 1.25;
  EXPECT_FALSE(comfort_of(swinging, 0.1).within_bounds());
}

/// An empty road, and a start at rest or slowly, off its line and with the wheels turned.
std::string awkward_start(int seed) {
  Random random(seed);
  const char* preset =
      std::array{"commonroad2", "field-paper", "golf-cart", "shuttle", "bus", "racer"}[seed % 6];
  const Vehicle vehicle = Vehicle::preset(preset);
  const double size = vehicle.length;
  const double radius = random.uniform(2.5, 10.0) * size;
  const double sweep = vehicle.width + square(0.5 * size + vehicle.rear_axle) / (2.0 * radius);
  const double width = sweep + vehicle.width * random.uniform(0.5, 2.5);
  const double spare = 0.5 * (width - vehicle.width);
  const bool stands = random.integer(0, 2) > 0;
  const double bend = radius * random.uniform(0.3, 1.6);
  const double limit = std::exp(random.uniform(0.0, 3.0)) * std::min(vehicle.scale(), 1.0);
  const double offset = spare * random.uniform(-0.4, 0.4);
  const double yaw = spare / size * random.uniform(-0.3, 0.3);
  const double steer = vehicle.max_steer * random.uniform(-1.0, 1.0) * (stands ? 1.0 : 0.1);
  return fmt::format(R"(
settings: {{vehicle.preset: {}, sim.patience: 8}}
road:
  segments: [{{length: {}}}, {{length: {}, radius: {}}}, {{length: {}}}]
  width: {}
  speed_limit: {}
time_limit: 200
start: {{s: {}, offset: {}, yaw: {}, steer: {}, speed: {}}}
goal: {{s: {}}})",
                     preset, 4.0 * size, bend, seed % 4 < 2 ? radius : -radius, 30.0 * size, width,
                     limit, size, offset, yaw, steer,
                     stands ? 0.0 : std::min(limit, vehicle.scale()), 5.0 * size + bend);
}

TEST(Progress, IsMadeWhereverALawfulWayIsFree) {
  for (int seed = 0; seed < 60; ++seed) {
    const std::string yaml = awkward_start(seed);
    const Metrics metrics = drive(scenario_of(yaml)).metrics;
    EXPECT_EQ(name_of(metrics.outcome), "goal") << seed << yaml;
    EXPECT_EQ(metrics.breaches.speed_limit, 0) << seed << yaml;
  }
}

}  // namespace
}  // namespace wayfield::testing
