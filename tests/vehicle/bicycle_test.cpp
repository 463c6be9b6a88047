#include "wayfield/vehicle/bicycle.hpp"

#include <gtest/gtest.h>

#include "sim/plant.hpp"
#include "support/random.hpp"
#include "vehicle/command_history.hpp"

namespace wayfield {
namespace {

StateVector step_of(const Vehicle& vehicle, const std::array<double, kVariableCount>& z) {
  return to_vector(
      advance(vehicle, {{z[0], z[1]}, z[2], z[3], z[4], z[5], z[6], z[7]}, {z[8], z[9]}, 0.1));
}

TEST(Bicycle, JacobiansMatchFiniteDifferences) {
  testing::Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    Vehicle vehicle = Vehicle::preset(kVehiclePresetNames[trial % kVehiclePresetNames.size()]);
    vehicle.model = trial % 2 == 0 ? MotionModel::kDynamic : MotionModel::kKinematic;
    std::array<double, kVariableCount> z;
    for (double& value : z) value = random.uniform(-0.4, 0.4);
    z[3] = random.uniform(0.1, 30.0);
    StepJacobian jacobian;
    advance(vehicle, {{z[0], z[1]}, z[2], z[3], z[4], z[5], z[6], z[7]}, {z[8], z[9]}, 0.1,
            jacobian);
    for (int j = 0; j < kVariableCount; ++j) {
      auto above = z;
      auto below = z;
      above[j] += 1e-6;
      below[j] -= 1e-6;
      for (int i = 0; i < kStateCount; ++i) {
        ASSERT_NEAR(jacobian[i][j],
                    (step_of(vehicle, above)[i] - step_of(vehicle, below)[i]) / 2e-6, 1e-5)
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
