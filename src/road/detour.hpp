#pragma once

#include <functional>
#include <optional>

#include "wayfield/road/routing.hpp"

namespace wayfield {

/// The shortest way over `old`'s lane map from `pose` to `old`'s goal that passes neither `blocker`
/// nor the earlier blockages, and that `accept` takes, which may amend it. One that begins on an
/// oncoming lane or back at a fork has a tight stretch from its beginning to where it is joined.
std::optional<Route> find_detour(const Route& old, const Pose2& pose, double progress, Vec2 blocker,
                                 const Body& body, const std::function<bool(Route&)>& accept);

}  // namespace wayfield
