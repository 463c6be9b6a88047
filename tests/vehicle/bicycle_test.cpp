#include "wayfield/vehicle/bicycle.hpp"

#include <gtest/gtest.h>

#include "control/command_history.hpp"
#include "sim/plant.hpp"
#include "support/random.hpp"

namespace wayfield {
namespace {

StateVector step_of(const Vehicle& vehicle, bool pacejka,
                    const std::array<double, kVariableCount>& z) {
  const VehicleState state{{z[0], z[1]}, z[2], z[3], z[4], z[5], z[6], z[7]};
  return to_vector(pacejka ? advance_pacejka(vehicle, state, {z[8], z[9]}, 0.1)
                           : advance(vehicle, state, {z[8], z[9]}, 0.1));
}

TEST(Bicycle, JacobiansMatchFiniteDifferences) {
  testing::Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    Vehicle vehicle = Vehicle::preset(kVehiclePresetNames[trial % kVehiclePresetNames.size()]);
    vehicle.model = trial % 2 == 0 ? MotionModel::kDynamic : MotionModel::kKinematic;
    std::array<double, kVariableCount> z;
    for (double& value : z) value = random.uniform(-0.4, 0.4);
    z[3] = random.uniform(0.1, 30.0);
    StepJacobian jacobian;
    const VehicleState state{{z[0], z[1]}, z[2], z[3], z[4], z[5], z[6], z[7]};
    const bool pacejka = trial >= 200;
    if (pacejka) {
      advance_pacejka(vehicle, state, {z[8], z[9]}, 0.1, jacobian);
    } else {
      advance(vehicle, state, {z[8], z[9]}, 0.1, jacobian);
    }
    for (int j = 0; j < kVariableCount; ++j) {
      auto above = z;
      auto below = z;
      above[j] += 1e-6;
      below[j] -= 1e-6;
      for (int i = 0; i < kStateCount; ++i) {
        ASSERT_NEAR(
            jacobian[i][j],
            (step_of(vehicle, pacejka, above)[i] - step_of(vehicle, pacejka, below)[i]) / 2e-6,
            1e-5)
            << trial << ": state " << i << " by " << j;
      }
    }
  }
}

TEST(Bicycle, SettlesAtTheTextbookYawRateFromACrawlToTopSpeed) {
  const Vehicle car = Vehicle::preset("field-paper");
  const double understeer = 2270.0 / 3.0 * (1.6 / 127000.0 - 1.4 / 130000.0);
  for (const double speed : {0.0, 0.01, 0.5, 3.0, 6.0, 20.0, 45.0}) {
    VehicleState state{.speed = speed, .steer = 0.01, .lateral_speed = 0.3, .yaw_rate = -0.2};
    for (int k = 0; k < 100; ++k) state = advance(car, state, {}, 0.1);
    EXPECT_NEAR(state.yaw_rate, speed * std::tan(0.01) / (3.0 + understeer * speed * speed), 1e-8);
    EXPECT_NEAR(state.lateral_speed, state.yaw_rate * car.pivot_distance(speed), 1e-8);
  }
}

TEST(Bicycle, StaysNearThePlantThroughAGentleWeaveToRest) {
  for (const MotionModel model : {MotionModel::kDynamic, MotionModel::kKinematic}) {
    Vehicle car = Vehicle::preset("field-paper");
    car.model = model;
    VehicleState state{.speed = 8.0};
    Plant plant(car, {.plant = model, .actuator_lag = 0.0}, 0.1, state);
    for (int k = 0; k < 100; ++k) {
      const Command command{-1.0, 0.05 * std::sin(0.15 * k)};
      state = obey(car, state, command, 0.1);
      plant.step(command);
    }
    EXPECT_EQ(state.speed, 0.0);
    EXPECT_EQ(plant.state().speed, 0.0);
    EXPECT_LT(norm(state.position - plant.state().position),
              model == MotionModel::kDynamic ? 0.3 : 0.005);
  }
}

// The road-frame equations, with forces from the slip angles, in steps of 0.1 ms.
TEST(Pacejka, SolvesTheRoadFrameEquationsThroughAHardBend) {
  const Vehicle car = Vehicle::preset("risk-paper");
  constexpr double kRadius = 30.0;
  constexpr double kSlice = 1e-4;
  VehicleState state{.speed = 14.0};
  VehicleState linear = state;
  double forward = state.speed;
  double sideways = 0.0;
  double turning = 0.0;
  double heading_error = 0.0;
  FrenetPoint place;
  for (int k = 0; k < 20; ++k) {
    const Rates rates{k < 4 ? 0.28 : 0.0, k == 8 ? -10.0 : 0.0};
    const double ratio = (state.accel + 0.1 * rates.jerk) / car.grip;
    const auto force = [&](double stiffness, double other_axle, double slip) {
      const double peak =
          car.mass * car.grip * other_axle / car.wheelbase() * std::sqrt(1.0 - square(ratio));
      return peak * std::sin(1.3 * std::atan(stiffness / (1.3 * peak) * slip));
    };
    for (int i = 0; i < 1000; ++i) {
      const double steer = state.steer + i * kSlice * rates.steer;
      const double front = force(car.front_stiffness, car.rear_axle,
                                 steer - std::atan2(sideways + car.front_axle * turning, forward));
      const double rear = force(car.rear_stiffness, car.front_axle,
                                -std::atan2(sideways - car.rear_axle * turning, forward));
      const Vec2 velocity = Frame2{{}, direction(heading_error)}.rotate({forward, sideways});
      const double progress = velocity.x / (1.0 - place.d / kRadius);
      place = {place.s + kSlice * progress, place.d + kSlice * velocity.y};
      heading_error += kSlice * (turning - progress / kRadius);
      forward +=
          kSlice * (sideways * turning + ratio * car.grip - front * std::sin(steer) / car.mass);
      sideways += kSlice * ((front * std::cos(steer) + rear) / car.mass - forward * turning);
      turning += kSlice * (car.front_axle * front * std::cos(steer) - car.rear_axle * rear) /
                 car.yaw_inertia;
    }
    state = advance_pacejka(car, state, rates, 0.1);
    linear = advance(car, linear, rates, 0.1);
  }
  const Vec2 exact =
      Vec2{0.0, kRadius} + (kRadius - place.d) * direction(place.s / kRadius - 0.5 * kPi);
  EXPECT_LT(norm(state.position - exact), 0.1);
  EXPECT_GT(norm(linear.position - exact), 0.5);
  EXPECT_NEAR(state.yaw, place.s / kRadius + heading_error, 0.015 * state.yaw);
  EXPECT_NEAR(state.speed, forward, 0.05);
}

TEST(Pacejka, IsStableDownToStandstillAndCornersNoHarderThanItsGrip) {
  for (const std::string_view name : kVehiclePresetNames) {
    const Vehicle vehicle = Vehicle::preset(name);
    for (const double speed : {0.0, 0.01, 0.3, 2.0}) {
      VehicleState state{.speed = speed, .steer = 0.1, .lateral_speed = 0.1, .yaw_rate = -0.1};
      for (int k = 0; k < 50; ++k) state = advance_pacejka(vehicle, state, {}, 0.1);
      // Slipping tyres drag.
      EXPECT_NEAR(state.speed, 0.95 * speed, 0.05 * speed + 0.002) << name;
      EXPECT_NEAR(state.yaw_rate, state.speed * vehicle.curvature_at(0.1, state.speed), 0.003)
          << name;
    }
  }
  const Vehicle car = Vehicle::preset("risk-paper");
  const VehicleState sliding{.speed = 25.0, .lateral_speed = -5.0};
  const VehicleState next = advance_pacejka(car, sliding, {}, 0.1);
  EXPECT_NEAR((next.lateral_speed - sliding.lateral_speed) / 0.1, car.grip, 0.1 * car.grip);
}

VehicleState driven(const Disturbances& disturbances, double speed, Command command) {
  Plant plant(Vehicle::preset("risk-paper"), {.actuator_lag = 0.0}, 0.1, {.speed = speed},
              disturbances);
  for (int k = 0; k < 20; ++k) plant.step(command);
  return plant.state();
}

TEST(Plant, FeelsASlopeAndIsHeldOnItByItsBrakes) {
  const Landscape hill{.profile = {{-100.0, -20.0}, {100.0, 20.0}}};
  const double pull = 9.81 * std::sin(std::atan(0.2));
  EXPECT_NEAR(driven({.landscape = &hill}, 10.0, {}).speed, 10.0 - 2.0 * pull, 1e-6);
  EXPECT_NEAR(driven({.landscape = &hill}, 0.0, {}).speed, -2.0 * pull, 1e-6);
  EXPECT_EQ(driven({.landscape = &hill}, 0.0, {-0.5, 0.0}).position, Vec2{});
}

TEST(Plant, DiffersFromTheVehicleAsItIsTold) {
  const VehicleState askew = driven({{.steering_offset = 0.02}}, 10.0, {});
  EXPECT_EQ(askew.steer, 0.0);
  EXPECT_NEAR(askew.yaw_rate, driven({}, 10.0, {0.0, 0.02}).yaw_rate, 1e-4);
  EXPECT_NEAR(driven({{.grip_factor = 0.2}}, 10.0, {-8.0, 0.0}).speed, 10.0 - 2.0 * 1.8, 1e-6);
  EXPECT_NEAR(driven({{.drive_factor = 0.5, .rolling_resistance = 0.2}}, 10.0, {2.0, 0.0}).speed,
              11.6, 1e-6);
  const auto jolted = [](int seed) {
    return driven({{.roughness = 1.0}, nullptr, seed}, 10.0, {}).yaw;
  };
  EXPECT_EQ(jolted(1), jolted(1));
  EXPECT_NE(jolted(1), jolted(2));
}

TEST(Plant, CannotCornerHarderThanItsGrip) {
  const Vehicle car = Vehicle::preset("field-paper");
  Plant plant(car, {}, 0.1, {.speed = 25.0});
  VehicleState linear = plant.state();
  Vec2 velocity{25.0, 0.0};
  double hardest = 0.0;
  for (int k = 0; k < 20; ++k) {
    plant.step({0.0, 0.2});
    linear = obey(car, linear, limited(car, linear, {0.0, 0.2}, 0.1), 0.1);
    const Vec2 now =
        Frame2::at(plant.state().pose()).rotate({plant.state().speed, plant.state().lateral_speed});
    hardest = std::max(hardest, norm(now - velocity) / 0.1);
    velocity = now;
  }
  EXPECT_GT(linear.speed * linear.yaw_rate, 3.0 * car.grip);
  EXPECT_GT(hardest, 0.7 * car.grip);
  EXPECT_LT(hardest, 1.02 * car.grip);
}

TEST(CommandHistory, ForeseesWhereADelayedPlantWillBe) {
  Vehicle car = Vehicle::preset("field-paper");
  car.actuator_delay = 0.3;
  Plant plant(car, {.actuator_delay = 0.3, .actuator_lag = 0.0}, 0.1, {.speed = 10.0});
  CommandHistory history(car, 0.1);
  std::vector<VehicleState> expected;
  for (int k = 0; k < 40; ++k) {
    if (k >= 3) {
      EXPECT_LT(norm(expected[k - 3].position - plant.state().position), 0.01) << k;
      EXPECT_NEAR(expected[k - 3].yaw, plant.state().yaw, 0.002) << k;
    }
    expected.push_back(history.expected(plant.state(), 0.1 * k));
    plant.step(
        history.send({std::sin(0.3 * k), 0.06 * std::sin(0.4 * k)}, expected.back(), 0.1 * k));
  }
}

}  // namespace
}  // namespace wayfield
