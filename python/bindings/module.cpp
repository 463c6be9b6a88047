#include "module.hpp"

#include "wayfield/base/error.hpp"

NB_MODULE(_core, module) {
  using namespace wayfield::python;
  module.doc() = "The compiled part of the package. Import its names from `wayfield`.";
  module.attr("__version__") = WAYFIELD_VERSION;
  nb::set_leak_warnings(false);  // They fire for whatever a daemon thread holds at exit.
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const wayfield::InputError& error) {
      const nb::object type = imported("wayfield", "InputError").callable;
      PyErr_SetObject(type.ptr(), text_of(error.what()).ptr());
    }
  });
  bind_config(module);
  bind_free_space(module);
  bind_route(module);
  bind_route_builder(module);
  bind_pilot(module);
  bind_recorder(module);
  bind_sensing(module);
  bind_simulation(module);
  bind_lane_map(module);
  bind_solver(module);
}
