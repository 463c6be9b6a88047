#include <gtest/gtest.h>

#include <map>

#include "mapping/surveyor.hpp"
#include "mapping/window.hpp"
#include "support/random.hpp"

namespace wayfield::testing {
namespace {

constexpr Vec2 kPost{15.0, 0.3};

/// It has seen a low post, and stands with it under the lowest beam.
void approach_post(Surveyor& cart) {
  cart.solids = {block_at(kPost, {0.15, 0.15}, 0.6)};
  cart.drive_to(11.5);
  ASSERT_EQ(std::ranges::count(cart.percept->labels, PointLabel::kObstacle), 0);
}

TEST(Window, HoldsWhatAMapOfEveryCellWouldNearTheVehicle) {
  Random random(3);
  Window window(0.5);
  std::vector<int> cells(Window::kCells);
  std::map<std::pair<int, int>, int> truth;
  Vec2 vehicle;
  for (int step = 1; step < 200; ++step) {
    const double stride = step % 50 == 0 ? 400.0 : 9.0;
    vehicle += Vec2{random.uniform(-stride, stride), random.uniform(-stride, stride)};
    window.centre_on(vehicle, [&](int cell) { cells[cell] = 0; });
    const auto middle_of = [](std::pair<int, int> key) {
      return 0.5 * Vec2{key.first + 0.5, key.second + 0.5};
    };
    std::erase_if(truth,
                  [&](const auto& entry) { return window.cell_at(middle_of(entry.first)) < 0; });
    for (int i = 0; i < 20; ++i) {
      const Frame2 frame = Frame2::at({vehicle, random.uniform(-3.0, 3.0)});
      const auto ahead = static_cast<float>(random.uniform(0.0, window.reach()));
      const Vec2 place = frame.to_world({ahead, 0.0});
      const int cell = window.placer(frame).quarter_at(ahead, 0.0F) / 4;
      ASSERT_LT(norm(window.middle_of(cell) - place), 0.36);
      const Vec2 middle = window.middle_of(cell);
      truth[{std::floor(2.0 * middle.x), std::floor(2.0 * middle.y)}] = cells[cell] = step;
    }
    for (const auto& [key, value] : truth) ASSERT_EQ(cells[window.cell_at(middle_of(key))], value);
    ASSERT_EQ(Window::kCells - std::ranges::count(cells, 0), std::ssize(truth));
  }
}

TEST(LocalMap, TellsFreeOccupiedAndUnseenSpace) {
  Surveyor cart;
  cart.solids = {block_at({10.0, 0.0}, {1.0, 4.0}, 3.0)};
  cart.stand(1);
  EXPECT_EQ(cart.space_at({8.8, 0.0}), Space::kFree);
  EXPECT_EQ(cart.space_at({-12.0, 5.0}), Space::kFree);
  EXPECT_TRUE(cart.space_at({9.45, 0.0}) == Space::kOccupied);
  EXPECT_EQ(cart.space_at({14.0, 0.0}), Space::kUnseen);
  EXPECT_EQ(cart.space_at({0.0, 40.0}), Space::kUnseen);
}

TEST(LocalMap, RemembersAPostUnderTheLowestBeam) {
  Surveyor cart;
  approach_post(cart);
  cart.stand(150);
  ASSERT_NE(cart.object_at(kPost), nullptr);
  EXPECT_EQ(cart.object_at(kPost)->id, Percept::kRememberedId);
  EXPECT_LT(cart.object_at(kPost)->shape.radius(), 0.3);
}

TEST(LocalMap, ForgetsWhatIsSeenToHaveGone) {
  Surveyor cart;
  cart.solids = {block_at({8.0, 0.0}, {0.4, 0.4}, 0.6), block_at({4.0, 2.0}, {0.4, 0.4}, 1.7)};
  cart.stand(30);
  EXPECT_EQ(cart.percept->objects.size(), 2U);
  cart.solids.clear();
  cart.stand(15);
  EXPECT_TRUE(cart.percept->objects.empty());
}

TEST(LocalMap, KeepsABarUnderWhichTheBeamsPass) {
  Surveyor cart;
  cart.solids = {block_at({15.0, 0.0}, {0.1, 4.0}, 1.1, 0.98)};
  cart.drive_to(6.0, 1.0);
  for (; cart.x < 13.0; cart.x += 0.25) {
    cart.look(2.5);
    cart.stand(12);
    ASSERT_NE(cart.object_at({15.0, 0.0}, 0.3), nullptr) << cart.x;
  }
}

TEST(LocalMap, APostStaysPutWhileThePoseDriftsAndJumps) {
  Surveyor cart;
  approach_post(cart);
  for (int i = 0; i < 100; ++i) {
    cart.error.position += {0.02, -0.01};
    cart.look(0.0);
  }
  EXPECT_NE(cart.object_at(kPost), nullptr);
  cart.error = {{-4.0, 2.5}, 0.4};
  cart.stand(2);
  cart.drive_to(12.0, 1.0);
  cart.error.position += {0.0, 3.0};
  cart.drive_to(13.0, 1.0);
  EXPECT_NE(cart.object_at(kPost), nullptr);
  EXPECT_EQ(cart.count(Percept::kRememberedId), 1);
}

TEST(LocalMap, BelievesThePoseIfTheScanDoesAndStartsAfreshElsewhere) {
  Surveyor cart;
  cart.solids = {block_at({18.0, 6.0}, {3.0, 3.0}, 3.0), block_at(kPost, {0.15, 0.15}, 0.6)};
  for (; cart.x < 11.5; cart.x += 0.3) cart.look(0.0);  // The speed reads zero.
  cart.stand(80);
  EXPECT_NE(cart.object_at(kPost), nullptr);
  cart.x += 500.0;
  cart.stand(30);
  EXPECT_TRUE(cart.percept->objects.empty());
}

TEST(LocalMap, MovingThingsLeaveNoTrail) {
  for (const double speed : {0.7, 1.5, 6.0}) {
    Surveyor cart;
    for (int i = -15; i * 0.1 * speed < 18.0; ++i) {
      const double way = 0.1 * speed * std::max(i, 0);
      cart.solids = {block_at({4.5 + way, 0.0}, {4.0, 1.7}, 1.4),
                     block_at({-3.0, way - 6.0}, {0.5, 0.5}, 1.75)};
      cart.look(0.0);
    }
    EXPECT_EQ(cart.object_at({7.0, 0.0}, 6.0), nullptr) << speed;
    EXPECT_EQ(cart.object_at({-3.0, 0.0}, 6.0), nullptr) << speed;
  }
}

/// A runner, a child, a cyclist or a car, as its parts.
std::vector<Solid> mover(int kind, Vec2 place, double yaw) {
  const auto part = [&](double ahead, Vec2 size, double top, double bottom = 0.0) {
    return block_at(place + ahead * direction(yaw), size, top, bottom, yaw);
  };
  if (kind == 0) return {part(0.0, {0.35, 0.5}, 1.75)};
  if (kind == 1) return {part(0.0, {0.25, 0.35}, 1.1)};
  if (kind == 2) return {part(0.0, {1.7, 0.08}, 0.9), part(0.0, {0.5, 0.5}, 1.75, 0.8)};
  return {part(0.0, {4.4, 1.8}, 0.9, 0.3), part(0.0, {2.2, 1.7}, 1.5, 0.9),
          part(1.3, {0.6, 1.8}, 0.4), part(-1.3, {0.6, 1.8}, 0.4)};
}

TEST(LocalMap, WhatCrossesBeforeAMovingVehicleLeavesNoTrail) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    Random random(1000 + seed);
    const int kind = static_cast<int>(seed % 4);
    Surveyor cart({}, {}, seed / 4 % 2 == 0 ? kSixteenBeams : LidarConfig{});
    const double own_speed = random.uniform(3.0, 9.0);
    const double speed = kind < 2 ? random.uniform(0.8, 3.3) : random.uniform(3.0, 8.0);
    const double yaw = (seed % 3 == 0 ? -1.0 : 1.0) * random.uniform(0.9, 2.2);
    const Vec2 along = direction(yaw);
    const Vec2 crossing{2.5 * own_speed + random.uniform(5.0, 16.0), 0.0};
    const Vec2 van = crossing - 3.0 / std::abs(along.y) * along - Vec2{4.5, 0.0};
    for (; cart.x < crossing.x - 1.5; cart.x += 0.1 * own_speed) {
      const Vec2 place = crossing + (cart.time - 2.5) * speed * along;
      cart.solids = mover(kind, place, yaw);
      if (kind < 3 && seed >= 20) cart.solids.push_back(block_at(van, {5.5, 2.0}, 2.4));
      for (const Object& object : cart.look(own_speed).objects) {
        if (object.id != Percept::kRememberedId || std::abs(object.pose.position.y) > 1.5) continue;
        const double behind = dot(place - object.pose.position, along) - (kind == 3 ? 2.2 : 0.85);
        ASSERT_LT(behind / speed, 0.6) << "seed " << seed << " at " << cart.time << " s";
      }
    }
  }
}

TEST(LocalMap, ABarStaysClosedThoughItsLitPartSeemsToMove) {
  constexpr Vec2 kBar{22.0, 0.0};
  for (unsigned seed = 0; seed < 12; ++seed) {
    Random random(18 * seed);
    const double speed = random.uniform(1.0, 6.0);
    const double yaw = random.uniform(-0.9, 0.9);
    const Vec2 along = left_of(direction(yaw));
    Surveyor cart;
    for (const double y : {-4.5, -1.5, 1.5, 4.5})
      cart.solids.push_back(block_at(kBar + y * along, {0.05, 0.05}, 1.3));
    cart.solids.push_back(block_at(kBar, {0.06, 9.0}, 1.0, 0.94, yaw));
    for (cart.x = 2.0; cart.x < 19.0; cart.x += 0.1 * speed) {
      cart.look(speed);
      for (int i = -8; i <= 8 && cart.x > 14.0; ++i)
        ASSERT_NE(cart.object_at(kBar + 0.5 * i * along, 0.7), nullptr) << seed << " at " << cart.x;
    }
  }
}

TEST(LocalMap, APasserByDoesNotWipeAPostUnderTheLowestBeam) {
  Surveyor cart;
  approach_post(cart);
  cart.stand(50);
  for (int i = 0; i < 60; ++i) {
    cart.solids.resize(1);
    cart.solids.push_back(block_at(kPost + Vec2{0.52, 0.15 * i - 5.0}, {0.5, 0.5}, 1.75));
    cart.look(0.0);
  }
  EXPECT_NE(cart.object_at(kPost), nullptr);
}

}  // namespace
}  // namespace wayfield::testing
