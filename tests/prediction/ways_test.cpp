#include "prediction/ways.hpp"

#include <gmock/gmock.h>

#include "support/allocations.hpp"
#include "support/random.hpp"
#include "support/town.hpp"

namespace wayfield {
namespace {

using namespace testing;
using ::testing::UnorderedElementsAre;

struct Watch {
  std::shared_ptr<const LaneMap> map = map_of(with_stops(crossroads_lanelets(), true));
  Ways ways;

  /// The lanelets across the junction that the first driver may get onto.
  std::set<int> turns_of(std::vector<TownDriver> drivers,
                         const std::vector<SignalState>& signals = {}) {
    std::vector<Object> objects;
    for (TownDriver& driver : drivers) {
      driver.place(*map);
      objects.push_back(driver.object);
      objects.back().id = static_cast<int>(objects.size());
    }
    EXPECT_EQ(allocations_in([&] { ways.find(*map, objects, signals, {}); }), 0U);
    std::set<int> parts;
    for (const Ways::Leg& leg : ways.legs()) {
      const int part = leg.lanelet % 5;
      if (ways.user_of(leg).id == 1 && part != kIn && part != kOut &&
          ways.passage(leg, 10.0).time < kInfinity)
        parts.insert(part);
    }
    return parts;
  }
};

TEST(Ways, HoldEveryTurnUntilTheDriverHasShownWhich) {
  Watch watch;
  EXPECT_THAT(watch.turns_of({{way_of(kNorth, kLeftTurn), -40.0, 10.0}}),
              UnorderedElementsAre(kStraight, kRightTurn, kLeftTurn));
  EXPECT_THAT(watch.turns_of({{way_of(kNorth, kLeftTurn), 5.0, 6.0}}),
              UnorderedElementsAre(kLeftTurn));
  // Too fast for either turn.
  EXPECT_THAT(watch.turns_of({{way_of(kNorth, kStraight), -3.0, 16.0}}),
              UnorderedElementsAre(kStraight));
}

TEST(Ways, EndAtALightOnlyForOneWhoCanStop) {
  Watch watch;
  const auto goes_on = [&](double s, SignalColour colour) {
    return !watch.turns_of({{way_of(kNorth, kStraight), s, 12.0}}, {{kNorth, colour}}).empty();
  };
  EXPECT_FALSE(goes_on(-25.0, SignalColour::kRed));
  EXPECT_TRUE(goes_on(-12.0, SignalColour::kRed));
  EXPECT_TRUE(goes_on(-25.0, SignalColour::kYellow));
  EXPECT_FALSE(goes_on(-50.0, SignalColour::kYellow));
  EXPECT_TRUE(goes_on(-50.0, SignalColour::kGreen));
}

TEST(Ways, EndBehindOneWhoStands) {
  Watch watch;
  EXPECT_TRUE(
      watch.turns_of({{way_of(kNorth, kStraight), -40.0, 8.0}, {way_of(kNorth, kStraight), -5.0}})
          .empty());
}

TEST(Ways, NoDriverWhoKeepsTheLimitComesSoonerThanForeseen) {
  for (int seed = 0; seed < 40; ++seed) {
    Random random(seed);
    Watch watch;
    TownDriver driver{way_of(kNorth, kStraight), -random.uniform(5.0, 35.0),
                      random.uniform(0.0, 13.0), kTownLimit};
    watch.turns_of({driver});
    const auto leg =
        std::ranges::find(watch.ways.legs(), lanelet_of(kNorth, kStraight), &Ways::Leg::lanelet);
    ASSERT_NE(leg, watch.ways.legs().end());
    double time = 0.0;
    for (; driver.s + 2.25 < 10.0; time += 0.01) driver.move(time, {.position = {1e4, 1e4}}, 0.01);
    const double foreseen = watch.ways.passage(*leg, 10.0).time;
    EXPECT_LE(foreseen, time + 0.02) << seed;
    EXPECT_GT(foreseen, 0.85 * time) << seed;
  }
}

TEST(Duties, AForecastStopsAtARedLight) {
  const auto map = map_of(with_stops(crossroads_lanelets(), true));
  TownDriver driver{way_of(kNorth, kStraight), -30.0, 12.0};
  driver.place(*map);
  Predictor predictor(PredictorKind::kLane, map);
  const auto front_at_end = [&](SignalColour colour) {
    const std::vector<SignalState> signals{{kNorth, colour}};
    const auto forecasts =
        predictor.predict(0.0, std::span(&driver.object, 1), Route{}, 0.0, {signals});
    return forecasts[0].frame_at(8.0).origin.y + 2.25;
  };
  EXPECT_NEAR(front_at_end(SignalColour::kRed), -kToLine, 0.3);
  EXPECT_GT(front_at_end(SignalColour::kGreen), 50.0);
}

}  // namespace
}  // namespace wayfield
