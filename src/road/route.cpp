#include "wayfield/road/route.hpp"

#include <fmt/core.h>

#include "wayfield/base/error.hpp"

namespace wayfield {

RoadSection RoadSection::with_lanes(int count, double lane_width, int own) {
  if (count < 1 || count > kMaxLanes) {
    throw InputError(fmt::format("a road has 1 to {} lanes, not {}", kMaxLanes, count));
  }
  if (own < 0 || own >= count) {
    throw InputError(fmt::format("a road of {} lanes has no lane {}", count, own));
  }
  RoadSection section;
  section.edges = {-(own + 0.5) * lane_width, (count - own - 0.5) * lane_width};
  section.lane_count = count;
  for (int i = 0; i < count; ++i) section.lane_storage[i] = {(i - own) * lane_width, lane_width};
  return section;
}

Route::Route(std::span<const Vec2> points, const RoadSection& section)
    : line(points), sections{section} {}

}  // namespace wayfield
