#include "config.hpp"
#include "module.hpp"
#include "route.hpp"
#include "values.hpp"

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
}

}  // namespace wayfield::python
