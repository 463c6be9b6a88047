#include <gtest/gtest.h>

#include "support/random.hpp"
#include "support/town.hpp"

namespace wayfield {
namespace {

using namespace testing;

constexpr double kAtLine = -3.0;  // The `s` of a driver who waits there.

std::vector<Lanelet> on_lesser_road() { return with_lesser_road(crossroads_lanelets(), kEast); }
std::vector<Lanelet> on_main_road() { return with_lesser_road(crossroads_lanelets(), kNorth); }

bool is_past(const TownDriver& driver) { return driver.s > kToLine; }

TEST(GiveWay, NeverMakesTheMainRoadBrakeHard) {
  int waited = 0;
  for (int seed = 0; seed < 36; ++seed) {
    Random random(seed);
    const Part part = std::array{kStraight, kRightTurn, kLeftTurn}[seed % 3];
    TownDrive drive(on_lesser_road(), part, 50.0, 10.0);
    for (const Arm arm : {kNorth, kSouth}) {
      const double speed = random.uniform(8.0, kTownLimit);
      for (double s = -random.uniform(20.0, 90.0); s > -280.0;
           s -= speed * random.uniform(2.0, 9.0))
        drive.drivers.push_back({way_of(arm, kStraight), s, speed});
    }
    ASSERT_TRUE(drive.gets_across(60.0)) << seed;
    drive.until(drive.time + 6.0, [] { return false; });
    for (const TownDriver& driver : drive.drivers) EXPECT_LT(driver.hardest_braking, 2.0) << seed;
    EXPECT_GT(drive.least_gap, 1.0) << seed;
    EXPECT_LT(drive.hardest_braking, 3.0) << seed;
    waited += drive.reasons.contains(Reason::kRightOfWay) ? 1 : 0;
  }
  EXPECT_GT(waited, 24);
}

TEST(GiveWay, DoesNotStopForAnEmptyRoadOrOneWhoIsFarOff) {
  PilotConfig far_sighted;
  far_sighted.rules.sight = 200.0;
  TownDrive drive(on_lesser_road(), kStraight, 40.0, 10.0, {}, far_sighted);
  drive.drivers.push_back({way_of(kNorth, kStraight), -150.0, 12.0});
  ASSERT_TRUE(drive.gets_across(9.0));
  EXPECT_GT(drive.least_speed, 9.0);
}

TEST(GiveWay, ComesUpSlowlyEnoughForOneWhoIsStillOutOfSight) {
  PilotConfig short_sighted;
  short_sighted.rules.sight = 70.0;
  for (const double appears_at : {-25.0, -20.0, -15.0, -10.0}) {
    TownDrive drive(on_lesser_road(), kLeftTurn, 70.0, 12.0, {}, short_sighted);
    ASSERT_TRUE(drive.until(20.0, [&] { return drive.front() > appears_at; }));
    drive.drivers.push_back({way_of(kNorth, kStraight), -60.0, kTownLimit});
    ASSERT_TRUE(drive.gets_across(40.0));
    drive.until(drive.time + 6.0, [] { return false; });
    EXPECT_LT(drive.drivers[0].hardest_braking, 1.0) << appears_at;
    EXPECT_LT(drive.hardest_braking, 3.2) << appears_at;
  }
}

TEST(GiveWay, OnTheMainRoadKeepsGoingPastOneWhoIsComingUpToTheirLine) {
  TownDrive drive(on_main_road(), kStraight, 45.0, kTownLimit);
  drive.drivers.push_back({way_of(kNorth, kStraight), -32.0, 7.0});
  // They would meet the vehicle at their present speed, and brake only late.
  drive.until(10.0, [&] {
    TownDriver& other = drive.drivers[0];
    other.wish = other.speed =
        std::min(other.speed, std::sqrt(8.0 * std::max(kAtLine - other.s, 0.0)));
    return drive.front() > 25.0;
  });
  EXPECT_GT(drive.least_speed, 11.0);
  EXPECT_GT(drive.least_gap, 2.0);
}

TEST(GiveWay, OnTheMainRoadStillBrakesForOneWhoDoesNotStop) {
  for (const double start : {-24.0, -27.0, -30.0}) {
    TownDrive drive(on_main_road(), kStraight, 45.0, kTownLimit);
    drive.drivers.push_back({way_of(kNorth, kStraight), start, 8.0});
    ASSERT_TRUE(drive.gets_across(20.0)) << start;
    EXPECT_GT(drive.least_gap, 0.0) << start;
  }
}

TEST(GiveWay, WithoutSignsTheRightGoesFirst) {
  for (const Arm arm : {kNorth, kSouth}) {
    TownDrive drive(crossroads_lanelets(), kStraight, 40.0, 8.0);
    drive.drivers.push_back({way_of(arm, kStraight), -55.0, 8.0});
    ASSERT_TRUE(drive.until(30.0, [&] { return drive.front() > kToLine; }));
    EXPECT_EQ(is_past(drive.drivers[0]), arm == kNorth);
  }
}

TEST(GiveWay, ALeftTurnWaitsForOncomingTrafficAtGreenButNotAtAnArrow) {
  for (const SignalColour colour : {SignalColour::kGreen, SignalColour::kGreenArrow}) {
    TownDrive drive(with_stops(crossroads_lanelets(), true), kLeftTurn, 20.0, 6.0);
    drive.signals = {{kEast, colour}};
    drive.drivers.push_back({way_of(kWest, kStraight), -75.0, 11.0});
    ASSERT_TRUE(drive.until(30.0, [&] { return drive.ego.position.y > 3.0; }));
    EXPECT_EQ(is_past(drive.drivers[0]), colour == SignalColour::kGreen);
  }
}

TEST(GiveWay, AtGreenTheCrossStreetIsNotWaitedForButAtAFlashingLightItIs) {
  using enum SignalColour;
  for (const SignalColour colour : {kGreen, kOff, kFlashingYellow, kFlashingRed}) {
    TownDrive drive(with_stops(on_lesser_road(), true), kStraight, 30.0, 8.0);
    drive.signals = {{kEast, colour}};
    drive.drivers.push_back({way_of(kNorth, kStraight), -65.0, 11.0});
    ASSERT_TRUE(drive.until(30.0, [&] { return drive.front() > kToLine; }));
    EXPECT_EQ(is_past(drive.drivers[0]), colour != kGreen);
    if (colour == kFlashingRed) {
      EXPECT_LT(drive.least_speed, 0.05);
    }
  }
}

TEST(AllWayStop, GoesInTheOrderOfStopping) {
  for (const bool comes_first : {true, false}) {
    TownDrive drive(with_stops(crossroads_lanelets(), false), kStraight, 15.0, 5.0);
    // From the left, so that only the order can speak for them.
    const TownDriver waiting{way_of(kSouth, kStraight), kAtLine, 0.0, 8.0, kInfinity};
    if (comes_first) drive.drivers.push_back(waiting);
    ASSERT_TRUE(drive.until(20.0, [&] { return drive.ego.speed < 0.04; }));
    drive.until(drive.time + 0.15, [] { return false; });
    if (!comes_first) drive.drivers.push_back(waiting);
    drive.drivers[0].sets_off = drive.time + (comes_first ? 1.0 : 8.0);
    ASSERT_TRUE(drive.until(30.0, [&] { return drive.front() > 6.0; }));
    EXPECT_EQ(is_past(drive.drivers[0]), comes_first);
    EXPECT_EQ(drive.reasons.contains(Reason::kAllWayStop), comes_first);
  }
}

TEST(StandOff, EdgesOnWhenEveryoneWaitsAndNotBefore) {
  TownDrive drive(crossroads_lanelets(), kStraight, 1.0, 0.0);
  for (const Arm arm : {kNorth, kWest, kSouth})
    drive.drivers.push_back({way_of(arm, kStraight), kAtLine});
  EXPECT_FALSE(drive.until(drive.config.rules.patience, [&] { return drive.front() > 0.0; }));
  EXPECT_TRUE(drive.gets_across(16.0));
  EXPECT_TRUE(drive.reasons.contains(Reason::kStandOff));
}

TEST(KeepClear, WaitsAtTheLineUntilTheQueueLeavesRoomBeyond) {
  TownDrive drive(on_main_road(), kStraight, 60.0, 10.0);
  drive.drivers.push_back({way_of(kEast, kStraight), 2.0 * kToLine + 1.0, 0.0, 8.0, 11.5});
  EXPECT_FALSE(drive.until(11.5, [&] { return drive.front() > 0.0; }));
  EXPECT_GT(drive.front(), -3.0);
  EXPECT_TRUE(drive.reasons.contains(Reason::kNoRoomBeyond));
  EXPECT_TRUE(drive.gets_across(30.0));
}

TEST(KeepClear, DoesNotWaitForEverForOneWhoIsParkedBeyond) {
  TownDrive drive(on_main_road(), kStraight, 60.0, 10.0);
  drive.drivers.push_back({way_of(kEast, kStraight), 2.0 * kToLine + 1.0});
  EXPECT_FALSE(drive.until(11.5, [&] { return drive.front() > 0.0; }));
  EXPECT_TRUE(drive.until(25.0, [&] { return drive.front() > 0.0; }));
}

TEST(KeepClear, CountsThoseWhoWillTakeTheRoomFirst) {
  TownDrive drive(on_main_road(), kStraight, 45.0, 6.0);
  drive.drivers.push_back({way_of(kEast, kStraight), 2.0 * kToLine + 9.0});
  drive.drivers.push_back({way_of(kEast, kStraight), -30.0, 6.0});
  drive.until(11.5, [&] {
    TownDriver& leader = drive.drivers[1];
    const double room = std::max(drive.drivers[0].s - 7.0 - leader.s, 0.0);
    leader.wish = leader.speed = std::min(leader.speed, std::sqrt(4.0 * room));
    return false;
  });
  EXPECT_LT(drive.front(), 0.0);
}

Object person(Vec2 position, Vec2 velocity, ObjectKind kind = ObjectKind::kPedestrian) {
  return {.kind = kind,
          .pose = {position, angle_of(velocity)},
          .shape = ConvexPolygon::rectangle(kind == ObjectKind::kCyclist ? 1.7 : 0.5, 0.5),
          .velocity = velocity};
}

constexpr double kZebraX = -60.0;

TownDrive towards_zebra(std::optional<int> signal_id = {}) {
  return {on_main_road(),
          kStraight,
          100.0,
          10.0,
          {.crossings = {{{kZebraX, -3.5}, {kZebraX, 3.5}, 4.0, true, signal_id}}}};
}

TEST(Crossing, NobodyWhoComesUpToAZebraHasToWait) {
  for (int seed = 0; seed < 24; ++seed) {
    Random random(seed);
    TownDrive drive = towards_zebra();
    const double side = seed % 2 == 0 ? 1.0 : -1.0;
    const double pace = random.uniform(0.8, 1.8);
    const Vec2 start{kZebraX + random.uniform(-1.5, 1.5),
                     side * (3.5 + pace * random.uniform(0.0, 4.0))};
    drive.others.push_back(person(start, {0.0, -side * pace}));
    ASSERT_TRUE(drive.until(30.0, [&] { return drive.ego.position.x + 2.25 > kZebraX - 2.0; }));
    // They have passed the vehicle's track.
    EXPECT_LT(side * (drive.others[0].pose.position.y + 1.75), -1.5) << seed;
    EXPECT_LT(drive.hardest_braking, 3.6) << seed;
  }
}

TEST(Crossing, StopsForOneWhoWaitsAtTheKerbButNotForEver) {
  TownDrive drive = towards_zebra();
  drive.others.push_back(person({kZebraX, -4.3}, {}));
  EXPECT_TRUE(drive.until(25.0, [&] { return drive.ego.position.x > kZebraX; }));
  EXPECT_LT(drive.least_speed, 0.05);
  EXPECT_TRUE(drive.reasons.contains(Reason::kCrossing));
}

TEST(Crossing, DoesNotStopForThoseWhoWaitAtRedOrWalkBy) {
  TownDrive drive = towards_zebra(7);
  drive.signals = {{7, SignalColour::kRed}};
  drive.others = {person({kZebraX, 4.6}, {}), person({kZebraX - 4.0, 5.0}, {1.3, 0.0})};
  EXPECT_TRUE(drive.until(7.0, [&] { return drive.ego.position.x > kZebraX; }));
  EXPECT_GT(drive.least_speed, 9.0);
}

TEST(Crossing, OneWithoutPriorityIsLetAcrossOnlyIfTheyCouldReachTheVehiclesSide) {
  const auto least_speed_past = [](double limit, double y) {
    std::vector<Lanelet> lanelets = on_main_road();
    for (Lanelet& lanelet : lanelets) lanelet.speed_limit = limit;
    TownDrive drive(lanelets, kStraight, 100.0, limit,
                    {.crossings = {{{kZebraX, -3.5}, {kZebraX, 3.5}, 4.0, false}}});
    drive.others.push_back(person({kZebraX, y}, {}));
    EXPECT_TRUE(drive.until(40.0, [&] { return drive.ego.position.x > kZebraX; }));
    return drive.least_speed;
  };
  EXPECT_LT(least_speed_past(4.0, -3.8), 0.05);
  EXPECT_GT(least_speed_past(4.0, 3.8), 3.0);
  EXPECT_GT(least_speed_past(kTownLimit, -3.8), 10.0);
}

TEST(KeepClear, WaitsAtTheLineForAWalkerAtTheFarSide) {
  TownDrive drive(on_lesser_road(), kStraight, 25.0, 6.0,
                  {.crossings = {{{7.0, -3.5}, {7.0, 3.5}}}});
  drive.others.push_back(person({7.0, 3.0}, {0.0, -0.6}));
  drive.until(30.0, [&] {
    EXPECT_TRUE(drive.front() < 0.0 || drive.ego.speed > 0.5) << drive.time;
    return drive.front() > 25.0;
  });
  EXPECT_LT(drive.least_speed, 0.5);
  EXPECT_GT(drive.front(), 25.0);
}

TEST(Pavement, ThoseWhoWalkAlongItAreNoReasonToSlow) {
  for (const double y : {-4.2, -2.9}) {
    TownDrive drive(on_main_road(), kStraight, 150.0, kTownLimit);
    for (const double x : {-120.0, -90.0})
      drive.others.push_back(person({x, y}, {x < -100.0 ? 1.3 : -1.3, 0.0}));
    drive.until(8.0, [] { return false; });
    EXPECT_EQ(drive.least_speed > 12.5, y < -kLaneWidth) << y;
    EXPECT_GT(drive.least_gap, 0.0);
  }
}

TEST(Pavement, ThoseWhoStandOnACornerAreSteeredRound) {
  for (const double inside : {1.1, 1.25, 1.4}) {
    TownDrive drive(on_main_road(), kRightTurn, 0.5, 0.0,
                    {.crossings = {{{-7.0, -3.5}, {-7.0, 3.5}, 4.0, false}}});
    const Vec2 centre{-kToLine, -kToLine};
    for (const double angle : {1.1, 1.2})
      drive.others.push_back(person(centre + (7.25 - inside) * direction(angle), {}));
    EXPECT_TRUE(drive.until(20.0, [&] { return drive.ego.position.y < -12.0; })) << inside;
    EXPECT_GT(drive.least_gap, 0.15) << inside;
  }
}

TEST(Pavement, ThoseWhoLeaveNoWayRoundAreWaitedForOutsideTheJunction) {
  TownDrive drive(on_main_road(), kRightTurn, 30.0, 6.0,
                  {.crossings = {{{-3.6, -7.0}, {3.6, -7.0}, 4.0, false, 7}}});
  drive.signals = {{7, SignalColour::kRed}};
  for (const double x : {-4.4, -3.9, -3.4}) drive.others.push_back(person({x, -5.2}, {}));
  for (const double x : {-2.6, -1.8}) drive.others.push_back(person({x, -4.4}, {}));
  drive.until(20.0, [] { return false; });
  EXPECT_LT(drive.front(), 0.0);
  drive.others.clear();
  EXPECT_TRUE(drive.gets_across(40.0));
}

TEST(Pavement, OneWhoTurnsIntoTheRoadIsBrakedFor) {
  TownDrive drive(on_main_road(), kStraight, 150.0, kTownLimit);
  drive.others.push_back(person({-100.0, -4.2}, {1.3, 0.0}));
  ASSERT_TRUE(drive.until(8.0, [&] { return drive.ego.position.x > -122.0; }));
  drive.others[0].velocity = {0.0, 1.4};
  drive.until(drive.time + 8.0, [] { return false; });
  EXPECT_GT(drive.least_gap, 0.2);
}

TEST(Pavement, ItDoesNotMoveOffAsSomeoneShufflesUpToItsSide) {
  TownDrive drive(on_main_road(), kStraight, 100.0, 0.0);
  drive.others.push_back(person(drive.ego.position + Vec2{1.8, -1.2}, {0.0, 0.25}));
  drive.until(1.5, [] { return false; });
  EXPECT_EQ(drive.ego.speed, 0.0);
  drive.others[0].velocity = {0.0, -1.0};
  EXPECT_TRUE(drive.gets_across(25.0));
}

TEST(RedLight, AFollowerWhoBrakesLateDoesNotPushTheVehicleOn) {
  const auto front_with_follower_at = [](double start) {
    TownDrive drive(with_stops(crossroads_lanelets(), true), kStraight, 0.9, 0.0);
    drive.signals = {{kEast, SignalColour::kRed}};
    drive.drivers.push_back({way_of(kEast, kStraight), start, 12.0, 0.0});
    drive.until(10.0, [&] {
      TownDriver& other = drive.drivers[0];
      other.speed = std::min(other.speed, std::sqrt(9.0 * std::max(-9.8 - other.s, 0.0)));
      other.s += TownDrive::kStep * other.speed;
      return false;
    });
    return drive.front();
  };
  EXPECT_NEAR(front_with_follower_at(-45.0), front_with_follower_at(-195.0), 0.05);
}

TEST(RedLight, ThoseWhoCrowdTheVehicleDoNotInchItOverTheLine) {
  TownDrive drive(with_stops(crossroads_lanelets(), true), kStraight, 0.4, 0.0);
  drive.signals = {{kEast, SignalColour::kRed}};
  for (double behind = 4.0; behind < 30.0; behind += 3.0)
    drive.others.push_back(
        person({drive.ego.position.x - behind, -0.4}, {0.7, 0.0}, ObjectKind::kCyclist));
  drive.until(40.0, [] { return false; });
  EXPECT_LT(drive.front(), -0.3);
}

TEST(Cyclist, IsLetByBeforeATurnAcrossTheirWay) {
  bool waited = false;
  for (const double behind : {0.0, 6.0, 12.0}) {
    TownDrive drive(on_main_road(), kRightTurn, 15.0, 5.0);
    const Vec2 start{drive.ego.position.x - behind, -4.6};
    drive.others.push_back(person(start, {5.0 + 0.25 * behind, 0.0}, ObjectKind::kCyclist));
    ASSERT_TRUE(drive.until(20.0, [&] { return drive.ego.position.y < -3.0; }));
    EXPECT_GT(drive.others[0].pose.position.x, 1.0) << behind;
    waited = waited || drive.reasons.contains(Reason::kCyclist);
  }
  EXPECT_TRUE(waited);
}

TEST(BlockedView, CreepsUntilTheMainRoadCanBeSeen) {
  for (const double height : {1.0, 3.0}) {
    TownDrive drive(on_lesser_road(), kStraight, 50.0, 10.0);
    drive.others.push_back(
        {.pose = {{-14.2, 24.2}}, .shape = ConvexPolygon::rectangle(20.0, 38.0), .height = height});
    ASSERT_TRUE(drive.gets_across(30.0));
    EXPECT_EQ(drive.least_speed<2.0, height> 2.0);
    EXPECT_GT(drive.least_speed, 0.5);
    EXPECT_EQ(drive.reasons.contains(Reason::kBlockedView), height > 2.0);
  }
}

}  // namespace
}  // namespace wayfield
