// Drives past a parked car. The bicycle model stands in for a real vehicle.

#include <cstdio>

#include "wayfield/pilot/pilot.hpp"
#include "wayfield/vehicle/bicycle.hpp"

int main() {
  using namespace wayfield;
  PilotConfig config;
  config.vehicle = Vehicle::preset("golf-cart");
  const Polyline centre_line{{0, 0}, {30, 0}, {60, 10}};
  Pilot pilot(config, Route(centre_line, RoadSection::with_lanes(2, 3.0)));

  const Object parked{.pose = {{25, -0.5}}, .shape = ConvexPolygon::rectangle(4.5, 1.8)};
  VehicleState state;
  for (int cycle = 0; cycle < 600; ++cycle) {
    const double time = cycle * config.period;
    const Decision& decision = pilot.step({.time = time, .state = state, .objects = {&parked, 1}});
    if (decision.status == Status::kArrived) {
      std::printf("arrived after %.1f s\n", time);
      return 0;
    }
    state = obey(config.vehicle, state, decision.command, config.period);
  }
  return 1;
}
