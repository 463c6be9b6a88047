#include <gtest/gtest.h>

#include <functional>
#include <set>

#include "perception/scenes.hpp"
#include "sim/lidar.hpp"
#include "support/allocations.hpp"
#include "support/random.hpp"

namespace wayfield::testing {
namespace {

constexpr Vec2 kCar{4.5, 1.8};

/// A vehicle that looks around ten times a second.
class Watcher {
 public:
  explicit Watcher(const Landscape& landscape = {}, const PerceptionConfig& config = {})
      : lidar({}, landscape, 1), perception(config, {}) {}

  const Percept& look(double time, const Pose2& pose, std::span<const Solid> solids,
                      std::span<const Object> given = {}) {
    return perception.update({time, pose, std::array{lidar.scan(pose, solids)}, given});
  }

  Lidar lidar;
  Perception perception;
};

TEST(Tracking, AnOvertakenCarKeepsItsIdentityAndVelocity) {
  for (const double speed : {6.0, 13.0, -12.0}) {
    const Frame2 road = Frame2::at({{500000.0, 5400000.0}, 0.4 * speed});
    Watcher watcher;
    std::set<int> ids;
    double squared_error = 0.0;
    for (int step = 0; step < 50; ++step) {
      const double time = 0.1 * step;
      const Vec2 place = road.to_world({2.7 * (11.0 - speed) + speed * time, 3.5});
      const Percept& percept =
          watcher.look(time, {road.to_world({11.0 * time, 0.0}), 0.4 * speed},
                       std::array{block_at(place, kCar, 1.5, 0.0, 0.4 * speed)});
      if (step < 10) continue;
      ASSERT_FALSE(percept.objects.empty());
      for (const Object& object : percept.objects) ids.insert(object.id);
      squared_error += squared_norm(percept.objects[0].velocity - speed * road.axis);
      EXPECT_GT(percept.objects[0].velocity_covariance.xx, 0.0);
    }
    EXPECT_EQ(ids.size(), 1U) << speed;
    EXPECT_LT(std::sqrt(squared_error / 40), 0.3) << speed;
  }
}

TEST(Tracking, ParkedCarsNeverMoveWhileTheVehicleWeavesPast) {
  std::array<Solid, 6> parked;
  for (int i = 0; i < 6; ++i) {
    parked[i] = block_at({15.0 + 6.5 * i, i % 3 == 2 ? 5.0 : -3.5}, kCar, 1.5, 0.0, 0.1 * i);
  }
  Watcher watcher;
  for (int step = 0; step < 60; ++step) {
    const double x = 1.1 * step;
    const Pose2 pose{{x, std::sin(x / 8.0)}, std::atan(std::cos(x / 8.0) / 8.0)};
    for (const Object& object : watcher.look(0.1 * step, pose, parked).objects)
      ASSERT_EQ(object.velocity, Vec2{}) << step;
  }
}

TEST(Tracking, AWalkerIsCarriedThroughAnOcclusion) {
  Watcher watcher;
  std::set<int> ids;
  for (int step = 0; step < 45; ++step) {
    const Vec2 place{16.0, -3.5 + 0.15 * step};
    const std::array solids{block_at({8.0, 0.0}, {0.5, 0.7}, 3.0),
                            block_at(place, {0.4, 0.4}, 1.7)};
    const Percept& percept = watcher.look(0.1 * step, {}, solids);
    if (step < 12) continue;
    const Object* walker = object_near(percept.objects, place, 0.5);
    ASSERT_NE(walker, nullptr) << step;
    EXPECT_NEAR(walker->velocity.y, 1.5, 0.5) << step;
    ids.insert(walker->id);
  }
  EXPECT_EQ(ids.size(), 1U);
}

TEST(Tracking, ACarCutInTwoByAPostLeavesNoStandingPiece) {
  Watcher watcher;
  for (int step = 0; step < 35; ++step) {
    const Vec2 place{16.0, -14.0 + 0.7 * step};
    const std::array solids{block_at({7.0, 0.0}, {0.5, 0.6}, 3.0),
                            block_at(place, {kCar.y, kCar.x})};
    for (const Object& object : watcher.look(0.1 * step, {}, solids).objects) {
      if (step < 8 || object.pose.position.x < 10.0) continue;
      EXPECT_LT(norm(object.velocity - Vec2{0.0, 7.0}), 0.7) << step;
    }
  }
}

TEST(Tracking, WalkersWhoseClustersMergeAndPartKeepTheirIdentities) {
  Watcher watcher;
  std::array<std::set<int>, 2> ids;
  for (int step = 0; step < 40; ++step) {
    const std::array<Vec2, 2> places{{{7.0 + 0.14 * step, 0.35}, {13.0 - 0.14 * step, -0.35}}};
    const std::array solids{block_at(places[0], {0.4, 0.4}, 1.7),
                            block_at(places[1], {0.4, 0.4}, 1.7)};
    const Percept& percept = watcher.look(0.1 * step, {}, solids);
    for (int i = 0; i < 2 && (step == 12 || step == 39); ++i) {
      const Object* walker = object_near(percept.objects, places[i], 0.3);
      ASSERT_NE(walker, nullptr);
      EXPECT_NEAR(walker->velocity.x, i == 0 ? 1.4 : -1.4, 0.4);
      ids[i].insert(walker->id);
    }
  }
  EXPECT_EQ(ids[0].size() + ids[1].size(), 2U);
}

TEST(Tracking, APersonWhoIsJoinedToANeighbourForOneScanIsAPersonAgain) {
  Watcher watcher;
  for (int step = 0; step < 16; ++step) {
    const std::array solids{step == 10 ? block_at({15.2, -3.0}, {2.9, 0.5}, 1.7)
                                       : block_at({14.0, -3.0}, {0.5, 0.5}, 1.7)};
    const Percept& percept = watcher.look(0.1 * step, {}, solids);
    if (step < 12) continue;
    ASSERT_EQ(percept.objects.size(), 1U);
    EXPECT_EQ(percept.objects[0].kind, ObjectKind::kPedestrian) << step;
  }
}

TEST(Perception, LowThingsAndKerbsOutlastTheBlindZone) {
  Watcher watcher(kerbed_road(-1.8, 5.0));
  const std::array goose{block_at({20.0, 1.6}, {0.3, 0.3}, 0.3)};
  for (int step = 0; step < 110; ++step) {
    const Vec2 place{std::min(0.5 * step, 19.0), 0.0};
    const Percept& percept = watcher.look(0.1 * step, {place}, goose);
    if (step < 16) continue;
    ASSERT_NE(object_near(percept.objects, {20.0, 1.6}, 0.35), nullptr) << step;
    for (const double ahead : {0.0, 2.0, 6.0}) {
      ASSERT_NE(object_near(percept.objects, {place.x + ahead, -1.8}, 0.3, true), nullptr)
          << step << ", " << ahead;
    }
    ASSERT_EQ(object_near(percept.objects, place + Vec2{5.0, 0.0}, 1.3, true), nullptr) << step;
  }
}

TEST(Perception, ADetectorsObjectTakesThePlaceOfItsHull) {
  const std::array solids{block_at({12.0, 3.0}, kCar), block_at({12.0, -4.0}, kCar)};
  const std::array<Object, 2> given{
      {{.id = 7,
        .pose = {{12.1, 3.0}},
        .shape = ConvexPolygon::rectangle(kCar.x, kCar.y),
        .velocity = {3.0, 0.0}},
       {.id = 8, .pose = {{150.0, 0.0}}, .shape = ConvexPolygon::rectangle(1.0, 1.0)}}};
  Watcher watcher;
  const Percept& percept = watcher.look(0.0, {}, solids, given);
  EXPECT_EQ(std::ranges::count_if(percept.objects,
                                  [](const Object& o) { return o.pose.position.y > 1.0; }),
            1);
  EXPECT_EQ(percept.objects[0].velocity.x, 3.0);
  EXPECT_EQ(percept.objects[1].id, 8);
  EXPECT_NE(object_near(percept.objects, {10.0, -4.0}, 0.3), nullptr);
}

TEST(Perception, ASilentLidarBecomesAProblem) {
  Watcher watcher;
  EXPECT_EQ(watcher.perception.update({}).seen_ahead, kInfinity);
  watcher.look(0.0, {}, std::array{block_at({12.0, 0.0}, kCar)});
  EXPECT_FALSE(watcher.perception.update({0.2}).objects.empty());
  EXPECT_EQ(watcher.perception.update({0.3}).problem, "");
  EXPECT_NE(watcher.perception.update({0.7}).problem, "");
}

TEST(Perception, WorksAtATenthOfTheScale) {
  Lidar lidar({.range = 20.0, .noise = 0.005, .height = 0.25}, kerbed_road(-0.8, 0.8, 0.05), 1);
  Perception perception({}, {0.55, 0.3, 0.2});
  for (int step = 0; step < 20; ++step) {
    const Pose2 pose{{0.2 * step, 0.0}};
    const Vec2 place{2.5 + 0.15 * step, 0.3};
    const Percept& percept = perception.update(
        {0.1 * step, pose,
         std::array{lidar.scan(pose, std::array{block_at(place, {0.55, 0.3}, 0.2)})}});
    ASSERT_EQ(percept.problem, "");
    const Object* rival = object_near(percept.objects, place, 0.3);
    ASSERT_NE(rival, nullptr);
    if (step < 12) continue;
    EXPECT_NEAR(rival->velocity.x, 1.5, 0.25);
    EXPECT_GT(percept.seen_ahead, 5.0);
    EXPECT_NE(object_near(percept.objects, pose.position + Vec2{2.0, -0.8}, 0.1, true), nullptr);
  }
}

TEST(Perception, AllocatesNothingAfterTheFirstScanWithOrWithoutVoxels) {
  for (const double voxel : {0.0, 0.05}) {
    Watcher watcher(kerbed_road(-5.0, 5.0), {.voxel = voxel});
    std::vector<Solid> cars;
    for (int step = 0; step < 12; ++step) {
      const Pose2 pose{{1.0 * step, 0.0}};
      const std::array clouds{watcher.lidar.scan(pose, cars)};
      const Percept* percept = nullptr;
      const std::size_t count = allocations_in([&] {
        percept = &watcher.perception.update({0.1 * step, pose, clouds});
      });
      EXPECT_EQ(step == 0 ? 0 : count, 0U);
      EXPECT_EQ(percept->labels.size(), clouds[0].size);
      EXPECT_EQ(object_near(percept->objects, {17.0, 3.0}, 2.4) != nullptr, step > 0);
      cars.push_back(block_at({17.0 + 6.0 * step, step % 2 == 0 ? 3.0 : -3.0}, kCar));
    }
  }
}

TEST(Perception, SurvivesCloudsOfRandomBits) {
  Random random(5);
  Perception perception({}, {});
  for (int step = 0; step < 12; ++step) {
    Cloud cloud;
    const auto value = [&](double reach) {
      return step % 3 == 0 ? std::bit_cast<float>(random.integer(INT32_MIN, INT32_MAX))
                           : static_cast<float>(random.uniform(-reach, reach));
    };
    for (int i = random.integer(0, 8000); i > 0; --i)
      cloud.points.push_back(
          {value(10.0 * step), value(10.0 * step), value(step % 3 == 1 ? 1.0 : 70.0)});
    const Percept& percept = perception.update({0.1 * (step % 7), {}, std::array{cloud.view({})}});
    EXPECT_EQ(percept.labels.size(), cloud.points.size());
    for (const Object& object : percept.objects)
      ASSERT_TRUE(is_finite(object.pose.position + object.velocity));
  }
}

}  // namespace
}  // namespace wayfield::testing
