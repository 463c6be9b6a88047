#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/xml_file.hpp"
#include "wayfield/road/lane_map.hpp"

namespace wayfield::sumo {

/// The links across a network's junctions, and who gives way to whom among them.
class RightOfWay {
 public:
  /// Each lane's links are added in the file's order, which numbers them. `lanelet` is the link's
  /// first; negative if it is not in the map.
  void add_link(const std::string& from_lane, int lanelet) { links_[from_lane].push_back(lanelet); }

  /// Sets `gives_way_to` from the junction's requests. Returns whether any of its links have foes.
  /// Throws InputError.
  bool apply(const XmlFile& file, pugi::xml_node junction, std::vector<Lanelet>& lanelets);

 private:
  std::map<std::string, std::vector<int>> links_;
};

}  // namespace wayfield::sumo
