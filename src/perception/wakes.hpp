#pragma once

#include "mapping/survey.hpp"
#include "perception/buffers.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {

/// Finds the ground that moving things have passed over, for the local map to wipe.
class Wakes {
 public:
  /// Those farther than `reach` are left out.
  Wakes(double scale, double reach) : scale_(scale), reach_(reach) {}

  /// Of this scan's `tracked` objects and the user's, in the vehicle's frame.
  std::span<const Wake> find(const PerceptionInput& input, std::span<const Object> tracked,
                             const Beams& beams);

 private:
  struct History {
    int id = 0;
    double first_seen = 0.0;
    Vec2 start;  ///< In the world: where it was first seen, or when its whole wake was last wiped.
    int moving_scans = 0;
    int solid_scans = 0;  ///< Of those.
  };

  bool moves(const Object& object, const Frame2& vehicle) const;
  bool looks_solid(const Object& object, const Frame2& vehicle, const Beams& beams) const;
  /// `back` is its length behind the object, m.
  Wake wake_of(const Object& object, const Frame2& vehicle, double back) const;

  double scale_;
  double reach_;
  std::vector<History> histories_{kClusterRoom / 4};  ///< By id, which tracks take in turn.
  std::vector<Wake> wakes_ = with_capacity<Wake>(kClusterRoom / 4);
};

}  // namespace wayfield
