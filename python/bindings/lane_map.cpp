#include <fmt/format.h>

#include <map>

#include "config.hpp"
#include "module.hpp"
#include "road_values.hpp"
#include "route.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/road_map.hpp"

namespace wayfield::python {
namespace {

using PyStops = Typed<"collections.abc.Mapping[str, tuple[float, float]] | None">;

struct SharedMap {
  explicit SharedMap(RoadMap loaded) : map(std::move(loaded)) {
    for (int i = 0; i < lanes().size(); ++i) indices.emplace(name_in(lanes(), i), i);
  }

  const LaneMap& lanes() const { return *map.lanes(); }

  Scenario scenario(const Config* config, const nb::kwargs& keywords) const {
    const RouteOptions options = route_options_from(keywords, config);
    return without_gil([&] { return map.scenario(options, Config::or_default(config).vehicle()); });
  }

  RoadMap map;
  std::map<std::string, int> indices;
};

SharedMap built_map(const PyLanes& lanes, const PyCrossings& crossings, const PyStops& stops,
                    bool keeps_left) {
  std::vector<Lanelet> lanelets = lanelets_from(lanes);
  MapFeatures features{.keeps_left = keeps_left, .crossings = crossings_from(crossings)};
  if (!stops.is_none()) {
    for (const nb::handle name : stops)
      features.passenger_stops.push_back({string_from(name), point_from(stops[name], "stops")});
  }
  return without_gil([&] { return SharedMap(RoadMap(std::move(lanelets), std::move(features))); });
}

void bind_map_contents(nb::class_<SharedMap>& map_class) {
  map_class
      .def_prop_ro(
          "lanes", [](const SharedMap& self) { return lanes_of(self.lanes()); },
          "A new list each time.")
      .def(
          "conflicts",
          [](const SharedMap& self, const std::string& lane) {
            const auto found = self.indices.find(lane);
            if (found == self.indices.end())
              throw InputError(fmt::format("conflicts: there is no lane '{}'", lane));
            return conflicts_of(self.lanes(), self.lanes().conflicts(found->second));
          },
          "lane"_a, "Where others cross or join the lane of that name, in metres along it.")
      .def_prop_ro(
          "signals", [](const SharedMap& self) { return signals_of(self.lanes()); },
          "Its traffic lights. An observation reports their colours by `id`.")
      .def_prop_ro(
          "crossings", [](const SharedMap& self) { return crossings_of(self.lanes()); },
          "Where people cross.")
      .def_prop_ro(
          "stops", [](const SharedMap& self) -> Typed<"dict[str, tuple[float, float]]"> {
            const nb::dict stops;
            for (const auto& [name, place] : self.lanes().features().passenger_stops)
              stops[text_of(name)] = nb::make_tuple(place.x, place.y);
            return {stops};
          },
          "The places for passengers, by name.")
      .def_prop_ro(
          "keeps_left", [](const SharedMap& self) { return self.lanes().features().keeps_left; },
          "Whether traffic keeps to the left.")
      .def_prop_ro(
          "notes",
          [](const SharedMap& self) {
            return texts_of({self.map.notes().begin(), self.map.notes().end()});
          },
          "What was assumed in reading it.");
}

}  // namespace

void bind_lane_map(nb::module_& module) {
  module.def(
      "lane_bounds",
      [](const ArrayLike& centre, double width) {
        const Lanelet lanelet =
            Lanelet::around(rows_in<Vec2>(checked("places", centre, "centre")), width);
        return std::pair{table_of(lanelet.left), table_of(lanelet.right)};
      },
      "centre"_a, "width"_a, "For `Lane.around`.");
  nb::class_<SharedMap> map_class(
      module, "LaneMap",
      "Lanes and their rules, to lay any number of routes on. It never changes.");
  map_class
      .def(
          "__init__",
          [](SharedMap* self, const PyLanes& lanes, const PyCrossings& crossings,
             const PyStops& stops, bool keeps_left) {
            new (self) SharedMap(built_map(lanes, crossings, stops, keeps_left));
          },
          "lanes"_a, nb::kw_only(), "crossings"_a = nb::tuple(), "stops"_a = nb::none(),
          "keeps_left"_a = false,
          "`stops` are places for passengers, by name. Two neighbours need naming only on one.")
      .def_static(
          "from_file",
          [](const std::filesystem::path& path) {
            return without_gil([&] { return SharedMap(RoadMap::read(path)); });
          },
          "path"_a,
          "A SUMO network, an OpenDRIVE or Lanelet2 map, or the lanelets of a CommonRoad scenario.")
      .def(
          "route",
          [](const SharedMap& self, const Config* config, const nb::kwargs& keywords) {
            return first_route_of(self.scenario(config, keywords));
          },
          "config"_a = nb::none(), "options"_a,
          "The options are `start`, `goal`, `goal_tolerance` and `via`.\n\n"
          "A place is the name of a lane, a SUMO edge or a stop, or else (x, y[, yaw]). `via` "
          "lists\n"
          "places to pass in order. The vehicle halts at a stop until it is released, and at\n"
          "(place, seconds) for that long.")
      .def(
          "scenario",
          [](const SharedMap& self, const Config* config, const nb::kwargs& keywords) {
            return scenario_object(self.scenario(config, keywords));
          },
          "config"_a = nb::none(), "options"_a, "A drive from rest along that `route`.");
  bind_map_contents(map_class);
}

}  // namespace wayfield::python
