// Speed limits and regulatory elements.

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "io/lanelet2/osm_file.hpp"
#include "io/lanelet2/stop_places.hpp"
#include "io/routes/columns.hpp"
#include "io/traffic_signs.hpp"

namespace wayfield::lanelet2 {
namespace {

/// A regulatory element.
struct Rule {
  Id id = 0;
  std::string_view kind;
  pugi::xml_node relation;
  bool has_stop_sign = false;
  bool has_give_way_sign = false;
  bool has_priority_sign = false;
  double limit = kInfinity;
  std::vector<Id> yielding;
  std::vector<Id> with_priority;
  std::vector<Id> line_ids;
  std::vector<Polyline> lines;
};

bool holds(const std::vector<Id>& ids, Id id) { return std::ranges::count(ids, id) > 0; }

class RuleReader {
 public:
  RuleReader(OsmFile& osm, routes::LaneMapFile& map, Omissions& unused)
      : osm_(osm),
        lanelets_(map.lanelets),
        features_(map.features),
        unused_(unused),
        places_(map.lanelets) {
    for (const MapSignal& signal : features_.signals) signals_.insert(signal.id);
  }

  void apply_to(int index) {
    Lanelet& lanelet = lanelets_[index];
    const pugi::xml_node relation = osm_.all("relation").at(lanelet.id);
    std::vector<const Rule*> rules;
    for (const pugi::xml_node member : members(relation, "regulatory_element"))
      rules.push_back(&rule_in(osm_.element("relation", member)));
    osm_.xml().check_count(relation, rules.size(), limits::kListItems, "regulatory elements");
    const bool has_light = std::ranges::count(rules, "traffic_light", &Rule::kind) > 0;
    const double tagged = tagged_limit(relation, lanelet.id);
    for (const Rule* rule : rules) {
      applied_.emplace(rule->id, lanelet.id);
      if (is_yes(tag(rule->relation, "dynamic"))) {
        unused_.add(fmt::format("{} that is dynamic", rule->kind), rule->id);
      } else if (has_light && rule->kind != "traffic_light" &&
                 is_yes(tag(rule->relation, "fallback"))) {
        if (rule->has_stop_sign || rule->kind != "right_of_way")
          unused_.add(fmt::format("{} as the fallback of a light", rule->kind), rule->id);
      } else {
        lanelet.speed_limit = std::min(lanelet.speed_limit, rule->limit);
        if (halts(*rule, lanelet.id)) add_stops(*rule, index);
        if (rule->kind == "traffic_sign") apply_sign(*rule, index);
      }
    }
    if (lanelet.speed_limit == kInfinity) lanelet.speed_limit = tagged;
    if (lanelet.speed_limit == kInfinity && !lanelet.off_limits)
      unused_.add("the country's default speed limit, on a lanelet without one", lanelet.id);
  }

  /// After all lanelets. Some maps refer to such an element only from the lanelet that goes first.
  void apply_rights_of_way() {
    std::map<Id, std::vector<int>> indices;
    for (int i = 0; i < std::ssize(lanelets_); ++i) indices[lanelets_[i].id].push_back(i);
    for (const auto& [id, rule] : rules_) {
      if (rule.kind != "right_of_way" || is_yes(tag(rule.relation, "dynamic"))) continue;
      std::vector<int> first;
      for (const Id lanelet : rule.with_priority)
        first.insert(first.end(), indices[lanelet].begin(), indices[lanelet].end());
      for (const Id lanelet : rule.yielding) {
        for (const int index : indices[lanelet]) {
          std::vector<int>& list = lanelets_[index].gives_way_to;
          list.insert(list.end(), first.begin(), first.end());
          osm_.xml().check_count(rule.relation, list.size(), limits::kListItems,
                                 "lanelets for one to give way to");
          if (rule.has_give_way_sign) lanelets_[index].sign = Lanelet::Sign::kGiveWay;
          add_wait_line(rule, index);
        }
      }
    }
  }

  /// Those that only a shoulder refers to are stops too.
  void read_passenger_stops() {
    for (const auto& [id, relation] : osm_.all("relation")) {
      if (tag(relation, "subtype") == "bus_stop_area") rule_in(relation);
    }
  }

  /// After all else.
  void note_the_rest() {
    std::set<Id> referred_to;
    for (const auto& [id, relation] : osm_.all("relation")) {
      for (const pugi::xml_node member : relation.children("member"))
        referred_to.insert(member.attribute("ref").as_llong());
    }
    for (const auto& [id, relation] : osm_.all("relation")) {
      if (tag(relation, "type") == "regulatory_element" && !referred_to.contains(id))
        unused_.add(fmt::format("{} that no lanelet refers to", tag(relation, "subtype")), id);
    }
    for (const auto& [id, way] : osm_.all("way")) {
      const std::string_view type = tag(way, "type");
      if (type == "stop_line" && !used_lines_.contains(id))
        unused_.add("stop_line with no light or stop sign for its lane", id);
      if ((type == "traffic_sign" || type == "traffic_light") && !referred_to.contains(id))
        unused_.add(fmt::format("{} in no regulatory element", type), id);
    }
    for (const auto& [id, rule] : rules_) {
      for (const Id lanelet : rule.yielding) {
        if ((rule.has_stop_sign || rule.kind != "right_of_way") &&
            !applied_.contains({id, lanelet}))
          unused_.add(
              fmt::format("the yield role in {} of a lanelet that does not refer to it", rule.kind),
              id);
      }
    }
  }

 private:
  /// "30", "30 km/h", "20 mph".
  double speed_of(pugi::xml_node element, std::string_view text) const {
    if (text.empty()) return kInfinity;
    const std::size_t end = std::min(text.find_first_not_of("0123456789., "), text.size());
    const std::string unit =
        end == text.size() ? "km/h" : routes::speed_unit_named(text.substr(end));
    const std::optional<double> value = parse_number(replaced(text.substr(0, end), ",", "."));
    if (!value || unit.empty())
      throw osm_.xml().error(element,
                             fmt::format("the speed limit '{}' is not in km/h, mph or m/s", text));
    if (*value > 0.0) return *value * routes::metres_per_second_in(unit);
    unused_.add("a speed limit of zero", osm_.id_of(element));
    return kInfinity;
  }

  double tagged_limit(pugi::xml_node lanelet, Id id) const {
    for (const pugi::xml_node entry : lanelet.children("tag")) {
      const std::string_view key = entry.attribute("k").value();
      for (const char* rule :
           {"speed_limit:vehicle:", "one_way:vehicle:", "participant:vehicle:"}) {
        if (key.starts_with(rule) && !key.ends_with(":car"))
          unused_.add(fmt::format("{}, since the map is read for a car", key), id);
      }
    }
    const std::string_view own = car_tag(lanelet, "speed_limit");
    return speed_of(lanelet, own.empty() ? tag(lanelet, "speed_limit") : own);
  }

  /// A speed, or a country and a code such as "de206" or "de274_1-20". False if it is neither.
  bool read_sign(std::string_view sign, Rule& rule) const {
    const auto limit_to = [&](double limit) { rule.limit = std::min(rule.limit, limit); };
    const auto begins_with_digit = [](std::string_view text) {
      return text.find_first_of("0123456789") == 0;
    };
    if (sign == "stop_sign") return rule.has_stop_sign = true;
    if (begins_with_digit(sign) && rule.kind == "speed_limit") {
      limit_to(speed_of(rule.relation, sign));
      return true;
    }
    if (sign.size() < 3) return false;
    const std::string_view country = sign.substr(0, 2);
    const std::string code = replaced(sign.substr(2), "_", ".");
    const SignMeaning meaning = meaning_of_sign(country, code);
    if (meaning.kind == SignMeaning::Kind::kStop) return rule.has_stop_sign = true;
    if (meaning.kind == SignMeaning::Kind::kGiveWay) return rule.has_give_way_sign = true;
    if (meaning.kind == SignMeaning::Kind::kPriority) return rule.has_priority_sign = true;
    if (country == "de" && meaning.kind == SignMeaning::Kind::kLimit) {
      limit_to(meaning.usual_limit > 0.0 ? meaning.usual_limit
                                         : 30.0 / 3.6);  // As Lanelet2 has it.
      return true;
    }
    const std::size_t dash = code.rfind('-');
    if (country != "de" || dash == std::string::npos || !parse_number(code.substr(dash + 1)) ||
        meaning_of_sign(country, code.substr(0, dash)).kind != SignMeaning::Kind::kLimit)
      return false;
    limit_to(speed_of(rule.relation, code.substr(dash + 1)));
    return true;
  }

  /// Those that it refers to; failing those, its `sign_type`.
  void read_signs(Rule& rule) {
    std::vector<std::string_view> unknown;
    bool known = false;
    for (const pugi::xml_node member : members(rule.relation, "refers")) {
      const std::string_view type = member.attribute("type").as_string("way");
      if (type != "way") continue;
      const std::string_view sign = tag(osm_.element("way", member), "subtype");
      if (read_sign(sign, rule)) {
        known = true;
      } else {
        unknown.push_back(sign);
      }
    }
    if (const std::string_view sign = tag(rule.relation, "sign_type"); !known && !sign.empty()) {
      known = read_sign(sign, rule);
      unknown.assign(known ? 0 : 1, sign);
    }
    if (rule.kind != "traffic_sign" && rule.kind != "speed_limit") return;
    if (!known && unknown.empty()) unknown.emplace_back();
    for (const std::string_view sign : unknown)
      unused_.add(fmt::format("{} with the sign '{}'", rule.kind, sign), rule.id);
  }

  const Rule& rule_in(pugi::xml_node relation) {
    const Id id = osm_.id_of(relation);
    const auto [entry, is_new] =
        rules_.try_emplace(id, Rule{id, tag(relation, "subtype"), relation});
    Rule& rule = entry->second;
    if (!is_new) return rule;
    osm_.xml().check_count(relation, std::distance(relation.begin(), relation.end()),
                           limits::kListItems, "members and tags in a regulatory element");
    // A crosswalk holds for every lane that it lies across.
    if (rule.kind == "crosswalk") return rule;
    if (rule.kind == "bus_stop_area") {
      add_passenger_stop(rule);
      return rule;
    }
    constexpr auto kKnown = std::to_array<std::string_view>(
        {"traffic_light", "traffic_sign", "speed_limit", "right_of_way", "all_way_stop"});
    if (std::ranges::count(kKnown, rule.kind) == 0) {
      unused_.add(fmt::format("the regulatory element '{}'", rule.kind), id);
      return rule;
    }
    if (rule.kind == "traffic_light") {
      unused_.add("traffic_light in the simulator, since a map has no phases", id);
    } else {
      read_signs(rule);
    }
    const auto ids_of = [&](const char* role) {
      std::vector<Id> ids;
      for (const pugi::xml_node member : members(relation, role))
        ids.push_back(osm_.xml().integer_attribute(member, "ref"));
      return ids;
    };
    rule.yielding = ids_of("yield");
    rule.with_priority = ids_of("right_of_way");
    rule.line_ids = ids_of("ref_line");
    for (const pugi::xml_node member : members(relation, "ref_line"))
      rule.lines.push_back(osm_.points_of(osm_.element("way", member)));
    if (rule.limit < kInfinity && !(rule.lines.empty() && ids_of("cancel_line").empty()))
      unused_.add("ref_line and cancel_line of a speed limit, which holds on its whole lanelets",
                  id);
    return rule;
  }

  bool halts(const Rule& rule, Id lanelet) {
    if (rule.kind != "right_of_way" && rule.kind != "all_way_stop")
      return rule.has_stop_sign || rule.kind == "traffic_light";
    if (holds(rule.with_priority, lanelet)) return false;
    if (!rule.yielding.empty() && !holds(rule.yielding, lanelet)) {
      unused_.add(fmt::format("{} for a lanelet that has no role in it", rule.kind), rule.id);
      return false;
    }
    return rule.has_stop_sign || rule.kind == "all_way_stop";
  }

  void add_passenger_stop(const Rule& rule) {
    const std::vector<pugi::xml_node> areas = members(rule.relation, "refers");
    const Polyline area =
        areas.empty() ? Polyline{} : osm_.points_of(osm_.element("way", areas[0]));
    if (area.empty()) return unused_.add("bus_stop_area without an area", rule.id);
    features_.passenger_stops.push_back({std::to_string(rule.id), centroid(area)});
  }

  void apply_sign(const Rule& rule, int index) {
    if (rule.has_priority_sign) lanelets_[index].sign = Lanelet::Sign::kPriority;
    if (!rule.has_give_way_sign) return;
    lanelets_[index].sign = Lanelet::Sign::kGiveWay;
    add_wait_line(rule, index);
  }

  std::vector<StopPlaces::Place> places_of(const Rule& rule, int index,
                                           std::span<const Polyline> lines) {
    if (lines.empty()) return {};
    std::vector<StopPlaces::Place> places = places_.find(index, lines);
    osm_.xml().check_count(rule.relation, places_.comparisons(), limits::kStopLineComparisons,
                           "comparisons of stop lines with lanes");
    used_lines_.insert(rule.line_ids.begin(), rule.line_ids.end());
    return places;
  }

  void add_wait_line(const Rule& rule, int index) {
    for (const StopPlaces::Place& place : places_of(rule, index, rule.lines))
      lanelets_[place.lanelet].wait_line = place.position;
  }

  void add_stops(const Rule& rule, int index) {
    Lanelet& lanelet = lanelets_[index];
    if (rule.kind == "all_way_stop") lanelet.sign = Lanelet::Sign::kAllWayStop;
    std::span<const Polyline> lines = rule.lines;
    // An all-way stop lists its lines in the order of its lanelets.
    if (rule.kind == "all_way_stop" && !lines.empty() && lines.size() == rule.yielding.size())
      lines =
          lines.subspan(std::ranges::find(rule.yielding, lanelet.id) - rule.yielding.begin(), 1);
    std::vector<StopPlaces::Place> places = places_of(rule, index, lines);
    if (places.empty()) {
      if (!lines.empty())
        unused_.add("ref_line that misses its lanelet, whose end is taken instead", rule.id);
      places = {{index, mix(lanelet.left.back(), lanelet.right.back(), 0.5)}};
    }
    const int signal = rule.kind == "traffic_light" ? signal_id_of(rule.id) : StopLine::kStopSign;
    if (signal != StopLine::kStopSign && signals_.insert(signal).second)
      features_.signals.push_back({signal, std::to_string(rule.id), -1, places[0].position});
    for (const StopPlaces::Place& place : places)
      lanelets_[place.lanelet].stops.push_back({place.position, signal});
  }

  OsmFile& osm_;
  std::vector<Lanelet>& lanelets_;
  MapFeatures& features_;
  Omissions& unused_;
  StopPlaces places_;
  std::map<Id, Rule> rules_;
  std::set<std::pair<Id, Id>> applied_;  ///< Each rule with each lanelet that refers to it.
  std::set<Id> used_lines_;
  std::set<int> signals_;
};

}  // namespace

void apply_rules(OsmFile& osm, routes::LaneMapFile& map, Omissions& unused) {
  RuleReader reader(osm, map, unused);
  for (int i = 0; i < std::ssize(map.lanelets); ++i) reader.apply_to(i);
  reader.apply_rights_of_way();
  reader.read_passenger_stops();
  reader.note_the_rest();
}

}  // namespace wayfield::lanelet2
