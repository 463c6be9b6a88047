#pragma once

#include "typed.hpp"

namespace wayfield::python {

void bind_config(nb::module_& module);
void bind_free_space(nb::module_& module);
void bind_route(nb::module_& module);
void bind_lane_map(nb::module_& module);
void bind_route_builder(nb::module_& module);
void bind_pilot(nb::module_& module);
void bind_recorder(nb::module_& module);
void bind_sensing(nb::module_& module);
void bind_simulation(nb::module_& module);
void bind_solver(nb::module_& module);

}  // namespace wayfield::python
