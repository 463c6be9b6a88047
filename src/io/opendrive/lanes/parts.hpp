#pragma once

#include "io/opendrive/map_file.hpp"

namespace wayfield::opendrive {

/// What a lanelet was made of.
struct LaneOrigin {
  LaneWay way;
  Interval s;
};

/// A lane map in the making.
struct MapDraft {
  const Network& network;
  Omissions omissions;
  routes::LaneMapFile file;
  std::vector<LaneOrigin> origins;  ///< One for each lanelet.
  std::vector<std::vector<int>> lanelets_of_road;
};

/// Every `s` at which a speed limit may change.
std::vector<double> limit_changes(const Road& road, const LaneSection& section);

/// Speed limits, lights, signs and priorities.
void add_rules(MapDraft& draft);
/// Crossings, and what stands on or beside the road.
void add_objects(MapDraft& draft);

}  // namespace wayfield::opendrive
