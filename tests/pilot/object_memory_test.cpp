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

TEST(ObjectMemory, AnIdThatTurnsUpFarAwayIsAnotherObject) {
  EXPECT_EQ(known_after(box_at(1, {3.0, 3.5}, 12.0)), 1U);
  EXPECT_EQ(known_after(box_at(1, {30.0, 0.0}, 12.0)), 2U);
}

}  // namespace
}  // namespace wayfield
