#include "config.hpp"
#include "module.hpp"
#include "route.hpp"
#include "values.hpp"
#include "wayfield/planners/freespace.hpp"

namespace wayfield::python {
namespace {

using Polygons = Typed<"collections.abc.Iterable[numpy.typing.ArrayLike]">;

std::vector<Polygon> polygons_from(nb::handle polygons, const char* name) {
  std::vector<Polygon> list;
  for (const nb::handle corners : polygons)
    list.push_back(rows_in<Vec2>(checked("places", corners, name)));
  return list;
}

template <class Make>
SharedSpace share_space(Make make) {
  return {without_gil([&] { return std::make_shared<const FreeSpace>(make()); })};
}

Typed<"wayfield.values.FreespacePlan"> plan_manoeuvre(const Config& config,
                                                      const SharedSpace& space,
                                                      const std::array<double, 3>& start,
                                                      const PyGoalPose& goal) {
  const GoalPose pose = goal_from(goal);
  const FreespacePlan plan = without_gil([&] {
    return plan_freespace(config.values().pilot.planning.freespace, config.vehicle(), *space.space,
                          {{start[0], start[1]}, start[2]}, pose);
  });
  nb::list legs;
  for (const Trajectory& leg : plan.legs)
    legs.append(value_class("Trajectory")(to_python(leg), to_python(leg.gear)));
  return value_class("FreespacePlan")(legs, text_of(plan.problem));
}

}  // namespace

void bind_free_space(nb::module_& module) {
  nb::class_<SharedSpace>(module, "FreeSpace", "Ground for manoeuvres. It never changes.")
      .def(
          "__init__",
          [](SharedSpace* self, const Polygons& areas, const Polygons& obstacles) {
            const std::vector<Polygon> free = polygons_from(areas, "areas");
            const std::vector<Polygon> taken = polygons_from(obstacles, "obstacles");
            new (self) SharedSpace(share_space([&] { return FreeSpace::within(free, taken); }));
          },
          "areas"_a = nb::tuple(), "obstacles"_a = nb::tuple(),
          "The union of `areas` less that of `obstacles`; with no areas, all but the obstacles.\n"
          "Each is (N, 2) corners in the world frame. They may be concave, touch and overlap.")
      .def_static(
          "from_grid",
          [](const PyGrid& grid) {
            const OccupancyGrid ground = grid_from(grid);
            return share_space([&] { return FreeSpace{ground.surface().edges}; });
          },
          "grid"_a, "A grid's free cells.")
      .def_static(
          "along",
          [](const SharedRoute& route, const Polygons& areas) {
            const std::vector<Polygon> beside = polygons_from(areas, "areas");
            return share_space([&] { return FreeSpace::along(*route.route, beside); });
          },
          "route"_a, "areas"_a = nb::tuple(),
          "A route's road, and `areas` beside it, such as bays.")
      .def_prop_ro(
          "outline", [](const SharedSpace& self) { return to_python(self.space->outline); },
          "(N, 2) lines, with the free ground on their left.");
  module.def("plan_freespace", &plan_manoeuvre, "config"_a, "space"_a, "start"_a, "goal"_a,
             "Plans at once what a pilot plans over several cycles: from rest at (x, y, yaw).\n"
             "It reverses only if `vehicle.reverse_speed` is set.");
}

}  // namespace wayfield::python
