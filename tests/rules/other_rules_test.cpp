#include <gtest/gtest.h>

#include <set>

#include "crossroads.hpp"
#include "rules/lane_direction_rule.hpp"
#include "rules/queue_rule.hpp"
#include "rules/speed_limit_rule.hpp"
#include "rules/stop_sign_rule.hpp"
#include "support/random.hpp"

namespace wayfield {
namespace {

using testing::Crossroads;

TEST(StopSignRule, IsServedOnlyByAHaltAtTheLine) {
  Crossroads<StopSignRule> road;
  EXPECT_EQ(road.stops(40.0, 8.0), Reason::kStopSign);
  EXPECT_TRUE(road.stops(7.0, 0.0));  // Behind another car.
  EXPECT_TRUE(road.stops(1.0, 0.3));
  EXPECT_FALSE(road.stops(0.9, 0.0));
  EXPECT_FALSE(road.stops(0.5, 0.5));
}

TEST(StopSignRule, CountsAgainOnTheNextLap) {
  Crossroads<StopSignRule> road;
  ASSERT_FALSE(road.stops(0.9, 0.0));
  EXPECT_TRUE(road.stops(40.0, 8.0));
  EXPECT_TRUE(road.stops(2.0, 1.5));
  ASSERT_FALSE(road.stops(0.9, 0.0));
  road.time += 60.0;  // Driven round by hand.
  EXPECT_TRUE(road.stops(3.0, 1.5));
}

TEST(StopSignRule, StaysServedOnANewRoute) {
  Crossroads<StopSignRule> road;
  ASSERT_FALSE(road.stops(0.9, 0.0));
  road.route = {Polyline{{50.0, 0.0}, {500.0, 0.0}}, RoadSection{}};
  road.route.stop_lines = {{50.0}};
  EXPECT_FALSE(road.stops(0.8, 0.3));
}

TEST(SpeedLimitRule, GivesTheLimitOfEverySection) {
  for (int seed = 0; seed < 50; ++seed) {
    testing::Random random(seed);
    Crossroads<SpeedLimitRule> road;
    road.route.sections.resize(random.integer(1, 60));
    for (RoadSection& section : road.route.sections)
      section.speed_limit = std::array{5.0, 10.0, kInfinity}[random.integer(0, 2)];
    const std::vector<Constraint> constraints = road.ask(50.0, 10.0);
    EXPECT_LE(constraints.size(), road.rule.most_constraints(road.route));
    for (int i = 0; i < 100; ++i) {
      const double s = random.uniform(48.0, 340.0);
      double limit = kInfinity;
      for (const Constraint& each : constraints) limit = each.s.contains(s) ? each.speed : limit;
      ASSERT_EQ(limit, road.route.section_at(s).speed_limit) << seed << " at " << s;
    }
  }
}

TEST(LaneDirectionRule, HoldsUnlessOncomingLanesAreAllowed) {
  Crossroads<LaneDirectionRule> road;
  EXPECT_EQ(road.stops(50.0, 10.0), Reason::kLaneDirection);
  road.rules.use_oncoming_lanes = true;
  EXPECT_FALSE(road.stops(50.0, 10.0));
}

TEST(QueueRule, TellsAQueueFromAParkedCarAndHoldsWhileItStarts) {
  Crossroads<QueueRule> road(7);
  road.rules.use_oncoming_lanes = true;
  const auto add_car = [&](int id, double x) {
    road.forecasts.push_back(
        {.id = id, .shape = ConvexPolygon::rectangle(4.5, 1.8), .radius = 2.4});
    road.forecasts.back().frames[0].origin = {x, 0.0};
  };
  add_car(1, 50.0);
  EXPECT_TRUE(road.ask(80.0, 10.0).empty());
  add_car(2, 89.0);
  add_car(3, 96.0);
  const std::vector<Constraint> constraints = road.ask(80.0, 10.0);
  ASSERT_EQ(constraints.size(), 2U);
  EXPECT_EQ(constraints[0].kind, Constraint::Kind::kOwnSide);
  EXPECT_EQ(constraints[0].cause.id, 2);
  EXPECT_EQ(constraints[1].kind, Constraint::Kind::kQueue);
  EXPECT_FALSE(constraints[1].s.contains(50.0));
  const auto holds_after = [&](int seconds) {
    for (int i = 0; i < 10 * seconds; ++i) road.ask(20.0, 0.0);
    return road.stops(20.0, 0.0) == Reason::kQueue;
  };
  EXPECT_TRUE(holds_after(200));
  for (Forecast& car : road.forecasts) {
    car.frame_count = 2;
    car.frames[1].origin = car.frames[0].origin + Vec2{0.3, 0.0};
  }
  EXPECT_TRUE(holds_after(10));
  EXPECT_FALSE(holds_after(15));
  for (Forecast& car : road.forecasts) car.frame_count = 1;
  EXPECT_TRUE(holds_after(200));
  EXPECT_FALSE(holds_after(200));  // It has broken down.
}

TEST(Reasons, EachHasANameOfItsOwn) {
  std::set<std::string_view> names;
  for (int code = 0; code <= static_cast<int>(Reason::kBlindCorner); ++code)
    EXPECT_TRUE(names.insert(name_of(static_cast<Reason>(code))).second) << code;
  EXPECT_EQ(name_of(Reason::kStopSign), "stop_sign");
  EXPECT_EQ(name_of(Reason::kCollision), "collision");
}

}  // namespace
}  // namespace wayfield
