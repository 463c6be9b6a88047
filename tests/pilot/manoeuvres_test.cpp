#include <gtest/gtest.h>

#include "support/allocations.hpp"
#include "support/drives.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::testing {
namespace {

PilotConfig reversing_config() {
  PilotConfig config;
  config.vehicle = Vehicle::preset("field-paper");
  config.vehicle.reverse_speed = 1.5;
  return config;
}

/// A pilot and a vehicle that does just as it is told.
struct Yard {
  explicit Yard(const GoalPose& goal) : pilot(config, Route::across({}, goal)) {}

  const Decision& step(bool obeys_gear = true) {
    const Decision& decision = pilot.step({.time = time, .state = state, .clouds = clouds});
    EXPECT_TRUE(decision.gear == gear || state.speed == 0.0) << time;
    gear = decision.gear;
    state = obey(config.vehicle, state, decision.command, config.period,
                 obeys_gear ? gear : Gear::kForward);
    time += config.period;
    return decision;
  }

  bool arrives() {
    for (const double end = time + 90.0; time < end;) {
      if (step().status == Status::kArrived) return true;
    }
    return false;
  }

  PilotConfig config = reversing_config();
  Pilot pilot;
  VehicleState state;
  std::span<const CloudView> clouds;
  Gear gear = Gear::kForward;
  double time = 0.0;
};

wayfield::Run drive_reversing(const std::string& yaml,
                              const std::vector<std::string>& settings = {}) {
  return drive(
      scenario_of("settings: {vehicle: {preset: field-paper, reverse_speed: 1.5}}\n" + yaml),
      settings);
}

int cycles_with(const wayfield::Run& run, Reason reason) {
  return static_cast<int>(std::ranges::count(cycles_of(run), reason,
                                             [](const Cycle& cycle) { return cycle.cause.code; }));
}

TEST(Manoeuvres, NoCycleAllocates) {
  Yard yard(GoalPose{{{0.0, 3.0}, kPi}});
  yard.step();
  bool arrived = false;
  EXPECT_EQ(allocations_in([&] { arrived = yard.arrives(); }), 0U);
  EXPECT_TRUE(arrived);
}

TEST(Manoeuvres, ShortMovesAreMade) {
  for (const Vec2 place : {Vec2{1.0, 0.0}, Vec2{-0.15, 0.0}, Vec2{0.0, 0.2}}) {
    const GoalPose goal{{place}, 0.02, 0.01};
    Yard yard(goal);
    ASSERT_TRUE(yard.arrives());
    EXPECT_TRUE(goal.met_by(yard.state));
    const VehicleState parked = yard.state;
    for (int i = 0; i < 50; ++i) EXPECT_EQ(yard.step().status, Status::kArrived);
    EXPECT_EQ(yard.state.position, parked.position);
  }
}

TEST(Manoeuvres, TheGoalIsReplacedWhileReversing) {
  Yard yard(GoalPose{{{-15.0, 0.0}}});
  while (yard.state.speed > -1.0 && yard.time < 10.0) yard.step();
  const GoalPose other{{{6.0, 2.0}, 0.5}};
  yard.pilot.set_goal(other);
  for (int i = 0; i < 10; ++i) EXPECT_FALSE(yard.step().beyond_comfort);
  ASSERT_TRUE(yard.arrives());
  EXPECT_TRUE(other.met_by(yard.state));
}

TEST(Manoeuvres, ARouteToFollowIsTakenUpWhileReversing) {
  Yard yard(GoalPose{{{-15.0, 0.0}}});
  while (yard.state.speed > -1.0 && yard.time < 10.0) yard.step();
  yard.pilot.set_route(Route(std::array{Vec2{-20.0, 0.0}, Vec2{30.0, 0.0}}, {}));
  ASSERT_TRUE(yard.arrives());
  EXPECT_GT(yard.state.position.x, 25.0);
}

TEST(Manoeuvres, AGoalThatIsRefinedInEachCycleIsFollowedWithoutAStop) {
  GoalPose goal{{{-14.0, 0.0}}, 0.03, 0.02};
  Yard yard(goal);
  int stops = 0;
  for (bool arrived = false; !arrived && yard.time < 40.0;) {
    goal.pose.position.y = std::min(0.05 * yard.time, 0.3);
    yard.pilot.set_goal(goal);
    const double before = yard.state.speed;
    arrived = yard.step().status == Status::kArrived;
    stops += before != 0.0 && yard.state.speed == 0.0 ? 1 : 0;
  }
  EXPECT_TRUE(goal.met_by(yard.state));
  EXPECT_EQ(stops, 1);
}

TEST(Manoeuvres, AProgramThatIgnoresTheGearIsStoppedForGood) {
  Yard yard(GoalPose{{{-10.0, 0.0}}});
  while (yard.time < 60.0) yard.step(false);
  EXPECT_LT(yard.state.position.x, 0.25);
  EXPECT_EQ(yard.step(false).reason, "braking: the vehicle moves against its gear");
}

TEST(Manoeuvres, BadInputInReverseBrakesInReverse) {
  Yard yard(GoalPose{{{-25.0, 0.0}}});
  while (yard.state.speed > -1.2 && yard.time < 10.0) yard.step();
  for (int i = 0; i < 15; ++i, yard.time += 0.1) {
    const Decision& decision = yard.pilot.step({.time = yard.time, .state = {.yaw = std::nan("")}});
    EXPECT_EQ(decision.status, Status::kOverruled);
    EXPECT_EQ(decision.gear, Gear::kReverse);
    EXPECT_LT(decision.command.accel, 0.0);
    yard.state = obey(yard.config.vehicle, yard.state, decision.command, 0.1, decision.gear);
  }
  EXPECT_EQ(yard.state.speed, 0.0);
  EXPECT_TRUE(yard.arrives());
}

TEST(Manoeuvres, WithNoMapItReversesOnlyOverGroundThatItHasSeen) {
  constexpr double kHeight = 1.9;
  for (const double half_view : {kPi, 0.4 * kPi}) {
    std::vector<Point> ground;
    for (int beam = 0; beam < 24; ++beam) {
      for (int column = -360; column < 360; ++column) {
        const Vec2 place = kHeight / std::tan(0.45 - 0.017 * beam) * direction(column * kPi / 360);
        if (std::abs(column * kPi / 360) <= half_view)
          ground.push_back(to_point({place.x, place.y, -kHeight}));
      }
    }
    CloudView cloud{ground.data(), ground.size()};
    cloud.vehicle_from_lidar.position.z = kHeight;
    Yard yard(GoalPose{{{-6.0, 0.0}}});
    yard.clouds = {&cloud, 1};
    double reversed = 0.0;  // Before it has driven forwards, and so seen more.
    for (; yard.time < 12.0 && yard.state.speed <= 0.0; yard.step())
      reversed = -yard.state.position.x;
    EXPECT_NEAR(reversed, half_view == kPi ? 6.0 : 0.0, 0.3);
    EXPECT_TRUE(yard.arrives());
  }
}

TEST(Manoeuvres, ItTurnsOnASlopeAndWithActuatorsThatItWasNotToldOf) {
  for (const auto& settings : std::vector<std::vector<std::string>>{
           {}, {"sim.actuator_delay=0.15", "sim.steering_offset=0.02"}, {"period=0.02"}}) {
    const wayfield::Run run = drive_reversing(R"(
road: {length: 60, width: 10, elevation: [[0, 0], [60, 5]]}
start: {s: 30}
goal: {s: 22, offset: 2, yaw: 3.14})",
                                              settings);
    EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  }
}

TEST(Handover, ItLeavesASlotAfterTrafficHasPassedAndDrivesOn) {
  const wayfield::Run run = drive_reversing(R"(
road: {length: 200, lanes: 1, oncoming: 1, lane_width: 3.25, speed_limit: 8}
areas: [{outline: [[28, -1.5], [78, -1.5], [78, -4], [28, -4]]}]
actors:
  - {type: car, s: 44.5, offset: -2.9}
  - {type: car, s: 55.7, offset: -2.9}
  - {type: car, s: 0, speed: 7}
start: {s: 50, offset: -2.8}
goal: {s: 100})");
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_GT(range_of(run, speed_of).high, 6.0);
}

TEST(Handover, ItTurnsRoundWhenItFacesAwayFromItsRoute) {
  const wayfield::Run run = drive_reversing(R"(
road: {length: 120, lanes: 1, oncoming: 1, speed_limit: 8}
start: {s: 30, offset: 3.5, yaw: 3.14}
goal: {s: 100})");
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
}

const char* const kLorryOnTwoWayRoad = R"(
road: {length: 300, lanes: 1, oncoming: 1, speed_limit: 8}
actors:
  - {type: truck, s: 30}
  - {type: car, s: 90, offset: 3.5, speed: -8}
  - {type: car, s: 130, offset: 3.5, speed: -8}
start: {s: 22}
goal: {s: 70})";

TEST(Impasse, ItPassesThroughAnOncomingLaneOnlyWhereThatIsAllowed) {
  const wayfield::Run allowed =
      drive_reversing(kLorryOnTwoWayRoad, {"rules.use_oncoming_lanes=true"});
  EXPECT_EQ(allowed.metrics.outcome, Outcome::kGoal);
  EXPECT_GT(cycles_with(allowed, Reason::kBackingUp), 0);
  const wayfield::Run forbidden =
      drive_reversing(kLorryOnTwoWayRoad, {"rules.use_oncoming_lanes=false"});
  EXPECT_EQ(forbidden.metrics.distance, 0.0);
  EXPECT_EQ(cycles_of(forbidden).end()[-2].cause.code, Reason::kNoWay);
}

TEST(Impasse, WithACarCloseBehindItShuntsOut) {
  const wayfield::Run run = drive_reversing(R"(
road: {length: 120, lanes: 2, speed_limit: 8}
actors: [{type: truck, s: 30}, {type: car, s: 15.5}]
start: {s: 22}
goal: {s: 70})");
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
}

TEST(Impasse, StuckJustBeforeTheHandoverItManoeuvresToTheGoal) {
  for (const char* goal : {"31.5", "33", "34.5", "37"}) {
    const wayfield::Run run = drive_reversing(std::string(R"(
road: {length: 60, width: 9}
actors: [{type: object, size: [0.4, 0.4, 1], s: 25}]
start: {s: 22}
goal: {yaw: 0, s: )") + goal + "}");
    EXPECT_EQ(run.metrics.outcome, Outcome::kGoal) << goal;
  }
}

TEST(Impasse, InAJamItWaitsAndThenSetsOffAsIfItCouldNotReverse) {
  const char* const jam = R"(
road: {length: 200, lanes: 1, speed_limit: 8}
actors: [{type: car, s: 40, manoeuvres: [{time: 15, speed: 6}]}]
start: {s: 22}
goal: {s: 90})";
  const wayfield::Run run = drive_reversing(jam);
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_EQ(cycles_with(run, Reason::kNoWay), 0);
  EXPECT_NEAR(cycles_of(run).back().time,
              cycles_of(drive_reversing(jam, {"vehicle.reverse_speed=0"})).back().time, 0.35);
}

TEST(Impasse, ItNeverBacksOntoGroundThatNeitherMapNorLidarKnows) {
  const wayfield::Run run = drive_reversing(R"(
road: {length: 60, width: 9, mapped: false}
actors: [{type: truck, s: 30}]
start: {s: 22.3}
goal: {s: 50})");
  EXPECT_GE(range_of(run, speed_of).low, 0.0);
}

}  // namespace
}  // namespace wayfield::testing
