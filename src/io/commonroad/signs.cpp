// Traffic signs and lights, as the speed limits and stops of lanelets.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

#include "base/text.hpp"
#include "io/commonroad/parts.hpp"
#include "io/traffic_signs.hpp"

namespace wayfield::commonroad {
namespace {

/// By reach, the limits that begin at one place: infinite where one ends, and empty if nothing is
/// said.
using Limits = std::array<std::optional<double>, SignMeaning::kReaches>;

/// A sign or a light.
struct Sign {
  Limits limits;
  std::optional<Lanelet::Stop> stop;
  Lanelet::Sign right_of_way = Lanelet::Sign::kNone;
  bool referred_to = false;
};

using Rules = std::map<std::int64_t, Sign>;

void tighten(std::optional<double>& limit, std::optional<double> other) {
  if (other) limit = std::min(limit.value_or(kInfinity), *other);
}

/// Real files have words and units there.
std::optional<double> speed_limit_in(pugi::xml_node node, std::int64_t id, Omissions& unused) {
  const std::string_view text = node.text().get();
  const std::optional<double> limit = parse_number(replaced(text, ",", "."));
  if (limit > 0.0) return limit;
  unused.add(fmt::format("the speed limit '{}', which is no number above zero", text), id);
  return std::nullopt;
}

/// A benchmark's id begins with it: "DEU_Ffb-1", or "C-DEU_B471-1" for several vehicles.
std::string_view country_of(const XmlFile& file) {
  std::string_view id = file.root().attribute("benchmarkID").value();
  if (id.starts_with("C-")) id.remove_prefix(2);
  return id.substr(0, 3);
}

void read_sign(const XmlFile& file, pugi::xml_node node, Rules& rules, Omissions& unused) {
  using enum SignMeaning::Kind;
  const std::int64_t id = file.integer_attribute(node, "id");
  Sign& sign = rules[id];
  for (const pugi::xml_node element : node.children("trafficSignElement")) {
    const std::string_view code = element.child("trafficSignID").text().get();
    const SignMeaning meaning = meaning_of_sign(country_of(file), code);
    const pugi::xml_node value = element.child("additionalValue");
    if (meaning.kind == kOther) unused.add(fmt::format("<trafficSign> '{}'", code), id);
    if (meaning.kind == kStop) sign.stop = Lanelet::Stop{};
    if (meaning.kind == kGiveWay) sign.right_of_way = Lanelet::Sign::kGiveWay;
    if (meaning.kind == kPriority) sign.right_of_way = Lanelet::Sign::kPriority;
    if (meaning.kind == kLimitEnd) tighten(sign.limits[meaning.reach], kInfinity);
    if (meaning.kind != kLimit) continue;
    // A town's sign holds its name.
    const bool usual =
        meaning.reach == SignMeaning::kTown || (meaning.usual_limit > 0.0 && value.text().empty());
    tighten(sign.limits[meaning.reach],
            usual ? meaning.usual_limit : speed_limit_in(value, id, unused));
  }
}

SignalColour colour_named(std::string_view name) {
  if (name == "red" || name == "redYellow") return SignalColour::kRed;
  if (name == "yellow") return SignalColour::kYellow;
  return name == "green" ? SignalColour::kGreen : SignalColour::kOff;
}

void read_light(const XmlFile& file, pugi::xml_node node, double period, Rules& rules,
                routes::LaneMapFile& map, Omissions& unused) {
  TrafficLight light;
  const std::int64_t id = file.integer_attribute(node, "id");
  Sign& sign = rules[id];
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
  if (light.phases.empty() || !node.child("active").text().as_bool(true)) {
    unused.add("<trafficLight> that is inactive or has no cycle", id);
    return;
  }

  const std::string ways = lower_case(node.child("direction").text().as_string("all"));
  const auto governs = [&](const char* way) {
    return ways == "all" || ways.find(way) != std::string::npos;
  };
  sign.stop = Lanelet::Stop{{}, light.id, governs("left"), governs("straight"), governs("right")};
  map.features.signals.push_back({light.id, std::to_string(id), -1, light.position});
  map.lights.push_back(std::move(light));
}

/// Adds its stops, and returns the limits that begin on it.
Limits apply_to(const XmlFile& file, pugi::xml_node node, Rules& rules, Lanelet& lanelet,
                Omissions& unused) {
  Limits limits;
  if (const pugi::xml_node own = node.child("speedLimit"))
    limits[SignMeaning::kRoad] = speed_limit_in(own, lanelet.id, unused);
  const pugi::xml_node stop_line = node.child("stopLine");
  Vec2 place = mix(lanelet.left.back(), lanelet.right.back(), 0.5);
  if (const pugi::xml_node first = stop_line.child("point"); !first.next_sibling("point").empty()) {
    place = mix(read_point(file, first), read_point(file, first.next_sibling("point")), 0.5);
  }
  for (const pugi::xml_node holder : {node, stop_line}) {
    for (const pugi::xml_node reference : holder.children()) {
      if (!is_one_of(reference.name(), {"trafficSignRef", "trafficLightRef"})) continue;
      const auto found = rules.find(file.integer_attribute(reference, "ref"));
      if (found == rules.end()) {
        unused.add(fmt::format("<{}> to what is not in the file", reference.name()), lanelet.id);
        continue;
      }
      Sign& sign = found->second;
      sign.referred_to = true;
      for (std::size_t i = 0; i < limits.size(); ++i) tighten(limits[i], sign.limits[i]);
      if (sign.right_of_way != Lanelet::Sign::kNone) lanelet.sign = sign.right_of_way;
      if (!sign.stop) continue;
      lanelet.stops.push_back(*sign.stop);
      lanelet.stops.back().position = place;
    }
  }
  if (!stop_line.empty()) lanelet.wait_line = place;
  const auto is_sign = [](const Lanelet::Stop& stop) {
    return stop.signal_id == StopLine::kStopSign;
  };
  if (!std::ranges::all_of(lanelet.stops, is_sign) && std::erase_if(lanelet.stops, is_sign) > 0) {
    unused.add("a stop sign on a lanelet whose light works", lanelet.id);
    lanelet.sign = Lanelet::Sign::kGiveWay;
  }
  return limits;
}

/// A limit holds until the next sign. Where roads join, the nearer sign's holds.
void carry_on(const std::vector<Lanelet>& lanelets, std::size_t reach,
              std::vector<Limits>& limits) {
  std::vector<int> open;
  for (int i = 0; i < std::ssize(lanelets); ++i) {
    if (limits[i][reach]) open.push_back(i);
  }
  const auto rank = [&](int i) {
    return limits[i][reach] == kInfinity ? 0.0 : limits[i][reach].value_or(0.0);
  };
  std::ranges::stable_sort(open, std::greater{}, rank);
  for (std::size_t i = 0; i < open.size(); ++i) {
    for (const int next : lanelets[open[i]].successors) {
      if (limits[next][reach]) continue;
      limits[next][reach] = limits[open[i]][reach];
      open.push_back(next);
    }
  }
}

}  // namespace

void apply_signs(const XmlFile& file, std::span<const pugi::xml_node> nodes, double period,
                 routes::LaneMapFile& map, Omissions& unused) {
  std::vector<Lanelet>& lanelets = map.lanelets;
  Rules rules;
  for (const pugi::xml_node sign : file.root().children("trafficSign"))
    read_sign(file, sign, rules, unused);
  for (const pugi::xml_node light : file.root().children("trafficLight"))
    read_light(file, light, period, rules, map, unused);
  std::vector<Limits> limits;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    Limits& own = limits.emplace_back(apply_to(file, nodes[i], rules, lanelets[i], unused));
    // The border of a town or zone ends the limits that were posted before it.
    for (std::size_t reach = own.size() - 1; reach > 0; --reach) {
      if (own[reach]) tighten(own[reach - 1], kInfinity);
    }
  }
  for (std::size_t reach = 0; reach < SignMeaning::kReaches; ++reach) {
    carry_on(lanelets, reach, limits);
    for (std::size_t i = 0; i < lanelets.size(); ++i) {
      if (lanelets[i].speed_limit == kInfinity)
        lanelets[i].speed_limit = limits[i][reach].value_or(kInfinity);
    }
  }
  for (const auto& [id, sign] : rules) {
    if (!sign.referred_to) unused.add("a sign or light that no lanelet refers to", id);
  }
}

}  // namespace wayfield::commonroad
