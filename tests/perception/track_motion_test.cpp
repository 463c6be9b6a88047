#include <gtest/gtest.h>

#include <random>

#include "perception/scenes.hpp"
#include "perception/tracking/motion_filter.hpp"

namespace wayfield::testing {
namespace {

constexpr double kScanPeriod = 0.1;

/// Follows one solid with a lidar.
struct Follower {
  const Object* look(double time, const Pose2& pose, std::span<const Solid> solids, Vec2 place) {
    const std::array clouds{lidar.scan(pose, solids)};
    return object_near(perception.update({time, pose, clouds}).objects, place, 2.6);
  }

  Lidar lidar{{}, {}, 3};
  Perception perception{{}, {}};
};

/// The squared Mahalanobis length of `error`.
double in_variances(Vec2 error, const Covariance& c) {
  return (c.yy * square(error.x) - 2.0 * c.xy * error.x * error.y + c.xx * square(error.y)) /
         (c.xx * c.yy - square(c.xy));
}

TEST(TrackMotion, BrakingIsMeasuredAndTheSpeedDoesNotLag) {
  for (const double braking : {2.0, 4.0, 8.0}) {
    const Vec2 way = direction(braking);
    Follower follower;
    double lag = 0.0;
    double accel = 0.0;
    int covered = 0;
    for (int step = 0; step < 40; ++step) {
      const double time = step * kScanPeriod;
      const double since = std::max(time - 1.43, 0.0);
      const Vec2 place = (35.0 + 25.3 * time - 0.5 * braking * square(since)) * way;
      const std::array car{block_at(place, {4.5, 1.8}, 1.5, 0.0, braking)};
      const Object* object = follower.look(time, {24.0 * time * way, braking}, car, place);
      ASSERT_NE(object, nullptr);
      if (step < 20) continue;
      const Vec2 error = object->velocity - (25.3 - braking * since) * way;
      lag += dot(error, way) / 20;
      accel += object->accel / 20;
      covered += in_variances(error, object->velocity_covariance) < 5.99 ? 1 : 0;
    }
    EXPECT_NEAR(lag, 0.0, 0.15) << braking;
    EXPECT_NEAR(accel, -braking, 0.4) << braking;
    EXPECT_GE(covered, 18) << braking;
  }
}

TEST(TrackMotion, ATurningCarHasItsTurnRate) {
  for (const double rate : {0.25, -0.6}) {
    constexpr double kSpeed = 7.0;
    Follower follower;
    double squared_rate_error = 0.0;
    double squared_velocity_error = 0.0;
    for (int step = 0; step < 35; ++step) {
      const double yaw = rate * step * kScanPeriod;
      const Vec2 place = Vec2{10.0, 0.0} + kSpeed / rate * Vec2{std::sin(yaw), 1.0 - std::cos(yaw)};
      const std::array car{block_at(place, {4.5, 1.8}, 1.5, 0.0, yaw)};
      const Object* object = follower.look(step * kScanPeriod, {}, car, place);
      ASSERT_NE(object, nullptr);
      if (step < 15) continue;
      squared_rate_error += square(object->yaw_rate - rate) / 20;
      squared_velocity_error += squared_norm(object->velocity - kSpeed * direction(yaw)) / 20;
    }
    EXPECT_LT(std::sqrt(squared_rate_error), 0.1) << rate;
    EXPECT_LT(std::sqrt(squared_velocity_error), 0.5) << rate;
  }
}

// An honest variance makes the mean of the squared error, in variances, about one.
TEST(TrackMotion, TheFiltersVariancesMatchItsErrors) {
  constexpr double kNoise = 0.05;
  constexpr int kScans = 20000;
  std::mt19937 engine(1);
  std::normal_distribution<double> normal;
  AxisFilter filter(kNoise, 1.0);
  AxisFilter::State error{};  // The truth less the estimate, which any common motion leaves alone.
  AxisFilter::State means{};
  for (int scan = 0; scan < kScans; ++scan) {
    error[2] += scan % 25 == 0 ? 4.0 * normal(engine) : 0.2 * normal(engine);
    error[0] += kScanPeriod * (error[1] + 0.5 * kScanPeriod * error[2]);
    error[1] += kScanPeriod * error[2];
    filter.drive(kScanPeriod, 4.0);
    const AxisFilter::State change =
        filter.correct(AxisFilter::kPlace, error[0] + kNoise * normal(engine), square(kNoise));
    for (const auto part : {AxisFilter::kPlace, AxisFilter::kSpeed, AxisFilter::kAccel}) {
      error[part] -= change[part];
      means[part] += square(error[part]) / filter.variance(part) / kScans;
    }
  }
  for (const double mean : means) EXPECT_NEAR(mean, 1.0, 0.4);
}

TEST(TrackMotion, WhatShowsOfARowOfParkedCarsDoesNotDriveAlong) {
  std::array<Solid, 18> row;
  for (int i = 0; i < 18; ++i) row[i] = block_at({30.0 + 6.6 * i, -2.9}, {4.4, 1.8});
  const Route route(Polyline{{0.0, 0.0}, {300.0, 0.0}}, RoadSection{});
  Follower follower;
  int hulls = 0;
  int moving = 0;
  for (int step = 0; step < 60; ++step) {
    const Pose2 pose{{1.25 * step, 0.0}};
    const std::array clouds{follower.lidar.scan(pose, row)};
    const PerceptionInput input{step * kScanPeriod, pose, clouds, {}, &route, pose.position.x};
    for (const Object& object : follower.perception.update(input).objects) {
      ++hulls;
      moving += object.velocity == Vec2{} ? 0 : 1;
    }
  }
  EXPECT_LT(moving, hulls / 100);
}

TEST(TrackMotion, ACarThatHasHaltedIsStillAVehicleThatPointsItsWay) {
  constexpr double kYaw = 2.0;
  Follower follower;
  const Object* car = nullptr;
  Vec2 place;
  for (int step = 0; step < 40; ++step) {
    const double time = std::min(step * kScanPeriod, 3.0);
    place = Vec2{16.0, -9.0} + time * (9.0 - 1.5 * time) * direction(kYaw);
    const std::array solids{block_at(place, {4.5, 1.8}, 1.5, 0.0, kYaw)};
    car = follower.look(step * kScanPeriod, {}, solids, place);
  }
  ASSERT_NE(car, nullptr);
  EXPECT_EQ(car->velocity, Vec2{});
  EXPECT_EQ(car->kind, ObjectKind::kVehicle);
  EXPECT_NEAR(car->pose.yaw, kYaw, 0.1);
  const Solid truth = block_at(place, {4.5, 1.8}, 1.5, 0.0, kYaw);
  for (const Vec2 corner : car->outline()) EXPECT_LT(truth.outline.distance(corner), 0.3);
}

TEST(TrackMotion, ARunnerIsKnownToMoveInTheThirdScan) {
  Follower follower;
  const Object* runner = nullptr;
  for (int step = 0; step < 3; ++step) {
    const Vec2 place{9.0, -3.0 + 2.8 * step * kScanPeriod};
    runner =
        follower.look(step * kScanPeriod, {}, std::array{block_at(place, {0.5, 0.5}, 1.75)}, place);
  }
  ASSERT_NE(runner, nullptr);
  EXPECT_EQ(runner->kind, ObjectKind::kPedestrian);
  EXPECT_NEAR(runner->velocity.y, 2.8, 0.8);
}

}  // namespace
}  // namespace wayfield::testing
