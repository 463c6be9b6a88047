#include "prediction/second_guess.hpp"

#include <gtest/gtest.h>

#include "wayfield/prediction/predictor.hpp"

namespace wayfield {
namespace {

SecondGuess guess_about(Object object) {
  const Route route(Polyline{{0.0, 0.0}, {400.0, 0.0}}, RoadSection::with_lanes(2, 3.5));
  object.pose = {{50.0, 0.0}, angle_of(object.velocity)};
  object.shape = ConvexPolygon::rectangle(4.0, 1.8);
  Predictor predictor(PredictorKind::kLane, nullptr);
  return {predictor.predict(0.0, {&object, 1}, route, 0.0)[0], route.line, 0.0, 1.0};
}

TEST(SecondGuess, OneWhoBrakesGoesOnToAHalt) {
  const SecondGuess guess =
      guess_about({.kind = ObjectKind::kVehicle, .velocity = {20.0, 0.0}, .accel = -4.0});
  EXPECT_NEAR(guess.braked_way(60.0), 20.0 * 20.0 / (2.0 * 4.0), 4.0);
  EXPECT_EQ(guess.braked_speed(60.0), 0.0);
  EXPECT_EQ(guess_about({.kind = ObjectKind::kVehicle, .velocity = {20.0, 0.0}}).braked_way(3.0),
            60.0);
}

TEST(SecondGuess, OneWhoDriftsGoesOnIntoTheNextLaneAndOneWhoWandersDoesNot) {
  EXPECT_NEAR(guess_about({.kind = ObjectKind::kVehicle, .velocity = {15.0, 0.5}}).sideways(4.0),
              3.8, 0.3);
  EXPECT_EQ(guess_about({.kind = ObjectKind::kVehicle, .velocity = {15.0, 0.1}}).sideways(4.0),
            0.0);
}

TEST(SecondGuess, AWalkerRunsAtMost) {
  const SecondGuess guess = guess_about({.kind = ObjectKind::kPedestrian, .velocity = {0.0, -1.2}});
  EXPECT_DOUBLE_EQ(guess.sideways(2.0), -6.0);
}

}  // namespace
}  // namespace wayfield
