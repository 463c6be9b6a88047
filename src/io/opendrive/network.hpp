#pragma once

#include <filesystem>
#include <map>

#include "io/omissions.hpp"
#include "io/opendrive/road.hpp"

namespace wayfield::opendrive {

/// The roads of an OpenDRIVE file, with their lanes joined up.
struct Network {
  std::vector<Road> roads;
  std::map<std::string, int, std::less<>> road_indices;  ///< By id.
  /// The roads of a junction that go first, each with one that gives way to it.
  std::vector<std::array<int, 2>> priorities;
  Omissions omissions;

  /// Negative if there is none.
  int find(std::string_view id) const {
    const auto found = road_indices.find(id);
    return found == road_indices.end() ? -1 : found->second;
  }
  const LaneSection& section(LaneKey key) const { return roads[key.road].sections[key.section]; }
  const RoadLane& lane(LaneKey key) const { return *section(key).find(key.id); }
  const std::vector<LaneWay>& onward(LaneWay way) const {
    return lane(way.lane).onward[way.forward ? 1 : 0];
  }
};

/// OpenDRIVE 1.4 to 1.8. Throws InputError.
Network read_network(const std::filesystem::path& path);

}  // namespace wayfield::opendrive
