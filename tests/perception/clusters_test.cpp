#include <gtest/gtest.h>

#include <map>
#include <set>

#include "perception/clusters/raster.hpp"
#include "perception/scenes.hpp"
#include "perception/tracking/disc_index.hpp"
#include "perception/voxels.hpp"
#include "support/random.hpp"

namespace wayfield::testing {
namespace {

Point raised_at(Vec2 place) {
  return {static_cast<float>(place.x), static_cast<float>(place.y), 1.0F};
}

void add_wall(std::vector<Point>& points, Vec2 from, Vec2 to) {
  const int count = static_cast<int>(norm(to - from) / 0.05);
  for (int i = 0; i <= count; ++i) points.push_back(raised_at(mix(from, to, 1.0 * i / count)));
}

double distance_to_hulls(std::span<const Cluster> clusters, Vec2 place) {
  double least = kInfinity;
  for (const Cluster& cluster : clusters) {
    for (const ConvexPolygon& hull : cluster.hulls) least = std::min(least, hull.distance(place));
  }
  return least;
}

using PixelSet = std::set<std::pair<int, int>>;

int count_parts(PixelSet pixels) {
  int parts = 0;
  for (; !pixels.empty(); ++parts) {
    std::vector open{pixels.extract(pixels.begin()).value()};
    while (!open.empty()) {
      const auto [row, column] = open.back();
      open.pop_back();
      for (int i = 0; i < 9; ++i) {
        const std::pair next{row + i / 3 - 1, column + i % 3 - 1};
        if (pixels.erase(next) > 0) open.push_back(next);
      }
    }
  }
  return parts;
}

TEST(Raster, DilationErosionAndLabellingMatchBruteForce) {
  Random random(1);
  for (int trial = 0; trial < 20; ++trial) {
    const int radius = random.integer(1, 5);
    BitRaster raster(320);
    PixelSet dilated;
    for (int i = 0; i < 100; ++i) {
      const int row = random.integer(100, 160);
      const int column = random.integer(64, 255);
      dilate_word(row, column / 64, std::uint64_t{1} << column % 64, radius, raster);
      for (int dy = -radius; dy <= radius; ++dy) {
        for (int dx = -radius; dx <= radius; ++dx) {
          if (std::hypot(dx, dy) < radius + 0.5) dilated.emplace(row + dy, column + dx);
        }
      }
    }
    PixelSet eroded;
    for (const auto& [r, c] : dilated) {
      ASSERT_TRUE(raster.at(r, c));
      const std::size_t around = dilated.count({r - 1, c}) + dilated.count({r + 1, c}) +
                                 dilated.count({r, c - 1}) + dilated.count({r, c + 1});
      if (around == 4) eroded.emplace(r, c);
    }
    Components components(320);
    components.find(raster);
    EXPECT_EQ(components.count(), count_parts(eroded));
  }
}

TEST(Clusterer, JoinsNearPointsAndKeepsOthersApart) {
  std::vector<Point> points(10);
  for (int i = 0; i < 10; ++i) points[i] = raised_at({5.0 + 0.3 * i, 2.0});
  points.push_back({5.0F, 3.0F, 0.4F});
  Clusterer clusterer;
  const std::span clusters = clusterer.cluster(points);
  ASSERT_EQ(clusters.size(), 2U);
  EXPECT_NEAR(clusters[0].hulls[0].extent({1.0, 0.0}).width(), 2.8, 0.11);
  EXPECT_NEAR(clusters[1].height.high, 0.4, 0.04);
  EXPECT_TRUE(clusterer.cluster({}).empty());
}

TEST(Clusterer, NoPointIsLeftOutOfTheHulls) {
  Random random(2);
  Clusterer clusterer;
  for (int trial = 0; trial < 15; ++trial) {
    std::vector<Point> points;
    for (int shape = 0; shape < 12; ++shape) {
      Vec2 place = random.point(trial % 2 == 0 ? 15.0 : 70.0);
      const double stride = random.uniform(0.05, 0.6);
      for (int i = 0; i < 120; ++i) points.push_back(raised_at(place += random.point(stride)));
    }
    const std::span clusters = clusterer.cluster(points);
    for (const Point& point : points)
      ASSERT_LT(distance_to_hulls(clusters, {point.x, point.y}), 1e-4);
  }
}

TEST(Clusterer, HullsLeaveFreeTheRoadInsideACornerABendAndARoom) {
  std::array<std::vector<Point>, 4> scenes;
  add_wall(scenes[0], {3.0, 5.0}, {25.0, 5.0});
  add_wall(scenes[0], {25.0, 5.0}, {25.0, -12.0});
  add_wall(scenes[1], {6.0, 2.0}, {9.5, 2.0});
  add_wall(scenes[1], {9.5, 2.0}, {9.5, -2.0});
  for (double angle = 0.0; angle < 2.0 * kPi; angle += 0.003) {
    if (angle < 2.0)
      scenes[2].push_back(raised_at(Vec2{0.0, 20.0} + 24.0 * direction(angle - 0.5 * kPi)));
    scenes[3].push_back(raised_at(Vec2{3.0, 1.0} + 9.0 * direction(angle)));
  }
  Clusterer clusterer;
  Random random(3);
  for (const std::vector<Point>& points : scenes) {
    const std::span clusters = clusterer.cluster(points);
    ASSERT_EQ(clusters.size(), 1U);
    for (int i = 0; i < 3000; ++i) {
      const Point& near = points[random.integer(0, static_cast<int>(points.size()) - 1)];
      const Vec2 place = Vec2{near.x, near.y} + random.point(i % 2 == 0 ? 1.5 : 10.0);
      if (distance_to_hulls(clusters, place) > 0.0) continue;
      ASSERT_TRUE(std::ranges::any_of(points,
                                      [&](Point p) {
                                        return norm(Vec2{p.x, p.y} - place) < 0.8;
                                      }))
          << "scene " << &points - scenes.data() << ": " << place.x << ", " << place.y;
    }
  }
}

TEST(Clusterer, TwoSidesOfACarMakeOneHull) {
  std::vector<Point> points;
  add_wall(points, {8.0, 2.0}, {12.5, 2.0});
  add_wall(points, {8.0, 2.0}, {8.0, 3.8});
  Clusterer clusterer;
  const std::span clusters = clusterer.cluster(points);
  ASSERT_EQ(clusters.size(), 1U);
  EXPECT_EQ(clusters[0].hulls.size(), 1U);
}

TEST(VoxelFilter, KeepsTheFirstPointOfEachCube) {
  Random random(4);
  Cloud cloud{{Point{}, {std::nanf(""), 0.0F, 0.0F}}};
  std::map<std::array<float, 3>, Point> firsts;
  const auto cube_of = [](Point p) {
    return std::array{std::floor(2 * p.x), std::floor(2 * p.y), std::floor(2 * p.z)};
  };
  for (int i = 0; i < 3000; ++i) {
    cloud.points.push_back(raised_at(random.point(3.0)));
    cloud.points.back().z = static_cast<float>(random.uniform(-2.0, 2.0));
    firsts.emplace(cube_of(cloud.points.back()), cloud.points.back());
  }
  VoxelFilter filter(0.5);
  const CloudView thin = filter.thin(cloud.view({}));
  EXPECT_EQ(thin.size, firsts.size());
  EXPECT_EQ(filter.kept_for()[0], VoxelFilter::kDropped);
  EXPECT_EQ(filter.kept_for()[1], VoxelFilter::kDropped);
  for (std::size_t i = 2; i < cloud.points.size(); ++i) {
    ASSERT_EQ(thin[filter.kept_for()[i]].x, firsts[cube_of(cloud.points[i])].x);
  }
}

TEST(DiscIndex, FindsWhatBruteForceDoes) {
  Random random(1);
  const auto random_disc = [&](int id) {
    const Vec2 centre = random.point(30.0);
    return Disc{static_cast<float>(centre.x), static_cast<float>(centre.y),
                static_cast<float>(random.uniform(0.0, id % 10 == 0 ? 15.0 : 2.0)), id};
  };
  DiscIndex index(2.0);
  std::vector<Disc> discs;
  for (int id = 0; id < 300; ++id) index.add(discs.emplace_back(random_disc(id)));
  index.sort();
  for (int trial = 0; trial < 200; ++trial) {
    const Disc probe = random_disc(trial);
    std::set<int> expected;
    for (const Disc& disc : discs) {
      if (std::hypot(disc.x - probe.x, disc.y - probe.y) < disc.radius + probe.radius)
        expected.insert(disc.id);
    }
    std::set<int> found;
    index.for_each_overlapping(probe, [&](int id) { found.insert(id); });
    ASSERT_EQ(found, expected);
  }
}

}  // namespace
}  // namespace wayfield::testing
