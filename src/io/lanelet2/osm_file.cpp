#include "io/lanelet2/osm_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace wayfield::lanelet2 {
namespace {

/// People and scripts write "Lanelet" and "True".
void lower_tags(pugi::xml_node element) {
  for (const pugi::xml_node child : element.children()) {
    for (const char* name : {"k", "v", "role", "type"}) {
      pugi::xml_attribute attribute = child.attribute(name);
      const std::string plain = lower_case(trimmed(attribute.value()));
      if (plain != attribute.value()) attribute.set_value(plain.c_str());
    }
  }
}

}  // namespace

std::string_view tag(pugi::xml_node element, const char* key) {
  return element.find_child_by_attribute("tag", "k", key).attribute("v").value();
}

std::string_view car_tag(pugi::xml_node element, const std::string& key) {
  const std::string_view value = tag(element, (key + ":vehicle:car").c_str());
  return value.empty() ? tag(element, (key + ":vehicle").c_str()) : value;
}

bool is_yes(std::string_view value) { return value == "yes" || value == "true" || value == "1"; }

std::vector<pugi::xml_node> members(pugi::xml_node relation, std::string_view role) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node member : relation.children("member")) {
    if (member.attribute("role").value() == role) found.push_back(member);
  }
  return found;
}

OsmFile::OsmFile(const std::filesystem::path& path) : xml_(path) {
  if (std::string_view(xml_.root().name()) != "osm") {
    throw xml_.error(xml_.root(), fmt::format("not a Lanelet2 map: it begins with <{}>, not <osm>",
                                              xml_.root().name()));
  }
  for (const pugi::xml_node element : xml_.root().children()) {
    if (element.attribute("id").empty() ||
        std::string_view(element.attribute("action").value()) == "delete")
      continue;
    lower_tags(element);
    elements_[element.name()][id_of(element)] = element;
  }
  const auto is_local = [](const auto& entry) { return !tag(entry.second, "local_x").empty(); };
  projection_ = routes::Projection(!std::ranges::all_of(all("node"), is_local));
  if (const pugi::xml_node first = xml_.root().child("node")) position_of(first);
}

pugi::xml_node OsmFile::element(const char* kind, pugi::xml_node reference) {
  const Id id = xml_.integer_attribute(reference, "ref");
  const auto found = all(kind).find(id);
  if (found == all(kind).end())
    throw xml_.error(reference, fmt::format("{} {} is not in the file", kind, id));
  return found->second;
}

Vec2 OsmFile::position_of(pugi::xml_node node) {
  const bool geographic = projection_.geographic();
  const std::optional<double> first =
      parse_number(geographic ? node.attribute("lat").value() : tag(node, "local_x"));
  const std::optional<double> second =
      parse_number(geographic ? node.attribute("lon").value() : tag(node, "local_y"));
  const std::optional<Vec2> position =
      first && second ? projection_(*first, *second) : std::nullopt;
  if (!position)
    throw xml_.error(
        node, geographic ? "the node has no usable lat and lon, and not every node has local_x"
                         : "the node has no usable local_x and local_y");
  return *position;
}

Polyline OsmFile::points_of(pugi::xml_node way) {
  Polyline points;
  for (const pugi::xml_node reference : way.children("nd"))
    points.push_back(position_of(element("node", reference)));
  points_read_ += points.size();
  xml_.check_count(way, points_read_, limits::kLaneletPoints, "points in the lanelets' lines");
  return points;
}

}  // namespace wayfield::lanelet2
