#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "io/commonroad/parts.hpp"

namespace wayfield::commonroad {
namespace {

using Ids = std::map<std::int64_t, int>;

Polyline read_bound(const XmlFile& file, pugi::xml_node bound) {
  Polyline points;
  for (const pugi::xml_node point : bound.children("point"))
    points.push_back(read_point(file, point));
  if (points.size() < 2) throw file.error(bound, "a lanelet's bound needs at least two points");
  return points;
}

/// Negative for a lanelet that was cut out of the file.
int index_of(const XmlFile& file, pugi::xml_node reference, const Ids& ids) {
  if (!reference) return -1;
  const auto found = ids.find(file.integer_attribute(reference, "ref"));
  return found == ids.end() ? -1 : found->second;
}

Lanelet read_lanelet(const XmlFile& file, pugi::xml_node node, const Ids& ids) {
  const auto neighbour = [&](pugi::xml_node reference) {
    const std::string_view way = reference.attribute("drivingDir").value();
    return Lanelet::Neighbour{index_of(file, reference, ids), way == "opposite"};
  };
  Lanelet lanelet;
  lanelet.id = file.integer_attribute(node, "id");
  lanelet.left = read_bound(file, file.child(node, "leftBound"));
  lanelet.right = read_bound(file, file.child(node, "rightBound"));
  lanelet.left_neighbour = neighbour(node.child("adjacentLeft"));
  lanelet.right_neighbour = neighbour(node.child("adjacentRight"));
  for (const pugi::xml_node reference : node.children("successor")) {
    if (const int next = index_of(file, reference, ids); next >= 0)
      lanelet.successors.push_back(next);
  }
  for (const pugi::xml_node type : node.children("laneletType")) {
    if (is_one_of(type.text().get(), {"sidewalk", "crosswalk", "bicycleLane"}))
      lanelet.for_cars = false;
    if (is_one_of(type.text().get(), {"accessRamp"})) lanelet.sign = Lanelet::Sign::kGiveWay;
  }
  return lanelet;
}

/// An intersection begins where its incoming lanelets end, unless they have a line of their own.
void read_intersections(const XmlFile& file, const Ids& ids, std::vector<Lanelet>& lanelets) {
  for (const pugi::xml_node intersection : file.root().children("intersection")) {
    for (const pugi::xml_node incoming : intersection.children("incoming")) {
      for (const pugi::xml_node reference : incoming.children("incomingLanelet")) {
        const int index = index_of(file, reference, ids);
        if (index < 0 || lanelets[index].wait_line) continue;
        lanelets[index].wait_line =
            mix(lanelets[index].left.back(), lanelets[index].right.back(), 0.5);
      }
    }
  }
}

bool is_crosswalk(pugi::xml_node lanelet) {
  const auto types = lanelet.children("laneletType");
  return std::any_of(types.begin(), types.end(), [](pugi::xml_node type) {
    return is_one_of(type.text().get(), {"crosswalk"});
  });
}

}  // namespace

routes::LaneMapFile read_lanelets(const XmlFile& file, double period, Omissions& unused) {
  const pugi::xml_node root = file.root();
  Ids ids;
  std::vector<pugi::xml_node> nodes;
  for (const pugi::xml_node node : root.children("lanelet")) {
    const std::int64_t id = file.integer_attribute(node, "id");
    if (!ids.emplace(id, nodes.size()).second)
      throw file.error(node, fmt::format("a second lanelet has the id {}", id));
    nodes.push_back(node);
  }
  if (nodes.empty()) throw file.error(root, "the scenario has no <lanelet>");

  routes::LaneMapFile map;
  std::vector<Lanelet>& lanelets = map.lanelets;
  lanelets.reserve(nodes.size());
  for (const pugi::xml_node node : nodes) {
    lanelets.push_back(read_lanelet(file, node, ids));
    for (const pugi::xml_node link : node.children()) {
      if (is_one_of(link.name(), {"successor", "adjacentLeft", "adjacentRight"}) &&
          index_of(file, link, ids) < 0)
        unused.add(fmt::format("<{}> that is not in the file", link.name()), lanelets.back().id);
    }
  }
  for (int i = 0; i < std::ssize(nodes); ++i) {
    // Some files give a link at only one of its ends.
    for (const pugi::xml_node reference : nodes[i].children("predecessor")) {
      const int before = index_of(file, reference, ids);
      if (before >= 0 && std::ranges::count(lanelets[before].successors, i) == 0 &&
          norm(lanelets[before].left.back() - lanelets[i].left.front()) < 1.0) {
        lanelets[before].successors.push_back(i);
      }
    }
    const Lanelet::Neighbour& left = lanelets[i].left_neighbour;
    if (left.index > (left.oncoming ? i : -1)) map.markings.push_back(lanelets[i].left);
  }
  apply_signs(file, nodes, period, map, unused);
  read_intersections(file, ids, lanelets);
  map.features.keeps_left = routes::seems_to_keep_left(lanelets);
  for (int i = 0; i < std::ssize(nodes); ++i) {
    if (!is_crosswalk(nodes[i])) continue;
    std::optional<Crossing> crossing = routes::crossing_along(lanelets[i].left, lanelets[i].right);
    if (!crossing) continue;
    for (const Lanelet::Stop& stop : lanelets[i].stops) {
      if (stop.signal_id != StopLine::kStopSign) crossing->signal_id = stop.signal_id;
    }
    map.features.crossings.push_back(*crossing);
  }
  return map;
}

}  // namespace wayfield::commonroad
