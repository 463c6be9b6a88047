#include "wayfield/road/route_builder.hpp"

#include "module.hpp"
#include "route.hpp"
#include "values.hpp"

namespace wayfield::python {

void bind_route_builder(nb::module_& module) {
  using PySide = Typed<"typing.Literal['left', 'right']">;
  constexpr auto kSelf = nb::rv_policy::none;
  nb::class_<RouteBuilder>(
      module, "RouteBuilder",
      "Puts a town's rules on a plain line. Each `s` is in metres along it, in any order.\n\n"
      "Every method but `build` returns the builder.")
      .def(
          "__init__",
          [](RouteBuilder* self, const ArrayLike& points, int lanes, int lane, int oncoming,
             double lane_width, bool keeps_left) {
            new (self) RouteBuilder(rows_in<Vec2>(checked("places", points, "points")),
                                    {lanes, lane, oncoming, lane_width, keeps_left});
          },
          "points"_a, nb::kw_only(), "lanes"_a = 1, "lane"_a = 0, "oncoming"_a = 0,
          "lane_width"_a = 3.5, "keeps_left"_a = false,
          "A spline through exactly these (N, 2) points, down the middle of lane `lane`, counted\n"
          "from 0 at the kerb. `lanes` run our way, and `oncoming` the other.")
      .def("speed_limit", &RouteBuilder::speed_limit, "s"_a, "limit"_a, kSelf, "From `s` on, m/s.")
      .def("widths", &RouteBuilder::widths, "s"_a, "left"_a, "right"_a, kSelf,
           "From `s` on, the road reaches this far from the points. It tapers over 10 m before.")
      .def("stop_sign", &RouteBuilder::stop_sign, "s"_a, kSelf, "With its line at `s`.")
      .def("light", &RouteBuilder::light, "s"_a, "signal"_a, kSelf,
           "With its line at `s`. An observation reports its colour under the id `signal`.")
      .def(
          "give_way",
          [](RouteBuilder& self, double s, const ArrayLike& lane) -> RouteBuilder& {
            return self.give_way(
                s, lane.is_none() ? Polyline{} : rows_in<Vec2>(checked("places", lane, "lane")));
          },
          "s"_a, "lane"_a = nb::none(), kSelf,
          "To traffic along the (N, 2) points of `lane`, which crosses our lanes or ends in one\n"
          "within 25 m after `s`. Without `lane`: to a two-way road straight across.")
      .def("crossing", &RouteBuilder::crossing, "s"_a, nb::kw_only(), "width"_a = 4.0,
           "walkers_first"_a = true, "signal"_a = nb::none(), kSelf,
           "A pedestrian crossing that begins at `s`. See `Crossing`.")
      .def(
          "passenger_stop",
          [](RouteBuilder& self, double s, std::optional<double> wait) -> RouteBuilder& {
            return self.passenger_stop(s, wait.value_or(kInfinity));
          },
          "s"_a, "wait"_a = nb::none(), kSelf,
          "The vehicle's centre halts at `s` for `wait` seconds, or else until it is released.")
      .def(
          "lane_change",
          [](RouteBuilder& self, double start, double end, const PySide& side) -> RouteBuilder& {
            constexpr std::array<const char*, 2> kSides{"left", "right"};
            return self.lane_change({start, end}, index_among(side, "side", kSides) == 0 ? 1 : -1);
          },
          "start"_a, "end"_a, "side"_a, kSelf, "The route must move over by one lane in between.")
      .def(
          "build",
          [](const RouteBuilder& self) {
            return SharedRoute{std::make_shared<Route>(self.build())};
          },
          "The route. The builder can go on being used.");
}

}  // namespace wayfield::python
