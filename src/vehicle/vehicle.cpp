#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {
namespace {

/// The limits of an ordinary car, for papers that state none.
Vehicle ordinary_car() {
  return {.max_steer = 0.6,
          .max_steer_rate = 0.5,
          .max_speed = 45.0,
          .max_accel = 4.0,
          .full_power_speed = 15.0,
          .max_brake = 8.0,
          .max_jerk = 30.0,
          .grip = 9.0};
}

/// Length, width and height; front and rear axle; mass and inertia; front and rear stiffness.
Vehicle with_body(Vehicle vehicle, std::array<double, 3> size, std::array<double, 2> axles,
                  std::array<double, 2> inertia, std::array<double, 2> stiffness) {
  vehicle.length = size[0];
  vehicle.width = size[1];
  vehicle.height = size[2];
  vehicle.front_axle = axles[0];
  vehicle.rear_axle = axles[1];
  vehicle.mass = inertia[0];
  vehicle.yaw_inertia = inertia[1];
  vehicle.front_stiffness = stiffness[0];
  vehicle.rear_stiffness = stiffness[1];
  return vehicle;
}

/// In the order of kVehiclePresetNames. docs/vehicles.md says which figures are published.
std::array<Vehicle, kVehiclePresetNames.size()> presets() {
  const Vehicle escort{.max_steer = 0.91, .max_speed = 45.8, .full_power_speed = 4.755};
  const Vehicle vanagon{.max_steer = 1.023, .max_speed = 41.7, .full_power_speed = 7.824};
  const Vehicle cart{.max_steer = 0.6,
                     .max_steer_rate = 0.7,
                     .max_speed = 7.0,
                     .max_accel = 2.0,
                     .full_power_speed = 3.0,
                     .max_brake = 4.0,
                     .max_jerk = 15.0,
                     .grip = 6.0,
                     .cruise_speed = 4.0,
                     .clearance = 0.3,
                     .comfort_accel = 1.0,
                     .comfort_brake = 1.2,
                     .comfort_lateral = 1.5,
                     .comfort_jerk = 2.0};
  const Vehicle racer{.max_steer = 0.4189,
                      .max_steer_rate = 3.2,
                      .max_speed = 20.0,
                      .max_accel = 9.5,
                      .max_brake = 9.5,
                      .grip = 10.0,
                      .cruise_speed = 4.0,
                      .clearance = 0.08,
                      .comfort_accel = 3.0,
                      .comfort_brake = 3.5,
                      .comfort_lateral = 4.0,
                      .comfort_jerk = 20.0};
  // Both carry people who stand.
  const Vehicle shuttle{.max_steer = 0.55,
                        .max_steer_rate = 0.5,
                        .max_speed = 11.0,
                        .max_accel = 1.5,
                        .full_power_speed = 6.0,
                        .max_brake = 5.0,
                        .max_jerk = 15.0,
                        .grip = 6.5,
                        .cruise_speed = 5.5,
                        .comfort_accel = 1.0,
                        .comfort_brake = 1.2,
                        .comfort_lateral = 1.2,
                        .comfort_jerk = 1.5};
  const Vehicle bus{.max_steer = 0.8,
                    .max_speed = 25.0,
                    .max_accel = 1.5,
                    .full_power_speed = 10.0,
                    .max_brake = 6.0,
                    .max_jerk = 15.0,
                    .grip = 6.5,
                    .comfort_accel = 1.0,
                    .comfort_brake = 1.3,
                    .comfort_lateral = 1.5,
                    .comfort_jerk = 1.5};
  return {
      Vehicle{},
      with_body(escort, {4.298, 1.674, 1.4}, {0.88392, 1.50876}, {1225.9, 1538.9}, {166200, 97400}),
      with_body(vanagon, {4.569, 1.844, 1.95}, {1.1507916024, 1.3211363976}, {1478.9, 2473.1},
                {170000, 148000}),
      with_body(ordinary_car(), {4.8, 1.9, 1.65}, {1.4, 1.6}, {2270, 4600}, {127000, 130000}),
      with_body(ordinary_car(), {4.7, 1.9, 1.7}, {1.41, 1.37}, {2060, 3430}, {168000, 168000}),
      with_body(cart, {2.4, 1.2, 1.8}, {0.85, 0.8}, {550, 330}, {24000, 28000}),
      with_body(racer, {0.58, 0.31, 0.2}, {0.15875, 0.17145}, {3.74, 0.04712}, {94, 101}),
      with_body(shuttle, {4.8, 2.1, 2.65}, {1.5, 1.5}, {3000, 6500}, {130000, 160000}),
      with_body(bus, {12.0, 2.55, 3.2}, {3.3, 2.6}, {14000, 160000}, {380000, 720000})};
}

}  // namespace

Vehicle Vehicle::preset(std::string_view name) {
  Vehicle vehicle;
  Settings::of(vehicle).apply(std::array{Assignment{"preset", std::string(name), "vehicle"}});
  return vehicle;
}

void Vehicle::load_preset(int index) {
  Vehicle chosen = presets()[index];
  chosen.preset_index = index;
  chosen.model = model;
  chosen.actuator_delay = actuator_delay;
  chosen.actuator_lag = actuator_lag;
  chosen.reverse_speed = reverse_speed;
  *this = chosen;
}

double Vehicle::effective_wheelbase(double speed) const {
  if (model == MotionModel::kKinematic) return wheelbase();
  const double understeer =
      mass / wheelbase() * (rear_axle / front_stiffness - front_axle / rear_stiffness);
  // An oversteering vehicle has no steady turn near its critical speed.
  return std::max(wheelbase() + understeer * square(speed), 0.3 * wheelbase());
}

double Vehicle::pivot_distance(double speed) const {
  if (model == MotionModel::kKinematic) return rear_axle;
  return rear_axle - mass * front_axle * square(speed) / (rear_stiffness * wheelbase());
}

}  // namespace wayfield
