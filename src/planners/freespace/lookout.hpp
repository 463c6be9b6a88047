#pragma once

#include "planners/freespace/manoeuvre.hpp"
#include "planners/freespace/surroundings.hpp"
#include "wayfield/scene/scene.hpp"

namespace wayfield::freespace {

/// The first thing that keeps the vehicle from going on along a leg.
struct Hindrance {
  enum class Kind {
    kNone,
    kPassing,   ///< Someone who moves, or a signal. It is worth waiting for.
    kPerson,    ///< Who stands, and may yet step aside.
    kStanding,  ///< Only another way gets past it.
    kUnseen,
  };

  Kind kind = Kind::kNone;
  double s = kInfinity;  ///< The vehicle may go this far.
  Cause cause;
};

/// Compares the rest of a leg, from `s` on, with what this cycle's scene shows. The body may come
/// as near to a thing as it has to at the `goal`.
Hindrance look_along(const Chassis& chassis, const Scene& scene, const Leg& leg, double s,
                     const Pose2& goal);

/// Puts what stands in the scene into `surroundings`, with a wider margin for people.
void note_what_stands(const Chassis& chassis, const Scene& scene, Surroundings& surroundings);

/// Likewise for the border of what has been seen, near the vehicle.
void note_what_is_unseen(const Chassis& chassis, const Scene& scene, Surroundings& surroundings);

}  // namespace wayfield::freespace
