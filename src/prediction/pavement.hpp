#pragma once

#include "wayfield/prediction/forecast.hpp"
#include "wayfield/road/route.hpp"

namespace wayfield {

/// A lidar's track has no kind, so a small and slow one is taken for a person.
inline bool may_be_on_foot(const Object& object) {
  constexpr double kPersonRadius = 0.7;   // m
  constexpr Interval kWalking{0.1, 2.5};  // m/s
  return object.kind == ObjectKind::kPedestrian ||
         (object.kind == ObjectKind::kUnknown && kWalking.contains(norm(object.velocity)) &&
          object.shape.radius() < kPersonRadius);
}

/// Makes the forecast of a person keep off the road, if they stand behind a kerb, walk along one,
/// or come up to a red light. False, and nothing is changed, for one who is on the road, makes for
/// it or is far from it. `route` has an outline.
bool follow_pavement(const Object& object, const Route& route, std::span<const SignalState> signals,
                     Forecast& forecast);

}  // namespace wayfield
