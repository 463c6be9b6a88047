#include "wayfield/safety/supervisor.hpp"

#include <gtest/gtest.h>

#include "road/road_edges.hpp"
#include "sim/contact.hpp"
#include "support/random.hpp"
#include "support/staged_scene.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {
namespace {

using testing::StagedScene;

Fault fault_of(const StagedScene& stage, const Trajectory& trajectory) {
  return TrajectoryCheck({}, stage.vehicle).check(stage.scene, trajectory).fault;
}

TEST(TrajectoryCheck, AgreesWithFineSamplingOfFastCrossings) {
  int collisions = 0;
  for (int seed = 0; seed < 300; ++seed) {
    testing::Random random(seed);
    StagedScene stage({.edges = {-50.0, 50.0}}, 15.0);
    const Vec2 velocity = random.point(40.0);
    stage.add_box(Vec2{15.0, 0.0} + random.point(4.0) - velocity, {0.4, 0.4}, velocity);
    if (norm(stage.scene.forecasts[0].frames[0].origin) < 3.0) continue;  // It starts in contact.
    const Trajectory plan = stage.holding({0.0, random.uniform(-0.03, 0.03)});
    // A slightly smaller body that touches must be caught, and a slightly larger one that does not,
    // passed.
    const auto touches = [&](double growth) {
      for (int i = 0; i <= 2000; ++i) {
        const ConvexPolygon body = ConvexPolygon::rectangle(4.508 + growth, 1.61 + growth)
                                       .placed(Frame2::at(plan.at(1e-3 * i).pose()));
        const ConvexPolygon other = stage.scene.forecasts[0].outline_at(1e-3 * i);
        if (norm(body[0] - other[0]) < 6.0 &&
            polygon_gap({body.begin(), body.end()}, {other.begin(), other.end()}) == 0.0)
          return true;
      }
      return false;
    };
    const bool collides = fault_of(stage, plan) == Fault::kCollision;
    EXPECT_EQ(touches(collides ? 0.08 : -0.05), collides) << seed;
    collisions += collides ? 1 : 0;
  }
  EXPECT_GT(collisions, 50);
  EXPECT_LT(collisions, 250);
}

TEST(Supervisor, BrakesJustEnoughToStopOnSeenGround) {
  StagedScene stage({.edges = {-3.0, 3.0}}, 20.0);
  const Trajectory plan = stage.holding({});
  stage.scene.seen_way = 40.0;
  EXPECT_FALSE(Supervisor({}, stage.vehicle).review(stage.scene, plan).overruled);
  stage.scene.seen_way = 26.0;
  Supervisor supervisor({}, stage.vehicle);
  const Supervisor::Ruling ruling = supervisor.review(stage.scene, plan);
  EXPECT_TRUE(ruling.overruled);
  EXPECT_EQ(ruling.cause.code, Reason::kUnseenGround);
  EXPECT_NEAR(ruling.trajectory->states.back().position.x, 25.0, 1.0);
}

TEST(Supervisor, BrakesHarderThanSightAsksIfThatMeetsLess) {
  StagedScene stage({.edges = {-3.0, 3.0}}, 20.0);
  stage.scene.seen_way = 26.0;
  stage.scene.rules.traffic_reacts = false;
  // It crosses where that stop would end, long after the plan has passed.
  stage.add_box({25.0, -16.0}, {2.0, 2.0}, {0.0, 5.0});
  Supervisor supervisor({}, stage.vehicle);
  const Supervisor::Ruling ruling = supervisor.review(stage.scene, stage.holding({}));
  EXPECT_LT(ruling.trajectory->states.back().position.x, 21.7);
}

TEST(Supervisor, StopsAReversingManoeuvreShortOfAThingOrAWall) {
  const Polyline wall{{-4.0, 5.0}, {-4.0, -5.0}};
  const RoadEdges ground(std::span(&wall, 1));
  for (const std::string_view behind : {"nothing", "box", "wall", "no reverse"}) {
    StagedScene stage({}, 1.0);
    stage.vehicle.reverse_speed = behind == "no reverse" ? 0.0 : 1.5;
    stage.scene.ego.speed = -1.4;
    if (behind == "box") stage.add_box({-4.5, 0.0}, {1.0, 1.0});
    if (behind == "wall") stage.scene.free_space = &ground;
    Trajectory plan;
    plan.gear = Gear::kReverse;
    plan.manoeuvre = true;
    plan.states = {stage.scene.ego};
    for (int k = 0; k < 30; ++k)
      plan.states.push_back(obey(stage.vehicle, plan.states.back(), {}, 0.1, plan.gear));
    Supervisor supervisor({}, stage.vehicle);
    const Supervisor::Ruling ruling = supervisor.review(stage.scene, plan);
    ASSERT_EQ(ruling.overruled, behind != "nothing") << behind;
    if (!ruling.overruled) continue;
    EXPECT_EQ(ruling.trajectory->gear, Gear::kReverse);
    EXPECT_LT(ruling.trajectory->command(0.1).accel, 0.0);
    EXPECT_EQ(ruling.trajectory->states.back().speed, 0.0);
    EXPECT_GT(ruling.trajectory->states.back().position.x - 0.5 * stage.vehicle.length, -4.0);
  }
}

TEST(TrajectoryCheck, JudgesByTheTrueOutlineWhereThereIsOne) {
  int touches = 0;
  for (int seed = 0; seed < 300; ++seed) {
    testing::Random random(seed);
    // The sections are narrower than the vehicle will keep to, and know nothing of the crack.
    StagedScene stage({.edges = {-1.0, 1.0}}, 8.0);
    const Vec2 tip = Vec2{12.0, 0.0} + random.point(4.0);
    const Polyline crack{tip, tip + random.point(2.0)};
    stage.route.outline = std::make_shared<const RoadEdges>(std::span(&crack, 1));
    const Trajectory plan = stage.holding({0.0, random.uniform(-0.05, 0.05)});
    double gap = kInfinity;
    for (int k = 0; k <= 20; ++k) {
      const ConvexPolygon body =
          stage.vehicle.footprint().placed(Frame2::at(plan.states[k].pose()));
      gap = std::min(gap, polygon_gap({body.begin(), body.end()}, crack));
    }
    if (gap > 0.0 && gap < 0.01) continue;
    EXPECT_EQ(fault_of(stage, plan), gap == 0.0 ? Fault::kOffRoad : Fault::kNone) << seed;
    touches += gap == 0.0 ? 1 : 0;
  }
  EXPECT_GT(touches, 50);
  EXPECT_LT(touches, 250);
}

TEST(TrajectoryCheck, RefusesWhatLeavesTheRoadOrCannotBeDriven) {
  const StagedScene stage({}, 10.0);
  EXPECT_EQ(fault_of(stage, stage.holding({1.0, 0.0})), Fault::kNone);
  EXPECT_EQ(fault_of(stage, stage.holding({0.0, 0.03})), Fault::kOffRoad);
  EXPECT_EQ(fault_of(stage, {}), Fault::kMalformed);
  const auto altered = [&](auto change) {
    Trajectory plan = stage.holding({});
    change(plan.states[5]);
    return fault_of(stage, plan);
  };
  EXPECT_EQ(altered([](VehicleState& state) { state.position.y += 0.2; }), Fault::kBeyondLimits);
  EXPECT_EQ(altered([](VehicleState& state) { state.steer += 0.05; }), Fault::kBeyondLimits);
  EXPECT_EQ(altered([](VehicleState& state) { state.speed -= 1.5; }), Fault::kBeyondLimits);
  EXPECT_EQ(altered([](VehicleState& state) { state.yaw = std::nan(""); }), Fault::kMalformed);
}

TEST(TrajectoryCheck, SeesACornerOfTheRoadBetweenTheVehiclesOwn) {
  StagedScene stage({}, 0.0);
  stage.route.sections.resize(821);  // Half a metre apart.
  stage.route.sections[32].edges.high = 0.7;
  EXPECT_EQ(fault_of(stage, stage.holding({3.0, 0.0})), Fault::kOffRoad);
}

TEST(Supervisor, BrakesAsGentlyAsClearsTheObstacle) {
  for (const auto& [x, brake] :
       {std::pair{24.0, 2.5}, std::pair{13.0, 6.1}, std::pair{9.0, 11.5}}) {
    StagedScene stage({}, 10.0);
    stage.add_box({x, 0.0}, {1.0, 1.0});
    Supervisor supervisor({}, stage.vehicle);
    const Supervisor::Ruling ruling = supervisor.review(stage.scene, stage.holding({2.0, 0.0}));
    EXPECT_TRUE(ruling.overruled);
    EXPECT_EQ(ruling.reason, "braking: the plan meets an obstacle");
    EXPECT_NEAR(ruling.trajectory->command(0.1).accel, -brake, 0.01);
  }
}

TEST(Supervisor, StopsAlongTheLastGoodPlanOnABend) {
  StagedScene stage({}, 10.0, testing::arc_points(40.0, 2.0));
  Supervisor supervisor({}, stage.vehicle);
  const Trajectory plan = stage.holding({0.0, 0.07});
  ASSERT_FALSE(supervisor.review(stage.scene, plan).overruled);
  const Supervisor::Ruling ruling = supervisor.review(stage.scene, {});
  EXPECT_TRUE(ruling.overruled);
  const VehicleState end = ruling.trajectory->states.back();
  EXPECT_EQ(end.speed, 0.0);
  EXPECT_LT(norm(end.position - plan.at(2.0).position), 0.3);  // Both have come 20 m.
}

TEST(Supervisor, BrakesFullyWhenAPlanLeavesNoStopInHand) {
  // From 10 m/s the plan stops in 5 m, but 65% of the brakes need 6.7 m, after a cycle's 1 m.
  for (const auto& [gap, overruled] : {std::pair{6.0, true}, std::pair{8.0, false}}) {
    StagedScene stage({}, 10.0);
    stage.add_box({0.5 * stage.vehicle.length + gap + 0.5, 0.0}, {1.0, 6.0});
    const Trajectory plan = stage.holding({-10.0, 0.0});
    ASSERT_EQ(fault_of(stage, plan), Fault::kNone);
    Supervisor supervisor({}, stage.vehicle);
    const Supervisor::Ruling ruling = supervisor.review(stage.scene, plan);
    EXPECT_EQ(ruling.overruled, overruled);
    EXPECT_NEAR(ruling.trajectory->command(0.1).accel, overruled ? -11.5 : -10.0, 0.01);
  }
}

TEST(Supervisor, DoesNotCountOnAStopThatGrazesAnObstacle) {
  // The margin is 0.3 m at 10 m/s. Only full braking ends short of the post.
  struct Case {
    double beside;
    int id;
    bool brakes;
  };
  for (const auto& [beside, id, brakes] :
       {Case{0.1, 1, true}, Case{0.35, 1, false}, Case{0.1, Percept::kKerbId, false}}) {
    StagedScene stage({}, 10.0);
    stage.scene.rules.traffic_reacts = true;
    const Vec2 corner{0.5 * stage.vehicle.length + 6.0, 0.5 * stage.vehicle.width + beside};
    stage.add_box(corner + Vec2{0.5, 0.5}, {1.0, 1.0}).id = id;
    const Trajectory plan = stage.holding({});
    ASSERT_EQ(fault_of(stage, plan), Fault::kNone);
    EXPECT_EQ(Supervisor({}, stage.vehicle).review(stage.scene, plan).overruled, brakes)
        << beside << " m from " << id;
  }
}

TEST(Supervisor, DrivesClearOfCrossingTrafficBeforeItStops) {
  // Any stop at once would end on the crossing, 6 to 20 m ahead.
  StagedScene stage({}, 10.0);
  stage.add_box({13.0, -35.0}, {14.0, 4.0}, {0.0, 10.0});
  Supervisor supervisor({}, stage.vehicle);
  ASSERT_FALSE(supervisor.review(stage.scene, stage.holding({})).overruled);
  const Trajectory& stop = *supervisor.review(stage.scene, {}).trajectory;
  EXPECT_EQ(stop.states.back().speed, 0.0);
  EXPECT_GT(stop.states.back().position.x, 20.0 + 0.5 * stage.vehicle.length);
}

TEST(Supervisor, BrakesAtTheLastChanceForACarThatDriftsOver) {
  // Closing at 10 m/s, 65% of the brakes need 6.7 m, after a cycle's 1 m. By its forecast, the
  // other car is passed in every case.
  struct Case {
    double gap;
    double drift;
    bool brakes;
  };
  for (const auto& [gap, drift, brakes] :
       {Case{7.0, -0.6, true}, Case{7.0, 0.0, false}, Case{7.0, 0.6, false},
        Case{12.0, -0.6, false}, Case{1.0, -0.6, false}}) {
    StagedScene stage({.edges = {-2.0, 6.0}}, 16.0);
    stage.scene.rules.traffic_reacts = true;
    stage.add_box({0.5 * stage.vehicle.length + gap + 2.0, 3.4}, {4.0, 1.8}, {6.0, drift});
    const Trajectory plan = stage.holding({});
    ASSERT_EQ(fault_of(stage, plan), Fault::kNone);
    const Supervisor::Ruling ruling = Supervisor({}, stage.vehicle).review(stage.scene, plan);
    EXPECT_EQ(ruling.reason, brakes ? "braking: traffic ahead may leave no room" : "")
        << gap << " m, " << drift << " m/s";
  }
}

TEST(Supervisor, DoesNotBrakeIntoWhatComesFromBehind) {
  StagedScene stage({}, 10.0);
  stage.add_box({-8.0, 0.0}, {4.0, 1.8}, {13.0, 0.0});
  const Trajectory plan = stage.holding({});
  ASSERT_EQ(fault_of(stage, plan), Fault::kCollision);
  EXPECT_FALSE(Supervisor({}, stage.vehicle).review(stage.scene, plan).overruled);
}

}  // namespace
}  // namespace wayfield
