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

Route Route::across(FreeSpace space, const GoalPose& goal) {
  if (!is_finite(goal.pose.position) || !std::isfinite(goal.pose.yaw))
    throw InputError("route: the goal's pose is not finite");
  const std::array line{goal.pose.position - direction(goal.pose.yaw), goal.pose.position};
  Route route(line, {});
  route.goal_pose = goal;
  route.free_space = std::make_shared<const FreeSpace>(std::move(space));
  route.tight_stretches = {Interval{}};
  return route;
}

}  // namespace wayfield
