#include <gtest/gtest.h>

#include "mapping/surveyor.hpp"
#include "support/allocations.hpp"

namespace wayfield::testing {
namespace {

constexpr VehicleBox kCar;
constexpr double kGap = 0.2;
constexpr double kHalfBay = 0.5 * kCar.width + kGap;
constexpr double kBayDepth = kCar.length + 0.5 + kGap;

/// Each opens on the x axis, and lies below it.
std::vector<Solid> bay(int kind) {
  const double top = kind == 0 ? 1.0 : 2.2;
  const auto side = [&](double way) {
    return block_at({way * (kHalfBay + 0.1), -0.5 * kBayDepth}, {0.2, kBayDepth}, top);
  };
  std::vector<Solid> solids{block_at({0.0, -kBayDepth - 0.1}, {kind == 0 ? 2.6 : 16.0, 0.2}, top)};
  if (kind < 2) solids.push_back(side(1.0));
  if (kind == 0) solids.push_back(side(-1.0));
  if (kind == 1) solids.push_back(block_at({-kHalfBay - 0.08, -1.0}, {0.16, 0.16}, 1.4));
  for (int i = 0; i < 2 && kind == 2; ++i) {
    for (const double way : {-1.0, 1.0})
      solids.push_back(block_at({way * (kHalfBay + 0.9 + 2.5 * i), -2.4}, {1.8, 4.5}, 1.5));
  }
  return solids;
}

struct Moment {
  Pose2 pose;
  double speed;
};

/// Along the aisle past the bay, back into it, half out, and in again.
std::vector<Moment> shunts() {
  constexpr double kStraight = kCar.length + 0.8;
  constexpr double kRadius = 4.5;
  constexpr double kMouth = 0.5 * kCar.length + 0.3;
  const auto pose_at = [&](double way_out) -> Pose2 {
    if (way_out < kStraight) return {{0.0, kMouth - kStraight + way_out}, 0.5 * kPi};
    const double turn = (way_out - kStraight) / kRadius;
    return {Vec2{kRadius, kMouth} + kRadius * direction(kPi - turn), 0.5 * kPi - turn};
  };
  std::vector<Moment> moments;
  for (int i = -60; i < 0; ++i) moments.push_back({{{kRadius + 0.25 * i, kMouth + kRadius}}, 2.5});
  const std::array stops{kStraight + 0.5 * kPi * kRadius, 1.0, 5.0, 0.0};
  for (std::size_t leg = 0; leg + 1 < stops.size(); ++leg) {
    const double way = stops[leg + 1] - stops[leg];
    const int steps = static_cast<int>(7.0 * std::abs(way));
    for (int i = 0; i <= steps; ++i) {
      const double phase = kPi * i / steps;
      moments.push_back({pose_at(stops[leg] + 0.5 * way * (1.0 - std::cos(phase))),
                         0.5 * way * std::sin(phase) * kPi / (0.1 * steps)});
    }
  }
  return moments;
}

TEST(Manoeuvring, BaysKeepTheirTrueGapsAndStandStill) {
  const Frame2 site = Frame2::at({{31.7, -12.3}, 0.6});
  const Route elsewhere(std::array{Vec2{0.0, 80.0}, Vec2{50.0, 80.0}}, {.edges = {-2.0, 2.0}});
  for (int kind = 0; kind < 3; ++kind) {
    std::vector<Solid> solids = bay(kind);
    for (Solid& solid : solids) solid.outline = solid.outline.placed(site);
    Lidar lidar({}, {}, 1);
    Perception perception({}, kCar);
    double time = 0.0;
    for (const auto& [local, speed] : shunts()) {
      SCOPED_TRACE(::testing::Message() << "kind " << kind << " at " << time << " s");
      const Pose2 pose{site.to_world(local.position), local.yaw + angle_of(site.axis)};
      const std::array clouds{lidar.scan(pose, solids)};
      const Percept* percept = nullptr;
      const bool manoeuvring = time > 1.0;
      const std::size_t allocations = allocations_in([&] {
        percept = &perception.update({.time = time,
                                      .pose = pose,
                                      .clouds = clouds,
                                      .route = &elsewhere,
                                      .speed = speed,
                                      .manoeuvring = manoeuvring});
      });
      time += 0.1;
      if (!manoeuvring) continue;
      ASSERT_EQ(allocations, 0U);
      ASSERT_EQ(percept->problem, "");
      const Frame2 car = Frame2::at(pose);
      const ConvexPolygon body = ConvexPolygon::rectangle(kCar.length, kCar.width).placed(car);
      double truth = 1.0;
      double seen = 1.0;
      for (const Solid& solid : solids)
        truth = std::min(truth, separation(body, solid.outline).distance);
      for (const Object& object : percept->objects) {
        seen = std::min(seen, separation(body, object.outline()).distance);
        ASSERT_EQ(object.velocity, Vec2{});
      }
      ASSERT_GT(seen, truth - 0.1);
      ASSERT_LT(seen, truth + 0.04);
      for (const double side : {-0.5, 0.0, 0.5})
        ASSERT_NE(percept->map->at(car.to_world({-0.5 * kCar.length - 0.1, side * kCar.width})),
                  Space::kUnseen);
    }
  }
}

TEST(Manoeuvring, SetsOffFromABayThatHidesTheGround) {
  Lidar lidar({}, {}, 1);
  Perception perception({}, kCar);
  const Pose2 pose = shunts().back().pose;
  std::array clouds{lidar.scan(pose, bay(2))};
  EXPECT_EQ(perception.update({.pose = pose, .clouds = clouds, .manoeuvring = true}).problem, "");
  clouds[0].vehicle_from_lidar.position.z -= 0.8;
  EXPECT_NE(
      perception.update({.time = 0.1, .pose = pose, .clouds = clouds, .manoeuvring = true}).problem,
      "");
}

TEST(Manoeuvring, AYardWithWallsAllRoundStaysOpen) {
  Surveyor cart;
  cart.manoeuvring = true;
  for (const double way : {-1.0, 1.0}) {
    cart.solids.push_back(block_at({9.0 * way, 0.0}, {0.2, 16.0}, 2.5));
    cart.solids.push_back(block_at({0.0, 8.0 * way}, {18.0, 0.2}, 2.5));
  }
  cart.stand(3);
  for (const double x : {-8.5, 0.0, 8.5}) {
    for (const double y : {-7.5, 0.0, 7.5}) EXPECT_EQ(cart.object_at({x, y}), nullptr);
    EXPECT_NE(cart.object_at({x, 7.9}, 0.05), nullptr);
  }
}

TEST(Manoeuvring, AFullCarParkTakesFewPiecesAndItsEmptyBayStaysOpen) {
  Surveyor cart({}, {}, {});
  cart.manoeuvring = true;
  for (int i = -10; i < 14; ++i) {
    for (const double y : {-10.5, -5.5, 5.5, 10.5}) {
      if (i != 3 || y != 5.5) cart.solids.push_back(block_at({2.6 * i, y}, {1.8, 4.5}));
    }
  }
  for (; cart.x < 10.0; cart.x += 0.25) {
    EXPECT_LT(cart.look(2.5).objects.size(), 400U);
    for (const double y : {3.5, 5.5, 7.0})
      ASSERT_EQ(cart.object_at({7.8, y}, 1.0), nullptr) << cart.x;
  }
}

TEST(Manoeuvring, ALowPostThatWasPassedIsReportedBehind) {
  constexpr Vec2 kPassed{12.0, 0.9};
  Surveyor cart;
  cart.solids = {block_at(kPassed, {0.15, 0.15}, 0.6)};
  cart.drive_to(16.0);
  cart.manoeuvring = true;
  for (; cart.x > 11.0; cart.x -= 0.1) {
    cart.look(-1.0);
    ASSERT_NE(cart.object_at(kPassed, 0.1), nullptr) << cart.x;
  }
}

TEST(Manoeuvring, SomeoneWhoWalksBehindMovesAndLeavesNoTrail) {
  for (const double speed : {0.8, 1.4, 3.0}) {
    Surveyor cart({}, {}, {});
    cart.manoeuvring = true;
    int missed = 0;
    for (int i = -20; 0.1 * i * speed < 6.0; ++i, cart.x -= 0.03) {
      const Vec2 place{-7.0, 0.1 * std::max(i, 0) * speed - 3.0};
      cart.solids = {block_at(place, {0.5, 0.4}, 1.75), block_at({-8.2, 0.0}, {0.2, 12.0}, 2.0)};
      cart.look(-0.3);
      ASSERT_NE(cart.object_at(place, 0.3), nullptr);
      if (i < 12) continue;
      // Before a wall, the tracker loses a slow walker for single scans.
      missed = std::abs(cart.object_at(place, 0.3)->velocity.y - speed) < 0.4 ? 0 : missed + 1;
      ASSERT_LT(missed, 2) << i;
      ASSERT_EQ(cart.object_at(place - Vec2{0.0, 1.0}, 0.4), nullptr) << i;
      ASSERT_NE(cart.object_at({-8.1, place.y - 0.3}, 0.15), nullptr) << i;
    }
  }
}

TEST(Manoeuvring, ARememberedKerbHasNoLongSpurs) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    Lidar lidar({}, kerbed_road(-4.5, 3.5, 0.12), seed);
    Perception perception({}, kCar);
    Pose2 pose{{-14.0, 0.3 * seed - 0.8}};
    for (int i = 0; i < 190; ++i) {
      const double speed = i < 100 ? 2.0 : -1.1;
      if (speed < 0.0) pose.yaw += i < 145 ? 0.009 : -0.009;
      pose.position += 0.1 * speed * direction(pose.yaw);
      const std::array clouds{lidar.scan(pose, {})};
      const Percept& percept = perception.update(
          {.time = 0.1 * i, .pose = pose, .clouds = clouds, .speed = speed, .manoeuvring = true});
      if (speed > 0.0) continue;
      ASSERT_NE(object_near(percept.objects, {pose.position.x, -4.5}, 0.5, true), nullptr);
      for (const Object& kerb : percept.objects) {
        const Interval across = kerb.outline().extent({0.0, 1.0});
        if (norm(kerb.pose.position - pose.position) > 7.0) continue;
        ASSERT_TRUE(across.high < -4.0 || across.low > 3.0) << seed << ", scan " << i;
      }
    }
  }
}

TEST(Manoeuvring, DropsAndCliffsBehindAreHoles) {
  for (const double depth : {0.6, 200.0}) {
    Surveyor cart({{{-12.01, -depth}, {-12.0, 0.0}}});
    cart.manoeuvring = true;
    for (; cart.x > -8.0; cart.x -= 0.15) cart.look(-1.5);
    ASSERT_NE(cart.object_at({-12.3, 0.0}), nullptr) << depth;
    EXPECT_EQ(cart.object_at({-12.3, 0.0})->id, Percept::kHoleId);
    EXPECT_EQ(cart.space_at({-11.0, 0.0}), Space::kFree);
  }
}

TEST(Manoeuvring, GroundBehindIsKnownFromTheFirstRingOrFromDrivingOverIt) {
  Surveyor all_round;
  all_round.stand(1);
  EXPECT_EQ(all_round.space_at({-2.0, 0.0}), Space::kFree);

  Surveyor cart;
  cart.spoil = [](Cloud& cloud) {
    std::erase_if(cloud.points, [](Point point) { return point.x < 0.0F; });
  };
  cart.drive_to(6.0);
  EXPECT_EQ(cart.space_at({-2.0, 0.0}), Space::kUnseen);
  for (int i = -12; i < 60; ++i) {
    for (const double side : {-0.5, 0.0, 0.5}) {
      const Space space = cart.space_at({0.1 * i, side * kCart.width});
      EXPECT_TRUE(space == Space::kFree || space == Space::kGuessed) << i;
    }
  }
}

TEST(Mounting, TheHeightIsOfTheFirstLidarBehindALaser) {
  Lidar lidar({}, {}, 1);
  Cloud laser;
  laser.assign_scan(std::vector(181, 20.0F), {-0.5 * kPi, kPi / 180.0, 30.0});
  const std::array clouds{laser.view({{2.3, 0.0, 0.3}}), lidar.scan({}, {})};
  EXPECT_NEAR(Perception({}, kCar).update({.clouds = clouds}).sensor_height, 1.9, 0.03);
}

}  // namespace
}  // namespace wayfield::testing
