#include "localization/deskew.hpp"

#include <gtest/gtest.h>

#include "localization/towns.hpp"
#include "support/allocations.hpp"
#include "wayfield/pilot/pilot.hpp"

namespace wayfield::testing {
namespace {

/// A vehicle on a circle, which passes the origin at time 0.
struct Circle {
  double speed = 0.0;
  double yaw_rate = 0.0;

  Pose2 at(double time) const {
    const double yaw = yaw_rate * time;
    return {speed / yaw_rate * Vec2{std::sin(yaw), 1.0 - std::cos(yaw)}, yaw};
  }
};

/// `still`, which was taken at `instant`, as a sweep over `times` would have measured it.
Cloud swept(const CloudView& still, const Circle& way, double instant, Interval times) {
  const Pose3& mounting = still.vehicle_from_lidar;
  Cloud cloud;
  for (std::size_t i = 0; i < still.size; ++i) {
    const double turn = 0.5 + std::atan2(still[i].y, still[i].x) / (2.0 * std::numbers::pi);
    const double time = times.low + turn * times.width();
    const Pose3 move =
        inverse(lifted(way.at(instant + time)) * mounting) * lifted(way.at(instant)) * mounting;
    cloud.points.push_back(is_valid(still[i]) ? to_point(move * to_vec3(still[i])) : still[i]);
    cloud.times.push_back(static_cast<float>(time));
  }
  return cloud;
}

TEST(Deskew, PutsPointsWhereTheClosedFormDoesAtAnyMountingAndWithoutAllocating) {
  Random random(1);
  Deskewer deskewer;
  for (int trial = 0; trial < 20; ++trial) {
    const Circle way{random.uniform(-5.0, 35.0), random.uniform(-3.0, 3.0)};
    const Pose3 mounting = Pose3::from_angles({random.normal(2.0), random.normal(1.0), 1.5},
                                              random.normal(2.0), random.normal(1.0), trial);
    Cloud still;
    for (int i = 0; i < 1000; ++i)
      still.points.push_back(to_point({random.normal(30), random.normal(30), random.normal(3)}));
    const Cloud sweep = swept(still.view(mounting), way, 0.0, {-0.2, 0.1});
    std::array clouds{still.view(mounting), sweep.view(mounting)};
    const std::size_t width = 3 + trial % 3;
    std::vector<float> rows(width * (sweep.points.size() - 1) + 3);
    for (std::size_t i = 0; i < sweep.points.size(); ++i)
      std::memcpy(&rows[width * i], &sweep.points[i], sizeof(Point));
    clouds[1].data = rows.data();
    clouds[1].stride = width * sizeof(float);
    std::span<const CloudView> result;
    const std::size_t allocations = allocations_in([&] {
      result = deskewer.straighten(clouds, {{way.speed, 0.0, 0.0}, {0.0, 0.0, way.yaw_rate}});
    });
    EXPECT_TRUE(trial == 0 || allocations == 0);
    EXPECT_EQ(result[0].data, still.points.data());
    EXPECT_EQ(result[1].times, nullptr);
    for (std::size_t i = 0; i < still.points.size(); ++i)
      ASSERT_LT(norm(to_vec3(result[1][i]) - to_vec3(still.points[i])), 1e-3) << trial;
  }
}

TEST(Deskew, KeepsEmptyAndFailedBeamsAndTurnsTheFan) {
  const float nan = std::nanf("");
  Cloud scan;
  scan.assign_scan(std::array{2.0F, 99.0F, nan, 2.0F, 2.0F, 2.0F}, {0.0, 0.1, 30.0});
  scan.times = {0.0F, 0.01F, 0.02F, nan, 1e9F, 0.05F};
  const std::array upside_down{scan.view(Pose3::from_angles({}, std::numbers::pi, 0.0, 0.0))};
  Deskewer deskewer;
  const CloudView result = deskewer.straighten(upside_down, {{}, {0.0, 0.0, 2.0}})[0];
  EXPECT_EQ(norm(to_vec3(result[1])), 0.0);
  EXPECT_TRUE(std::isnan(result[2].x));
  EXPECT_EQ(result[3].y, scan.points[3].y);
  EXPECT_EQ(result[4].y, scan.points[4].y);
  EXPECT_NEAR(std::atan2(result[5].y, result[5].x), 0.4, 1e-6);
  EXPECT_NEAR(result.fan.angle_of(5), 0.4, 1e-6);

  EXPECT_EQ(deskewer.straighten(upside_down, {{nan, 0.0, 0.0}})[0].data, scan.points.data());
  EXPECT_EQ(Deskewer(false).straighten(upside_down, {{9.0, 0.0, 0.0}}).data(), upside_down.data());
}

TEST(Deskew, TakesTheTurnFromTheSteeringIfNoneIsMeasured) {
  const Vehicle vehicle{.model = MotionModel::kKinematic};
  const Twist twist = Twist::of({.speed = 10.0, .steer = 0.2}, vehicle);
  EXPECT_NEAR(twist.turn_rate.z, 10.0 * std::tan(0.2) / vehicle.wheelbase(), 1e-9);
  EXPECT_EQ(Twist::of({.speed = 10.0, .steer = 0.2, .yaw_rate = 0.1}, vehicle).turn_rate.z, 0.1);
}

TEST(Deskew, ScanOdometryIsAsGoodOnSweepsWhereverTheirStampLies) {
  World world(town(1));
  const Circle way{8.0, 0.15};
  for (const Interval times : {Interval{0.0, 0.1}, Interval{-0.1, 0.0}}) {
    ScanOdometry odometry;
    for (int k = 0; k < 20; ++k) {
      const CloudView still = world.scan(way.at(0.1 * k))[0];
      const Cloud sweep = swept(still, way, 0.1 * k, times);
      const Fix fix = odometry.update(0.1 * k, std::array{sweep.view(still.vehicle_from_lidar)});
      ASSERT_TRUE(fix.converged) << k;
      EXPECT_LT(norm(flattened(fix.map_from_vehicle).position - way.at(0.1 * k).position), 0.06)
          << times.low << ' ' << k;
    }
  }
}

TEST(Deskew, ComesBeforeThePilotsLocalisation) {
  World world(town(1));
  const Circle way{15.0, 0.2};
  const CloudView still = world.scan({})[0];
  const Cloud sweep = swept(still, way, 0.0, {-0.1, 0.0});
  const std::array clouds{sweep.view(still.vehicle_from_lidar)};
  const auto error_with = [&](bool deskew) {
    Pilot pilot({.localization = {.deskew = deskew}},
                {Polyline{{-10.0, 0.0}, {200.0, 0.0}}, {.edges = {-4.0, 4.0}}});
    pilot.localize_in(world.map(), {});
    pilot.step({0.0, {.speed = way.speed, .yaw_rate = way.yaw_rate}, clouds});
    return pilot.fix()->converged ? norm(pilot.fix()->map_from_vehicle.position) : kInfinity;
  };
  EXPECT_LT(error_with(true), 0.03);
  EXPECT_GT(error_with(false), 0.3);
}

}  // namespace
}  // namespace wayfield::testing
