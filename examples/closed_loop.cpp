// Drives a vehicle of your own past a parked car.

#include <cstdio>

#include "wayfield/pilot/pilot.hpp"

using namespace wayfield;

/// Stands in for your vehicle: it takes a command, and reports its motion.
void move(const Command& command, double time, VehicleState& cart) {
  cart.steer = command.steer;
  cart.accel = std::max(command.accel, -cart.speed / time);
  cart.speed += cart.accel * time;
  cart.yaw_rate = cart.speed * std::tan(cart.steer) / 1.8;
  cart.lateral_speed = 0.9 * cart.yaw_rate;
  cart.position += time * Frame2::at(cart.pose()).rotate({cart.speed, cart.lateral_speed});
  cart.yaw += cart.yaw_rate * time;
}

int main() {
  PilotConfig config;
  config.vehicle = Vehicle::preset("golf-cart");
  config.vehicle.front_axle = config.vehicle.rear_axle = 0.9;
  const Polyline centre_line{{0, 0}, {30, 0}, {60, 10}};
  Pilot pilot(config, Route(centre_line, RoadSection::with_lanes(2, 3.0)));

  const Object parked{.pose = {{25, -0.5}}, .shape = ConvexPolygon::rectangle(4.5, 1.8)};
  VehicleState cart;
  for (double time = 0.0; time < 60.0; time += config.period) {
    const Decision& decision = pilot.step({.time = time, .state = cart, .objects = {&parked, 1}});
    if (decision.status == Status::kArrived) {
      std::printf("arrived after %.1f s\n", time);
      return 0;
    }
    move(decision.command, config.period, cart);
  }
  return 1;
}
