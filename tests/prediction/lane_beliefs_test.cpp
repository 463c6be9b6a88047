#include <gtest/gtest.h>

#include "prediction/second_guess.hpp"
#include "support/town.hpp"
#include "wayfield/prediction/predictor.hpp"

namespace wayfield {
namespace {

using namespace testing;

struct LaneWatch {
  explicit LaneWatch(std::vector<Lanelet> lanelets)
      : map(map_of(std::move(lanelets))), predictor(PredictorKind::kLane, map, {}) {}

  const Forecast& see(const Object& object) {
    time += 0.1;
    return predictor.predict(time, {&object, 1}, route, 0.0)[0];
  }

  std::shared_ptr<const LaneMap> map;
  Predictor predictor;
  Route route{Polyline{{-100.0, -1.75}, {100.0, -1.75}}, RoadSection{}};
  double time = 0.0;
};

Object driver_at(const LaneMap& map, Part part, double s) {
  TownDriver driver{way_of(kEast, part), s, 6.0};
  driver.place(map);
  return driver.object;
}

bool turns_right(const Forecast& forecast) { return forecast.frame_at(4.0).origin.y < -8.0; }

TEST(LaneBeliefs, OneOddMeasurementDoesNotChangeTheWay) {
  LaneWatch watch(crossroads_lanelets());
  for (int i = -5; i < 7; ++i) watch.see(driver_at(*watch.map, kRightTurn, 0.6 * i));
  const Object odd = driver_at(*watch.map, kStraight, 3.9);
  EXPECT_FALSE(turns_right(LaneWatch(crossroads_lanelets()).see(odd)));
  EXPECT_TRUE(turns_right(watch.see(odd)));
  for (const double s : {4.5, 5.1}) watch.see(driver_at(*watch.map, kStraight, s));
  EXPECT_FALSE(turns_right(watch.see(driver_at(*watch.map, kStraight, 5.7))));
}

TEST(LaneBeliefs, ATurnIsSeenWithinItsFirstMetres) {
  LaneWatch watch(crossroads_lanelets());
  for (int i = -10; i < 3; ++i) watch.see(driver_at(*watch.map, kRightTurn, 0.6 * i));
  EXPECT_TRUE(turns_right(watch.see(driver_at(*watch.map, kRightTurn, 1.8))));
}

TEST(LaneKinks, ASlantIsADriftOnAStraightLaneAndNotWhereItStepsAside) {
  const auto drifts = [](double step) {
    const Polyline centre{{-50.0, 2.0}, {2.0, 2.0}, {4.0, 2.0 - step}, {90.0, 2.0 - step}};
    LaneWatch watch({Lanelet::around(centre, kLaneWidth)});
    const Object car{.kind = ObjectKind::kVehicle,
                     .pose = {{0.0, 2.0}, -0.1},
                     .shape = ConvexPolygon::rectangle(4.5, 1.8),
                     .velocity = 10.0 * direction(-0.1)};
    return SecondGuess(watch.see(car), watch.route.line, 100.0, 1.0).drifts();
  };
  EXPECT_TRUE(drifts(0.0));
  EXPECT_FALSE(drifts(0.8));
}

}  // namespace
}  // namespace wayfield
