#pragma once

#include "road/road_edges.hpp"
#include "wayfield/prediction/forecast.hpp"

namespace wayfield {

/// A lidar's track has no kind, so a small and slow one is taken for a person.
inline bool may_be_on_foot(const Object& object) {
  constexpr double kPersonRadius = 0.7;   // m
  constexpr Interval kWalking{0.1, 2.5};  // m/s
  return object.kind == ObjectKind::kPedestrian ||
         (object.kind == ObjectKind::kUnknown && kWalking.contains(norm(object.velocity)) &&
          object.shape.radius() < kPersonRadius);
}

/// Makes the forecast of a person who stands behind a kerb, or walks along one, keep to it. False,
/// and nothing is changed, for one who is on the road, makes for it or is far from it.
bool follow_pavement(const Object& object, const RoadEdges& kerbs, Forecast& forecast);

}  // namespace wayfield
