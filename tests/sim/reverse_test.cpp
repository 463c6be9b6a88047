#include <gtest/gtest.h>

#include "support/drives.hpp"
#include "wayfield/sim/simulation.hpp"

namespace wayfield::testing {
namespace {

/// A simulation that the test drives by hand.
struct ByHand {
  explicit ByHand(const std::string& yaml) : scenario(scenario_of(yaml)) {}

  /// Until the time is up, or the drive has ended.
  void hold(double seconds, Command command, Gear gear, Reason reason = Reason::kUnstated) {
    for (int k = 0; k < std::lround(seconds / 0.1) && !simulation.outcome(); ++k)
      simulation.step(command, gear).cause.code = reason;
  }
  const VehicleState& state() const { return simulation.now().state; }

  Scenario scenario;
  Simulation simulation{scenario, configure(scenario, {})};
};

std::string open_ground(const std::string& sim, const std::string& start = "{}") {
  return "settings: {sim: {" + sim + "}}\nstart: " + start + "\ngoal: {x: 90, y: 0, yaw: 0}\n";
}

TEST(Reverse, BothPlantsBackAlongTheCircleThatTheWheelsDescribe) {
  const Vehicle car;
  const double radius = car.wheelbase() / std::tan(0.4);
  for (const std::string plant : {"kinematic", "dynamic"}) {
    ByHand hand(open_ground("plant: " + plant, "{steer: 0.4}"));
    hand.hold(2.0, {0.5, 0.4}, Gear::kReverse);
    ByHand forwards(open_ground("plant: " + plant, "{steer: 0.4}"));
    forwards.hold(2.0, {0.5, 0.4}, Gear::kForward);
    EXPECT_NEAR(hand.state().speed, -forwards.state().speed, 0.01) << plant;
    EXPECT_NEAR(hand.state().accel, -forwards.state().accel, 0.01) << plant;
    hand.hold(5.0, {0.0, 0.4}, Gear::kReverse);
    hand.hold(3.0, {-1.0, 0.4}, Gear::kReverse);
    EXPECT_EQ(hand.state().speed, 0.0) << plant;
    const Vec2 axle = hand.state().position - car.rear_axle * direction(hand.state().yaw);
    EXPECT_NEAR(norm(axle - Vec2{-car.rear_axle, radius}), radius, 0.03) << plant;
    EXPECT_LT(hand.state().yaw, -0.9) << plant;
  }
}

TEST(Reverse, AGearEngagesOnlyAtRestAndAfterTheDelay) {
  ByHand hand(open_ground("plant: kinematic, actuator_delay: 0.3", "{speed: 1}"));
  hand.hold(1.3, {1.0, 0.0}, Gear::kReverse);
  EXPECT_NEAR(hand.state().speed, 2.0, 1e-9);
  hand.hold(3.0, {-1.0, 0.0}, Gear::kReverse);
  hand.hold(0.3, {1.0, 0.0}, Gear::kReverse);
  EXPECT_EQ(hand.state().speed, 0.0);
  hand.hold(0.3, {-1.0, 0.0}, Gear::kForward);
  EXPECT_NEAR(hand.state().speed, -0.3, 1e-9);
}

TEST(Reverse, TheFiguresCountGearChangesAndTellBrakingFromBacking) {
  ByHand hand(open_ground("plant: kinematic"));
  hand.hold(2.0, {1.0, 0.0}, Gear::kForward);
  hand.hold(3.0, {-1.0, 0.0}, Gear::kForward);
  hand.hold(1.0, {2.0, 0.0}, Gear::kReverse);
  hand.hold(3.0, {-1.0, 0.0}, Gear::kReverse);
  const Metrics metrics = hand.simulation.finish().metrics;
  EXPECT_EQ(metrics.gear_changes, 1);
  EXPECT_NEAR(metrics.distance, 4.0 + 3.0, 1e-6);
  EXPECT_NEAR(metrics.comfort.accel, 2.0, 1e-6);
  EXPECT_NEAR(metrics.comfort.brake, 1.0, 1e-6);
}

TEST(Reverse, BackingAndPlanningAreNotBeingBlocked) {
  ByHand hand(open_ground("plant: kinematic, patience: 2"));
  hand.hold(5.0, {}, Gear::kForward, Reason::kPlanning);
  hand.hold(5.0, {0.5, 0.0}, Gear::kReverse);
  hand.hold(2.0, {-2.0, 0.0}, Gear::kReverse);
  EXPECT_EQ(hand.simulation.outcome(), std::nullopt);
  hand.hold(2.0, {}, Gear::kForward, Reason::kNoWay);
  EXPECT_EQ(hand.simulation.outcome(), Outcome::kBlocked);
}

TEST(Reverse, AGoalPoseIsMetOnlyAtRestAndWithinItsTolerance) {
  const auto outcome_for = [](const std::string& x) {
    ByHand hand("settings: {sim.plant: kinematic}\nstart: {}\ngoal: {x: " + x +
                ", y: 0, yaw: 0, tolerance: 0.03}");
    hand.hold(2.0, {1.0, 0.0}, Gear::kReverse);
    hand.hold(20.0, {-1.0, 0.0}, Gear::kReverse);
    return hand.simulation.outcome();
  };
  EXPECT_EQ(outcome_for("-3.975"), Outcome::kGoal);
  EXPECT_EQ(outcome_for("-3.965"), Outcome::kBlocked);
}

TEST(Reverse, ABayIsOnTheRoadAndItsEndIsNot) {
  ByHand hand(R"(
settings: {sim.plant: kinematic}
road: {length: 50, width: 6}
areas: [{outline: [[18.5, -2], [21.5, -2], [21.5, -9], [18.5, -9]]}]
start: {s: 20, yaw: 1.5708}
goal: end)");
  hand.hold(20.0, {0.1, 0.0}, Gear::kReverse);
  EXPECT_EQ(hand.simulation.outcome(), Outcome::kOffRoad);
  EXPECT_NEAR(hand.state().position.y, -9.0 + 2.254, 0.12);
}

TEST(Reverse, TheRoutesFreeSpaceCountsAsRoad) {
  Scenario scenario = scenario_of(R"(
settings: {sim.plant: kinematic}
road: {length: 50, width: 6}
start: {s: 20, yaw: 1.5708}
goal: end)");
  Route& route = scenario.tasks[0].route;
  const Polygon bay{{18.5, -2.0}, {21.5, -2.0}, {21.5, -9.0}, {18.5, -9.0}};
  route.free_space = std::make_shared<FreeSpace>(FreeSpace::along(route, {&bay, 1}));
  Simulation simulation(scenario, configure(scenario, {}));
  while (!simulation.outcome()) simulation.step({0.1, 0.0}, Gear::kReverse);
  EXPECT_EQ(simulation.outcome(), Outcome::kOffRoad);
  EXPECT_NEAR(simulation.now().state.position.y, -9.0 + 2.254, 0.12);
}

TEST(Reverse, AWallIsHitAtItsTrueShapeAndIsNoObject) {
  ByHand hand(open_ground("plant: kinematic") + R"(
walls:
  - name: garage
    outline: [[0, 0.81], [-6, 0.81], [-6, -0.81], [0, -0.81], [0, -2], [-7, -2], [-7, 2], [0, 2]])");
  EXPECT_TRUE(hand.simulation.observe().objects.empty());
  EXPECT_NEAR(hand.simulation.now().clearance, 0.005, 1e-9);
  hand.hold(20.0, {0.1, 0.0}, Gear::kReverse);
  EXPECT_NEAR(hand.state().position.x, -6.0 + 2.254, 0.09);
  const Metrics metrics = hand.simulation.finish().metrics;
  EXPECT_EQ(metrics.outcome, Outcome::kCollision);
  EXPECT_FALSE(metrics.collision->was_hit);
}

TEST(Reverse, OnlyAManoeuvreMayEnterTheOncomingLane) {
  for (const Reason reason : {Reason::kManoeuvring, Reason::kCruising}) {
    ByHand hand("road: {length: 90, oncoming: 1}\nstart: {speed: 2, yaw: 0.3}\ngoal: end");
    hand.hold(5.0, {}, Gear::kForward, reason);
    EXPECT_EQ(hand.simulation.finish().metrics.breaches.lane_direction,
              reason == Reason::kManoeuvring ? 0 : 1);
  }
}

TEST(AnotherWay, RulesAndGoalAreJudgedAlongIt) {
  ByHand hand("road: {length: 200}\nstart: {s: 5, speed: 8}\ngoal: {s: 190}");
  Route other(std::array{Vec2{-100.0, 0.0}, Vec2{100.0, 0.0}}, {});
  other.stop_lines = {{120.0}, {125.0, 7}};
  other.goals = {{.s = {140.0, kInfinity}}};
  hand.simulation.follow(other);
  EXPECT_EQ(hand.simulation.observe().signals.front().id, 7);
  hand.hold(20.0, {}, Gear::kForward);
  EXPECT_NEAR(hand.state().position.x, 40.4, 0.41);
  const Metrics metrics = hand.simulation.finish().metrics;
  EXPECT_EQ(metrics.outcome, Outcome::kGoal);
  EXPECT_EQ(metrics.breaches.stop_sign, 1);
}

}  // namespace
}  // namespace wayfield::testing
