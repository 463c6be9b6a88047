#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

#include "base/text.hpp"
#include "io/commonroad/parts.hpp"

namespace wayfield::commonroad {
namespace {

using Ids = std::map<std::int64_t, int>;

/// What the signs and lights of a file mean, by their ids.
struct Rules {
  std::map<std::int64_t, double> speed_limits;
  std::map<std::int64_t, Lanelet::Stop> stops;
};

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// Infinite, with a note, if the text is no speed: real files have words and units there.
double speed_limit_in(pugi::xml_node node, std::int64_t id, std::vector<std::string>& notes) {
  const std::string_view text = node.text().get();
  const std::optional<double> limit = parse_number(replaced(text, ",", "."));
  if (!limit && !text.empty())
    notes.push_back(fmt::format("The speed limit '{}' of element {} is no number, and is left out.",
                                one_line(text), id));
  return limit > 0.0 ? *limit : kInfinity;
}

void read_sign(const XmlFile& file, pugi::xml_node sign, Rules& rules, Scenario& scenario) {
  const std::int64_t id = file.integer_attribute(sign, "id");
  for (const pugi::xml_node element : sign.children("trafficSignElement")) {
    // The codes of Germany, which most maps use everywhere, and of the other countries' catalogues.
    const std::string code = lower_case(element.child("trafficSignID").text().get());
    if (is_one_of(code, {"206", "r1-1", "r2", "b5", "ab4"})) rules.stops[id] = {};
    if (is_one_of(code,
                  {"274", "274.1", "r2-1", "r301", "b14", "c43", "b31", "3.24", "r15", "r-32"})) {
      const double limit = speed_limit_in(element.child("additionalValue"), id, scenario.notes);
      if (limit < kInfinity) rules.speed_limits[id] = limit;
    }
  }
}

SignalColour colour_named(std::string_view name) {
  if (name == "red" || name == "redYellow") return SignalColour::kRed;
  if (name == "yellow") return SignalColour::kYellow;
  return name == "green" ? SignalColour::kGreen : SignalColour::kOff;
}

void read_light(const XmlFile& file, pugi::xml_node node, double period, Rules& rules,
                Scenario& scenario) {
  TrafficLight light;
  const std::int64_t id = file.integer_attribute(node, "id");
  light.id = static_cast<int>(id & INT32_MAX);
  if (const pugi::xml_node point = node.child("position").child("point"))
    light.position = read_point(file, point);
  const pugi::xml_node cycle = node.child("cycle");
  if (const pugi::xml_node offset = cycle.child("timeOffset"))
    light.offset = period * file.number(offset);
  for (const pugi::xml_node phase : cycle.children("cycleElement")) {
    const double duration = period * file.number(phase, "duration");
    if (duration > 0.0)
      light.phases.push_back({colour_named(phase.child("color").text().get()), duration});
  }
  if (light.phases.empty() || !node.child("active").text().as_bool(true)) return;

  const std::string ways = lower_case(node.child("direction").text().as_string("all"));
  const auto governs = [&](const char* way) {
    return ways == "all" || ways.find(way) != std::string::npos;
  };
  rules.stops[id] = {{}, light.id, governs("left"), governs("straight"), governs("right")};
  scenario.lights.push_back(std::move(light));
}

Polyline read_bound(const XmlFile& file, pugi::xml_node bound) {
  Polyline points;
  for (const pugi::xml_node point : bound.children("point"))
    points.push_back(read_point(file, point));
  if (points.size() < 2) throw file.error(bound, "a lanelet's bound needs at least two points");
  return points;
}

void apply_rules(const XmlFile& file, pugi::xml_node node, const Rules& rules, Lanelet& lanelet) {
  const pugi::xml_node stop_line = node.child("stopLine");
  Vec2 place = mix(lanelet.left.back(), lanelet.right.back(), 0.5);
  if (const pugi::xml_node first = stop_line.child("point"); !first.next_sibling("point").empty()) {
    place = mix(read_point(file, first), read_point(file, first.next_sibling("point")), 0.5);
  }
  for (const pugi::xml_node holder : {node, stop_line}) {
    for (const pugi::xml_node reference : holder.children()) {
      if (!is_one_of(reference.name(), {"trafficSignRef", "trafficLightRef"})) continue;
      const std::int64_t id = file.integer_attribute(reference, "ref");
      if (const auto limit = rules.speed_limits.find(id); limit != rules.speed_limits.end()) {
        lanelet.speed_limit = std::min(lanelet.speed_limit, limit->second);
      }
      if (const auto stop = rules.stops.find(id); stop != rules.stops.end()) {
        lanelet.stops.push_back(stop->second);
        lanelet.stops.back().position = place;
      }
    }
  }
  // A stop sign beside a working light is for when the light is off.
  const auto is_sign = [](const Lanelet::Stop& stop) {
    return stop.signal_id == StopLine::kStopSign;
  };
  if (!std::ranges::all_of(lanelet.stops, is_sign)) std::erase_if(lanelet.stops, is_sign);
}

/// Negative for a lanelet that was cut out of the file.
int index_of(const XmlFile& file, pugi::xml_node reference, const Ids& ids) {
  if (!reference) return -1;
  const auto found = ids.find(file.integer_attribute(reference, "ref"));
  return found == ids.end() ? -1 : found->second;
}

Lanelet read_lanelet(const XmlFile& file, pugi::xml_node node, const Ids& ids, const Rules& rules,
                     Scenario& scenario) {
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
  }
  lanelet.speed_limit = speed_limit_in(node.child("speedLimit"), lanelet.id, scenario.notes);
  apply_rules(file, node, rules, lanelet);
  return lanelet;
}

/// A speed limit holds until the next sign.
void carry_speed_limits_on(std::vector<Lanelet>& lanelets) {
  std::vector<int> limited;
  for (int i = 0; i < std::ssize(lanelets); ++i) {
    if (lanelets[i].speed_limit < kInfinity) limited.push_back(i);
  }
  std::ranges::stable_sort(limited, std::greater{}, [&](int i) { return lanelets[i].speed_limit; });
  for (std::size_t i = 0; i < limited.size(); ++i) {
    const Lanelet& from = lanelets[limited[i]];
    for (const int next : from.successors) {
      if (lanelets[next].speed_limit < kInfinity) continue;
      lanelets[next].speed_limit = from.speed_limit;
      limited.push_back(next);
    }
  }
}

}  // namespace

std::vector<Lanelet> read_lanelets(const XmlFile& file, double period, Scenario& scenario) {
  const pugi::xml_node root = file.root();
  Rules rules;
  for (const pugi::xml_node sign : root.children("trafficSign"))
    read_sign(file, sign, rules, scenario);
  for (const pugi::xml_node light : root.children("trafficLight"))
    read_light(file, light, period, rules, scenario);

  Ids ids;
  std::vector<pugi::xml_node> nodes;
  for (const pugi::xml_node node : root.children("lanelet")) {
    const std::int64_t id = file.integer_attribute(node, "id");
    if (!ids.emplace(id, nodes.size()).second)
      throw file.error(node, fmt::format("a second lanelet has the id {}", id));
    nodes.push_back(node);
  }
  if (nodes.empty()) throw file.error(root, "the scenario has no <lanelet>");

  std::vector<Lanelet> lanelets;
  lanelets.reserve(nodes.size());
  for (const pugi::xml_node node : nodes)
    lanelets.push_back(read_lanelet(file, node, ids, rules, scenario));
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
    if (left.index > (left.oncoming ? i : -1)) scenario.markings.push_back(lanelets[i].left);
  }
  carry_speed_limits_on(lanelets);
  return lanelets;
}

}  // namespace wayfield::commonroad
