#include "road_values.hpp"

#include <fmt/format.h>

#include <map>

#include "io/maps/lane_names.hpp"
#include "values.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::python {
namespace {

constexpr const char* kRoads = "wayfield.roads";
constexpr std::array<const char*, 3> kPriorityNames{"ours", "theirs", "first_come"};
constexpr std::array<const char*, 4> kSignNames{"none", "priority", "give_way", "all_way_stop"};

nb::object pair_of(Vec2 point) { return nb::make_tuple(point.x, point.y); }
nb::object pair_of(Interval stretch) { return nb::make_tuple(stretch.low, stretch.high); }

/// A list of `make(class, item)`, with the class of that name.
template <class Items, class Make>
nb::object list_of(const char* name, const Items& items, Make make) {
  const Function type = imported(kRoads, name);
  nb::list list;
  for (const auto& item : items) list.append(make(type, item));
  return list;
}

nb::object crossing_of(const Function& type, const Crossing& crossing, const nb::object& s) {
  return type(pair_of(crossing.from), pair_of(crossing.to), "width"_a = crossing.width,
              "walkers_first"_a = crossing.walkers_first, "signal"_a = crossing.signal_id,
              "s"_a = s);
}

nb::object lane_of(const Function& type, const LaneMap& map, int index) {
  const Lanelet& lanelet = map[index];
  const auto names = [&](const std::vector<int>& indices) {
    nb::list list;
    for (const int other : indices) list.append(text_of(name_in(map, other)));
    return list;
  };
  const auto beside = [&](const Lanelet::Neighbour& next) -> nb::object {
    if (next.index < 0) return nb::none();
    return imported(kRoads, "Neighbour")(text_of(name_in(map, next.index)),
                                         "oncoming"_a = next.oncoming,
                                         "may_enter"_a = next.may_enter);
  };
  const auto stop_line = [](const Function& line, const Lanelet::Stop& stop) {
    const bool is_sign = stop.signal_id == StopLine::kStopSign;
    return line(is_sign ? std::nullopt : std::optional(stop.signal_id), pair_of(stop.position));
  };
  return type(text_of(name_in(map, index)), table_of(lanelet.left), table_of(lanelet.right),
              "successors"_a = names(lanelet.successors),
              "left_neighbour"_a = beside(lanelet.left_neighbour),
              "right_neighbour"_a = beside(lanelet.right_neighbour),
              "speed_limit"_a = lanelet.speed_limit,
              "stop_lines"_a = list_of("StopLine", lanelet.stops, stop_line),
              "gives_way_to"_a = names(lanelet.gives_way_to),
              "sign"_a = kSignNames[static_cast<int>(lanelet.sign)],
              "wait_line"_a = lanelet.wait_line ? pair_of(*lanelet.wait_line) : nb::none(),
              "for_cars"_a = lanelet.for_cars);
}

bool flag_in(nb::handle value, const char* field) {
  return static_cast<bool>(nb::bool_(nb::object(value.attr(field))));
}

std::optional<int> signal_in(nb::handle value) {
  const nb::object signal = value.attr("signal");
  if (signal.is_none()) return std::nullopt;
  const int id = id_from(signal, "signal");
  if (id < 0) throw InputError("signal: an id must not be below 0");
  return id;
}

Lanelet lanelet_from(nb::handle lane, const std::map<std::string, int>& indices) {
  const auto index_of = [&](nb::handle name, const char* field) {
    const auto found = indices.find(string_from(name));
    if (found == indices.end())
      throw InputError(fmt::format("{}: there is no lane '{}'", field, string_from(name)));
    return found->second;
  };
  const auto named = [&](const char* field) {
    const nb::object names = lane.attr(field);
    if (nb::isinstance<nb::str>(names)) wrong_type(field, "a list of names", names);
    std::vector<int> found;
    for (const nb::handle name : names) found.push_back(index_of(name, field));
    return found;
  };
  const auto beside = [&](const char* field) -> Lanelet::Neighbour {
    const nb::object next = lane.attr(field);
    if (next.is_none()) return {};
    expect(next, "Neighbour", kRoads);
    return {index_of(next.attr("name"), field), flag_in(next, "oncoming"),
            flag_in(next, "may_enter")};
  };
  Lanelet lanelet{.left = rows_in<Vec2>(checked("places", lane.attr("left"), "left")),
                  .right = rows_in<Vec2>(checked("places", lane.attr("right"), "right")),
                  .successors = named("successors"),
                  .left_neighbour = beside("left_neighbour"),
                  .right_neighbour = beside("right_neighbour"),
                  .speed_limit = number_in(lane, "speed_limit"),
                  .name = string_from(lane.attr("name")),
                  .gives_way_to = named("gives_way_to"),
                  .sign = choice_from<Lanelet::Sign>(lane.attr("sign"), "sign", kSignNames),
                  .off_limits = !flag_in(lane, "for_cars")};
  if (!lane.attr("wait_line").is_none())
    lanelet.wait_line = point_from(lane.attr("wait_line"), "wait_line");
  const nb::object lines = lane.attr("stop_lines");
  for (const nb::handle line : lines) {
    expect(line, "StopLine", kRoads);
    const nb::object position = line.attr("position");
    lanelet.stops.push_back({position.is_none()
                                 ? mix(lanelet.left.back(), lanelet.right.back(), 0.5)
                                 : point_from(position, "position"),
                             signal_in(line).value_or(StopLine::kStopSign)});
  }
  return lanelet;
}

}  // namespace

std::string name_in(const LaneMap& map, int index) {
  const bool is_back = index > 0 && map[index].name.empty() && map[index - 1].id == map[index].id;
  return routes::label_of(map[index]) + (is_back ? "/back" : "");
}

Typed<"list[wayfield.roads.Lane]"> lanes_of(const LaneMap& map) {
  const Function type = imported(kRoads, "Lane");
  nb::list lanes;
  for (int i = 0; i < map.size(); ++i) lanes.append(lane_of(type, map, i));
  return {lanes};
}

Typed<"list[wayfield.roads.Conflict]"> conflicts_of(const LaneMap& map,
                                                    std::span<const Conflict> conflicts) {
  return list_of("Conflict", conflicts, [&](const Function& type, const Conflict& one) {
    return type(text_of(name_in(map, one.other)), pair_of(one.s), pair_of(one.other_s),
                kPriorityNames[static_cast<int>(one.priority)], one.merges, one.oncoming, one.line);
  });
}

Typed<"list[wayfield.roads.Signal]"> signals_of(const LaneMap& map) {
  return list_of("Signal", map.features().signals, [](const Function& type, const MapSignal& one) {
    return type(one.id, text_of(one.name), one.link < 0 ? std::nullopt : std::optional(one.link),
                pair_of(one.position));
  });
}

Typed<"list[wayfield.roads.Crossing]"> crossings_of(const LaneMap& map) {
  return list_of(
      "Crossing", map.features().crossings,
      [](const Function& type, const Crossing& one) { return crossing_of(type, one, nb::none()); });
}

Typed<"list[wayfield.roads.Crossing]"> crossings_of(const Route& route) {
  return list_of("Crossing", route.crossings, [](const Function& type, const RouteCrossing& one) {
    return crossing_of(type, one.crossing, pair_of(one.s));
  });
}

Typed<"list[wayfield.roads.Junction]"> junctions_of(const Route& route) {
  return list_of("Junction", route.junctions, [&](const Function& type, const Junction& one) {
    const nb::object conflicts =
        route.map ? nb::object(conflicts_of(*route.map, one.conflicts)) : nb::list();
    return type(pair_of(one.s), one.turn, one.forks, one.signal_id, conflicts);
  });
}

Typed<"list[wayfield.roads.LaneChange]"> lane_changes_of(const Route& route) {
  return list_of("LaneChange", route.lane_changes,
                 [](const Function& type, const RouteLaneChange& one) {
                   return type(pair_of(one.s), pair_of(one.room), one.side > 0 ? "left" : "right");
                 });
}

Typed<"list[wayfield.roads.PassengerStop]"> passenger_stops_of(const Route& route) {
  return list_of(
      "PassengerStop", route.passenger_stops,
      [](const Function& type, const PassengerStop& one) { return type(one.s, one.wait); });
}

Vec2 point_from(nb::handle point, const char* name) {
  return rows_in<Vec2>(checked("finite", point, name, nb::make_tuple(2)))[0];
}

std::vector<Lanelet> lanelets_from(nb::handle lanes) {
  const nb::list all(lanes);
  std::map<std::string, int> indices;
  for (const nb::handle lane : all) {
    expect(lane, "Lane", kRoads);
    indices.try_emplace(string_from(lane.attr("name")), static_cast<int>(indices.size()));
  }
  std::vector<Lanelet> lanelets;
  for (const nb::handle lane : all) {
    try {
      lanelets.push_back(lanelet_from(lane, indices));
    } catch (const InputError& error) {
      throw InputError(fmt::format("lanelet {}: {}", string_from(lane.attr("name")), error.what()));
    }
  }
  return lanelets;
}

std::vector<Crossing> crossings_from(nb::handle crossings) {
  std::vector<Crossing> all;
  for (const nb::handle one : crossings) {
    expect(one, "Crossing", kRoads);
    all.push_back({point_from(one.attr("start"), "start"), point_from(one.attr("end"), "end"),
                   number_in(one, "width"), flag_in(one, "walkers_first"), signal_in(one)});
  }
  return all;
}

}  // namespace wayfield::python
