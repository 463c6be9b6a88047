#include "wayfield/road/waypoints.hpp"

#include <gmock/gmock.h>

#include "support/errors.hpp"
#include "support/random.hpp"

namespace wayfield {
namespace {

using ::testing::HasSubstr;

template <class Curve>
std::vector<Waypoint> sampled(int count, Curve curve) {
  std::vector<Waypoint> waypoints;
  waypoints.reserve(count);
  for (int i = 0; i < count; ++i) waypoints.push_back({.position = curve(i), .label = i + 1});
  return waypoints;
}

std::string refusal_of(const std::vector<Waypoint>& waypoints) {
  return testing::error_of([&] { route_through(waypoints, 0.2, {}); });
}

TEST(WaypointGraph, TakesTheShorterBranchAndOnlyForwards) {
  const WaypointGraph graph{{{{0, 0}}, {{5, 9}}, {{5, 1}}, {{10, 0}}}, {{1, 2}, {3}, {3}, {}}};
  ASSERT_EQ(graph.way(0, 3).size(), 3U);
  EXPECT_EQ(graph.way(0, 3)[1].position, (Vec2{5, 1}));
  EXPECT_TRUE(graph.way(3, 0).empty());
}

TEST(WaypointGraph, ClosesALapButNotAnOpenArc) {
  const auto circle = [](int i) { return 30.0 * direction(2.0 * kPi * i / 40); };
  EXPECT_EQ(WaypointGraph::chain(sampled(40, circle)).way(7, 7).size(), 41U);
  EXPECT_TRUE(WaypointGraph::chain(sampled(35, circle)).way(7, 7).empty());
}

TEST(WaypointRoute, RawLogBecomesTheRoadThatWasDriven) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    testing::Random random(seed);
    const auto road = [](double s) { return 80.0 * direction(s / 80.0); };
    std::vector<Waypoint> log;
    for (int s = 0; s <= 300; ++s) {
      if (s > 200 && s < 225) continue;
      log.insert(log.end(), 2,
                 {road(s) + random.point(0.1) + (s == 60 ? Vec2{30.0, 30.0} : Vec2{})});
      for (int i = 0; s % 150 == 0 && i < 100; ++i) log.push_back({road(s) + random.point(1.0)});
    }
    const WaypointRoute laid = route_through(log, 0.5, {});
    EXPECT_NEAR(laid.route.line.length(), 300.0, 6.0) << seed;
    for (int s = 0; s < laid.route.line.length(); ++s) {
      ASSERT_NEAR(norm(laid.route.line.at(s).position), 80.0, 1.2) << seed << ' ' << s;
      ASSERT_LT(std::abs(laid.route.line.at(s).curvature), 0.08) << seed << ' ' << s;
    }
    EXPECT_THAT(laid.notes, ::testing::Contains(HasSubstr("Bridged gaps")));
  }
}

TEST(WaypointRoute, FigureOfEightKeepsItsWidthAndItsWayAtTheCrossing) {
  std::vector<Waypoint> eight = sampled(120, [](int i) {
    const double t = 2.0 * kPi * i / 120;
    return Vec2{100.0 * std::cos(t), 50.0 * std::sin(2.0 * t)};
  });
  for (Waypoint& waypoint : eight) waypoint.edges = {-3.0, 5.0};
  const Route route = route_through(WaypointGraph::chain(eight).way(0, 0), 0.1, {}).route;
  double progress = 0.0;
  for (int s = 0; s < route.line.length(); ++s) {
    progress = route.line.project(route.line.to_world({1.0 * s, 1.0}), progress).s;
    ASSERT_NEAR(progress, s, 0.01);
    ASSERT_NEAR(route.edges_at(s).low, -3.0, 0.3);
    ASSERT_NEAR(route.edges_at(s).high, 5.0, 0.3);
  }
}

TEST(WaypointRoute, RoundsTypedCornersAndSaysByHowMuch) {
  const WaypointRoute laid = route_through({{{0, 0}}, {{100, 0}}, {{100, 100}}}, 0.2, {});
  EXPECT_NEAR(laid.route.line.at(50.0).position.y, 0.0, 0.2);
  EXPECT_NEAR(laid.largest_move, std::abs(laid.route.line.project({100, 0}, 100.0).d), 0.01);
  EXPECT_GT(laid.largest_move, 0.5);
  for (int s = 80; s < 120; ++s) EXPECT_LT(std::abs(laid.route.line.at(s).curvature), 0.25);
}

TEST(WaypointRoute, NamesThePlaceOfWhatCannotBeDriven) {
  std::vector<Waypoint> corner = sampled(81, [](int i) {
    return i < 40 ? Vec2{1.0 * i, 0.0} : Vec2{40.0, i - 40.0};
  });
  for (Waypoint& waypoint : corner) waypoint.edges = {-1.1, 1.1};
  EXPECT_THAT(refusal_of(corner),
              ::testing::ContainsRegex("line 4[012],.* a bend of .* is too tight"));
  corner[15].edges = {-0.5, 0.5};
  EXPECT_THAT(refusal_of(corner), ::testing::ContainsRegex("line 1[3-6],.* too narrow"));

  for (const int step : {1, 10}) {
    const auto out_and_back = [&](int i) {
      return Vec2{200.0 - std::abs(i * step - 200.0), 0.001 * i};
    };
    EXPECT_THAT(refusal_of(sampled(330 / step, out_and_back)),
                ::testing::ContainsRegex("at .(19[6-9]|200).* turns back"))
        << step;
  }
  EXPECT_THAT(refusal_of({{{0, 0}}, {{0, 0}}}), HasSubstr("too short"));
}

}  // namespace
}  // namespace wayfield
