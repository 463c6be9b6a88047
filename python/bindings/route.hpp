#pragma once

#include <memory>
#include <string>
#include <vector>

#include "road/occupancy.hpp"
#include "typed.hpp"
#include "wayfield/io/route_file.hpp"

namespace wayfield::python {

/// It never changes, so threads and Python objects can share it.
struct SharedRoute {
  std::shared_ptr<const Route> route;
  std::vector<std::string> notes;
};

/// Likewise.
struct SharedSpace {
  std::shared_ptr<const FreeSpace> space;
};

class Config;
using PyGrid = Typed<"wayfield.values.Grid">;

SharedRoute first_route_of(Scenario scenario);
Typed<"Scenario"> scenario_object(Scenario scenario);
OccupancyGrid grid_from(nb::handle grid);
RouteOptions route_options_from(const nb::kwargs& keywords, const Config* config);

}  // namespace wayfield::python
