#include "wayfield/io/commonroad.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "sim/lidar.hpp"
#include "sim/traffic.hpp"
#include "support/errors.hpp"
#include "support/scratch_folder.hpp"
#include "wayfield/road/lane_map.hpp"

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

TEST(CommonRoad, AGiveWaySignAndACrosswalkComeOntoTheRoute) {
  const auto southwards = [](int id, double x, std::string_view more) {
    return fmt::format("<lanelet id='{}'>{}{}{}</lanelet>", id,
                       xml("leftBound", point(x + 2, 9) + point(x + 2, -9)),
                       xml("rightBound", point(x - 2, 9) + point(x - 2, -9)), more);
  };
  const std::string body =
      southwards(3, 106, "") + southwards(4, 50, xml("laneletType", "crosswalk")) + problem(7, "") +
      "<trafficSign id='9'>" + xml("trafficSignElement", xml("trafficSignID", "205")) +
      "</trafficSign>";
  EXPECT_EQ(commonroad_with(body).tasks[0].route.junctions.at(0).conflicts.at(0).priority,
            Priority::kOurs);
  const Route route = commonroad_with(body, "<trafficSignRef ref='9'/>").tasks[0].route;
  ASSERT_EQ(route.junctions.size(), 1U);
  EXPECT_EQ(route.junctions[0].conflicts.at(0).priority, Priority::kTheirs);
  EXPECT_NEAR(route.line.at(route.junctions[0].s.low).position.x, 100.0, 0.05);
  EXPECT_NEAR(route.line.at(route.crossings.at(0).s.low).position.x, 48.0, 0.05);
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

/// An obstacle at x = 100 that points along y.
Scenario with_shape(const std::string& shape, const std::string& in_state = "") {
  const std::string start =
      xml("position", point(100, 0)) + exact("orientation", kPi / 2) + in_state;
  return commonroad_with("<staticObstacle id='5'>" + xml("shape", shape) +
                         xml("initialState", start) + "</staticObstacle>");
}

void expect_span(const Scenario& scenario, Vec2 from, Vec2 to) {
  const Vec2 little = 0.01 * normalized(to - from);
  EXPECT_TRUE(covered(scenario, 0, from + little) && covered(scenario, 0, to - little));
  EXPECT_FALSE(covered(scenario, 0, from - little) || covered(scenario, 0, to + little));
}

TEST(CommonRoad, ShiftsShapesAlongTheirHeading) {
  expect_span(with_shape(rectangle(10, 2, xml("originXShift", "3"))), {100, -8}, {100, 2});
  const std::string dimensions =
      xml("truckDims", xml("length", "6") + xml("width", "2") + xml("distFromRearToRearAxle", "1") +
                           xml("distFromRearAxleToHitch", "0.5"));
  expect_span(with_shape(xml("truckShape", dimensions)), {100, -1}, {100, 5});
  const std::string tractor = xml("truckShape", dimensions + xml("originXShift", "1"));
  expect_span(with_shape(tractor), {100, -4}, {100, 2});
  const std::string semi =
      xml("semiTrailerTruckShape",
          tractor + xml("trailerDims", xml("length", "12") + xml("width", "2") +
                                           xml("distFromFrontToHitch", "2")));
  expect_span(with_shape(semi), {100, -12.5}, {100, 2});
  expect_span(with_shape(semi, exact("hitchAngle", kPi / 2)), {98, -2.5}, {110, -2.5});
  EXPECT_TRUE(covered(with_shape(semi, range("hitchAngle", -0.3, 0.3)), 0, {103.8, -11.8}));
}

TEST(CommonRoad, ReadsShapesInGroupsOfGroups) {
  const std::string inner = xml("shapeGroup", xml("shape", rectangle(8, 1)));
  const Scenario scenario =
      with_shape(xml("shapeGroup", xml("shape", rectangle(1, 6)) + xml("shape", inner)));
  expect_span(scenario, {100, -4}, {100, 4});
  expect_span(scenario, {97, 0}, {103, 0});
}

/// A lanelet for each sign, in a row. A sign is a code, with or without "=value".
Scenario with_signs(const char* country, const std::vector<std::string>& signs) {
  std::string text =
      fmt::format("<commonRoad benchmarkID='{}_Test-1' timeStepSize='0.2'>", country);
  for (int i = 0; i < std::ssize(signs); ++i) {
    const std::size_t mark = std::min(signs[i].find('='), signs[i].size());
    std::string links =
        i + 1 < std::ssize(signs) ? fmt::format("<successor ref='{}'/>", i + 1) : "";
    if (!signs[i].empty()) {
      links += fmt::format("<trafficSignRef ref='{}'/>", 50 + i);
      const std::string value =
          mark < signs[i].size() ? xml("additionalValue", signs[i].substr(mark + 1)) : "";
      text += fmt::format(
          "<trafficSign id='{}'>{}</trafficSign>", 50 + i,
          xml("trafficSignElement", xml("trafficSignID", signs[i].substr(0, mark)) + value));
    }
    text += lanelet(i, 30.0 * i, 30.0 * i + 30.0, links);
  }
  return read_commonroad(testing::ScratchFolder().write("signs.xml", text + "</commonRoad>"));
}

std::vector<double> limits_by(const char* country, const std::vector<std::string>& signs) {
  const auto map = with_signs(country, signs).tasks[0].route.map;
  std::vector<double> limits(map->size());
  for (int i = 0; i < map->size(); ++i) limits[i] = (*map)[i].speed_limit;
  return limits;
}

TEST(CommonRoad, ALimitHoldsUntilASignOfItsCountryEndsIt) {
  using Limits = std::vector<double>;
  EXPECT_EQ(limits_by("DEU", {"", "274=5", "", "278=5", ""}),
            (Limits{kInfinity, 5, 5, kInfinity, kInfinity}));
  EXPECT_EQ(limits_by("C-GRC", {"\u03A1-32=5", "P-32=6", "282"}), (Limits{5, 6, kInfinity}));
  EXPECT_EQ(limits_by("FRA", {"B14=5", "B31"}), (Limits{5, kInfinity}));
  EXPECT_EQ(limits_by("HRV", {"B31=5", "B33"}), (Limits{5, 5}));
  const double town = 50.0 / 3.6;
  const double zone = 30.0 / 3.6;
  EXPECT_EQ(limits_by("DEU", {"274=20", "310=Ulm", "274.1", "274=3", "278", "274.2", "311"}),
            (Limits{20, town, zone, 3, zone, town, kInfinity}));
}

TEST(CommonRoad, WarnsOnceOfEachKindThatItDoesNotUse) {
  EXPECT_THAT(with_signs("DEU", {"274=5", "206"}).notes,
              ::testing::Not(Contains(HasSubstr("Warning"))));
  EXPECT_THAT(with_signs("DEU", {"267", "267"}).notes,
              Contains("Warning: not used: <trafficSign> '267' (id 50, 51).").Times(1));
  const Scenario scenario = commonroad_with("<phantomObstacle id='9'/>");
  for (const char* words : {"<phantomObstacle> (id 9)", "<successor>"})
    EXPECT_THAT(scenario.notes, Contains(HasSubstr(words)));
  EXPECT_THAT(with_shape(rectangle(1, 1) + "<ellipse/>").notes,
              Contains(HasSubstr("<ellipse> (id 5)")));
}

}  // namespace
}  // namespace wayfield
