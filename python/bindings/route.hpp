#pragma once

#include <memory>
#include <string>
#include <vector>

#include "typed.hpp"
#include "wayfield/io/route_file.hpp"

namespace wayfield::python {

/// It never changes, so threads and Python objects can share it.
struct SharedRoute {
  std::shared_ptr<const Route> route;
  std::vector<std::string> notes;
};

RouteOptions route_options_from(const nb::kwargs& keywords);

}  // namespace wayfield::python
