#include <fmt/core.h>

#include "io/opendrive/reader/parts.hpp"

namespace wayfield::opendrive {
namespace {

/// The way out of a road through one of its ends.
LaneWay way_out(const Network& network, int road, bool at_end, int lane) {
  const int last = static_cast<int>(network.roads[road].sections.size()) - 1;
  return {{road, at_end ? last : 0, lane}, at_end};
}

/// The segment across a lane, where `way` leaves it.
std::array<Vec2, 2> mouth_of(const Network& network, LaneWay way) {
  const Road& road = network.roads[way.lane.road];
  const LaneSection& section = network.section(way.lane);
  const double s = way.forward ? section.end : section.start;
  const Interval span = road.borders(way.lane.section, way.lane.id, s);
  return {road.pose(s, span.low).position, road.pose(s, span.high).position};
}

double gap_between(const std::array<Vec2, 2>& a, const std::array<Vec2, 2>& b) {
  const auto from_middle = [](const auto& one, const auto& other) {
    const Vec2 middle = mix(one[0], one[1], 0.5);
    return norm(nearest_on_segment(middle, other[0], other[1]) - middle);
  };
  return std::min(from_middle(a, b), from_middle(b, a));
}

/// Joins the ends through which `a` and `b` leave their lanes, if those exist and meet.
void join(Network& network, LaneWay a, LaneWay b) {
  constexpr double kWidestGap = 1.0;  // m
  if (a.lane.id == 0 || b.lane.id == 0) return;
  const bool exist = network.section(a.lane).find(a.lane.id) != nullptr &&
                     network.section(b.lane).find(b.lane.id) != nullptr;
  if (!exist || gap_between(mouth_of(network, a), mouth_of(network, b)) > kWidestGap) {
    const RoadLane* lane = network.section(a.lane).find(a.lane.id);
    if (lane != nullptr && lane->use == LaneUse::kCars)
      network.omissions.add(fmt::format("a link from road {} to a lane that is not there",
                                        network.roads[a.lane.road].id));
    return;
  }
  for (const auto& [from, to] : {std::pair{a, b}, {b, a}}) {
    std::vector<RoadLane>& lanes = network.roads[from.lane.road].sections[from.lane.section].lanes;
    std::vector<LaneWay>& onward =
        std::ranges::find(lanes, from.lane.id, &RoadLane::id)->onward[from.forward ? 1 : 0];
    const LaneWay next{to.lane, !to.forward};
    if (std::ranges::count(onward, next) == 0) onward.push_back(next);
  }
}

/// Whether the end of `road` is nearer than its start to the given end of `other`.
bool meets_at_end(const Road& road, const Road& other, bool other_end) {
  const Vec2 place = other.at(other_end ? other.length : 0.0).pose.position;
  return norm(road.at(road.length).pose.position - place) <
         norm(road.at(0.0).pose.position - place);
}

void follow_links(Network& network, LaneWay way) {
  const Road& road = network.roads[way.lane.road];
  const int end = way.forward ? 1 : 0;
  const int section = way.lane.section + (way.forward ? 1 : -1);
  const RoadLink& link = road.links[end];
  const int other = link.is_junction ? -1 : network.find(link.id);
  for (const int id : network.lane(way.lane).links[end]) {
    if (section >= 0 && section < std::ssize(road.sections)) {
      join(network, way, {{way.lane.road, section, id}, !way.forward});
    } else if (other >= 0) {
      const bool at_end =
          link.at_end.value_or(meets_at_end(network.roads[other], road, way.forward));
      join(network, way, way_out(network, other, at_end, id));
    }
  }
}

void read_junction(const XmlFile& file, pugi::xml_node junction, Network& network) {
  const std::string id = junction.attribute("id").value();
  if (std::string_view(junction.attribute("type").value()) == "virtual") {
    network.omissions.add(fmt::format("the virtual junction {}", id));
    return;
  }
  for (const pugi::xml_node node : junction.children("connection")) {
    const int from = network.find(node.attribute("incomingRoad").value());
    const pugi::xml_attribute linked = node.attribute("linkedRoad");
    const int to =
        network.find((linked.empty() ? node.attribute("connectingRoad") : linked).value());
    if (from < 0 || to < 0) {
      network.omissions.add(
          fmt::format("a connection in junction {} to a road that is not there", id));
      continue;
    }
    const bool to_end = std::string_view(node.attribute("contactPoint").value()) == "end";
    const bool from_end = meets_at_end(network.roads[from], network.roads[to], to_end);
    for (const pugi::xml_node link : node.children("laneLink")) {
      join(network, way_out(network, from, from_end, lane_id(file, link, "from")),
           way_out(network, to, to_end, lane_id(file, link, "to")));
    }
  }
  for (const pugi::xml_node node : junction.children("priority")) {
    const int high = network.find(node.attribute("high").value());
    const int low = network.find(node.attribute("low").value());
    if (high >= 0 && low >= 0) network.priorities.push_back({high, low});
  }
}

}  // namespace

void join_lanes(const XmlFile& file, Network& network) {
  for (int road = 0; road < std::ssize(network.roads); ++road) {
    const std::vector<LaneSection>& sections = network.roads[road].sections;
    for (int section = 0; section < std::ssize(sections); ++section) {
      for (const RoadLane& lane : sections[section].lanes) {
        for (const bool forward : {false, true})
          follow_links(network, {{road, section, lane.id}, forward});
      }
    }
  }
  for (const pugi::xml_node junction : file.root().children("junction"))
    read_junction(file, junction, network);
}

}  // namespace wayfield::opendrive
