#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/maps/map_file.hpp"
#include "io/omissions.hpp"
#include "io/xml_file.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield::sumo {

/// Makes a light of each link of a network's signal programs that is asked for.
class Signals {
 public:
  /// `file` and `unused` outlive it.
  Signals(const XmlFile& file, Omissions& unused);

  /// The id of the light that governs `connection`, whose stop line is at `place`.
  int light_of(pugi::xml_node connection, Vec2 place);

  /// Gives the map the lights that were asked for.
  void hand_over(routes::LaneMapFile& map);

 private:
  SignalColour colour_in(pugi::xml_node phase, std::size_t link) const;

  const XmlFile& file_;
  Omissions& unused_;
  std::map<std::string, pugi::xml_node> programs_;
  std::map<std::pair<std::string, std::int64_t>, int> ids_;
  std::vector<MapSignal> signals_;
  std::vector<TrafficLight> lights_;
  std::size_t phases_ = 0;  ///< Of all lights.
};

}  // namespace wayfield::sumo
