#include <fmt/core.h>

#include <algorithm>

#include "io/commonroad/parts.hpp"

namespace wayfield::commonroad {
namespace {

using Names = std::initializer_list<std::string_view>;

/// Notes each child element that is not one of `known`.
void note_others(pugi::xml_node parent, Names known, std::int64_t id, Omissions& unused) {
  for (const pugi::xml_node child : parent.children()) {
    if (child.type() == pugi::node_element && !is_one_of(child.name(), known))
      unused.add(fmt::format("<{}> in <{}>", child.name(), parent.name()), id);
  }
}

void note_in_lanelet(pugi::xml_node node, std::int64_t id, Omissions& unused) {
  note_others(
      node,
      {"leftBound", "rightBound", "predecessor", "successor", "adjacentLeft", "adjacentRight",
       "stopLine", "laneletType", "speedLimit", "trafficSignRef", "trafficLightRef", "userOneWay"},
      id, unused);
  for (const pugi::xml_node type : node.children("laneletType")) {
    if (is_one_of(type.text().get(), {"busLane", "busStop", "shoulder", "border", "parking",
                                      "restricted", "restricted_area"}))
      unused.add(fmt::format("<laneletType> '{}', which is driven as any lane", type.text().get()),
                 id);
  }
  const auto admits_cars = [](pugi::xml_node user) {
    return is_one_of(user.text().get(), {"vehicle", "car"});
  };
  const auto users = node.children("userOneWay");
  if (users.begin() != users.end() && std::none_of(users.begin(), users.end(), admits_cars))
    unused.add("<userOneWay> that leaves out cars", id);
  for (const auto& [bound, neighbour] :
       {std::pair{"leftBound", "adjacentLeft"}, {"rightBound", "adjacentRight"}}) {
    const std::string_view marking = node.child(bound).child("lineMarking").text().get();
    if (!node.child(neighbour).empty() &&
        (marking.find("solid") != std::string_view::npos || marking == "curb"))
      unused.add(fmt::format("<lineMarking> '{}' between lanes, which may be crossed", marking),
                 id);
  }
}

void note_in_shape(pugi::xml_node shape, std::int64_t id, Omissions& unused) {
  const Names groups{"shapeGroup", "absoluteShapeGroup", "shape"};
  for (const pugi::xml_node part : shape.children()) {
    if (is_one_of(part.name(), groups)) {
      note_in_shape(part, id, unused);
    } else if (part.type() == pugi::node_element &&
               !is_one_of(part.name(), {"rectangle", "circle", "polygon", "truckShape",
                                        "semiTrailerTruckShape"})) {
      unused.add(fmt::format("the shape <{}>", part.name()), id);
    }
  }
}

void note_in_obstacle(pugi::xml_node node, std::int64_t id, Omissions& unused) {
  note_others(node, {"role", "type", "shape", "initialState", "trajectory", "occupancySet"}, id,
              unused);
  note_in_shape(node.child("shape"), id, unused);
  for (const pugi::xml_node occupancy : node.child("occupancySet").children("occupancy"))
    note_in_shape(occupancy.child("shape"), id, unused);
}

}  // namespace

bool is_one_of(std::string_view word, Names words) {
  return std::ranges::find(words, word) != words.end();
}

void note_unread(const XmlFile& file, Omissions& unused) {
  for (const pugi::xml_node node : file.root().children()) {
    const std::string_view name = node.name();
    const std::int64_t id = node.attribute("id").as_llong();
    if (name == "lanelet") {
      note_in_lanelet(node, id, unused);
    } else if (is_one_of(name, {"obstacle", "staticObstacle", "dynamicObstacle"})) {
      note_in_obstacle(node, id, unused);
    } else if (name == "planningProblem") {
      note_others(node, {"initialState", "goalState"}, id, unused);
      for (const pugi::xml_node goal : node.children("goalState"))
        note_others(goal, {"time", "position", "orientation", "velocity"}, id, unused);
    } else if (name == "location") {
      if (!node.child("environment").empty())
        unused.add("<environment>, with its weather and ground");
    } else if (node.type() == pugi::node_element &&
               !is_one_of(name, {"scenarioTags", "intersection", "trafficSign", "trafficLight"})) {
      unused.add(fmt::format("<{}>", name), id);
    }
  }
}

}  // namespace wayfield::commonroad
