#include <fmt/core.h>

#include "base/text.hpp"
#include "io/opendrive/reader/parts.hpp"

namespace wayfield::opendrive {
namespace {

constexpr std::size_t kMostLanes = 100;  // Of a section.

std::string word(pugi::xml_node node, const char* name) {
  return lower_case(trimmed(node.attribute(name).value()));
}

template <class Record>
void sort_by_start(std::vector<Record>& records) {
  std::ranges::stable_sort(records, {}, &Record::start);
}

Cubic cubic_in(const XmlFile& file, pugi::xml_node node, const std::string& suffix = "") {
  Cubic cubic;
  for (int i = 0; i < 4; ++i) cubic[i] = measure(file, node, ("abcd"[i] + suffix).c_str(), 0.0);
  return cubic;
}

/// The children `name`, whose attribute `place` counts from `origin`.
Profile profile_in(const XmlFile& file, pugi::xml_node parent, const char* name,
                   const char* place = "s", double origin = 0.0) {
  Profile profile;
  for (const pugi::xml_node node : parent.children(name))
    profile.push_back({origin + measure(file, node, place), cubic_in(file, node)});
  sort_by_start(profile);
  return profile;
}

Curve curve_in(const XmlFile& file, pugi::xml_node node, double length) {
  const Pose2 origin{{measure(file, node, "x"), measure(file, node, "y")},
                     measure(file, node, "hdg")};
  if (!node.child("line").empty()) return Curve::clothoid(origin, length, 0.0, 0.0);
  if (const pugi::xml_node arc = node.child("arc")) {
    const double curvature = measure(file, arc, "curvature");
    return Curve::clothoid(origin, length, curvature, curvature);
  }
  if (const pugi::xml_node spiral = node.child("spiral")) {
    return Curve::clothoid(origin, length, measure(file, spiral, "curvStart"),
                           measure(file, spiral, "curvEnd"));
  }
  if (const pugi::xml_node cubic = node.child("poly3"))
    return Curve::graph(origin, length, cubic_in(file, cubic));
  if (const pugi::xml_node cubic = node.child("paramPoly3")) {
    const std::string range = word(cubic, "pRange");
    if (!range.empty() && range != "arclength" && range != "normalized")
      throw file.error(cubic, fmt::format("pRange is '{}', not arcLength or normalized", range));
    return Curve::parametric(origin, length, cubic_in(file, cubic, "U"), cubic_in(file, cubic, "V"),
                             range == "arclength" ? length : 1.0);
  }
  throw file.error(node, "<geometry> has no <line>, <arc>, <spiral>, <poly3> or <paramPoly3>");
}

std::vector<Road::Geometry> plan_in(const XmlFile& file, pugi::xml_node view) {
  std::vector<Road::Geometry> plan;
  for (const pugi::xml_node node : view.children("geometry")) {
    const double length = measure(file, node, "length");
    if (length < 0.0) throw file.error(node, "the length of <geometry> is negative");
    plan.push_back({measure(file, node, "s"), curve_in(file, node, std::max(length, 1e-9))});
  }
  if (plan.empty()) throw file.error(view, "<planView> has no <geometry>");
  sort_by_start(plan);
  return plan;
}

std::optional<double> limit_in(const XmlFile& file, pugi::xml_node speed) {
  const std::string most = word(speed, "max");
  if (most == "no limit") return kInfinity;
  if (most.empty() || most == "undefined") return std::nullopt;
  const double limit = speed_in(file, speed, "max", "m/s");
  return limit > 0.0 ? std::optional(limit) : std::nullopt;
}

LaneUse use_of(const std::string& type) {
  const auto among = [&](std::initializer_list<std::string_view> types) {
    return std::ranges::count(types, type) > 0;
  };
  if (among({"driving", "bidirectional", "entry", "exit", "onramp", "offramp", "connectingramp",
             "mwyentry", "mwyexit", "sliplane"}))
    return LaneUse::kCars;
  if (among({"biking", "bus", "taxi", "hov", "tram"})) return LaneUse::kOthers;
  return among({"shoulder", "stop", "parking"}) ? LaneUse::kVerge : LaneUse::kNone;
}

/// Of a double line, the file names the inner one first; on the centre line, the left one.
RoadMark mark_in(pugi::xml_node node, int lane, double start) {
  const std::string type = word(node, "type");
  RoadMark mark{start, !type.empty() && type != "none"};
  const std::string change = word(node, "laneChange");
  if (!change.empty()) {
    mark.may_cross_leftwards = change == "both" || change == "increase";
    mark.may_cross_rightwards = change == "both" || change == "decrease";
  } else if (type != "curb" && type != "grass") {
    mark.may_cross_rightwards = !type.starts_with("solid");
    mark.may_cross_leftwards = !type.ends_with("solid");
    if (lane > 0) std::swap(mark.may_cross_leftwards, mark.may_cross_rightwards);
  } else {
    mark.may_cross_leftwards = mark.may_cross_rightwards = false;
  }
  return mark;
}

/// Closed to cars by its `access` records.
bool bars_cars(pugi::xml_node lane) {
  bool allows_some = false;
  for (const pugi::xml_node access : lane.children("access")) {
    std::vector<std::string> users{word(access, "restriction")};
    for (const pugi::xml_node user : access.children("restriction"))
      users.push_back(word(user, "type"));
    const bool names_cars = std::ranges::any_of(users, [](const std::string& user) {
      return user == "passengercar" || user == "autonomoustraffic" || user == "simulator";
    });
    const std::string rule = word(access, "rule");
    if (names_cars && !rule.empty()) return rule == "deny";
    allows_some = allows_some || rule == "allow";
  }
  return allows_some;
}

RoadLane lane_in(const XmlFile& file, pugi::xml_node node, double start, bool keeps_left) {
  const std::string type = word(node, "type");
  RoadLane lane{.id = lane_id(file, node, "id"),
                .width = profile_in(file, node, "width", "sOffset", start),
                .border = profile_in(file, node, "border", "sOffset", start)};
  if (lane.id != 0) lane.use = use_of(type);
  if (lane.use == LaneUse::kCars && bars_cars(node)) lane.use = LaneUse::kOthers;
  const std::string way = word(node, "direction");
  const bool both_ways = type == "bidirectional" || way == "both";
  const bool forward = ((lane.id < 0) != keeps_left) != (way == "reversed");
  lane.forward = forward || both_ways;
  lane.backward = !forward || both_ways;
  for (const pugi::xml_node mark : node.children("roadMark"))
    lane.marks.push_back(mark_in(mark, lane.id, start + measure(file, mark, "sOffset", 0.0)));
  for (const pugi::xml_node speed : node.children("speed"))
    lane.limits.push_back({start + measure(file, speed, "sOffset", 0.0), limit_in(file, speed)});
  sort_by_start(lane.marks);
  sort_by_start(lane.limits);
  for (const int end : {0, 1}) {
    for (const pugi::xml_node link :
         node.child("link").children(end == 0 ? "predecessor" : "successor"))
      lane.links[end].push_back(lane_id(file, link, "id"));
  }
  return lane;
}

/// A section for a single side leaves the lanes of the other as they were.
void carry_on(LaneSection& before, int side, LaneSection& section) {
  for (RoadLane& lane : before.lanes) {
    if (side * lane.id <= 0) continue;
    section.lanes.push_back(lane);
    section.lanes.back().links[0] = lane.links[1] = {lane.id};
  }
}

void add_section(const XmlFile& file, pugi::xml_node node, Road& road) {
  LaneSection section{std::clamp(measure(file, node, "s"), 0.0, road.length), road.length};
  if (!road.sections.empty()) {
    if (section.start < road.sections.back().start)
      throw file.error(node, "the lane sections are not in order of s");
    road.sections.back().end = section.start;
  }
  for (const auto& [name, side] : {std::pair{"right", -1}, {"center", 0}, {"left", 1}}) {
    if (!node.child(name) && word(node, "singleSide") == "true" && !road.sections.empty())
      carry_on(road.sections.back(), side, section);
    for (const pugi::xml_node lane_node : node.child(name).children("lane")) {
      RoadLane lane = lane_in(file, lane_node, section.start, road.keeps_left);
      if (std::clamp(lane.id, -1, 1) != side)
        throw file.error(lane_node, fmt::format("lane {} does not belong in <{}>", lane.id, name));
      if (section.find(lane.id) != nullptr)
        throw file.error(lane_node, fmt::format("a second lane with the id {}", lane.id));
      section.lanes.push_back(std::move(lane));
      file.check_count(lane_node, section.lanes.size(), kMostLanes, "lanes in a section");
    }
  }
  if (section.find(0) == nullptr) section.lanes.emplace_back();
  std::ranges::sort(section.lanes, {}, &RoadLane::id);
  road.sections.push_back(std::move(section));
}

/// A cubic that runs away is a mistake, and would make outlines of any size.
void check_widths(const XmlFile& file, pugi::xml_node node, const Road& road) {
  for (int i = 0; i < std::ssize(road.sections); ++i) {
    const LaneSection& section = road.sections[i];
    for (const double share : {0.0, 0.25, 0.5, 0.75, 1.0}) {
      const double s = mix(section.start, section.end, share);
      if (road.borders(i, section.lanes.front().id, s).low < -limits::kRoadWidth ||
          road.borders(i, section.lanes.back().id, s).high > limits::kRoadWidth)
        throw file.error(node,
                         fmt::format("at s = {:.1f}, lanes lie over {} m from the road's line", s,
                                     limits::kRoadWidth));
    }
  }
}

RoadLink link_in(pugi::xml_node node) {
  RoadLink link{node.attribute("elementId").value(), word(node, "elementType") == "junction"};
  if (const std::string contact = word(node, "contactPoint"); !contact.empty())
    link.at_end = contact == "end";
  return link;
}

}  // namespace

Road read_road(const XmlFile& file, pugi::xml_node node) {
  const pugi::xml_node links = node.child("link");
  const pugi::xml_node lanes = file.child(node, "lanes");
  Road road{.id = node.attribute("id").value(),
            .junction = node.attribute("junction").value(),
            .length = measure(file, node, "length"),
            .keeps_left = word(node, "rule") == "lht",
            .links = {link_in(links.child("predecessor")), link_in(links.child("successor"))},
            .plan = plan_in(file, file.child(node, "planView")),
            .elevation = profile_in(file, node.child("elevationProfile"), "elevation"),
            .lane_offset = profile_in(file, lanes, "laneOffset")};
  if (road.id.empty()) throw file.error(node, "<road> has no id");
  if (road.length < 0.0) throw file.error(node, "the length of <road> is negative");
  if (road.junction == "-1") road.junction.clear();
  for (const pugi::xml_node type : node.children("type"))
    road.limits.push_back({measure(file, type, "s"), limit_in(file, type.child("speed"))});
  sort_by_start(road.limits);
  for (const pugi::xml_node section : lanes.children("laneSection"))
    add_section(file, section, road);
  if (road.sections.empty()) throw file.error(lanes, "<lanes> has no <laneSection>");
  check_widths(file, node, road);
  return road;
}

}  // namespace wayfield::opendrive
