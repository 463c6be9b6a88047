#include <gtest/gtest.h>

#include "mapping/surveyor.hpp"
#include "support/allocations.hpp"
#include "wayfield/pilot/pilot.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::testing {
namespace {

constexpr double kEdge = 25.0;

Landscape drop_of(double depth) { return {{{kEdge, 0.0}, {kEdge + 0.01, -depth}}}; }
Landscape ditch_of(double width) {
  return {{{kEdge, 0.0}, {kEdge + 0.01, -0.8}, {kEdge + width, -0.8}, {kEdge + width + 0.01, 0.0}}};
}

struct Ride {
  double x = 0.0;
  double top_speed = 0.0;
  Reason last = Reason::kUnstated;
  std::size_t allocations = 0;
};

/// For 20 s from rest at `start`. No ground returns a beam within `dark`.
Ride ride(const Landscape& landscape, const LidarConfig& sensor, Interval dark = Interval::none(),
          double start = 0.0) {
  PilotConfig config;
  config.vehicle = Vehicle::preset("golf-cart");
  Pilot pilot(config, Route(std::array{Vec2{-5.0, 0.0}, Vec2{200.0, 0.0}}, {.edges = {-3.0, 3.0}}));
  Lidar lidar(sensor, landscape, 1);
  VehicleState state{.position = {start, 0.0}};
  Ride result;
  Cloud cloud;
  for (int step = 0; step < 200; ++step) {
    const CloudView view = lidar.scan(state.pose(), {});
    cloud.points.clear();
    for (std::size_t i = 0; i < view.size; ++i) {
      if (!dark.contains(state.position.x + view[i].x)) cloud.points.push_back(view[i]);
    }
    const std::array clouds{cloud.view(view.vehicle_from_lidar)};
    const Decision* decision = nullptr;
    const std::size_t count = allocations_in([&] {
      decision = &pilot.step({0.1 * step, state, clouds});
    });
    result.allocations += step > 2 ? count : 0;
    state = obey(config.vehicle, state, decision->command, 0.1);
    result = {state.position.x, std::max(result.top_speed, state.speed), decision->cause.code,
              result.allocations};
  }
  return result;
}

class Mounted : public ::testing::TestWithParam<double> {
 protected:
  static LidarConfig sensor() {
    LidarConfig config = kSixteenBeams;
    config.height = GetParam();
    return config;
  }
};

TEST_P(Mounted, StopsShortOfDitchesDropsAndCliffs) {
  for (const Landscape& landscape :
       {ditch_of(0.9), ditch_of(3.0), drop_of(0.4), drop_of(1.0), drop_of(200.0)}) {
    const Ride result = ride(landscape, sensor());
    EXPECT_LT(result.x + 0.5 * kCart.length, kEdge) << landscape.profile.back().y;
    EXPECT_GT(result.x, kEdge - 10.0);
    EXPECT_EQ(result.last, Reason::kUnseenGround);
    EXPECT_EQ(result.allocations, 0U);
  }
}

TEST_P(Mounted, CrossesACrestAndAWetPatch) {
  const Landscape crest{
      {{kEdge, 0.0}, {kEdge + 2.0, -0.15}, {kEdge + 14.0, -1.9}, {kEdge + 16.0, -2.05}}};
  EXPECT_GT(ride(crest, sensor()).x, kEdge + 18.0);
  EXPECT_GT(ride({}, sensor(), {kEdge, kEdge + 8.0}).x, kEdge + 18.0);
}

INSTANTIATE_TEST_SUITE_P(RoofAndBumper, Mounted, ::testing::Values(1.9, 0.6));

TEST(Holes, ItDoesNotSetOffTowardsADropInItsBlindCircle) {
  for (const double depth : {1.0, 200.0})
    EXPECT_LT(ride(drop_of(depth), kSixteenBeams, Interval::none(), kEdge - 4.0).x, kEdge - 3.0)
        << depth;
}

TEST(Holes, ItIsNoFasterThanLetsItStopWithinTheLidarsRange) {
  LidarConfig sensor = kSixteenBeams;
  sensor.height = 0.6;
  sensor.range = 4.5;
  const Ride result = ride({}, sensor);
  const double way = sensor.range - 0.5 * kCart.length;
  EXPECT_LT(square(result.top_speed), 2.0 * 2.0 * way);
  EXPECT_GT(result.x, 15.0);
  EXPECT_EQ(result.last, Reason::kUnseenGround);
}

TEST(Holes, AHoleLiesWhereTheDitchIsAndAKerbIsNone) {
  Surveyor cart(ditch_of(1.5));
  cart.drive_to(20.0);
  EXPECT_EQ(cart.space_at({kEdge + 0.7, 0.0}), Space::kHole);
  EXPECT_EQ(cart.space_at({kEdge - 0.8, 0.0}), Space::kFree);
  ASSERT_NE(cart.object_at({kEdge + 0.3, 2.0}), nullptr);
  EXPECT_EQ(cart.object_at({kEdge + 0.3, 2.0})->id, Percept::kHoleId);

  Surveyor in_town(kerbed_road(-3.0, 3.0));
  in_town.drive_to(20.0);
  EXPECT_EQ(in_town.count(Percept::kHoleId), 0);
}

TEST(Holes, TheMapHasTheGroundsHeightThoughThePoseHasNone) {
  const Landscape hill{{{10.0, 0.0}, {14.0, 0.1}, {18.0, 0.4}, {60.0, 4.6}}};
  Surveyor cart(hill, {}, {});
  cart.drive_to(30.0);
  int known = 0;
  for (double x = 12.0; x < 42.0; x += 0.2) {
    const std::optional<double> height = cart.percept->map->ground_height({x, 1.0});
    if (!height) continue;
    ++known;
    EXPECT_NEAR(*height, hill.height_at({x, 1.0}), 0.25) << x;
  }
  EXPECT_GT(known, 120);
}

}  // namespace
}  // namespace wayfield::testing
