// Routes that are read from files are driven to their ends, or refused with the place and the
// cause.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <map>

#include "support/drives.hpp"
#include "support/errors.hpp"
#include "support/lanelets.hpp"
#include "support/scratch_folder.hpp"

namespace wayfield {
namespace {

using namespace testing;
using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Not;

struct Trip {
  std::filesystem::path file;
  RouteOptions options;
  std::vector<std::string> settings;

  Scenario load() const {
    std::vector<Assignment> assignments;
    assignments.reserve(settings.size());
    for (const std::string& each : settings)
      assignments.push_back(
          {each.substr(0, each.find('=')), each.substr(each.find('=') + 1), "test"});
    RouteOptions hasty = options;
    hasty.freespace.budget = 0.15;  // Searches that fail would take most of these tests' time.
    return read_route_scenario(file, hasty, configure({}, assignments).pilot.vehicle);
  }
  std::string refusal() const {
    return error_of([&] { load(); });
  }
  Run driven() const {
    Run run = drive(load(), settings);
    EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
    return run;
  }
};

constexpr const char* kCart = "vehicle.preset=golf-cart";
constexpr const char* kReversing = "vehicle.reverse_speed=1";

void expect_at(const Cycle& cycle, Vec2 place, double within, std::optional<double> yaw = {}) {
  EXPECT_LE(norm(cycle.state.position - place), within);
  EXPECT_LE(std::abs(wrap_angle(cycle.state.yaw - yaw.value_or(cycle.state.yaw))), 0.05);
}

/// A ROS map of 30 by 20 m.
template <class IsFree>
std::filesystem::path hall_map(const ScratchFolder& folder, IsFree is_free) {
  std::string image = "P5\n300 200\n255\n";
  for (int row = 199; row >= 0; --row) {
    for (int column = 0; column < 300; ++column)
      image += is_free(0.1 * column + 0.05, 0.1 * row + 0.05) ? '\xFE' : '\0';
  }
  folder.write("hall.pgm", image);
  return folder.write("hall.yaml", "image: hall.pgm\nresolution: 0.1\norigin: [0, 0, 0]\n");
}

/// Lanelet i has the id i + 1. Bounds that coincide share their nodes and ways.
std::filesystem::path lanelet2_map(const ScratchFolder& folder,
                                   const std::vector<Lanelet>& lanelets) {
  std::string text = "<osm>\n";
  std::map<std::pair<long, long>, std::size_t> nodes;
  std::map<std::vector<std::size_t>, std::size_t> ways;
  const auto way_of = [&](const Polyline& bound) {
    std::vector<std::size_t> ids;
    for (const Vec2 point : bound) {
      const auto [node, is_new] = nodes.emplace(
          std::pair{std::lround(1e3 * point.x), std::lround(1e3 * point.y)}, nodes.size() + 100);
      if (is_new)
        text +=
            fmt::format("<node id='{}'><tag k='local_x' v='{}'/><tag k='local_y' v='{}'/></node>\n",
                        node->second, point.x, point.y);
      ids.push_back(node->second);
    }
    if (ids.front() > ids.back()) std::ranges::reverse(ids);
    const auto [way, is_new] = ways.emplace(ids, ways.size() + 10000);
    if (is_new)
      text += fmt::format("<way id='{}'><nd ref='{}'/></way>\n", way->second,
                          fmt::join(ids, "'/><nd ref='"));
    return way->second;
  };
  for (std::size_t i = 0; i < lanelets.size(); ++i) {
    const std::array bounds{way_of(lanelets[i].left), way_of(lanelets[i].right)};
    text += fmt::format(
        "<relation id='{}'><member type='way' role='left' ref='{}'/><member type='way' "
        "role='right' ref='{}'/><tag k='type' v='lanelet'/></relation>\n",
        i + 1, bounds[0], bounds[1]);
  }
  return folder.write("map.osm", text + "</osm>");
}

TEST(MapRoute, KeepsTheStartsHeadingAndEndsAtTheGoal) {
  const ScratchFolder folder;
  const auto hall = hall_map(folder, [](double, double) { return true; });
  for (const double yaw : {3.0, 1.5, -0.5}) {
    const auto run =
        Trip{hall, {.start = fmt::format("8,10,{}", yaw), .goal = "25,8"}, {kCart}}.driven();
    expect_at(cycles_of(run).front(), {8.0, 10.0}, 0.0, yaw);
    expect_at(cycles_of(run).back(), {25.0, 8.0}, 0.1);
    EXPECT_GE(range_of(run, speed_of).low, 0.0);
  }
  expect_at(cycles_of(Trip{hall, {.start = "8,10,0", .goal = "9,10"}, {kCart}}.driven()).back(),
            {9.0, 10.0}, 0.1);
  const Trip posed{
      hall, {.start = "5,5,0", .goal = "22,12,2.5", .goal_tolerance = "0.04"}, {kCart}};
  expect_at(cycles_of(posed.driven()).back(), {22.0, 12.0}, 0.04, 2.5);
}

TEST(MapRoute, BacksOutOfADeadEndOnlyIfItMay) {
  const ScratchFolder folder;
  Trip trip{
      hall_map(folder, [](double x,
                          double y) { return x > 15.0 || (x > 5.0 && std::abs(y - 10.0) < 1.2); }),
      {.start = "8,10,3.14", .goal = "25,4"},
      {kCart}};
  EXPECT_THAT(trip.refusal(), AllOf(HasSubstr("the start (8.0, 10.0)"),
                                    HasSubstr("vehicle.reverse_speed would allow")));
  trip.settings.emplace_back(kReversing);
  const auto run = trip.driven();
  EXPECT_LT(range_of(run, speed_of).low, -0.5);
  expect_at(cycles_of(run).back(), {25.0, 4.0}, 0.1);
}

TEST(MapRoute, TakesAnotherWayThanACornerThatIsTooTight) {
  const ScratchFolder folder;
  const auto trip = [&](bool has_gate) {
    const auto is_free = [&](double x, double y) {
      const bool in_dogleg = std::abs(x - 15.0) < 0.9 ? std::abs(y - 4.0) < 2.9
                                                      : std::abs(y - (x < 15.0 ? 2.0 : 6.0)) < 0.9;
      return std::abs(x - 15.0) > 3.0 || in_dogleg || (has_gate && y > 18.2);
    };
    return Trip{hall_map(folder, is_free), {.start = "3,3,0", .goal = "27,5"}, {kCart}};
  };
  EXPECT_GT(range_of(trip(true).driven(), y_of).high, 18.2);
  EXPECT_THAT(trip(false).refusal(),
              AllOf(HasSubstr("at (1"), HasSubstr("too narrow or bends too tightly"),
                    Not(HasSubstr("revers"))));
}

TEST(MapRoute, SaysWhereTheVehicleCannotStand) {
  const ScratchFolder folder;
  const auto hall = hall_map(folder, [](double, double) { return true; });
  const auto refusal = [&](const RouteOptions& options) {
    return Trip{hall, options, {kCart}}.refusal();
  };
  EXPECT_THAT(refusal({.start = "1,10,0", .goal = "20,10"}),
              HasSubstr("at the start (1.0, 10.0), a vehicle of 2.40 by 1.20 m would not stand"));
  EXPECT_THAT(refusal({.start = "5,10,0", .goal = "29,10,0"}),
              HasSubstr("at the goal (29.0, 10.0), a vehicle of 2.40 by 1.20 m would not stand"));
  for (const char* tolerance : {"0", "-1", "near", "1,0", "1,2,3", "nan"})
    EXPECT_THAT(refusal({.goal = "20,10", .goal_tolerance = tolerance}),
                HasSubstr("--goal-tolerance: '"));
}

TEST(MapRoute, NamesTheGapThatIsTooNarrow) {
  const ScratchFolder folder;
  const auto hall =
      hall_map(folder, [](double x, double y) { return std::abs(x - 15.0) > 0.5 || y < 1.2; });
  EXPECT_THAT((Trip{hall, {.start = "5,10,0", .goal = "25,10"}, {kCart}}.refusal()),
              ::testing::ContainsRegex("too narrow at .1[45]\\.[0-9], 0\\.[5-7]"));
}

TEST(TableRoute, HonoursTheHeadingsOfItsEnds) {
  const ScratchFolder folder;
  const Trip trip{folder.write("lane.csv", "x,y,width\n0,0,7\n40,0,7\n80,0,7\n"),
                  {.start = "25,1,2.8", .goal = "50,-1.5,1.57"},
                  {kCart, kReversing}};
  const auto run = trip.driven();
  expect_at(cycles_of(run).front(), {25.0, 1.0}, 0.0, 2.8);
  expect_at(cycles_of(run).back(), {50.0, -1.5}, 0.1, 1.57);
}

TEST(LaneRoute, EndsInAPoseAheadOrJustBehind) {
  const ScratchFolder folder;
  const auto map = lanelet2_map(folder, fork_lanelets(12.0));
  expect_at(
      cycles_of(Trip{map, {.start = "30,0,0.2", .goal = "62.4,30,1.7"}, {kCart}}.driven()).back(),
      {62.4, 30.0}, 0.1, 1.7);
  Trip back{map, {.start = "30,0,0", .goal = "26,0.3,0"}, {kCart}};
  EXPECT_THAT(back.refusal(), HasSubstr("vehicle.reverse_speed would allow"));
  back.settings.emplace_back(kReversing);
  expect_at(cycles_of(back.driven()).back(), {26.0, 0.3}, 0.1, 0.0);
}

TEST(LaneRoute, LeavesOutATurnThatIsTooTight) {
  const ScratchFolder folder;
  constexpr double kRadius = 2.0;
  const auto map = lanelet2_map(
      folder, {arc_lanelet({}, 60.0), arc_lanelet({{60.0, 0.0}}, kPi * kRadius, 1.0 / kRadius),
               arc_lanelet({{60.0, 2.0 * kRadius}, kPi}, 40.0)});
  const Trip by_default{map, {}, {"vehicle.preset=shuttle"}};
  const Scenario scenario = by_default.load();
  EXPECT_THAT(scenario.notes, Contains(HasSubstr("too tight for the vehicle: 2.")));
  const Metrics metrics = drive(scenario, by_default.settings).metrics;
  EXPECT_EQ(metrics.outcome, Outcome::kGoal);
  EXPECT_GT(metrics.distance, 45.0);
  EXPECT_THAT((Trip{map, {.start = "1", .goal = "3"}, by_default.settings}.refusal()),
              HasSubstr("m along the route, the road is too narrow or bends too tightly"));
}

/// Drives with a barrier 9 m wide at `barrier`.
Run drive_blocked(const Trip& trip, const Pose2& barrier) {
  Scenario scenario = trip.load();
  scenario.actors.push_back({.id = 1,
                             .shape = ConvexPolygon::rectangle(0.5, 9.0),
                             .track = {{0.0, barrier}},
                             .fixed = true});
  scenario.tasks[0].end_time = 300.0;
  return drive(scenario, trip.settings);
}

TEST(BlockedRoad, TheCarTurnsRoundAndTakesTheOtherWay) {
  const ScratchFolder folder;
  Trip trip{lanelet2_map(folder, ring_lanelets(true)),
            {.start = "1", .goal = "2"},
            {"vehicle.preset=field-paper"}};
  const Pose2 barrier = on_ring(0.9, kRingRadius - 0.5 * kLaneWidth);
  EXPECT_EQ(drive_blocked(trip, barrier).metrics.outcome, Outcome::kBlocked);
  trip.settings.emplace_back("vehicle.reverse_speed=1.5");
  const auto run = drive_blocked(trip, barrier);
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(range_of(run, y_of).low, -35.0);
  EXPECT_GT(run.metrics.gear_changes, 1);
}

TEST(BlockedRoad, TheCarBacksOutOfAOneWayStreetToTheFork) {
  const ScratchFolder folder;
  const auto run = drive_blocked(Trip{lanelet2_map(folder, bypass_lanelets()),
                                      {.start = "1", .goal = "3"},
                                      {"vehicle.reverse_speed=1.5"}},
                                 {{85.0, 0.0}});
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_GT(range_of(run, y_of).high, 39.0);
}

}  // namespace
}  // namespace wayfield
