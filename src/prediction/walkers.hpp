#pragma once

#include <vector>

#include "wayfield/prediction/forecast.hpp"
#include "wayfield/road/route.hpp"

namespace wayfield {

/// Takes people along the pavements and over the crossings of a mapped road. One who comes up to a
/// crossing is expected to halt at its kerb: to offer them the way is for the rules.
class Walkers {
 public:
  Walkers() { crossings_.reserve(kMostCrossings); }

  /// Once per cycle, for a vehicle at `progress`. `route` lasts until its end.
  void prepare(const Route& route, double progress);

  /// False, and nothing is changed, for all but a person who keeps to one of them. That leaves out
  /// one who runs, is on the road elsewhere or makes for it.
  bool add(const Object& object, Forecast& forecast) const;

 private:
  static constexpr std::size_t kMostCrossings = 96;

  const RoadEdges* kerbs_ = nullptr;
  const LaneMap* map_ = nullptr;
  std::vector<const Crossing*> crossings_;  ///< Those near the vehicle.
};

}  // namespace wayfield
