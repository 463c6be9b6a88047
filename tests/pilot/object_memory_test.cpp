#include "pilot/object_memory.hpp"

#include <gtest/gtest.h>

namespace wayfield {
namespace {

Object box_at(int id, Vec2 position, double length) {
  return {.id = id, .pose = {position}, .shape = ConvexPolygon::rectangle(length, 2.0)};
}

/// How many objects are known once `next` is reported in place of a lorry at the origin.
std::size_t known_after(const Object& next) {
  ObjectMemory memory(1.5, 8, 1.0);
  memory.recall(std::array{box_at(1, {}, 12.0)}, 0.0);
  return memory.recall(std::array{next}, 0.1).size();
}

TEST(ObjectMemory, ARenumberedObjectIsNotDoubled) {
  EXPECT_EQ(known_after(box_at(2, {0.5, 0.3}, 12.0)), 1U);
  EXPECT_EQ(known_after(box_at(2, {-4.0, 0.0}, 4.0)), 1U);  // Only its rear is seen.
}

TEST(ObjectMemory, ACarInTheNextLaneDoesNotStandForAMissedLorry) {
  EXPECT_EQ(known_after(box_at(2, {0.0, 3.5}, 4.5)), 2U);
}

TEST(ObjectMemory, OneWhoIsLostInABendGoesOnRoundItAndStaysInLane) {
  constexpr double kRadius = 15.0;
  constexpr double kSpeed = 8.0;
  const auto on_circle = [](double angle) {
    return Frame2{kRadius * Vec2{std::sin(angle), -std::cos(angle)}, direction(angle)};
  };
  ObjectMemory memory(1.5, 8, 1.0);
  const Object car{.id = 1,
                   .kind = ObjectKind::kVehicle,
                   .pose = {on_circle(0.0).origin, 0.0},
                   .shape = ConvexPolygon::rectangle(4.5, 1.8),
                   .velocity = {kSpeed, 0.0}};
  Object recalled = memory.recall({&car, 1}, 0.0)[0];
  for (int cycle = 1; cycle <= 10; ++cycle) {
    Forecast last{.id = 1, .frame_count = 3, .keeps_to = Forecast::Way::kLane};
    for (int i = 0; i < last.frame_count; ++i)
      last.frames[i] = on_circle(recalled.pose.yaw + i * Forecast::kStep * kSpeed / kRadius);
    recalled = memory.recall({}, 0.1 * cycle, {&last, 1})[0];
  }
  EXPECT_LT(norm(recalled.pose.position - on_circle(kSpeed / kRadius).origin), 0.3);
  EXPECT_LT(recalled.shape.extent({0.0, 1.0}).width(), 3.0);
  EXPECT_GT(recalled.shape.extent({1.0, 0.0}).width(), 7.0);
}

TEST(ObjectMemory, AnIdThatTurnsUpFarAwayIsAnotherObject) {
  EXPECT_EQ(known_after(box_at(1, {3.0, 3.5}, 12.0)), 1U);
  EXPECT_EQ(known_after(box_at(1, {30.0, 0.0}, 12.0)), 2U);
}

}  // namespace
}  // namespace wayfield
