#pragma once

// Between the road's structs and the dataclasses of wayfield/roads.py.

#include "arrays.hpp"
#include "wayfield/io/route_file.hpp"
#include "wayfield/road/lane_map.hpp"

namespace wayfield::python {

using PyLanes = Typed<"collections.abc.Sequence[wayfield.roads.Lane]">;
using PyCrossings = Typed<"collections.abc.Sequence[wayfield.roads.Crossing]">;

/// The second direction of a two-way lanelet has "/back" after its id.
std::string name_in(const LaneMap& map, int index);

Typed<"list[wayfield.roads.Lane]"> lanes_of(const LaneMap& map);
Typed<"list[wayfield.roads.Conflict]"> conflicts_of(const LaneMap& map,
                                                    std::span<const Conflict> conflicts);
Typed<"list[wayfield.roads.Signal]"> signals_of(const LaneMap& map);
Typed<"list[wayfield.roads.Crossing]"> crossings_of(const LaneMap& map);
Typed<"list[wayfield.roads.Crossing]"> crossings_of(const Route& route);
Typed<"list[wayfield.roads.Junction]"> junctions_of(const Route& route);
Typed<"list[wayfield.roads.LaneChange]"> lane_changes_of(const Route& route);
Typed<"list[wayfield.roads.PassengerStop]"> passenger_stops_of(const Route& route);

Vec2 point_from(nb::handle point, const char* name);
std::vector<Lanelet> lanelets_from(nb::handle lanes);
std::vector<Crossing> crossings_from(nb::handle crossings);

}  // namespace wayfield::python
