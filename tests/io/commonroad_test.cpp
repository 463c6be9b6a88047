#include "wayfield/io/commonroad.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "sim/lidar.hpp"
#include "sim/traffic.hpp"
#include "support/errors.hpp"
#include "support/scratch_folder.hpp"

namespace wayfield {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

std::string xml(std::string_view name, std::string_view content) {
  return fmt::format("<{0}>{1}</{0}>", name, content);
}
std::string xy(double x, double y) { return fmt::format("<x>{}</x><y>{}</y>", x, y); }
std::string point(double x, double y) { return xml("point", xy(x, y)); }
std::string exact(std::string_view name, double value) {
  return xml(name, fmt::format("<exact>{}</exact>", value));
}
std::string range(std::string_view name, double low, double high) {
  return xml(name, fmt::format("<intervalStart>{}</intervalStart><intervalEnd>{}</intervalEnd>",
                               low, high));
}
std::string rectangle(double length, double width, std::string_view more = "") {
  return xml("rectangle",
             fmt::format("<length>{}</length><width>{}</width>{}", length, width, more));
}
std::string state(std::string_view name, int step, double x, double yaw = 0.0) {
  return xml(name, xml("position", point(x, 0)) + exact("orientation", yaw) + exact("time", step) +
                       exact("velocity", 5));
}
std::string lanelet(int id, double from, double to, std::string_view more = "") {
  return fmt::format("<lanelet id='{}'>{}{}{}</lanelet>\n", id,
                     xml("leftBound", point(from, 2) + point(to, 2)),
                     xml("rightBound", point(from, -2) + point(to, -2)), more);
}
std::string problem(int id, std::string_view goals, double yaw = 0.0) {
  return fmt::format("<planningProblem id='{}'>{}{}</planningProblem>\n", id,
                     state("initialState", 3, 10, yaw), goals);
}

/// Two lanelets in a row, in steps of 0.2 s.
Scenario commonroad_with(const std::string& body, const std::string& on_first_lanelet = "") {
  const std::string text =
      "<commonRoad commonRoadVersion='2020a' benchmarkID='ZAM_Test-1_1_T-1' timeStepSize='0.2'>\n" +
      lanelet(1, 0, 100, "<successor ref='2'/><successor ref='77'/>" + on_first_lanelet) +
      lanelet(2, 100, 300) + body + "</commonRoad>";
  return read_commonroad(testing::ScratchFolder().write("test.xml", text));
}

bool covered(const Scenario& scenario, int step, Vec2 place) {
  const Traffic traffic(scenario.actors, scenario.tasks[0].route.line, 0.2 * step, {});
  return std::ranges::any_of(
      traffic.solids(), [&](const Solid& solid) { return solid.outline.distance(place) == 0.0; });
}

TEST(CommonRoad, ReadsEveryKindOfGoalAndSeveralProblems) {
  const std::string time = range("time", 20, 40);
  const Scenario scenario = commonroad_with(
      problem(7, xml("goalState", time + xml("position", "<lanelet ref='2'/>") +
                                      range("velocity", 0, 3) + range("orientation", -0.1, 0.1))) +
      problem(
          8, xml("goalState", time + xml("position", xml("circle", "<radius>2</radius>" +
                                                                       xml("center", xy(60, 0))))) +
                 xml("goalState", range("time", 0, 50) +
                                      xml("position", xml("polygon", point(30, -1) + point(36, 0) +
                                                                         point(30, 1))))) +
      problem(9, xml("goalState", time)));
  ASSERT_EQ(scenario.tasks.size(), 3U);
  EXPECT_DOUBLE_EQ(scenario.tasks[0].start_time, 0.6);
  const Goal& lane = scenario.tasks[0].route.goals[0];
  EXPECT_TRUE(lane.met_by({.position = {150, 1}, .speed = 2}, 0, 4.0));
  EXPECT_FALSE(lane.met_by({.position = {150, 1}, .speed = 4}, 0, 4.0));
  EXPECT_FALSE(lane.met_by({.position = {150, 1}, .speed = 2}, 0, 3.8));
  EXPECT_NEAR(lane.s.low, 100.0, 0.6);
  EXPECT_DOUBLE_EQ(scenario.tasks[1].end_time, 10.0);
  EXPECT_NEAR(scenario.tasks[1].route.goals[1].s.middle(), 32.0, 1.0);
  EXPECT_NEAR(scenario.tasks[1].route.goals[0].s.middle(), 60.0, 0.2);
  EXPECT_FALSE(scenario.tasks[2].route.goals[0].names_place());
  EXPECT_THAT(scenario.settings, Contains(::testing::FieldsAre("period", "0.2", ::testing::_)));
}

TEST(CommonRoad, SaysWhatIsMissingAndDrivesAlongTheLane) {
  const Scenario no_goal = commonroad_with(problem(7, ""));
  EXPECT_THAT(no_goal.notes, Contains(HasSubstr("no goal")));
  EXPECT_TRUE(no_goal.tasks[0].route.goals.empty());
  EXPECT_GT(commonroad_with("").tasks.at(0).route.line.length(), 150.0);
  const std::string far_off = xml("position", rectangle(4, 4, xml("center", xy(50, 80))));
  EXPECT_THAT(commonroad_with(problem(7, xml("goalState", far_off))).notes,
              Contains(HasSubstr("No lane leads")));
}

TEST(CommonRoad, SignsHoldOnAndLightsCycle) {
  const auto phase = [](int steps, const char* colour) {
    return xml("cycleElement", xml("duration", std::to_string(steps)) + xml("color", colour));
  };
  const Scenario scenario = commonroad_with(
      "<trafficSign "
      "id='5'><trafficSignElement><trafficSignID>274</trafficSignID><additionalValue>8.5</"
      "additionalValue></trafficSignElement></trafficSign>"
      "<trafficLight id='6'>" +
          xml("cycle", phase(10, "red") + phase(20, "green") + "<timeOffset>5</timeOffset>") +
          "</trafficLight>" + problem(7, ""),
      "<trafficSignRef ref='5'/><trafficLightRef ref='6'/>" +
          xml("stopLine", point(95, 2) + point(95, -2)));
  const Route& route = scenario.tasks[0].route;
  EXPECT_EQ(route.section_at(200.0).speed_limit, 8.5);
  ASSERT_EQ(route.stop_lines.size(), 1U);
  EXPECT_NEAR(route.stop_lines[0].s, 95.0, 0.01);
  EXPECT_EQ(scenario.lights.at(0).colour_at(0.5), SignalColour::kGreen);
  EXPECT_EQ(scenario.lights.at(0).colour_at(1.5), SignalColour::kRed);
  EXPECT_EQ(commonroad_with(problem(7, ""), "<speedLimit>14</speedLimit>")
                .tasks[0]
                .route.section_at(5.0)
                .speed_limit,
            14.0);
}

TEST(CommonRoad, ShapesTurnAboutTheirOwnCentres) {
  const std::string shape =
      xml("shape", rectangle(6, 1, xml("center", xy(10, 0))) + xml("circle", "<radius>1</radius>"));
  const Scenario scenario = commonroad_with(
      "<obstacle id='3'><role>dynamic</role>" + shape + state("initialState", 2, 50) +
      xml("trajectory", state("state", 3, 51, 0.5 * kPi)) + "</obstacle>" +
      "<staticObstacle id='4'>" + shape + state("initialState", 0, 200) + "</staticObstacle>");
  EXPECT_FALSE(covered(scenario, 1, {50, 0}));
  EXPECT_TRUE(covered(scenario, 2, {62.5, 0}));
  EXPECT_TRUE(covered(scenario, 3, {61, 2.5}));
  EXPECT_TRUE(covered(scenario, 3, {51.7, 0.7}));
  EXPECT_FALSE(covered(scenario, 4, {51, 0}));
  EXPECT_TRUE(covered(scenario, 99, {210, 0}));
}

TEST(CommonRoad, UncertainStatesAndOccupancySetsHoldForTheirSteps) {
  const std::string begin = "<dynamicObstacle id='3'>" + xml("shape", rectangle(4, 2));
  const std::string vague = xml("position", rectangle(2, 1, xml("center", xy(60, 0)))) +
                            range("orientation", -0.1, 0.1) + exact("time", 1);
  const std::string ell = xml("polygon", point(150, 0) + point(156, 0) + point(156, 1) +
                                             point(151, 1) + point(151, 6) + point(150, 6));
  const Scenario scenario = commonroad_with(
      begin + state("initialState", 0, 50) + xml("trajectory", xml("state", vague)) +
      "</dynamicObstacle>" + begin + state("initialState", 0, 140) +
      xml("occupancySet", xml("occupancy", xml("shape", ell) + range("time", 0, 2))) +
      "</dynamicObstacle>");
  EXPECT_TRUE(covered(scenario, 1, {63.05, 1.65}));
  EXPECT_FALSE(covered(scenario, 1, {63.2, 0}));
  EXPECT_FALSE(covered(scenario, 0, {60, 0}));
  for (int step = 0; step < 4; ++step) {
    EXPECT_EQ(covered(scenario, step, {150.5, 5}), step == 1 || step == 2);
    EXPECT_FALSE(covered(scenario, step, {152, 2}));
  }
}

TEST(CommonRoad, ErrorsNameTheLine) {
  const auto refusal = [](const std::string& body) {
    return testing::error_of([&] { commonroad_with(body); });
  };
  EXPECT_THAT(refusal("<planningProblem id='1'/>"),
              HasSubstr("test.xml:4: <planningProblem> has no <initialState>"));
  EXPECT_THAT(refusal(problem(1, xml("goalState", xml("position", "<lanelet ref='9'/>")))),
              HasSubstr("test.xml:4: the goal's lanelet 9"));
  EXPECT_THAT(refusal(lanelet(3, 0, NAN)), HasSubstr("test.xml:4: <x> is 'nan'"));
  EXPECT_THAT(refusal(lanelet(2, 0, 5)), HasSubstr("a second lanelet"));
  EXPECT_THAT(refusal("<a>"), HasSubstr("not well-formed"));
}

TEST(CommonRoad, SolutionCountsStepsAndKeepsTheFirstHeadingUnwrapped) {
  const Scenario scenario = commonroad_with(problem(7, "", 6.25) + problem(8, ""));
  wayfield::Run run{.vehicle = "commonroad3", .period = 0.2};
  run.drives = {
      {7, {{.state = {.yaw = 6.25 - 2.0 * kPi}}, {.state = {.position = {11, 0}, .yaw = 0.01}}}},
      {8, {{}}}};
  const std::string solution = commonroad_solution(scenario, run);
  EXPECT_THAT(solution, HasSubstr("\"[KS3,KS3]:[SM1,SM1]:ZAM_Test-1_1_T-1:2020a\""));
  EXPECT_THAT(solution, ::testing::ContainsRegex("planningProblem=\"7\".*<orientation>6.25<.*<time>"
                                                 "3<.*<x>11<.*<time>4<.*planningProblem=\"8\""));
  run.vehicle = "golf-cart";
  EXPECT_THAT(testing::error_of([&] { commonroad_solution(scenario, run); }),
              HasSubstr("not golf-cart"));
}

}  // namespace
}  // namespace wayfield
