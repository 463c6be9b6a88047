#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <unordered_map>

#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "io/routes/columns.hpp"
#include "io/routes/parts.hpp"
#include "io/xml_file.hpp"
#include "road/lane_limits.hpp"

namespace wayfield::routes {
namespace {

using Id = std::int64_t;

std::string_view tag(pugi::xml_node element, const char* key) {
  return element.find_child_by_attribute("tag", "k", key).attribute("v").value();
}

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

bool is_yes(std::string_view value) { return value == "yes" || value == "true" || value == "1"; }

bool is_for_cars(pugi::xml_node lanelet) {
  for (const char* key : {"participant:vehicle:car", "participant:vehicle"}) {
    if (!tag(lanelet, key).empty()) return is_yes(tag(lanelet, key));
  }
  for (const pugi::xml_node other : lanelet.children("tag")) {
    if (std::string_view(other.attribute("k").value()).starts_with("participant:")) return false;
  }
  const std::string_view kind = tag(lanelet, "subtype");
  return kind.empty() || kind == "road" || kind == "highway" || kind == "play_street" ||
         kind == "exit";
}

/// A line of the map, in the direction in which a lanelet uses it.
struct Bound {
  pugi::xml_node way;
  bool reversed = false;
  Polyline points;
  Id first = 0;  ///< Its end nodes.
  Id last = 0;

  Bound flipped() const { return {way, !reversed, {points.rbegin(), points.rend()}, last, first}; }
  std::pair<pugi::xml_node, bool> key() const { return {way, reversed}; }

  bool may_cross(bool leftwards) const {
    leftwards = leftwards != reversed;
    if (const std::string_view both = tag(way, "lane_change"); !both.empty()) return is_yes(both);
    if (!tag(way, "lane_change:left").empty() || !tag(way, "lane_change:right").empty()) {
      return is_yes(tag(way, leftwards ? "lane_change:left" : "lane_change:right"));
    }
    const std::string_view marking = tag(way, "subtype");
    return tag(way, "type").starts_with("line_") &&
           (marking == "dashed" || marking == (leftwards ? "solid_dashed" : "dashed_solid"));
  }
};

/// Positive if the middle of `other` lies to the left of `line`.
double side_of(const Polyline& line, const Polyline& other) {
  const Vec2 point = other.size() > 2 ? other[other.size() / 2] : mix(other[0], other[1], 0.5);
  std::pair<double, double> nearest{kInfinity, 0.0};
  for (std::size_t i = 1; i < line.size(); ++i) {
    if (line[i] == line[i - 1]) continue;
    nearest = std::min(nearest, {norm(point - nearest_on_segment(point, line[i - 1], line[i])),
                                 cross(line[i] - line[i - 1], point - line[i])});
  }
  return nearest.second;
}

class OsmReader {
 public:
  explicit OsmReader(const std::filesystem::path& path) : xml_(path) {
    if (std::string_view(xml_.root().name()) != "osm") {
      throw xml_.error(
          xml_.root(),
          fmt::format("not a Lanelet2 map: it begins with <{}>, not <osm>", xml_.root().name()));
    }
    for (const pugi::xml_node element : xml_.root().children()) {
      if (element.attribute("id").empty() ||
          std::string_view(element.attribute("action").value()) == "delete")
        continue;
      lower_tags(element);
      elements_[element.name()][xml_.integer_attribute(element, "id")] = element;
    }
    const auto is_local = [](const auto& entry) { return !tag(entry.second, "local_x").empty(); };
    file_.projection = Projection(!std::ranges::all_of(elements_["node"], is_local));
    if (const pugi::xml_node first = xml_.root().child("node")) position_of(first);
  }

  Lanelet2File read() {
    for (const auto& [id, relation] : elements_["relation"]) {
      if (tag(relation, "type") != "lanelet" || !is_for_cars(relation)) continue;
      Bound left = bound_of(relation, "left");
      Bound right = bound_of(relation, "right");
      // Lines are shared and run either way. Which is on the left gives the direction.
      if (side_of(left.points, right.points) > 0.0) left = left.flipped();
      if (side_of(right.points, left.points) < 0.0) right = right.flipped();
      add_lanelet(id, relation, left, right);
      const std::string_view one_way = tag(relation, "one_way");
      if (!one_way.empty() && !is_yes(one_way))
        add_lanelet(id, relation, right.flipped(), left.flipped());
    }
    if (file_.lanelets.empty()) {
      throw xml_.error(xml_.root(),
                       "the map has no lanelet for cars; a plain OpenStreetMap file has none");
    }
    link();
    for (const auto& [id, way] : elements_["way"]) {
      if (tag(way, "type").starts_with("line_")) file_.markings.push_back(points_of(way));
    }
    return std::move(file_);
  }

 private:
  pugi::xml_node element(const char* kind, pugi::xml_node reference) {
    const Id id = xml_.integer_attribute(reference, "ref");
    const auto found = elements_[kind].find(id);
    if (found == elements_[kind].end())
      throw xml_.error(reference, fmt::format("{} {} is not in the file", kind, id));
    return found->second;
  }

  Vec2 position_of(pugi::xml_node node) {
    const bool geographic = file_.projection.geographic();
    const std::optional<double> first =
        parse_number(geographic ? node.attribute("lat").value() : tag(node, "local_x"));
    const std::optional<double> second =
        parse_number(geographic ? node.attribute("lon").value() : tag(node, "local_y"));
    const std::optional<Vec2> position =
        first && second ? file_.projection(*first, *second) : std::nullopt;
    if (!position)
      throw xml_.error(
          node, geographic ? "the node has no usable lat and lon, and not every node has local_x"
                           : "the node has no usable local_x and local_y");
    return *position;
  }

  Polyline points_of(pugi::xml_node way) {
    Polyline points;
    for (const pugi::xml_node reference : way.children("nd"))
      points.push_back(position_of(element("node", reference)));
    points_read_ += points.size();
    xml_.check_count(way, points_read_, limits::kLaneletPoints, "points in the lanelets' lines");
    return points;
  }

  Bound bound_of(pugi::xml_node lanelet, const char* role) {
    const pugi::xml_node member = lanelet.find_child_by_attribute("member", "role", role);
    if (!member) throw xml_.error(lanelet, fmt::format("the lanelet has no {} bound", role));
    Bound bound{element("way", member)};
    bound.points = points_of(bound.way);
    if (bound.points.size() < 2)
      throw xml_.error(bound.way, "a lanelet's bound needs at least two points");
    bound.first = xml_.integer_attribute(bound.way.child("nd"), "ref");
    for (const pugi::xml_node node : bound.way.children("nd"))
      bound.last = xml_.integer_attribute(node, "ref");
    return bound;
  }

  /// "30", "30 km/h", "20 mph".
  double speed_of(pugi::xml_node element, std::string_view text) const {
    if (text.empty()) return kInfinity;
    const std::size_t end = std::min(text.find_first_not_of("0123456789., "), text.size());
    const std::string unit = end == text.size() ? "km/h" : speed_unit_named(text.substr(end));
    const std::optional<double> value = parse_number(replaced(text.substr(0, end), ",", "."));
    if (!value || unit.empty())
      throw xml_.error(element,
                       fmt::format("the speed limit '{}' is not in km/h, mph or m/s", text));
    return *value > 0.0 ? *value * metres_per_second_in(unit) : kInfinity;
  }

  void apply_rule(pugi::xml_node rule, Lanelet& lanelet) {
    const std::string_view kind = tag(rule, "subtype");
    const pugi::xml_node refers = rule.find_child_by_attribute("member", "role", "refers");
    std::string_view sign = tag(rule, "sign_type");
    if (sign.empty() && std::string_view(refers.attribute("type").value()) == "way")
      sign = tag(element("way", refers), "subtype");
    if (kind == "speed_limit") {
      if (sign == "de274_1" || sign == "de274") sign = "30";
      if (sign.starts_with("de274-")) sign.remove_prefix(6);
      if (sign.find_first_of("0123456789") == 0) lanelet.speed_limit = speed_of(rule, sign);
    }
    const bool light = kind == "traffic_light";
    if (!light && kind != "all_way_stop" && sign != "stop_sign" && sign != "de206" &&
        sign != "usr1-1")
      return;
    Lanelet::Stop stop{mix(lanelet.left.back(), lanelet.right.back(), 0.5)};
    if (light)
      stop.signal_id =
          static_cast<int>(std::abs(xml_.integer_attribute(rule, "id") % 1'000'000'000));
    if (const pugi::xml_node line = rule.find_child_by_attribute("member", "role", "ref_line");
        !line.empty() && kind != "all_way_stop") {
      const Polyline points = points_of(element("way", line));
      if (!points.empty())
        stop.position = nearest_on_segment(stop.position, points.front(), points.back());
    }
    lanelet.stops.push_back(stop);
  }

  void add_lanelet(Id id, pugi::xml_node relation, const Bound& left, const Bound& right) {
    Lanelet lanelet{.id = id, .left = left.points, .right = right.points};
    pair_up(lanelet.left, lanelet.right);
    lanelet.speed_limit = speed_of(relation, tag(relation, "speed_limit"));
    for (const pugi::xml_node member : relation.children("member")) {
      if (std::string_view(member.attribute("role").value()) == "regulatory_element")
        apply_rule(element("relation", member), lanelet);
    }
    file_.lanelets.push_back(std::move(lanelet));
    bounds_.emplace_back(left, right);
  }

  /// Successors share end nodes, and neighbours a line.
  void link() {
    std::map<std::pair<Id, Id>, std::vector<int>> beginning_at;
    std::map<std::pair<pugi::xml_node, bool>, int> by_left;
    std::map<std::pair<pugi::xml_node, bool>, int> by_right;
    for (int i = 0; i < std::ssize(bounds_); ++i) {
      const auto& [left, right] = bounds_[i];
      beginning_at[{left.first, right.first}].push_back(i);
      by_left.emplace(left.key(), i);
      by_right.emplace(right.key(), i);
    }
    const auto across = [](const Bound& bound, bool leftwards, const auto& same_way,
                           const auto& oncoming) {
      if (const auto found = same_way.find(bound.key()); found != same_way.end()) {
        return Lanelet::Neighbour{found->second, false, bound.may_cross(leftwards)};
      }
      const auto found = oncoming.find({bound.way, !bound.reversed});
      return Lanelet::Neighbour{found == oncoming.end() ? -1 : found->second, true};
    };
    for (std::size_t i = 0; i < bounds_.size(); ++i) {
      const auto& [left, right] = bounds_[i];
      Lanelet& lanelet = file_.lanelets[i];
      lanelet.successors = beginning_at[{left.last, right.last}];
      xml_.check_count(left.way, lanelet.successors.size(), kMostLinkedLanes,
                       "lanelets follow on from this line");
      lanelet.left_neighbour = across(left, true, by_right, by_left);
      lanelet.right_neighbour = across(right, false, by_left, by_right);
    }
  }

  XmlFile xml_;
  std::unordered_map<std::string, std::map<Id, pugi::xml_node>> elements_;
  std::vector<std::pair<Bound, Bound>> bounds_;
  Lanelet2File file_;
  std::size_t points_read_ = 0;
};

}  // namespace

Lanelet2File read_lanelet2(const std::filesystem::path& path) { return OsmReader(path).read(); }

}  // namespace wayfield::routes
