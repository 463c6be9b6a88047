#include "scene/corridor.hpp"

#include <gtest/gtest.h>

#include "scene/road_frame.hpp"
#include "support/random.hpp"
#include "support/staged_scene.hpp"

namespace wayfield {
namespace {

using testing::StagedScene;

constexpr double kGrowth =
    0.5 * 1.61 + 0.4;  // Half the default vehicle's width, and its clearance.

Corridor corridor_of(const StagedScene& stage) {
  RoadObstacles obstacles(0.1, 20, 2.0);
  obstacles.update(stage.scene, {0.0, 90.0}, 0.5);
  Corridor corridor(stage.vehicle, 20);
  corridor.build(stage.scene, obstacles, 0.0);
  return corridor;
}

/// At world x; the line starts at x = -10.
Interval bounds_at(const Corridor& corridor, double x, int step = 0) {
  return corridor.slice(step).at(x + 10.0);
}

TEST(Corridor, TakesTheWiderGap) {
  for (const double side : {-1.0, 1.0}) {
    StagedScene stage({.edges = {-4.0, 4.0}}, 10.0);
    stage.add_box({30.0, 0.5 * side}, {2.0, 1.0});
    const Interval gap = bounds_at(corridor_of(stage), 30.0);
    EXPECT_NEAR(side > 0.0 ? gap.high : gap.low, -side * kGrowth, 1e-6);
    EXPECT_GT(gap.width(), 1.8);
  }
}

TEST(Corridor, BacksOutOfAWideDeadEnd) {
  StagedScene stage({.edges = {-4.0, 8.0}}, 10.0);
  stage.add_box({35.0, -1.0}, {30.0, 0.4});
  stage.add_box({49.0, 3.5}, {2.0, 9.0});
  const Corridor corridor = corridor_of(stage);
  EXPECT_EQ(corridor.slice(0).wall, kInfinity);
  EXPECT_NEAR(bounds_at(corridor, 25.0).high, -1.2 - kGrowth, 1e-6);
}

TEST(Corridor, EndsBeforeAFullBlockage) {
  StagedScene stage(RoadSection::with_lanes(2, 3.5), 10.0);
  stage.add_box({40.0, 0.0}, {2.0, 2.0});
  stage.add_box({40.0, 3.7}, {2.0, 2.0});  // The 1.7 m between them is less than the vehicle needs.
  EXPECT_NEAR(corridor_of(stage).slice(0).wall, 10.0 + 39.0 - 0.5 * 4.508 - 0.4, 0.51);
}

TEST(Corridor, MovesWithTrafficButIgnoresAFollower) {
  StagedScene stage(RoadSection::with_lanes(1, 3.5), 10.0);
  stage.add_box({20.0, 0.0}, {4.0, 1.8}, {5.0, 0.0});
  stage.add_box({-14.0, 0.0}, {4.0, 1.8}, {20.0, 0.0});
  const Corridor corridor = corridor_of(stage);
  EXPECT_NEAR(corridor.slice(20).wall - corridor.slice(0).wall, 10.0, 0.51);
}

TEST(Corridor, NeverLetsTheFootprintTouchAnObstacle) {
  int open = 0;
  for (int seed = 0; seed < 150; ++seed) {
    testing::Random random(seed);
    StagedScene stage({.edges = {-5.0, 5.0}}, 10.0, testing::arc_points(80.0, 1.5));
    for (int i = 0; i < 6; ++i) {
      stage.add_box(
          stage.route.line.to_world({random.uniform(22.0, 85.0), random.uniform(-5.0, 5.0)}),
          {random.uniform(0.2, 6.0), random.uniform(0.2, 2.0)});
    }
    const CorridorSlice slice = corridor_of(stage).slice(0);
    open += slice.wall == kInfinity ? 1 : 0;
    for (double s = 10.0; s < std::min(slice.wall, 88.0); s += 0.7) {
      const LinePoint foot = stage.route.line.at(s);
      for (const double offset : {slice.at(s).low, slice.at(s).high}) {
        const ConvexPolygon body =
            stage.vehicle.footprint().placed({foot.beside(offset), foot.tangent});
        for (const Forecast& other : stage.scene.forecasts)
          ASSERT_GT(separation(body, other.outline_at(0.0)).distance, 0.2) << seed;
      }
    }
  }
  EXPECT_GT(open, 50);  // Both open and blocked roads were among them.
  EXPECT_LT(open, 140);
}

TEST(RoadFrame, TurnsAStateIntoAnOffsetAndBack) {
  StagedScene stage({}, 7.0, testing::arc_points(30.0, 2.0));
  const Jet across{1.2, -0.15, 0.02};
  stage.scene.place = {25.0, across.value};
  stage.scene.ego = state_on_path(stage.vehicle, stage.route.line, 25.0, across, 7.0);
  const Jet found = offset_of(stage.vehicle, stage.scene);
  EXPECT_NEAR(found.first, across.first, 1e-4);
  EXPECT_NEAR(found.second, across.second, 1e-4);

  // The circle through three points of the path.
  const auto point = [&](double step) {
    return stage.route.line.to_world(
        {25.0 + step, across.value + step * (across.first + 0.5 * step * across.second)});
  };
  const Vec2 a = point(0.0) - point(-1.0);
  const Vec2 b = point(1.0) - point(0.0);
  EXPECT_NEAR(path_curvature(1.0 / 30.0, across),
              2.0 * cross(a, b) / (norm(a) * norm(b) * norm(a + b)), 1e-3);
}

}  // namespace
}  // namespace wayfield
