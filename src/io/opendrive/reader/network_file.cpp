#include <fmt/core.h>

#include "base/text.hpp"
#include "io/opendrive/reader/parts.hpp"

namespace wayfield::opendrive {
namespace {

void check_header(const XmlFile& file) {
  const pugi::xml_node root = file.root();
  if (std::string_view(root.name()) != "OpenDRIVE")
    throw file.error(root, fmt::format("the root is <{}>, not <OpenDRIVE>", root.name()));
  const pugi::xml_node header = root.child("header");
  if (!header.attribute("revMajor").empty() && file.integer_attribute(header, "revMajor") != 1)
    throw file.error(header, "only version 1 of OpenDRIVE is read");
  const pugi::xml_node include = root.find_node(
      [](pugi::xml_node node) { return std::string_view(node.name()) == "include"; });
  if (!include.empty()) throw file.error(include, "<include> is not supported");
}

}  // namespace

double measure(const XmlFile& file, pugi::xml_node node, const char* name) {
  const double value = file.number_attribute(node, name);
  if (limits::kCoordinates.contains(value)) return value;
  throw file.error(node, fmt::format("{} of <{}> is {}, beyond {}", name, node.name(), value,
                                     limits::kCoordinates.high));
}

double measure(const XmlFile& file, pugi::xml_node node, const char* name, double fallback) {
  return trimmed(node.attribute(name).value()).empty() ? fallback : measure(file, node, name);
}

int lane_id(const XmlFile& file, pugi::xml_node node, const char* name) {
  constexpr std::int64_t kGreatest = 1000;
  return static_cast<int>(std::clamp(file.integer_attribute(node, name), -kGreatest, kGreatest));
}

double speed_in(const XmlFile& file, pugi::xml_node node, const char* name,
                std::string_view usual_unit) {
  const std::string given = lower_case(trimmed(node.attribute("unit").value()));
  const std::string_view unit = given.empty() ? usual_unit : given;
  const double value = measure(file, node, name);
  if (unit == "m/s") return value;
  if (unit == "km/h") return value / 3.6;
  if (unit == "mph") return value * 0.44704;
  throw file.error(node, fmt::format("the unit '{}' is not m/s, km/h or mph", unit));
}

Network read_network(const std::filesystem::path& path) {
  const XmlFile file(path);
  check_header(file);
  Network network;
  std::vector<pugi::xml_node> nodes;
  double metres = 0.0;
  for (const pugi::xml_node node : file.root().children("road")) {
    Road road = read_road(file, node);
    if (!network.road_indices.emplace(road.id, network.roads.size()).second)
      throw file.error(node, fmt::format("a second road with the id '{}'", road.id));
    metres += road.sections[0].start;
    for (const LaneSection& section : road.sections)
      metres += (section.end - section.start) * static_cast<double>(section.lanes.size());
    file.check_count(node, static_cast<std::size_t>(metres / 1000.0), limits::kLaneKilometres,
                     "km of lanes");
    network.roads.push_back(std::move(road));
    nodes.push_back(node);
  }
  if (nodes.empty()) throw file.error(file.root(), "there is no <road>");
  read_furniture(file, nodes, network);
  join_lanes(file, network);
  const pugi::xml_node offset = file.root().child("header").child("offset");
  for (const char* name : {"x", "y", "hdg"}) {
    if (measure(file, offset, name, 0.0) != 0.0)
      network.omissions.add("the header's offset: coordinates stay as the roads give them");
  }
  return network;
}

}  // namespace wayfield::opendrive
