#include <fmt/core.h>

#include "io/omissions.hpp"
#include "io/routes/parts.hpp"
#include "io/xml_file.hpp"

namespace wayfield::routes {
namespace {

/// Without its namespace's prefix.
std::string_view local_name(pugi::xml_node node) {
  const std::string_view name = node.name();
  return name.substr(name.find(':') + 1);
}

std::vector<pugi::xml_node> children_named(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> nodes;
  for (const pugi::xml_node node : parent.children()) {
    if (local_name(node) == name) nodes.push_back(node);
  }
  return nodes;
}

/// The points of each track, then of each route; failing those, the waypoints.
std::vector<std::vector<pugi::xml_node>> point_lists(pugi::xml_node root) {
  std::vector<std::vector<pugi::xml_node>> lists;
  for (const pugi::xml_node track : children_named(root, "trk")) {
    lists.emplace_back();
    for (const pugi::xml_node segment : children_named(track, "trkseg")) {
      for (const pugi::xml_node point : children_named(segment, "trkpt"))
        lists.back().push_back(point);
    }
  }
  for (const pugi::xml_node route : children_named(root, "rte"))
    lists.push_back(children_named(route, "rtept"));
  std::erase_if(lists, [](const auto& list) { return list.size() < 2; });
  if (lists.empty()) lists.push_back(children_named(root, "wpt"));
  return lists;
}

}  // namespace

WaypointFile read_gpx(const std::filesystem::path& path) {
  const XmlFile xml(path);
  if (local_name(xml.root()) != "gpx")
    throw xml.error(xml.root(), fmt::format("not GPX: it begins with <{}>", xml.root().name()));
  const std::vector<std::vector<pugi::xml_node>> lists = point_lists(xml.root());
  if (lists[0].size() < 2) throw xml.error(xml.root(), "no track or route has two points");

  WaypointFile file{.projection = Projection(true)};
  Omissions unused;
  if (lists.size() > 1)
    unused.add(fmt::format("all but the first of {} tracks and routes", lists.size()));
  std::vector<Waypoint> waypoints;
  for (const pugi::xml_node point : lists[0]) {
    const std::optional<Vec2> position =
        file.projection(xml.number_attribute(point, "lat"), xml.number_attribute(point, "lon"));
    if (!position) throw xml.error(point, "the latitude or longitude is out of range");
    waypoints.push_back({*position});
    if (point.find_node([](pugi::xml_node node) { return local_name(node) == "speed"; }))
      unused.add("<speed>, since the vehicle drives at vehicle.cruise_speed");
  }
  unused.add_warnings(file.notes);
  file.graph = WaypointGraph::chain(std::move(waypoints));
  return file;
}

}  // namespace wayfield::routes
