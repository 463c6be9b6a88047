#include <gtest/gtest.h>

#include "mapping/surveyor.hpp"
#include "support/random.hpp"

namespace wayfield::testing {
namespace {

/// Ends `count` beams in the air, 2 to 12 m away.
void add_flakes(Cloud& cloud, int count, Random& random) {
  for (int i = 0; i < count; ++i) {
    Point& point = cloud.points[random.integer(0, static_cast<int>(cloud.points.size()) - 1)];
    const double range = std::sqrt(dot(to_vec3(point), to_vec3(point)));
    point = to_point(std::min(random.uniform(2.0, 12.0) / range, 1.0) * to_vec3(point));
  }
}

/// Grass 0.3 m high beyond `from`, into which a beam goes 0.8 m on average.
void add_grass(Cloud& cloud, double from, double eye, Random& random) {
  for (Point& point : cloud.points) {
    const double range = std::sqrt(dot(to_vec3(point), to_vec3(point)));
    const double share = (0.3 - eye) / point.z - 0.8 * std::log(random.uniform(1e-9, 1.0)) / range;
    if (point.z < 0.0F && share < 1.0 && share * point.x > from)
      point = to_point(share * to_vec3(point));
  }
}

/// Posts of 5 cm, 3 m apart, and four wires. A real beam is some 25 mm wide, and these rays have no
/// width.
std::vector<Solid> wire_fence(double x) {
  std::vector<Solid> solids;
  for (const double y : {-4.5, -1.5, 1.5, 4.5})
    solids.push_back(block_at({x, y}, {0.05, 0.05}, 1.3));
  for (const double z : {0.3, 0.6, 0.9, 1.2})
    solids.push_back(block_at({x, 0.0}, {0.006, 9.0}, z + 0.025, z));
  return solids;
}

TEST(Weather, FlakesAreAirborneFromTheFirstScanOn) {
  for (const int flakes : {5, 25, 1000}) {
    Random random(flakes);
    Surveyor cart({}, {}, {});
    cart.spoil = [&](Cloud& cloud) { add_flakes(cloud, flakes, random); };
    int scans_with_any = 0;
    for (; cart.x < 12.0; cart.x += 0.3) {
      const Percept& percept = cart.look(3.0);
      scans_with_any += object_near(percept.objects, {cart.x + 6.0, 0.0}, 3.0) != nullptr ? 1 : 0;
      EXPECT_GE(std::ranges::count(percept.labels, PointLabel::kInvalid), flakes / 5);
    }
    EXPECT_LE(scans_with_any, 1) << flakes;
  }
}

TEST(Weather, AThinPoleAndAGooseStayObstaclesInOneScan) {
  for (const int flakes : {0, 25, 1000}) {
    for (const LidarConfig& sensor : {LidarConfig{}, LidarConfig{.beams = 16, .columns = 1800}}) {
      Random random(2);
      Surveyor cart({}, {}, sensor);
      cart.spoil = [&](Cloud& cloud) { add_flakes(cloud, flakes, random); };
      cart.solids = {block_at({18.0, 0.0}, {0.03, 0.03}, 2.0),
                     block_at({18.0, 3.0}, {0.3, 0.5}, 0.6)};
      cart.stand(1);
      EXPECT_NE(cart.object_at({18.0, 0.0}), nullptr) << flakes;
      EXPECT_NE(cart.object_at({18.0, 3.0}), nullptr) << flakes;
    }
  }
}

TEST(Weather, ALoneReturnThatComesAgainIsAThing) {
  Surveyor cart;
  cart.spoil = [](Cloud& cloud) { cloud.points.push_back({9.0F, 0.0F, -1.0F}); };
  cart.stand(2);
  EXPECT_EQ(cart.percept->labels.back(), PointLabel::kInvalid);
  cart.stand(1);
  EXPECT_EQ(cart.percept->labels.back(), PointLabel::kObstacle);
}

TEST(Weather, AMeshThatFewBeamsMeetIsKeptForLyingInALine) {
  Surveyor cart;
  cart.spoil = [](Cloud& cloud) {
    for (int i = -8; i <= 8; ++i)
      cloud.points.push_back({18.0F + 0.1F * i, 0.4F * i, -0.4F - 0.3F * (i & 3)});
  };
  cart.stand(1);
  for (const double y : {-2.0, 0.0, 2.0}) EXPECT_NE(cart.object_at({18.0 + 0.25 * y, y}), nullptr);
}

TEST(Weather, AWireFenceStaysAnObstacleAllTheWayUpToIt) {
  for (const int flakes : {0, 25}) {
    Random random(4);
    Surveyor cart({}, {}, {});
    cart.spoil = [&](Cloud& cloud) { add_flakes(cloud, flakes, random); };
    cart.solids = wire_fence(22.0);
    for (cart.x = 4.0; cart.x < 19.0; cart.x += 0.3) {
      const Percept& percept = cart.look(3.0);
      int lost = 0;
      for (std::size_t i = 0; i < percept.labels.size(); ++i) {
        const bool on_fence = std::abs(cart.x + cart.cloud.points[i].x - 22.0) < 0.1;
        lost += on_fence && percept.labels[i] == PointLabel::kInvalid ? 1 : 0;
      }
      EXPECT_LE(lost, 2) << cart.x;
      if (cart.x < 14.0) continue;  // Until then the rings have met the wires only here and there.
      // No gap that the cart would fit through.
      for (const double y : {-3.0, 0.0, 3.0})
        ASSERT_NE(cart.object_at({22.0, y}, 0.5), nullptr) << cart.x;
    }
  }
}

TEST(Grass, IsDrivenThroughOnlyIfTheSettingSaysSoAndARockInItIsNot) {
  for (const double soft_height : {0.0, 0.4}) {
    Random random(6);
    Surveyor cart({}, {.soft_height = soft_height}, {});
    cart.spoil = [&](Cloud& cloud) { add_grass(cloud, 8.0 - cart.x, 1.9, random); };
    cart.solids = {block_at({22.0, 0.0}, {0.6, 0.6}, 0.3)};
    int blocked = 0;
    for (; cart.x < 12.0; cart.x += 0.3) {
      cart.look(3.0);
      blocked += cart.object_at({cart.x + 6.0, 0.0}, 2.0) != nullptr ? 1 : 0;
    }
    EXPECT_EQ(blocked > 20, soft_height == 0.0) << blocked;
    EXPECT_TRUE(blocked <= 1 || soft_height == 0.0) << blocked;
    cart.drive_to(17.0);
    EXPECT_NE(cart.object_at({21.7, 0.0}), nullptr);
  }
}

TEST(Grass, KerbsAndLowThingsOnBareGroundStillCount) {
  Surveyor cart(kerbed_road(-3.0, 3.0), {.soft_height = 0.4}, {});
  cart.solids = {block_at({9.0, 0.0}, {0.5, 0.5}, 0.25)};
  cart.stand(2);
  EXPECT_NE(cart.object_at({9.0, 0.0}), nullptr);
  EXPECT_NE(object_near(cart.percept->objects, {8.0, 3.0}, 0.3, true), nullptr);
}

}  // namespace
}  // namespace wayfield::testing
