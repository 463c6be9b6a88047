#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/maps/map_file.hpp"
#include "io/omissions.hpp"
#include "io/xml_file.hpp"

namespace wayfield::lanelet2 {

using Id = std::int64_t;

/// Empty if there is none.
std::string_view tag(pugi::xml_node element, const char* key);
/// The tag `key` for a car: `key:vehicle:car`, or else `key:vehicle`.
std::string_view car_tag(pugi::xml_node element, const std::string& key);
bool is_yes(std::string_view value);
std::vector<pugi::xml_node> members(pugi::xml_node relation, std::string_view role);

/// The nodes, ways and relations of an OSM file, with tags and roles in lower case. Every method
/// throws InputError.
class OsmFile {
 public:
  explicit OsmFile(const std::filesystem::path& path);

  const XmlFile& xml() const { return xml_; }
  const routes::Projection& projection() const { return projection_; }

  /// `kind` is "node", "way" or "relation".
  const std::map<Id, pugi::xml_node>& all(const char* kind) { return elements_[kind]; }
  Id id_of(pugi::xml_node element) const { return xml_.integer_attribute(element, "id"); }
  /// What a member or an `nd` refers to.
  pugi::xml_node element(const char* kind, pugi::xml_node reference);
  Polyline points_of(pugi::xml_node way);

 private:
  Vec2 position_of(pugi::xml_node node);

  XmlFile xml_;
  std::map<std::string, std::map<Id, pugi::xml_node>> elements_;
  routes::Projection projection_;
  std::size_t points_read_ = 0;
};

/// That of the light which a regulatory element with this id is.
inline int signal_id_of(Id element) { return static_cast<int>(std::abs(element % 1'000'000'000)); }

/// Gives linked lanelets their speed limits, stops and priorities, from their tags and regulatory
/// elements, and the map its signals and passenger stops.
void apply_rules(OsmFile& osm, routes::LaneMapFile& map, Omissions& unused);

}  // namespace wayfield::lanelet2
