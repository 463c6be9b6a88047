#include <gmock/gmock.h>

#include "io/run_files.hpp"
#include "support/drives.hpp"
#include "support/errors.hpp"
#include "support/scratch_folder.hpp"
#include "wayfield/sim/simulation.hpp"

namespace wayfield::testing {
namespace {

using ::testing::HasSubstr;

/// Facing north in a U that is open to the north, 0.1 m from its sides and 1 m from its end.
const char* const kFarCase =
    "7000000000,-3000000000,1.5707963267949,7000000010,-2999999990,4,1,8,"
    "6999999998.929,-2999999995,6999999998.929,-3000000001.929,"
    "7000000001.071,-3000000001.929,7000000001.071,-2999999995,"
    "7000000002,-2999999995,7000000002,-3000000003,6999999998,-3000000003,6999999998,-2999999995\n";

Scenario case_of(const std::string& text) {
  const ScratchFolder folder;
  return load_scenario(folder.write("case.csv", text).string());
}

TEST(Tpcap, BringsItsCarAndAGoalAtTheRearAxle) {
  const Scenario scenario = case_of(kFarCase);
  const Vehicle car = configure(scenario, {}).pilot.vehicle;
  EXPECT_NEAR(car.wheelbase(), 2.8, 1e-9);
  EXPECT_NEAR(0.5 * car.length - car.front_axle, 0.96, 1e-9);
  EXPECT_NEAR(0.5 * car.length - car.rear_axle, 0.929, 1e-9);
  const Route& route = scenario.tasks[0].route;
  ASSERT_FALSE(route.has_line());
  const auto is_met = [&](Vec2 axle, double yaw) {
    return route.goal_pose->met_by({axle + car.rear_axle * direction(yaw), yaw});
  };
  EXPECT_TRUE(is_met({10.049, 10.0}, 4.019));
  EXPECT_TRUE(is_met({9.951, 10.0}, 4.019));
  EXPECT_FALSE(is_met({10.051, 10.0}, 4.0));
  EXPECT_FALSE(is_met({10.0, 10.0}, 4.021));
}

TEST(Tpcap, IsJudgedAndTracedToTheMillimetreFarFromZero) {
  const Scenario scenario = case_of(kFarCase);
  Simulation simulation(scenario, configure(scenario, {}));
  EXPECT_NEAR(simulation.now().clearance, 0.1, 1e-5);
  while (!simulation.outcome())
    simulation.step({0.001, 0.0}, Gear::kReverse).cause.code = Reason::kManoeuvring;
  const wayfield::Run run = simulation.finish();
  EXPECT_EQ(run.metrics.outcome, Outcome::kCollision);
  const std::string trace = trace_csv(run.drives[0], scenario.origin);
  EXPECT_THAT(trace, ::testing::EndsWith(",-1\n"));
  const Vec2 end = trace_poses(trace).back().position;
  EXPECT_NEAR(end.x, 7e9, 1e-4);
  EXPECT_NEAR(end.y, -3e9 + 1.4155 - 1.0025, 0.0026);
}

TEST(Tpcap, TheLidarSeesTheObstacles) {
  const Scenario scenario = case_of(kFarCase);
  RunConfig config = configure(scenario, {});
  config.sense = Sense::kLidar;
  Simulation simulation(scenario, config);
  const CloudView cloud = simulation.observe().clouds.front();
  int above_ground = 0;
  for (std::size_t i = 0; i < cloud.size; ++i) above_ground += cloud[i].z > -1.0F ? 1 : 0;
  EXPECT_GT(above_ground, 1000);
}

TEST(Tpcap, IsToldFromARouteByItsContent) {
  for (const char* text : {"0,0,0,9.5,4,1,0", "Case 1\r\n\r\n0;0;0;9,5;4;1;0;;\r\n",
                           "0\n0\n0\n9.5\n4\n1\n0\n", "0 0 0 9.5 4 1 0"}) {
    const std::optional<GoalPose> goal = case_of(text).tasks[0].route.goal_pose;
    EXPECT_NEAR(goal.value().pose.position.x, 9.5 + 1.4155 * std::cos(1.0), 1e-9) << text;
  }
  EXPECT_TRUE(case_of("x,y\n0,0\n10,0\n20,0\n30,0\n").tasks[0].route.has_line());
}

TEST(Tpcap, SaysWhatIsWrongAndWhere) {
  const auto refusal = [](const char* text) { return error_of([&] { case_of(text); }); };
  EXPECT_THAT(refusal("0,0,0,9,4,1,1,3,5,5,6,5,6"),
              HasSubstr("case.csv:1: as a TPCAP case: it ends after 13 numbers, before the y of "
                        "corner 3 of obstacle 1"));
  EXPECT_THAT(refusal("0,0,0,9,4,1,0,7"), HasSubstr("8 numbers, and its counts call for 7"));
  EXPECT_THAT(refusal("0,0,0,9,4,1,1.5,3"), HasSubstr("obstacles, is 1.5; it must be whole"));
  EXPECT_THAT(refusal("0,0,90,9,4,1,0"), HasSubstr("the start's heading, is 90"));
  EXPECT_THAT(refusal("0,0,0,9,four,1,0"), HasSubstr("the y of the goal: column 5 is 'four'"));
}

TEST(ScenarioFile, PlacesAGoalPoseByTheRoadOrInTheWorld) {
  const std::string road = "road: {points: [[0, 0], [0, 50]]}\nstart: {}\n";
  for (const char* place : {"s: 30, offset: -3, yaw: 0", "x: 3, y: 30, yaw: 1.57079633"}) {
    const Scenario scenario = scenario_of(road + "goal: {" + place + ", tolerance: 0.03}");
    const GoalPose goal = scenario.tasks[0].route.goal_pose.value();
    EXPECT_NEAR(norm(goal.pose.position - Vec2{3.0, 30.0}), 0.0, 1e-6);
    EXPECT_NEAR(goal.pose.yaw, 0.5 * kPi, 1e-6);
    EXPECT_EQ(goal.position_tolerance, 0.03);
  }
  EXPECT_FALSE(scenario_of(road + "goal: {s: 30}").tasks[0].route.goal_pose);
}

TEST(ScenarioFile, WithNoRoadPlacesActorsByTheXAxis) {
  const Scenario scenario = scenario_of(
      "actors: [{type: car, s: 7, offset: -4}]\nstart: {}\ngoal: {x: 20, y: 9, yaw: 2}");
  Simulation simulation(scenario, configure(scenario, {}));
  EXPECT_EQ(simulation.observe().objects.front().pose.position, (Vec2{7.0, -4.0}));
}

TEST(ScenarioFile, LaysAHairpinsOuterEdgeToTwoCentimetres) {
  const Scenario scenario = scenario_of(
      "road: {width: 5, segments: [{length: 25}, {length: 8.5, radius: 2.7}, {length: 30}]}\n"
      "start: {}\ngoal: end");
  const ReferenceLine& line = scenario.tasks[0].route.line;
  for (int i = 400; i < 800; ++i)
    EXPECT_TRUE(contains(scenario.surface[0], line.to_world({0.05 * i, -2.48}))) << 0.05 * i;
}

TEST(ScenarioFile, RefusesPosesAndGroundsThatAreUnclear) {
  const auto refusal = [](const std::string& text) {
    return error_of([&] { scenario_of("start: {}\n" + text); });
  };
  EXPECT_THAT(refusal("goal: end"), HasSubstr("with no road, give a pose"));
  EXPECT_THAT(refusal("goal: {s: 9}"), HasSubstr("with no road, give a pose"));
  EXPECT_THAT(refusal("goal: {x: 9, y: 1}"), HasSubstr("needs a 'yaw'"));
  EXPECT_THAT(refusal("goal: {x: 9, y: 1, s: 2, yaw: 0}"), HasSubstr("give either 'x' and 'y'"));
  EXPECT_THAT(refusal("walls: [{outline: [[0, 0], [1, 1], [2, 2]]}]"), HasSubstr("has no area"));
  EXPECT_THAT(
      refusal("road: {length: 9, mapped: false}\nareas: [{outline: [[0, 0], [1, 1], [2, 0]]}]"),
      HasSubstr("need a mapped road"));
}

}  // namespace
}  // namespace wayfield::testing
