#include <gtest/gtest.h>

#include "geometry/quintic.hpp"
#include "sim/contact.hpp"
#include "support/errors.hpp"
#include "support/random.hpp"
#include "support/staged_scene.hpp"

namespace wayfield {
namespace {

ConvexPolygon random_hull(testing::Random& random, int count) {
  const Vec2 centre = random.point(3.0);
  Polyline points;
  for (int i = 0; i < count; ++i) points.push_back(centre + random.point(1.5));
  return ConvexPolygon::hull_of(points);
}

TEST(ConvexPolygon, AHullIsConvexAndHoldsEveryPoint) {
  testing::Random random(1);
  for (int trial = 0; trial < 600; ++trial) {
    // Rings have more corners than fit; grids have repeats and points in line.
    const double flatness = random.uniform(0.01, 1.0);
    Polyline points(random.integer(1, 80));
    for (Vec2& point : points) {
      const Vec2 ring = 5.0 * direction(random.uniform(-kPi, kPi));
      point = trial % 2 == 0 ? Vec2{ring.x, flatness * ring.y}
                             : Vec2{1.0 * random.integer(0, 3), 1.0 * random.integer(0, trial % 3)};
    }
    Polyline scratch = points;
    const ConvexPolygon hull = ConvexPolygon::hull_of(scratch);
    for (const Vec2 point : points) ASSERT_LT(hull.distance(point), 1e-9) << trial;
    for (int i = 0; i < hull.size(); ++i) {
      ASSERT_GE(cross(hull.after(i) - hull[i], hull.after((i + 1) % hull.size()) - hull[i]), -1e-9);
      ASSERT_LT(norm(hull[i]), 5.6) << trial;
    }
  }
}

TEST(ConvexPolygon, SeparationMatchesSegmentDistancesAndItsNormalPartsThem) {
  testing::Random random(2);
  int overlaps = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const ConvexPolygon a = random_hull(random, random.integer(3, 9));
    const ConvexPolygon b = random_hull(random, random.integer(1, 9));
    const Separation found = separation(a, b);
    EXPECT_NEAR(std::max(found.distance, 0.0),
                polygon_gap({a.begin(), a.end()}, {b.begin(), b.end()}), 1e-9);
    const ConvexPolygon moved = a.placed({(0.5 - found.distance) * found.normal});
    EXPECT_NEAR(separation(moved, b).distance, 0.5, 1e-9);
    overlaps += found.distance < 0.0 ? 1 : 0;
  }
  EXPECT_GT(overlaps, 100);
}

TEST(ConvexPolygon, SeparationHoldsForPointsSegmentsAndParallelEdges) {
  testing::Random random(4);
  const auto on_grid = [&](const Frame2& frame) {
    Polyline points(random.integer(1, 4));
    const Vec2 corner{1.0 * random.integer(0, 3), 1.0 * random.integer(0, 2)};
    for (Vec2& point : points)
      point = corner + Vec2{1.0 * random.integer(0, 2), 1.0 * random.integer(0, 1)};
    return ConvexPolygon::hull_of(points).placed(frame);
  };
  for (int trial = 0; trial < 20000; ++trial) {
    // Turned, edges are parallel only to within rounding.
    const Frame2 frame = Frame2::at({{}, trial % 2 * random.uniform(-kPi, kPi)});
    const ConvexPolygon a = on_grid(frame);
    const ConvexPolygon b = on_grid(frame);
    const Separation found = separation(a, b);
    // The gap along any direction is at most the distance, and along the normal it is no less.
    const auto gap_along = [&](Vec2 axis) { return a.extent(axis).low - b.extent(axis).high; };
    ASSERT_NEAR(gap_along(found.normal), found.distance, 1e-9) << trial;
    for (int i = 0; i < 16; ++i)
      ASSERT_LE(gap_along(frame.rotate(direction(i * kPi / 8))), found.distance + 1e-9) << trial;
  }
}

TEST(ReferenceLine, MatchesACircleFarFromTheOrigin) {
  const Vec2 shift{650000.0, 5400000.0};
  Polyline points = testing::arc_points(20.0, 5.0);
  for (Vec2& point : points) point += shift;
  const ReferenceLine line(points);
  EXPECT_NEAR(line.length(), 100.0, 1e-3);
  testing::Random random(3);
  for (int trial = 0; trial < 300; ++trial) {
    const FrenetPoint place{random.uniform(0.0, 100.0), random.uniform(-6.0, 6.0)};
    const Vec2 point =
        shift + Vec2{0.0, 20.0} + (20.0 - place.d) * direction(place.s / 20.0 - 0.5 * kPi);
    EXPECT_LT(norm(line.to_world(place) - point), 2e-3);
    EXPECT_NEAR(line.at(place.s).curvature, 0.05, 5e-4);
    const FrenetPoint found = line.project(point, place.s + random.uniform(-10.0, 10.0));
    EXPECT_NEAR(found.s, place.s, 5e-3);
    EXPECT_NEAR(found.d, place.d, 2e-3);
  }
}

TEST(ReferenceLine, KeepsToItsStretchWhereItCrossesItself) {
  Polyline eight;
  for (int i = 0; i <= 80; ++i)
    eight.push_back({40.0 * std::cos(i * kPi / 40.0), 20.0 * std::sin(i * kPi / 20.0)});
  const ReferenceLine line(eight);
  for (const double share : {0.25, 0.75}) {
    const double s = share * line.length();
    EXPECT_NEAR(line.project({}, s - 3.0).s, s, 0.05);
    EXPECT_NEAR(line.project_anywhere({{}, line.at(s).heading}).s, s, 0.05);
  }
}

TEST(ReferenceLine, RefusesPointsThatMakeNoLine) {
  EXPECT_EQ(testing::error_of([] {
              ReferenceLine(Polyline{{1.0, 1.0}, {1.0, 1.0}});
            }),
            "a line needs at least two distinct points");
  EXPECT_EQ(testing::error_of([] {
              ReferenceLine(Polyline{{}, {kInfinity, 1.0}});
            }),
            "point 2 of the line is not finite");
}

TEST(Quintic, MeetsItsEndConditionsAndIntegratesItsJerk) {
  const Jet start{1.0, -2.0, 0.7};
  const Quintic quintic = Quintic::to_value(start, 4.0, 3.0);
  const Quintic quartic = Quintic::to_rate(start, 5.0, 3.0);
  EXPECT_NEAR(quintic.at(3.0).value, 4.0, 1e-12);
  EXPECT_NEAR(quintic.at(3.0).first, 0.0, 1e-12);
  EXPECT_NEAR(quartic.at(3.0).first, 5.0, 1e-12);
  for (const Quintic& curve : {quintic, quartic}) {
    EXPECT_EQ(curve.at(0.0).second, 0.7);
    EXPECT_NEAR(curve.at(3.0).second, 0.0, 1e-12);
    double integral = 0.0;
    for (int i = 0; i < 3000; ++i)
      integral += square(curve.at((i + 1) * 1e-3).second - curve.at(i * 1e-3).second) / 1e-3;
    EXPECT_NEAR(curve.squared_jerk(), integral, 1e-3);
  }
}

TEST(ConvexPolygon, TheOrderOfThePointsDoesNotChangeAHull) {
  for (const int count : {5, 7, 11, 23}) {
    // In order from any start; and by twos, which also turns only left, but goes round twice.
    std::vector<Polyline> hulls;
    for (const auto& [first, stride] : {std::pair{0, -1}, {0, 1}, {3, 1}, {count - 1, 1}, {1, 2}}) {
      Polyline points;
      for (int i = 0; i < count; ++i)
        points.push_back(
            direction(0.1 + 2.0 * kPi / count * ((first + stride * i + count) % count)));
      const ConvexPolygon hull = ConvexPolygon::hull_of(points);
      EXPECT_EQ(hulls.emplace_back(hull.begin(), hull.end()).size(), std::min(count, 12));
      EXPECT_EQ(hulls.back(), hulls.front()) << count << " from " << first << " by " << stride;
    }
  }
}

}  // namespace
}  // namespace wayfield
