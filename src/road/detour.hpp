#pragma once

#include <functional>
#include <optional>

#include "wayfield/road/routing.hpp"

namespace wayfield {

/// What a new way takes over from the old one, besides its goal.
struct Errands {
  std::vector<PassengerStop> stops;  ///< Those of the old route that are left.
  double cruise_speed = 0.0;         ///< As in RouteRequest.
};

/// The shortest way over `old`'s lane map from `pose` to `old`'s goal that passes neither `blocker`
/// nor the earlier blockages, and that `accept` takes, which may amend it. One that begins on an
/// oncoming lane or back at a fork has a tight stretch from its beginning to where it is joined.
std::optional<Route> find_detour(const Route& old, const Pose2& pose, double progress, Vec2 blocker,
                                 const Body& body, const std::function<bool(Route&)>& accept,
                                 const Errands& errands = {});

/// The shortest way to `old`'s goal that keeps to the lane at `pose` for `hold` metres and on into
/// the next lanelet. Nothing if that is longer than the old way by more than `allowance` metres.
/// It is quick: it needs no manoeuvre that `old` does not.
std::optional<Route> find_way_in_lane(const Route& old, const Pose2& pose, double progress,
                                      double hold, double allowance, const Body& body,
                                      const Errands& errands);

}  // namespace wayfield
