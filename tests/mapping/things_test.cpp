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

}  // namespace
}  // namespace wayfield::testing
