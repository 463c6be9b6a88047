#include <gtest/gtest.h>

#include <algorithm>

#include "geometry/polyline.hpp"
#include "geometry/region.hpp"
#include "geometry/smoothing.hpp"
#include "support/random.hpp"
#include "wayfield/geometry/reference_line.hpp"

namespace wayfield {
namespace {

Polygon random_star(testing::Random& random, Vec2 centre) {
  Polygon star;
  const int count = random.integer(5, 30);
  for (int i = 0; i < count; ++i)
    star.push_back(centre + random.uniform(1.0, 6.0) * direction(2.0 * kPi * i / count));
  if (random.integer(0, 1) == 1) std::ranges::reverse(star);
  return star;
}

std::vector<Polyline> union_outline(const std::vector<Polygon>& polygons) {
  const Region region(polygons);
  std::vector<Segment> boundary;
  for (const Polygon& polygon : polygons) {
    for (std::size_t i = 0; i < polygon.size(); ++i)
      region.trace({polygon[i], polygon[(i + 1) % polygon.size()]}, 1e-7, boundary);
  }
  return chain(boundary);
}

TEST(CellIndex, FindsEachOverlappingBoxOnce) {
  testing::Random random(1);
  const auto random_box = [&] {
    const Vec2 corner = random.point(50.0);
    return Box::around(corner, corner + random.point(15.0));
  };
  std::vector<Box> boxes(200);
  std::ranges::generate(boxes, random_box);
  const CellIndex index(boxes, 4.0);
  for (int trial = 0; trial < 200; ++trial) {
    const Box query = random_box();
    std::vector<int> visits(boxes.size());
    index.visit(query, [&](int i) { ++visits[i]; });
    for (std::size_t i = 0; i < boxes.size(); ++i)
      ASSERT_EQ(visits[i], boxes[i].overlaps(query) ? 1 : 0);
  }
}

TEST(ConvexPieces, CoverThePolygonAndNothingElse) {
  testing::Random random(2);
  for (int trial = 0; trial < 100; ++trial) {
    const Polygon star = random_star(random, {});
    const std::vector<ConvexPolygon> pieces = convex_pieces(star);
    double area = 0.0;
    for (const ConvexPolygon& piece : pieces) area += piece.area();
    ASSERT_NEAR(area, std::abs(signed_area(star)), 1e-9);
    for (int i = 0; i < 50; ++i) {
      const Vec2 point = random.point(6.0);
      const auto holds = [&](const ConvexPolygon& piece) { return piece.distance(point) == 0.0; };
      ASSERT_EQ(std::ranges::any_of(pieces, holds), contains(star, point));
    }
  }
}

TEST(ConvexPieces, AreFew) {
  EXPECT_EQ(convex_pieces({{0, 0}, {1, 0}, {2, 0}, {2, 1}, {0, 1}, {0, 0}}).size(), 1U);
  EXPECT_LE(convex_pieces({{0, 0}, {4, 0}, {4, 1}, {1, 1}, {1, 4}, {0, 4}}).size(), 2U);
}

TEST(CellIndex, TakesManyBoxesThatEachSpanTheMap) {
  // With an entry for each of them in every fine cell, the count would overflow.
  const CellIndex index(std::vector(10'000, Box::around({0.0, 0.0}, {1e4, 1e4})), 4.0);
  int found = 0;
  index.visit(Box::around({5e3, 5e3}, {6e3, 6e3}), [&](int /*box*/) { ++found; });
  EXPECT_EQ(found, 10'000);
}

TEST(Region, OutlineEnclosesExactlyTheUnion) {
  testing::Random random(3);
  for (int trial = 0; trial < 30; ++trial) {
    std::vector<Polygon> stars(4);
    for (Polygon& star : stars) star = random_star(random, random.point(6.0));
    const std::vector<Polyline> outline = union_outline(stars);
    for (int i = 0; i < 200; ++i) {
      const Vec2 point = random.point(12.0);
      const auto around = [&](const Polygon& polygon) { return contains(polygon, point); };
      ASSERT_EQ(std::ranges::count_if(outline, around) % 2 == 1,
                std::ranges::any_of(stars, around));
    }
  }
}

TEST(Region, SharedSidesVanishAndRepeatedOnesCountOnce) {
  const Polygon left{{0, 0}, {1, 0}, {1, 1}, {0, 1}};
  const std::vector<Polyline> outline =
      union_outline({left, left, {{1, 0}, {3, 0}, {3, 1}, {1, 1}}});
  ASSERT_EQ(outline.size(), 1U);
  EXPECT_NEAR(arc_lengths(outline[0]).back(), 8.0, 1e-9);
  EXPECT_NEAR(signed_area(outline[0]), 3.0, 1e-9);
}

TEST(SmoothLine, RecoversTheCurvatureOfANoisyArcFarFromTheOrigin) {
  testing::Random random(4);
  Polyline points;
  for (int i = 0; i < 200; ++i)
    points.push_back(Vec2{5e5, 5e6} + (40.0 + random.uniform(-0.05, 0.05)) * direction(i / 80.0));
  const ReferenceLine line(smooth_line(points, std::vector(points.size(), 0.3), 5.0));
  for (int s = 15; s < 85; ++s) EXPECT_NEAR(line.at(s).curvature, 1.0 / 40.0, 1e-3);
}

TEST(SmoothLine, KeepsItsToleranceAtACorner) {
  Polyline points;
  for (int i = -60; i <= 60; ++i) points.push_back(i < 0 ? Vec2{0.5 * i, 0.0} : Vec2{0.0, 0.5 * i});
  const Polyline line = smooth_line(points, std::vector(points.size(), 0.4), 10.0);
  for (std::size_t i = 0; i < points.size(); ++i) EXPECT_LT(norm(line[i] - points[i]), 0.45);
  EXPECT_GT(norm(line[60] - points[60]), 0.3);
}

}  // namespace
}  // namespace wayfield
