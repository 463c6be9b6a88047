#pragma once

#include "io/openscenario/document/rule.hpp"
#include "io/openscenario/reading/places.hpp"

namespace wayfield::openscenario {

/// Whether something holds now. It is asked at most once a step, and may remember.
using Check = std::function<bool(const Stage&)>;
/// Likewise, of an entity that is on the stage.
using EntityCheck = std::function<bool(const Stage&, const Entity&)>;

/// Of the child of a <ByValueCondition>, and of an <EntityCondition>. They refuse a kind that is
/// not in the tables of condition.cpp.
Check read_check(const Node& node, Context& context);
EntityCheck read_entity_check(const Node& node, Context& context);

using CheckReader = Check(const Node& node, Context& context);
CheckReader read_simulation_time, read_value_check, read_element_state;

using EntityCheckReader = EntityCheck(const Node& node, Context& context);
EntityCheckReader read_speed_check, read_relative_speed, read_acceleration, read_angle,
    read_travelled, read_stand_still, read_end_of_road, read_off_road, read_distance,
    read_reach_position, read_time_headway, read_time_to_collision, read_collision;

}  // namespace wayfield::openscenario
