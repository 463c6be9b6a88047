#include "io/sumo/network.hpp"

#include <fmt/core.h>

#include <map>
#include <set>

#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "io/sumo/paving.hpp"
#include "io/sumo/permissions.hpp"
#include "io/sumo/right_of_way.hpp"
#include "io/sumo/shapes.hpp"
#include "io/sumo/signals.hpp"
#include "io/table.hpp"

namespace wayfield::sumo {
namespace {

constexpr int kNoLanelet = -1;
constexpr double kUsualWidth = 3.2;  // m

class NetworkReader {
 public:
  explicit NetworkReader(const std::filesystem::path& path) : file_(path) {
    if (std::string_view(file_.root().name()) != "net")
      throw file_.error(file_.root(), "not a SUMO network: its root is not <net>");
  }

  routes::LaneMapFile read() {
    for (const pugi::xml_node edge : file_.root().children("edge")) read_edge(edge);
    if (std::ranges::all_of(map_.lanelets, &Lanelet::off_limits))
      throw file_.error(file_.root(), "the network has no lane for passenger cars");
    for (const pugi::xml_node connection : file_.root().children("connection"))
      read_connection(connection);
    follow_links();
    for (const pugi::xml_node junction : file_.root().children("junction")) read_junction(junction);
    shape_lanes();
    pave_bends();
    for (const pugi::xml_node stop : file_.root().children("busStop")) read_stop(stop);
    map_.features.keeps_left = keeps_left_;
    signals_.hand_over(map_);
    unused_.add_warnings(map_.notes);
    return std::move(map_);
  }

 private:
  using Ends = std::pair<std::string, std::string>;

  struct Edge {
    pugi::xml_node node;
    bool is_normal = false;
    std::vector<int> lanes;
    std::vector<std::string> lane_names;
  };

  /// A way across a junction, by its first lanelet and those before and after it.
  struct Link {
    int from = 0;
    int first = 0;
    int to = 0;
    bool turns_round = false;
  };

  /// Lanes are numbered from the kerb.
  Lanelet::Neighbour& inward_of(int lane) {
    return keeps_left_ ? map_.lanelets[lane].right_neighbour : map_.lanelets[lane].left_neighbour;
  }
  Lanelet::Neighbour& outward_of(int lane) {
    return keeps_left_ ? map_.lanelets[lane].left_neighbour : map_.lanelets[lane].right_neighbour;
  }

  bool is_ours(int lane) const { return lane != kNoLanelet && !map_.lanelets[lane].off_limits; }

  void put_off_limits(int lane) {
    map_.lanelets[lane].off_limits = true;
    map_.lanelets[lane].for_cars = false;
  }

  int add_lane(std::string name, Strip strip, double speed_limit, bool in_junction) {
    map_.lanelets.push_back({.id = std::ssize(strips_),
                             .speed_limit = speed_limit,
                             .name = std::move(name),
                             .junction = in_junction ? 0 : -1});
    strips_.push_back(std::move(strip));
    return static_cast<int>(strips_.size()) - 1;
  }

  bool in_junction(int lane) const { return map_.lanelets[lane].junction >= 0; }

  /// From 1: a lane that no link leads to is in junction 0.
  int junction_named(const std::string& name) {
    return junctions_.try_emplace(name, std::ssize(junctions_) + 1).first->second;
  }

  Strip strip_of(pugi::xml_node lane) {
    Strip strip{read_shape(file_, lane), lane.attribute("width").empty()
                                             ? kUsualWidth
                                             : file_.number_attribute(lane, "width")};
    if (strip.centre.empty()) throw file_.error(lane, "<lane> has no shape");
    if (!(strip.width > 0.0 && strip.width <= limits::kRoadWidth)) {
      throw file_.error(
          lane, fmt::format("a lane's width must be above 0 and up to {} m", limits::kRoadWidth));
    }
    metres_ += arc_lengths(strip.centre).back() + 1.0;
    file_.check_count(lane, static_cast<std::size_t>(metres_ / 1000.0), limits::kLaneKilometres,
                      "km of lanes");
    return strip;
  }

  int read_lane(pugi::xml_node lane, bool is_internal) {
    if (!has_road_traffic(lane)) return kNoLanelet;
    const double speed = file_.number_attribute(lane, "speed");
    if (speed < 0.0) throw file_.error(lane, "a lane's speed must not be below 0");
    const int index = add_lane(lane.attribute("id").value(), strip_of(lane), speed, is_internal);
    if (!lets_cars(lane)) put_off_limits(index);
    if (!is_internal) strips_[index].centre = without_hairpins(strips_[index].centre);
    return index;
  }

  void read_crossing(pugi::xml_node edge) {
    const Strip strip = strip_of(file_.child(edge, "lane"));
    if (strip.centre.size() < 2) return;
    crossings_[edge.attribute("id").value()] = map_.features.crossings.size();
    map_.features.crossings.push_back({strip.centre.front(), strip.centre.back(), strip.width});
  }

  /// A walking area's shape is its outline.
  void read_pavement(pugi::xml_node lane, bool is_area) {
    if (has_road_traffic(lane) || !lets("pedestrian", lane)) return;
    const Polyline shape = read_shape(file_, lane);
    if (shape.size() < 2) return;
    pavements_.push_back(is_area ? shape : Lanelet::around(shape, strip_of(lane).width).outline());
    // Its id is ":JUNCTION_wNUMBER_0".
    const std::string id = lane.attribute("id").value();
    if (is_area && id.starts_with(':'))
      walking_areas_[id.substr(1, id.rfind("_w") - 1)].push_back(shape);
  }

  void link_neighbours(int outer, int inner, pugi::xml_node inner_lane) {
    const pugi::xml_node outer_lane = inner_lane.previous_sibling("lane");
    bool may_go_in = lets_cars_change(outer_lane, "changeLeft");
    bool may_go_out = lets_cars_change(inner_lane, "changeRight");
    // Where traffic keeps left, a ban on one side is taken for both.
    if (keeps_left_) {
      may_go_in = may_go_out = may_go_in && may_go_out &&
                               lets_cars_change(inner_lane, "changeLeft") &&
                               lets_cars_change(outer_lane, "changeRight");
    }
    inward_of(outer) = {inner, false, may_go_in};
    outward_of(inner) = {outer, false, may_go_out};
    marked_.push_back(outer);
  }

  void read_edge(pugi::xml_node node) {
    const std::string_view function = node.attribute("function").as_string("normal");
    const auto [entry, is_new] = edges_.try_emplace(node.attribute("id").value());
    if (!is_new)
      throw file_.error(node, fmt::format("a second edge has the id '{}'", entry->first));
    if (function == "crossing") read_crossing(node);
    Edge& edge = entry->second;
    edge.node = node;
    edge.is_normal = function == "normal";
    for (const pugi::xml_node lane : node.children("lane")) {
      const bool is_road = edge.is_normal || function == "internal";
      const int index = is_road ? read_lane(lane, !edge.is_normal) : kNoLanelet;
      if (edge.is_normal || function == "walkingarea") read_pavement(lane, !edge.is_normal);
      by_name_[lane.attribute("id").value()] = index;
      if (edge.is_normal && is_ours(index) && !edge.lanes.empty() && is_ours(edge.lanes.back()))
        link_neighbours(edge.lanes.back(), index, lane);
      edge.lanes.push_back(index);
      edge.lane_names.emplace_back(lane.attribute("id").value());
    }
    const Ends ends{node.attribute("from").value(), node.attribute("to").value()};
    if (!std::ranges::all_of(edge.lanes, [&](int lane) { return is_ours(lane); }))
      beside_other_lanes_.insert({ends.first, ends.second});
    if (edge.is_normal && !edge.lanes.empty() && is_ours(edge.lanes.back()))
      between_junctions_[ends].push_back(edge.lanes.back());
  }

  /// Its shape takes in the corners of any pavement, which is no road.
  void read_junction(pugi::xml_node junction) {
    if (std::string_view(junction.attribute("type").value()) == "internal") return;
    if (!right_of_way_.apply(file_, junction, map_.lanelets) && !junction.child("request").empty())
      without_foes_.insert(junction_named(junction.attribute("id").value()));
    Polygon shape = read_shape(file_, junction);
    if (shape.size() < 3) return;
    const bool is_all_road = !beside_other_lanes_.contains(junction.attribute("id").value());
    if (const auto areas = walking_areas_.find(junction.attribute("id").value());
        areas != walking_areas_.end()) {
      if (Polygon road = between_kerbs(shape, areas->second); road.size() > 2)
        map_.areas.push_back(std::move(road));
    }
    (is_all_road ? map_.areas : map_.junctions).push_back(std::move(shape));
  }

  /// The edge, and the lane's number in it.
  std::pair<const Edge&, std::size_t> lane_at(pugi::xml_node connection, const char* edge_key,
                                              const char* lane_key) const {
    const std::string name = connection.attribute(edge_key).value();
    const auto edge = edges_.find(name);
    if (edge == edges_.end())
      throw file_.error(connection, fmt::format("{}: there is no edge '{}'", edge_key, name));
    const std::int64_t index = file_.integer_attribute(connection, lane_key);
    if (index < 0 || index >= std::ssize(edge->second.lanes))
      throw file_.error(connection,
                        fmt::format("{}: the edge '{}' has no lane {}", lane_key, name, index));
    return {edge->second, index};
  }

  int lane_named(pugi::xml_node node, const char* key) const {
    const std::string name = node.attribute(key).value();
    const auto found = by_name_.find(name);
    if (found == by_name_.end())
      throw file_.error(node, fmt::format("{}: there is no lane '{}'", key, name));
    return found->second;
  }

  /// A network may have been made without lanes in its junctions. They are then drawn here.
  int next_lane(pugi::xml_node connection, int from, int to) {
    if (*connection.attribute("via").value() != '\0') {
      const int via = lane_named(connection, "via");
      if (via != kNoLanelet && !in_junction(via))
        throw file_.error(connection, "via: the lane is not inside a junction");
      return via;
    }
    if (in_junction(from)) return to;
    const int link = add_lane(
        ":" + map_.lanelets[from].name, {join(strips_[from], strips_[to]), strips_[to].width},
        std::min(map_.lanelets[from].speed_limit, map_.lanelets[to].speed_limit), true);
    map_.lanelets[link].successors.push_back(to);
    return link;
  }

  static bool has_light(pugi::xml_node connection) {
    return !connection.attribute("tl").empty() && connection.attribute("linkIndex").as_int() != -1;
  }

  void read_link(pugi::xml_node connection, const Link& link, const Edge& from_edge) {
    if (!is_ours(link.from) || !is_ours(link.to) || !lets_cars(connection))
      put_off_limits(link.first);
    Lanelet& lanelet = map_.lanelets[link.first];
    lanelet.junction = junction_named(from_edge.node.attribute("to").value());
    const Vec2 line = strips_[link.from].centre.back();
    const std::string_view state = connection.attribute("state").value();
    if (has_light(connection)) {
      lanelet.stops.push_back({line, signals_.light_of(connection, line)});
    } else if (state == "s" || state == "w") {
      lanelet.stops.push_back({line});
      if (state == "w") lanelet.sign = Lanelet::Sign::kAllWayStop;
    }
    // It decides where two links of a signal each give way to the other.
    if (state == "m" || state == "o") lanelet.sign = Lanelet::Sign::kGiveWay;
    links_.push_back(link);
  }

  void read_connection(pugi::xml_node connection) {
    const auto [from_edge, from_number] = lane_at(connection, "from", "fromLane");
    const auto [to_edge, to_number] = lane_at(connection, "to", "toLane");
    if (const auto found = crossings_.find(connection.attribute("to").value());
        found != crossings_.end()) {
      Crossing& crossing = map_.features.crossings[found->second];
      crossing.walkers_first = std::string_view(connection.attribute("state").value()) != "m";
      if (has_light(connection)) crossing.signal_id = signals_.light_of(connection, crossing.from);
    }
    const int from = from_edge.lanes[from_number];
    const int to = to_edge.lanes[to_number];
    const int next =
        from == kNoLanelet || to == kNoLanelet ? kNoLanelet : next_lane(connection, from, to);
    if (from_edge.is_normal && to_edge.is_normal)
      right_of_way_.add_link(from_edge.lane_names[from_number], next);
    if (next == kNoLanelet) return;
    map_.lanelets[from].successors.push_back(next);
    // A link from within a junction may name a signal too, but its stop line has been passed.
    const bool turns_round = lower_case(connection.attribute("dir").value()) == "t";
    if (from_edge.is_normal) read_link(connection, {from, next, to, turns_round}, from_edge);
  }

  /// A link that may wait inside its junction has a second lane from that place on.
  void follow_links() {
    for (const Link& link : links_) {
      for (const int second : map_.lanelets[link.first].successors) {
        if (!in_junction(second)) continue;
        map_.lanelets[second].junction = map_.lanelets[link.first].junction;
        map_.lanelets[second].wait_line = strips_[second].centre.front();
        if (!is_ours(link.first)) put_off_limits(second);
      }
    }
  }

  /// Where a road merely runs on from one edge to the next, its lanes stay side by side.
  void link_across_plain_nodes() {
    std::map<std::pair<int, int>, int> plain;
    for (const Link& link : links_) {
      const Lanelet& lanelet = map_.lanelets[link.first];
      if (is_ours(link.first) && lanelet.stops.empty() && without_foes_.contains(lanelet.junction))
        plain[{link.from, link.to}] = link.first;
    }
    for (const auto& [ends, outer] : plain) {
      const auto [from, to] = ends;
      const auto found = plain.find({inward_of(from).index, inward_of(to).index});
      if (found == plain.end()) continue;
      const auto [inner_from, inner_to] = found->first;
      const int inner = found->second;
      inward_of(outer) = {inner, false, inward_of(from).may_enter && inward_of(to).may_enter};
      outward_of(inner) = {outer, false,
                           outward_of(inner_from).may_enter && outward_of(inner_to).may_enter};
    }
  }

  /// Its ends count from the lane's beginning, or if negative back from its end.
  void read_stop(pugi::xml_node stop) {
    const int lane = lane_named(stop, "lane");
    if (!is_ours(lane)) return unused_.add("a bus stop on a lane that is not for cars");
    const std::vector<double> arcs = arc_lengths(strips_[lane].centre);
    if (arcs.size() < 2) return unused_.add("a bus stop on a lane without length");
    const auto place = [&](const char* key, double usual) {
      const double s = stop.attribute(key).empty() ? usual : file_.number_attribute(stop, key);
      return s < 0.0 ? s + arcs.back() : s;
    };
    const double middle = 0.5 * (place("startPos", 0.0) + place("endPos", arcs.back()));
    map_.features.passenger_stops.push_back(
        {stop.attribute("id").value(), locate(arcs, middle).of(strips_[lane].centre)});
  }

  void shape_lanes() {
    for (int from = 0; from < std::ssize(strips_); ++from) {
      for (const int next : map_.lanelets[from].successors) {
        if (in_junction(next)) strips_[next].enters = strips_[from].last_direction();
        if (in_junction(from) && !in_junction(next))
          strips_[from].leaves = strips_[next].first_direction();
      }
    }
    for (std::size_t lane = 0; lane < strips_.size(); ++lane)
      strips_[lane].set_bounds(map_.lanelets[lane]);
    for (const int lane : marked_) map_.markings.push_back(inner_bound(lane));
    link_across_plain_nodes();
    for (const auto& [ends, edges] : between_junctions_) pair_with_oncoming(ends, edges);
    // Where a junction cuts a row askew, its lanes end in steps, which the row's outline leaves
    // out.
    for (const Lanelet& lanelet : map_.lanelets) {
      const bool is_in_row =
          lanelet.left_neighbour.index >= 0 || lanelet.right_neighbour.index >= 0;
      if (is_in_row) map_.areas.push_back(lanelet.outline());
    }
  }

  /// SUMO's vehicles turn any corner, so a network may have some that leave a car no room.
  void pave_bends() {
    constexpr double kLongestLink = 300.0;  // m. A longer one joins lanes that lie far apart.
    const Region pavements(pavements_);
    for (int lane = 0; lane < std::ssize(strips_); ++lane) {
      if (is_ours(lane) && !in_junction(lane))
        pave_sharp_bends(strips_[lane].centre, strips_[lane].width, pavements, map_.areas,
                         map_.features.kerbs);
    }
    for (const Link& link : links_) {
      if (!is_ours(link.first) || link.turns_round) continue;
      Polyline across = strips_[link.first].centre;
      for (const int next : map_.lanelets[link.first].successors) {
        if (in_junction(next))
          across.insert(across.end(), strips_[next].centre.begin(), strips_[next].centre.end());
      }
      across = with_run_ups(strips_[link.from], across, strips_[link.to]);
      if (arc_lengths(across).back() < kLongestLink)
        pave_sharp_bends(across, strips_[link.first].width, pavements, map_.areas,
                         map_.features.kerbs);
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
  std::vector<Strip> strips_;  ///< One for each lanelet.
  std::vector<Link> links_;
  std::vector<Polygon> pavements_;
  std::map<std::string, std::vector<Polygon>> walking_areas_;  ///< By junction.
  RightOfWay right_of_way_;
  std::vector<int> marked_;  ///< Lanes with another of their edge on their inner side.
  std::map<std::string, Edge> edges_;
  std::map<std::string, int> junctions_;
  std::set<int> without_foes_;  ///< Junctions.
  std::map<std::string, std::size_t> crossings_;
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
