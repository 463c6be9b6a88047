#pragma once

#include "wayfield/road/route.hpp"

namespace wayfield {

/// Where along its line the route's drive ends.
inline double arrival_on(const Route& route) {
  const Interval line{0.0, route.line.length()};
  if (route.goal_pose) {
    // A lap's end is its beginning too.
    const FrenetPoint anywhere = route.line.project_anywhere(route.goal_pose->pose);
    const FrenetPoint late = route.line.project(route.goal_pose->pose.position, line.high);
    const auto distance = [&](FrenetPoint foot) {
      return std::hypot(foot.d, line.distance(foot.s));
    };
    return line.clamp(distance(late) < distance(anywhere) + 1.0 ? late.s : anywhere.s);
  }
  if (route.goals.empty() || route.goals[0].s.low == -kInfinity) return line.high;
  return route.goals[0].s.intersection(line).middle();
}

}  // namespace wayfield
