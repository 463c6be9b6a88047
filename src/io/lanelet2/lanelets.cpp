#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "io/lanelet2/osm_file.hpp"
#include "road/lane_limits.hpp"

namespace wayfield {
namespace lanelet2 {
namespace {

bool is_for_cars(pugi::xml_node lanelet) {
  if (const std::string_view own = car_tag(lanelet, "participant"); !own.empty())
    return is_yes(own);
  for (const pugi::xml_node other : lanelet.children("tag")) {
    if (std::string_view(other.attribute("k").value()).starts_with("participant:")) return false;
  }
  const std::string_view kind = tag(lanelet, "subtype");
  return kind.empty() || kind == "road" || kind == "highway" || kind == "play_street" ||
         kind == "exit";
}

/// Of one that is not for cars: whether vehicles use it that a car may have to give way to.
bool has_other_vehicles(pugi::xml_node lanelet) {
  const std::string_view kind = tag(lanelet, "subtype");
  return kind == "bicycle_lane" || kind == "bus_lane";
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

class LaneletReader {
 public:
  explicit LaneletReader(const std::filesystem::path& path) : osm_(path) {}

  routes::LaneMapFile read() {
    for (const auto& [id, relation] : osm_.all("relation")) {
      const bool is_lanelet = tag(relation, "type") == "lanelet";
      if (is_lanelet && (is_for_cars(relation) || has_other_vehicles(relation))) {
        read_lanelet(id, relation);
      } else if (is_lanelet && tag(relation, "subtype") == "crosswalk") {
        read_crosswalk(relation);
      } else {
        note_unused(id, relation);
      }
    }
    if (std::ranges::all_of(file_.lanelets, &Lanelet::off_limits)) {
      throw xml_.error(xml_.root(),
                       "the map has no lanelet for cars; a plain OpenStreetMap file has none");
    }
    link();
    file_.features.keeps_left = routes::seems_to_keep_left(file_.lanelets);
    apply_rules(osm_, file_, unused_);
    for (const auto& [id, way] : osm_.all("way")) {
      const std::string_view type = tag(way, "type");
      if (type.starts_with("line_")) file_.markings.push_back(osm_.points_of(way));
      if (is_yes(tag(way, "area")) && type != "bus_stop_area")
        unused_.add(fmt::format("the polygon '{}'", type), id);
    }
    file_.projection = osm_.projection();
    unused_.add_warnings(file_.notes);
    return std::move(file_);
  }

 private:
  /// Lines are shared and run either way. Which is on the left gives the direction.
  std::pair<Bound, Bound> bounds_of(pugi::xml_node lanelet) {
    Bound left = bound_of(lanelet, "left");
    Bound right = bound_of(lanelet, "right");
    if (side_of(left.points, right.points) > 0.0) left = left.flipped();
    if (side_of(right.points, left.points) < 0.0) right = right.flipped();
    return {left, right};
  }

  void read_lanelet(Id id, pugi::xml_node relation) {
    if (!members(relation, "centerline").empty())
      unused_.add("centerline, since the middle between the bounds is driven", id);
    const auto [left, right] = bounds_of(relation);
    const Lanelet lanelet{
        .id = id, .heights = heights_of(left.way), .off_limits = !is_for_cars(relation)};
    add_lanelet(lanelet, left, right);
    if (is_two_way(id, relation)) add_lanelet(lanelet, right.flipped(), left.flipped());
  }

  void read_crosswalk(pugi::xml_node relation) {
    const auto [left, right] = bounds_of(relation);
    std::optional<Crossing> crossing = routes::crossing_along(left.points, right.points);
    if (!crossing) return unused_.add("a crosswalk without length or width", osm_.id_of(relation));
    for (const pugi::xml_node member : members(relation, "regulatory_element")) {
      const pugi::xml_node rule = osm_.element("relation", member);
      if (tag(rule, "subtype") != "traffic_light") continue;
      crossing->signal_id = signal_id_of(osm_.id_of(rule));
      if (std::ranges::count(file_.features.signals, crossing->signal_id, &MapSignal::id) == 0)
        file_.features.signals.push_back(
            {*crossing->signal_id, std::to_string(osm_.id_of(rule)), -1, crossing->from});
    }
    file_.features.crossings.push_back(*crossing);
  }

  /// Unbounded unless each node has one.
  Interval heights_of(pugi::xml_node way) {
    Interval heights = Interval::none();
    for (const pugi::xml_node node : way.children("nd")) {
      const std::optional<double> height = parse_number(tag(osm_.element("node", node), "ele"));
      if (!height) return {};
      heights.include(*height);
    }
    return heights;
  }

  /// Ground that a car might drive on, or must give way on.
  void note_unused(Id id, pugi::xml_node relation) {
    const std::string_view type = tag(relation, "type");
    const std::string_view kind = tag(relation, "subtype");
    if (type == "regulatory_element") return;
    for (const char* aside : {"building", "vegetation", "walkway", "shared_walkway", "stairs"}) {
      if (kind == aside) return;
    }
    if (type == "lanelet") {
      unused_.add(fmt::format("the lanelet '{}' that is not for cars", kind), id);
    } else if (type == "multipolygon" || type == "area") {
      unused_.add(fmt::format("the area '{}'", kind), id);
    } else {
      unused_.add(fmt::format("the relation '{}'", type), id);
    }
  }

  /// The format forbids both forms of the tag together. If they disagree, one way is the safe
  /// guess.
  bool is_two_way(Id id, pugi::xml_node lanelet) {
    const std::string_view for_all = tag(lanelet, "one_way");
    const std::string_view for_cars = car_tag(lanelet, "one_way");
    if (!for_all.empty() && !for_cars.empty() && is_yes(for_all) != is_yes(for_cars))
      unused_.add("one_way=no that another one_way tag contradicts", id);
    return !(for_all.empty() && for_cars.empty()) && !is_yes(for_all) && !is_yes(for_cars);
  }

  Bound bound_of(pugi::xml_node lanelet, const char* role) {
    const pugi::xml_node member = lanelet.find_child_by_attribute("member", "role", role);
    if (!member) throw xml_.error(lanelet, fmt::format("the lanelet has no {} bound", role));
    Bound bound{osm_.element("way", member)};
    bound.points = osm_.points_of(bound.way);
    if (bound.points.size() < 2)
      throw xml_.error(bound.way, "a lanelet's bound needs at least two points");
    bound.first = xml_.integer_attribute(bound.way.child("nd"), "ref");
    for (const pugi::xml_node node : bound.way.children("nd"))
      bound.last = xml_.integer_attribute(node, "ref");
    return bound;
  }

  void add_lanelet(Lanelet lanelet, const Bound& left, const Bound& right) {
    lanelet.left = left.points;
    lanelet.right = right.points;
    pair_up(lanelet.left, lanelet.right);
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
      if (file_.lanelets[i].off_limits) continue;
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
      if (lanelet.off_limits) continue;
      lanelet.left_neighbour = across(left, true, by_right, by_left);
      lanelet.right_neighbour = across(right, false, by_left, by_right);
    }
  }

  OsmFile osm_;
  const XmlFile& xml_ = osm_.xml();
  std::vector<std::pair<Bound, Bound>> bounds_;
  routes::LaneMapFile file_;
  Omissions unused_;
};

}  // namespace
}  // namespace lanelet2

routes::LaneMapFile routes::read_lanelet2(const std::filesystem::path& path) {
  return lanelet2::LaneletReader(path).read();
}

}  // namespace wayfield
