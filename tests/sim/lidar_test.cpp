#include <gtest/gtest.h>

#include "perception/scenes.hpp"
#include "sim/lidar.hpp"

namespace wayfield::testing {
namespace {

TEST(Landscape, IsStraightBetweenItsPointsAndLevelBeyond) {
  const Landscape landscape{{{0.0, 1.0}, {10.0, 3.0}}};
  EXPECT_DOUBLE_EQ(landscape.height_at({-5.0, 7.0}), 1.0);
  EXPECT_DOUBLE_EQ(landscape.height_at({2.5, 7.0}), 1.5);
  EXPECT_DOUBLE_EQ(landscape.height_at({50.0, 7.0}), 3.0);
}

TEST(Lidar, EachReturnIsTheFirstSurfaceAlongItsRay) {
  Landscape landscape = kerbed_road(-3.0, 6.0);
  landscape.profile = {{8.0, 0.0}, {70.0, 3.1}};
  const std::array solids{block_at({-9.0, 0.0}, {4.0, 2.0}, 1.5, 0.3, 0.4),
                          block_at({20.0, 1.0}, {2.0, 3.0}, 2.5),
                          block_at({-30.0, 0.0}, {3.0, 20.0}, 5.0, 3.5)};
  const auto is_solid = [&](Vec3 point, double margin) {
    const Vec2 place{point.x, point.y};
    const double height = point.z - landscape.height_at(place);
    const bool paved = Interval{6.0, 9.0}.grown(margin).contains(point.y) ||
                       Interval{-6.0, -3.0}.grown(margin).contains(point.y);
    return height < (paved ? 0.15 : 0.0) + margin ||
           std::ranges::any_of(solids, [&](const Solid& solid) {
             const bool inside = margin > 0.0 ? solid.outline.distance(place) < margin
                                              : solid.outline.distance(place) == 0.0;
             return inside && Interval{solid.bottom, solid.top}.grown(margin).contains(height);
           });
  };
  const Cloud cloud = scan_of(landscape, solids, {.columns = 360, .noise = 0.0});
  ASSERT_GT(cloud.points.size(), 8000U);
  // The tolerance is for the pavement, whose flat pieces cut across the fold of the profile.
  const Vec3 sensor{0.0, 0.0, 1.9};
  for (std::size_t i = 0; i < cloud.points.size(); i += 3) {
    const Vec3 hit{cloud.points[i].x, cloud.points[i].y, cloud.points[i].z};
    ASSERT_TRUE(is_solid(hit, 0.04)) << hit.x << ", " << hit.y << ", " << hit.z;
    for (int k = 1; k < 40; ++k)
      ASSERT_FALSE(is_solid(sensor + 0.025 * k * (hit - sensor), -0.04)) << hit.x << ", " << hit.y;
  }
}

TEST(Lidar, TiltsWithTheGround) {
  Lidar lidar({.noise = 0.0}, {{{-500.0, -50.0}, {500.0, 50.0}}}, 1);
  const CloudView cloud = lidar.scan({{3.0, 4.0}, 1.0}, {});
  ASSERT_GT(cloud.size, 30000U);
  for (std::size_t i = 0; i < cloud.size; ++i) ASSERT_NEAR(cloud[i].z, -1.9, 1e-3);
}

TEST(Lidar, RangeNoiseHasTheStatedSizeAndFollowsTheSeed) {
  const LidarConfig config{.noise = 0.05};
  std::array lidars{Lidar(config, {}, 1), Lidar(config, {}, 1), Lidar(config, {}, 2)};
  const CloudView cloud = lidars[0].scan({}, {});
  double sum = 0.0;
  for (std::size_t i = 0; i < cloud.size; ++i) {
    const Point p = cloud[i];
    sum += square(std::hypot(p.x, p.y, p.z) * (1.0 + config.height / p.z));
  }
  EXPECT_NEAR(std::sqrt(sum / cloud.size), 0.05, 0.003);
  EXPECT_EQ(lidars[1].scan({}, {})[100].z, cloud[100].z);
  EXPECT_NE(lidars[2].scan({}, {})[100].z, cloud[100].z);
}

}  // namespace
}  // namespace wayfield::testing
