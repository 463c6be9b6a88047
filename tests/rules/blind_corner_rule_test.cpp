#include "rules/blind_corner_rule.hpp"

#include <gtest/gtest.h>

#include "crossroads.hpp"

namespace wayfield {
namespace {

/// A van, whose far end is at the stop line's place, `gap` metres right of the vehicle's side.
struct Street : testing::Crossroads<BlindCornerRule> {
  explicit Street(double gap) {
    forecasts.push_back({.id = 4, .shape = ConvexPolygon::rectangle(6.0, 2.0), .height = 2.4});
    forecasts[0].frames[0].origin = {kLine - 3.0, -1.0 - gap - 0.5 * vehicle.width};
  }
};

TEST(BlindCornerRule, LeavesTheSetSpeedAfterBrakingForTheWorstRunner) {
  for (const double gap : {0.5, 1.2, 1.6, 2.0}) {
    Street street(gap);
    const std::vector<Constraint> cautions = street.ask(60.0, 14.0);
    ASSERT_EQ(cautions.size(), 1U);
    EXPECT_EQ(cautions[0].cause.id, 4);
    // They appear at 2.5 m/s when the front is `room` short of them, and are braked for 0.4 s
    // later.
    double worst = 0.0;
    for (double room = 0.0; room < 40.0; room += 0.02) {
      const double s = Street::kLine - room - 0.5 * street.vehicle.length;
      double speed = cautions[0].advice_at(s);
      if (room < speed * gap / 2.5) continue;  // The front is past before they arrive.
      for (double time = 0.0, way = 0.0; way < room && speed > 0.0; time += 1e-3) {
        way += 1e-3 * speed;
        speed -= time > 0.4 ? 1e-3 * street.vehicle.max_brake : 0.0;
      }
      worst = std::max(worst, speed);
    }
    EXPECT_NEAR(worst, street.rules.blind_corner_speed, 0.15) << gap;
  }
}

TEST(BlindCornerRule, MindsOnlyWhatHidesSomeoneNearAStreet) {
  const auto slows_if = [](auto change) {
    Street street(1.0);
    change(street, street.forecasts[0]);
    return !street.ask(60.0, 14.0).empty();
  };
  EXPECT_TRUE(slows_if([](Street&, Forecast&) {}));
  EXPECT_FALSE(slows_if([](Street&, Forecast& van) { van.height = 1.5; }));
  EXPECT_FALSE(slows_if([](Street&, Forecast& van) { van.frame_count = 2; }));
  EXPECT_FALSE(slows_if([](Street&, Forecast& van) { van.frames[0].origin.y -= 3.0; }));
  EXPECT_FALSE(slows_if([](Street&, Forecast& van) { van.frames[0].origin.x -= 70.0; }));
  EXPECT_FALSE(
      slows_if([](Street&, Forecast& pole) { pole.shape = ConvexPolygon::around_circle(0.2); }));
  EXPECT_FALSE(slows_if([](Street& it, Forecast&) { it.route.sections[0].speed_limit = 28.0; }));
  EXPECT_FALSE(slows_if([](Street& it, Forecast&) { it.rules.blind_corner_speed = 100.0; }));
}

TEST(BlindCornerRule, KeepsTheNearestOfMany) {
  Street street(1.0);
  for (int i = 1; i < 12; ++i) {
    street.forecasts.push_back(street.forecasts[0]);
    street.forecasts[i].id += i;
    street.forecasts[i].frames[0].origin.x -= 7.0 * i;
  }
  const std::vector<Constraint> cautions = street.ask(95.0, 10.0);
  ASSERT_EQ(cautions.size(), street.rule.most_constraints(street.route));
  for (const Constraint& caution : cautions) EXPECT_GE(caution.cause.id, 8);
}

}  // namespace
}  // namespace wayfield
