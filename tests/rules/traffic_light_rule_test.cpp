#include "rules/traffic_light_rule.hpp"

#include <gtest/gtest.h>

#include "crossroads.hpp"

namespace wayfield {
namespace {

class TrafficLights : public ::testing::Test, protected testing::Crossroads<TrafficLightRule> {
 protected:
  TrafficLights() : Crossroads(7) {}

  const std::vector<SignalState> red{{7, SignalColour::kRed}};
  const std::vector<SignalState> yellow{{7, SignalColour::kYellow}};
  const std::vector<SignalState> green{{7, SignalColour::kGreen}};
  const std::vector<SignalState> dark{{7, SignalColour::kOff}};
};

TEST_F(TrafficLights, StopsShortOfRedAndNamesTheLight) {
  const std::vector<Constraint> constraints = ask(50.0, 10.0, red);
  ASSERT_EQ(constraints.size(), 1U);
  EXPECT_DOUBLE_EQ(constraints[0].s.high + 0.5 * vehicle.length, kLine);
  EXPECT_NEAR(constraints[0].s.width(), 0.8, 0.1);
  EXPECT_EQ(constraints[0].cause.id, 7);
  EXPECT_NEAR(constraints[0].cause.place->x, kLine, 1e-6);
}

TEST_F(TrafficLights, RedStaysRedThroughSilenceAndFlickerUntilASteadyGreen) {
  rules.unknown_light = UnknownLight::kGo;
  ASSERT_TRUE(stops(1.0, 0.0, red));
  for (int k = 0; k < 600; ++k) ASSERT_EQ(stops(1.0, 0.0), Reason::kRedLight);
  for (int k = 0; k < 20; ++k) ASSERT_TRUE(stops(1.0, 0.0, dark));
  for (int k = 0; k < 20; ++k) ASSERT_TRUE(stops(1.0, 0.0, k % 3 == 0 ? red : green));
  for (int k = 0; k < 3; ++k) stops(1.0, 0.0, green);
  EXPECT_FALSE(stops(1.0, 0.0, green));
}

TEST_F(TrafficLights, RedStaysRedOnANewRoute) {
  rules.unknown_light = UnknownLight::kGo;
  ASSERT_TRUE(stops(30.0, 8.0, red));
  route = {Polyline{{-500.0, 3.0}, {500.0, 3.0}}, RoadSection{}};
  route.stop_lines = {{kLine + 500.0, 7}};
  EXPECT_EQ(stops(29.0, 8.0), Reason::kRedLight);
}

TEST_F(TrafficLights, OneWhoHasArrivedIsNeitherDrawnOnNorLetGoByAWanderingPose) {
  ASSERT_TRUE(stops(0.8, 0.0, red));
  for (const double room : {2.0, -0.5, 1.5, -3.0, 0.8}) {
    const std::vector<Constraint> constraints = ask(room, 0.0, red);
    ASSERT_EQ(constraints.size(), 1U) << room;
    const double s = kLine - room - 0.5 * vehicle.length;
    EXPECT_LE(constraints[0].s.low, s) << room;
    EXPECT_GT(constraints[0].s.high, s) << room;
  }
}

TEST_F(TrafficLights, HoldsOneWhoseNoseIsOverTheLine) { EXPECT_TRUE(stops(-0.5, 0.0, red)); }
TEST_F(TrafficLights, LetsOneGoWhoIsInTheJunction) { EXPECT_FALSE(stops(-3.0, 0.0, red)); }
TEST_F(TrafficLights, LetsOneGoWhoCannotStop) { EXPECT_FALSE(stops(8.0, 14.0, red)); }

TEST_F(TrafficLights, AnUnknownLightIsAStopUnlessSetOtherwise) {
  EXPECT_EQ(stops(50.0, 10.0), Reason::kUnknownLight);
  EXPECT_FALSE(stops(49.0, 10.0, dark));
  rule = {};
  rules.unknown_light = UnknownLight::kGo;
  EXPECT_FALSE(stops(50.0, 10.0));
}

TEST_F(TrafficLights, AGreenIsTrustedForASecond) {
  ASSERT_FALSE(stops(80.0, 10.0, green));
  for (int k = 0; k < 9; ++k) ASSERT_FALSE(stops(80.0, 10.0));
  stops(80.0, 10.0);
  EXPECT_EQ(stops(80.0, 10.0), Reason::kUnknownLight);
}

TEST_F(TrafficLights, AtYellowStopsIfComfortAllowsAndDecidesOnce) {
  // From 10 m/s a comfortable stop takes 20 m, and 5 m while the brakes come on.
  EXPECT_EQ(stops(26.0, 10.0, yellow), Reason::kYellowLight);
  EXPECT_TRUE(stops(15.0, 10.0, yellow));
  rule = {};
  EXPECT_FALSE(stops(24.0, 10.0, yellow));
  EXPECT_FALSE(stops(12.0, 5.0, yellow));
  EXPECT_FALSE(stops(8.0, 10.0, red));
}

TEST_F(TrafficLights, OneThatMeantToPassAtYellowButIsHeldUpStops) {
  EXPECT_FALSE(stops(24.0, 10.0, yellow));
  EXPECT_TRUE(stops(20.0, 5.0, yellow));
}

TEST_F(TrafficLights, AtYellowStopsFirmlyRatherThanCrossAtRed) {
  // 3.3 s from the line, and 2.6 m/s^2 would do.
  EXPECT_TRUE(stops(56.0, 17.0, yellow));
  rule = {};
  rules.yellow_time = 4.0;
  EXPECT_FALSE(stops(56.0, 17.0, yellow));
}

TEST_F(TrafficLights, GivesAConstraintForEachLight) {
  for (int id = 8; id < 20; ++id) route.stop_lines.push_back({kLine + 20.0 * (id - 7), id});
  EXPECT_EQ(ask(50.0, 10.0, green).size(), 12U);
}

}  // namespace
}  // namespace wayfield
