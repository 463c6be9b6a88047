#include <gtest/gtest.h>

#include <functional>

#include "localization/towns.hpp"
#include "wayfield/pilot/pilot.hpp"
#include "wayfield/vehicle/bicycle.hpp"
#include "wayfield/vehicle/estimator.hpp"

namespace wayfield::testing {
namespace {

/// When the estimator first doubts the speed of a vehicle at 12 m/s, whose measurements `spoil`
/// changes from 1 s on; infinite if it never does.
double doubted_after(const std::function<void(double, VehicleState&)>& spoil,
                     const StateNoise& noise = {}) {
  StateEstimator estimator({.noise = noise}, {}, 0.1);
  Random random(3);
  for (int i = -10; i < 300; ++i) {
    VehicleState state{{1.2 * i + noise.along * random.normal(1.0), 0.0},
                       0.0,
                       12.0 + noise.speed * random.normal(1.0)};
    if (i >= 0) spoil(0.1 * i, state);
    estimator.update(0.1, state, 0.0);
    if (!estimator.speed_in_doubt()) continue;
    EXPECT_GT(estimator.state().speed, 10.0);
    return 0.1 * i;
  }
  return kInfinity;
}

TEST(SpeedReading, IsDoubtedWhenThePoseContradictsIt) {
  const auto dead = [](double, VehicleState& state) { state.speed = 0.0; };
  EXPECT_EQ(doubted_after(dead), 0.0);
  EXPECT_EQ(doubted_after(dead, {.along = 0.1, .speed = 0.1}), 0.0);
  EXPECT_LT(doubted_after([](double time, VehicleState& state) { state.speed -= 5.0 * time; }),
            1.2);
  EXPECT_LT(doubted_after([](double, VehicleState& state) { state.speed *= 3.6; }), 0.5);
}

TEST(SpeedReading, IsNotBlamedForAPoseThatIsNoisyLateFrozenOrDisplaced) {
  EXPECT_EQ(doubted_after([](double, VehicleState&) {}, {.along = 0.3, .speed = 0.3}), kInfinity);
  EXPECT_EQ(doubted_after([](double, VehicleState& state) { state.position.x += 5.0; }), kInfinity);
  EXPECT_EQ(doubted_after([](double, VehicleState& state) { state.position.x = 0.0; }), kInfinity);
  EXPECT_EQ(doubted_after([](double time, VehicleState& state) {
              state.position.x = 3.6 * std::floor(time / 0.3 + 0.01);
            }),
            kInfinity);
}

TEST(SpeedReading, IsNotBlamedAtRestForNoiseThatNobodyHasStated) {
  for (const double noise : {0.05, 0.2, 0.5}) {
    SpeedCheck check({}, 1.0);
    Random random(5);
    check.restart({});
    int doubts = 0;
    for (int i = 0; i < 3000; ++i) {
      check.update(0.1, {.position = {random.normal(noise), 0.0}}, 0.0);
      doubts += check.in_doubt() ? 1 : 0;
    }
    EXPECT_EQ(doubts, 0) << noise;
  }
}

/// Drives at 10 m/s towards a car at x = 60, with a reading of zero over `dead` seconds.
VehicleState after_driving(Interval dead, double seconds, World* world = nullptr) {
  const PilotConfig config{.speed = 10.0};
  Pilot pilot(config, Route(Polyline{{-20.0, 0.0}, {200.0, 0.0}}, {}));
  if (world != nullptr) pilot.localize_in(world->map(), world->truth({}));
  const std::array car{Object{.pose = {{60.0, 0.0}}, .shape = ConvexPolygon::rectangle(4.0, 2.0)}};
  VehicleState state{.speed = 10.0};
  for (int i = 0; 0.1 * i < seconds; ++i) {
    Observation seen{.time = 0.1 * i, .state = state, .objects = car};
    if (dead.contains(seen.time)) seen.state.speed = 0.0;
    std::array<CloudView, 1> scan;
    if (world != nullptr) seen.clouds = scan = world->scan(state.pose());
    state = obey(config.vehicle, state, pilot.step(seen).command, 0.1);
  }
  return state;
}

TEST(SpeedReading, ThatIsStuckAtZeroStopsTheVehicleUntilItReturns) {
  const VehicleState stuck = after_driving({1.0, kInfinity}, 25.0);
  EXPECT_EQ(stuck.speed, 0.0);
  EXPECT_LT(stuck.position.x, 35.0);
  EXPECT_GT(after_driving({1.0, 4.0}, 25.0).position.x, 45.0);
}

TEST(SpeedReading, IsCheckedAgainstTheScansWhenThePilotLocalises) {
  World world(town(1));
  const VehicleState stuck = after_driving({0.5, kInfinity}, 4.0, &world);
  EXPECT_LT(stuck.speed, 0.1);
  EXPECT_LT(stuck.position.x, 25.0);
}

}  // namespace
}  // namespace wayfield::testing
