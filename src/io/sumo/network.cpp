#include "io/sumo/network.hpp"

#include <fmt/core.h>

#include <map>
#include <set>

#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "io/sumo/shapes.hpp"
#include "io/sumo/signals.hpp"
#include "io/table.hpp"

namespace wayfield::sumo {
namespace {

constexpr int kNotForCars = -1;
constexpr double kUsualWidth = 3.2;  // m

bool lists_cars(pugi::xml_attribute classes) {
  return std::ranges::any_of(split_fields(classes.value(), ' '), [](const std::string& word) {
    return word == "passenger" || word == "all";
  });
}

bool lets_cars(pugi::xml_node node, const char* allow, const char* disallow = "") {
  const pugi::xml_attribute allowed = node.attribute(allow);
  return *allowed.value() != '\0' ? lists_cars(allowed) : !lists_cars(node.attribute(disallow));
}

class NetworkReader {
 public:
  explicit NetworkReader(const std::filesystem::path& path) : file_(path) {
    if (std::string_view(file_.root().name()) != "net")
      throw file_.error(file_.root(), "not a SUMO network: its root is not <net>");
  }

  routes::LaneMapFile read() {
    for (const pugi::xml_node edge : file_.root().children("edge")) read_edge(edge);
    if (map_.lanelets.empty())
      throw file_.error(file_.root(), "the network has no lane for passenger cars");
    for (const pugi::xml_node connection : file_.root().children("connection"))
      read_connection(connection);
    shape_lanes();
    for (const pugi::xml_node junction : file_.root().children("junction")) read_junction(junction);
    map_.lights = signals_.take_lights();
    unused_.add_warnings(map_.notes);
    return std::move(map_);
  }

 private:
  using Ends = std::pair<std::string, std::string>;

  /// Lanes are numbered from the kerb.
  Lanelet::Neighbour& inward_of(int lane) {
    return keeps_left_ ? map_.lanelets[lane].right_neighbour : map_.lanelets[lane].left_neighbour;
  }
  Lanelet::Neighbour& outward_of(int lane) {
    return keeps_left_ ? map_.lanelets[lane].left_neighbour : map_.lanelets[lane].right_neighbour;
  }

  int add_lane(std::string name, Strip strip, double speed_limit, bool in_junction) {
    map_.lanelets.push_back(
        {.id = std::ssize(strips_), .speed_limit = speed_limit, .name = std::move(name)});
    strips_.push_back(std::move(strip));
    in_junction_.push_back(in_junction);
    return static_cast<int>(strips_.size()) - 1;
  }

  int read_lane(pugi::xml_node lane, bool in_junction) {
    if (!lets_cars(lane, "allow", "disallow")) return kNotForCars;
    Strip strip{read_shape(file_, lane), lane.attribute("width").empty()
                                             ? kUsualWidth
                                             : file_.number_attribute(lane, "width")};
    const double speed = file_.number_attribute(lane, "speed");
    if (strip.centre.empty()) throw file_.error(lane, "<lane> has no shape");
    if (!(strip.width > 0.0 && strip.width <= limits::kRoadWidth) || speed < 0.0) {
      throw file_.error(
          lane,
          fmt::format("a lane's width must be above 0 and up to {} m, and its speed not below 0",
                      limits::kRoadWidth));
    }
    metres_ += arc_lengths(strip.centre).back() + 1.0;
    file_.check_count(lane, static_cast<std::size_t>(metres_ / 1000.0), limits::kLaneKilometres,
                      "km of lanes");
    return add_lane(lane.attribute("id").value(), std::move(strip), speed, in_junction);
  }

  void read_edge(pugi::xml_node edge) {
    const std::string_view function = edge.attribute("function").as_string("normal");
    const auto [entry, is_new] = edges_.try_emplace(edge.attribute("id").value());
    if (!is_new)
      throw file_.error(edge, fmt::format("a second edge has the id '{}'", entry->first));
    if (function == "crossing") unused_.add("pedestrian crossings");
    std::vector<int>& lanes = entry->second;
    for (const pugi::xml_node lane : edge.children("lane")) {
      const bool is_road = function == "normal" || function == "internal";
      const int index = is_road ? read_lane(lane, function == "internal") : kNotForCars;
      by_name_[lane.attribute("id").value()] = index;
      if (function == "normal" && index != kNotForCars && !lanes.empty() &&
          lanes.back() != kNotForCars) {
        bool may_go_in = lets_cars(lane.previous_sibling("lane"), "changeLeft");
        bool may_go_out = lets_cars(lane, "changeRight");
        // Where traffic keeps left, a ban on one side is taken for both.
        if (keeps_left_)
          may_go_in = may_go_out = may_go_in && may_go_out && lets_cars(lane, "changeLeft") &&
                                   lets_cars(lane.previous_sibling("lane"), "changeRight");
        inward_of(lanes.back()) = {index, false, may_go_in};
        outward_of(index) = {lanes.back(), false, may_go_out};
        marked_.push_back(lanes.back());
      }
      lanes.push_back(index);
    }
    if (std::ranges::count(lanes, kNotForCars) > 0)
      beside_other_lanes_.insert(
          {std::string(edge.attribute("from").value()), std::string(edge.attribute("to").value())});
    if (function == "normal" && !lanes.empty() && lanes.back() != kNotForCars)
      between_junctions_[{edge.attribute("from").value(), edge.attribute("to").value()}].push_back(
          lanes.back());
  }

  /// Its shape takes in the corners of any pavement, which is no road.
  void read_junction(pugi::xml_node junction) {
    Polygon shape = read_shape(file_, junction);
    if (shape.size() < 3) return;
    const bool is_all_road = !beside_other_lanes_.contains(junction.attribute("id").value());
    (is_all_road ? map_.areas : map_.junctions).push_back(std::move(shape));
  }

  int lane_at(pugi::xml_node connection, const char* edge_key, const char* lane_key) const {
    const std::string name = connection.attribute(edge_key).value();
    const auto edge = edges_.find(name);
    if (edge == edges_.end())
      throw file_.error(connection, fmt::format("{}: there is no edge '{}'", edge_key, name));
    const std::int64_t index = file_.integer_attribute(connection, lane_key);
    if (index < 0 || index >= std::ssize(edge->second))
      throw file_.error(connection,
                        fmt::format("{}: the edge '{}' has no lane {}", lane_key, name, index));
    return edge->second[index];
  }

  /// A network may have been made without lanes in its junctions. They are then drawn here.
  int next_lane(pugi::xml_node connection, int from, int to) {
    if (const std::string via = connection.attribute("via").value(); !via.empty()) {
      const auto found = by_name_.find(via);
      if (found == by_name_.end())
        throw file_.error(connection, fmt::format("via: there is no lane '{}'", via));
      return found->second;
    }
    if (in_junction_[from]) return to;
    const int link = add_lane(
        ":" + map_.lanelets[from].name, {join(strips_[from], strips_[to]), strips_[to].width},
        std::min(map_.lanelets[from].speed_limit, map_.lanelets[to].speed_limit), true);
    map_.lanelets[link].successors.push_back(to);
    return link;
  }

  void read_connection(pugi::xml_node connection) {
    const int from = lane_at(connection, "from", "fromLane");
    const int to = lane_at(connection, "to", "toLane");
    if (from == kNotForCars || to == kNotForCars || !lets_cars(connection, "allow", "disallow"))
      return;
    const int next = next_lane(connection, from, to);
    if (next == kNotForCars) return;
    map_.lanelets[from].successors.push_back(next);
    const Vec2 line = strips_[from].centre.back();
    const std::string_view state = connection.attribute("state").value();
    // A link from within a junction may name a signal too, but its stop line has been passed.
    if (in_junction_[from]) return;
    if (!connection.attribute("tl").empty() && connection.attribute("linkIndex").as_int() != -1) {
      map_.lanelets[next].stops.push_back({line, signals_.light_of(connection, line)});
    } else if (state == "s" || state == "w") {
      map_.lanelets[next].stops.push_back({line});
    } else if (state != "M") {
      unused_.add("right of way");
    }
  }

  void shape_lanes() {
    for (std::size_t from = 0; from < strips_.size(); ++from) {
      for (const int next : map_.lanelets[from].successors) {
        if (in_junction_[next]) strips_[next].enters = strips_[from].last_direction();
        if (in_junction_[from] && !in_junction_[next])
          strips_[from].leaves = strips_[next].first_direction();
      }
    }
    for (std::size_t lane = 0; lane < strips_.size(); ++lane)
      strips_[lane].set_bounds(map_.lanelets[lane]);
    for (const int lane : marked_) map_.markings.push_back(inner_bound(lane));
    for (const auto& [ends, edges] : between_junctions_) pair_with_oncoming(ends, edges);
    // Where a junction cuts a row askew, its lanes end in steps, which the row's outline leaves
    // out.
    for (const Lanelet& lanelet : map_.lanelets) {
      const bool is_in_row =
          lanelet.left_neighbour.index >= 0 || lanelet.right_neighbour.index >= 0;
      if (is_in_row) map_.areas.push_back(lanelet.outline());
    }
  }

  const Polyline& inner_bound(int lane) const {
    return keeps_left_ ? map_.lanelets[lane].right : map_.lanelets[lane].left;
  }

  /// The two ways of a street are edges of their own, and only their shapes tell that they touch.
  void pair_with_oncoming(const Ends& ends, const std::vector<int>& lanes) {
    constexpr double kTouching = 0.3;  // m
    constexpr std::size_t kMostTried = 8;
    const auto back = between_junctions_.find({ends.second, ends.first});
    if (back == between_junctions_.end()) return;
    for (const int lane : lanes) {
      for (const int other :
           std::span(back->second).first(std::min(back->second.size(), kMostTried))) {
        const Polyline& own = inner_bound(lane);
        const Polyline& opposite = inner_bound(other);
        const auto touch = [&](Vec2 a, Vec2 b) { return norm(a - b) < kTouching; };
        if (other == lane ||
            !std::equal(own.begin(), own.end(), opposite.rbegin(), opposite.rend(), touch))
          continue;
        inward_of(lane) = {other, true, false};
        if (lane < other) map_.markings.push_back(own);
      }
    }
  }

  XmlFile file_;
  bool keeps_left_ = file_.root().attribute("lefthand").as_bool();
  Omissions unused_;
  Signals signals_{file_, unused_};
  routes::LaneMapFile map_;
  std::vector<Strip> strips_;  ///< One for each lanelet, as in `in_junction_`.
  std::vector<bool> in_junction_;
  std::vector<int> marked_;  ///< Lanes with another of their edge on their inner side.
  std::map<std::string, std::vector<int>> edges_;
  std::map<std::string, int> by_name_;
  std::map<Ends, std::vector<int>> between_junctions_;  ///< The innermost lane of each edge.
  std::set<std::string> beside_other_lanes_;            ///< Junctions.
  double metres_ = 0.0;
};

}  // namespace

bool is_network(const std::filesystem::path& path) {
  const std::string name = lower_case(path.filename().string());
  return name.ends_with(".net.xml") || name.ends_with(".net.xml.gz");
}

routes::LaneMapFile read_network(const std::filesystem::path& path) {
  return NetworkReader(path).read();
}

}  // namespace wayfield::sumo
