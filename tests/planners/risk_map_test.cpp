// The parts of `risk`: its map, its model and the model's uncertainty.

#include "planners/risk/risk_map.hpp"

#include <gtest/gtest.h>

#include "planners/risk/terms.hpp"
#include "planners/risk/uncertainty.hpp"
#include "sim/plant.hpp"
#include "support/random.hpp"
#include "support/staged_scene.hpp"
#include "vehicle/steering.hpp"

namespace wayfield::risk {
namespace {

using Variables = std::array<double, kVariableCount>;

VehicleState state_in(const Variables& z) {
  return {{z[0], z[1]}, z[2], z[3], z[4], z[5], z[6], z[7]};
}

/// A scene on a road 12 m wide whose obstacles have ids of their own, and its map. The vehicle is
/// at s = 10, which on the straight is x = 0.
struct Mapped {
  testing::StagedScene stage;
  RiskMap map{stage.vehicle, 0.1, 30};
  std::vector<Forecast> forecasts;

  explicit Mapped(const std::vector<Vec2>& line = {{-10.0, 0.0}, {400.0, 0.0}})
      : stage({{-6.0, 6.0}}, 10.0, line) {}

  void add(FrenetPoint place, Vec2 size, Vec2 velocity = {}, ObjectKind kind = {}) {
    stage.add_box(stage.route.line.to_world(place), size, velocity);
    forecasts.push_back(stage.scene.forecasts.back());
    forecasts.back().id = static_cast<int>(forecasts.size());
    forecasts.back().kind = kind;
  }
  void update() {
    stage.scene.forecasts = forecasts;
    stage.scene.time += 0.1;
    std::array<FrenetPoint, 16> way;
    for (std::size_t k = 0; k < way.size(); ++k) way[k].s = 10.0 + 1.0 * k;
    map.update(stage.scene, way);
  }
  /// Without the road's.
  double obstacle_risk(int step, FrenetPoint place) const {
    return map.at(step, place).value - map.area().risk(place, 0.0).value;
  }
};

TEST(Grnn, IsTheKernelWeightedMeanAndFarAwayTheNearestSample) {
  testing::Random random(1);
  std::vector<GrnnSample> samples;
  for (double x = 0.0; x < 30.0; x += random.uniform(0.1, 1.0))
    samples.push_back({x, random.normal(), random.uniform(0.1, 1.0)});
  for (double x = -2.0; x < 32.0; x += 0.7) {
    Vec2 sums;
    for (const GrnnSample& each : samples)
      sums += each.weight * std::exp(-square(x - each.input) / 4.5) * Vec2{each.target, 1.0};
    EXPECT_NEAR(grnn_estimate(samples, 1.5, x), sums.x / sums.y, 1e-4);
  }
  EXPECT_DOUBLE_EQ(grnn_estimate(samples, 1.5, 1e6), samples.back().target);
}

TEST(RiskMap, FindsTheCentreBetweenRaggedHedgesAndTakesARockForNoHedge) {
  Mapped road(testing::arc_points(40.0, 2.0));
  road.stage.route.mapped = false;
  const auto centre = [](double s) { return std::sin(s / 15.0); };
  testing::Random random(2);
  for (double s = 0.0; s < 60.0; s += 1.2) {
    for (const double side : {-3.75, 3.75}) {
      if (random.uniform(0.0, 1.0) < 0.8)
        road.add({s, centre(s) + side + random.normal(0.1)}, {0.4, 0.4});
    }
  }
  road.add({30.0, 1.8}, {1.0, 1.0});
  road.update();
  for (double s = 10.0; s < 42.0; s += 1.0) {
    const DrivableArea::Cut cut = road.map.area().at(s);
    EXPECT_NEAR(cut.centre.value, centre(s), 0.2) << s;
    EXPECT_NEAR(cut.left.value - cut.right.value, 7.0, 0.4) << s;
    const auto risk = [&](double d) { return road.map.area().risk({s, d}, 0.0).value; };
    EXPECT_NEAR(risk(cut.centre.value), 0.0, 1e-9);
    EXPECT_NEAR(risk(cut.left.value), 1.0, 0.02);
    EXPECT_GE(risk(cut.left.value + 2.0), risk(cut.left.value));
  }
  EXPECT_GE(road.obstacle_risk(0, {30.0, 1.8}), 1.0);
}

TEST(RiskMap, DrawsToTheMiddleOfAMappedRoadUnlessItHasLanes) {
  Mapped road;
  road.stage.route.sections = {{{-2.0, 5.0}}};
  road.update();
  EXPECT_NEAR(road.map.area().at(20.0).centre.value, 1.5, 1e-9);
  EXPECT_LT(road.map.at(0, {20.0, 0.0}).slope.y, 0.0);
  road.stage.route.sections = {RoadSection::with_lanes(2, 3.5)};
  road.update();
  EXPECT_EQ(road.map.at(0, {20.0, 0.0}).value, 0.0);
}

TEST(RiskMap, SharpensAStandingObstacleAsBayesRuleDoesButNeverBelowItsSize) {
  Mapped road;
  road.add({30.0, 0.0}, {1.0, 1.0});
  testing::Random random(3);
  const double noise = square(0.5 * road.stage.vehicle.scale());
  double precision = 0.25 / noise;
  double weighted = 0.0;
  double first_risk = 0.0;
  for (int i = 0; i < 40; ++i) {
    const double seen = road.forecasts[0].frames[0].origin.y = i == 0 ? 0.0 : random.normal(0.2);
    precision += 1.0 / noise;
    weighted += seen / noise;
    road.update();
    if (i == 0) first_risk = road.obstacle_risk(0, {30.0, 2.0});
  }
  const Belief& belief = *road.map.beliefs().find(1);
  EXPECT_NEAR(belief.mean.y, weighted / precision, 1e-9);
  EXPECT_NEAR(belief.variance, 1.0 / precision, 1e-9);
  EXPECT_LT(road.obstacle_risk(0, {30.0, 2.0}), 0.7 * first_risk);
  EXPECT_GT(road.obstacle_risk(0, {30.0, 0.8}), 0.7);

  road.forecasts[0].frames[0].origin.y = 3.0;  // It was moved.
  road.update();
  EXPECT_NEAR(road.map.beliefs().find(1)->mean.y, 3.0, 1e-9);
}

TEST(RiskMap, SkewsASlowMoverForwardAndWidensAFastOneWithTime) {
  Mapped walker;
  walker.add({30.0, 0.0}, {0.5, 0.5}, {0.0, 1.0});
  walker.update();
  EXPECT_FALSE(walker.map.beliefs().find(1)->fast);
  EXPECT_GT(walker.obstacle_risk(0, {30.0, 1.5}), 4.0 * walker.obstacle_risk(0, {30.0, -1.5}));

  for (const auto& [speed, kind] :
       {std::pair{6.0, ObjectKind::kUnknown}, std::pair{2.0, ObjectKind::kVehicle}}) {
    Mapped car;
    car.add({20.0, 0.0}, {4.0, 2.0}, {speed, 0.0}, kind);
    car.update();
    EXPECT_TRUE(car.map.beliefs().find(1)->fast);
    EXPECT_GT(car.obstacle_risk(30, {20.0 + 3.0 * speed, 2.5}),
              1.3 * car.obstacle_risk(0, {20.0, 2.5}));
  }
}

/// A model that has watched a weave on soft tyres, through `sensors`. The ground is as rough as the
/// weave is wide.
template <class Sensors>
LearningBicycle trained(const Vehicle& car, double weave, double period, Sensors sensors) {
  LearningBicycle model({}, car);
  Plant plant(car, {}, period, {.speed = 10.0},
              {{.stiffness_factor = 0.6, .rolling_resistance = 0.5, .roughness = 5.0 * weave}});
  Command command;
  for (int k = 0; k * period < 20.0; ++k) {
    VehicleState seen = plant.state();
    seen.steer = command.steer;
    seen.accel = command.accel;
    model.observe(k * period, sensors(seen, k));
    command = {0.5 + std::sin(0.7 * k * period), weave * std::sin(1.3 * k * period)};
    plant.step(command);
  }
  return model;
}

VehicleState faithful(const VehicleState& state, int /*cycle*/) { return state; }

TEST(LearningBicycle, JacobianMatchesFiniteDifferences) {
  const LearningBicycle model = trained(Vehicle::preset("risk-paper"), 0.06, 0.1, faithful);
  testing::Random random(5);
  for (int trial = 0; trial < 50; ++trial) {
    Variables z;
    for (double& value : z) value = random.uniform(-0.1, 0.1);
    z[2] = random.uniform(-3.0, 3.0);
    z[3] = trial < 10 ? random.uniform(0.3, 1.2) : random.uniform(1.2, 15.0);
    StepJacobian jacobian;
    const StateVector here = to_vector(model.advance(state_in(z), {z[8], z[9]}, jacobian));
    for (int j = 0; j < kVariableCount; ++j) {
      Variables nudged = z;
      nudged[j] += 1e-7;
      StepJacobian unused;
      const StateVector there =
          to_vector(model.advance(state_in(nudged), {nudged[8], nudged[9]}, unused));
      for (int i = 0; i < kStateCount; ++i)
        ASSERT_NEAR(jacobian[i][j], (there[i] - here[i]) / 1e-7, 1e-4) << i << " by " << j;
    }
  }
}

TEST(LearningBicycle, LearnsDragAtAnyShortPeriodButNothingFromFaultySensors) {
  const Vehicle car = Vehicle::preset("risk-paper");
  const auto drag = [](const LearningBicycle& model) {
    StepJacobian unused;
    return (11.0 - model.advance({.speed = 11.0}, {}, unused).speed) / 0.1;
  };
  for (const double period : {0.1, 0.04, 0.02})
    EXPECT_NEAR(drag(trained(car, 0.002, period, faithful)), 0.5, 0.06) << period;
  const auto glitching = [](VehicleState state, int cycle) {
    state.speed += cycle % 20 == 0 ? 5.0 : 0.0;
    return state;
  };
  EXPECT_NEAR(drag(trained(car, 0.002, 0.1, glitching)), 0.5, 0.06);
  const auto without_gyro = [](VehicleState state, int /*cycle*/) {
    state.yaw_rate = 0.0;
    state.steer += 1e-6;
    return state;
  };
  EXPECT_EQ(drag(trained(car, 0.002, 0.1, without_gyro)), 0.0);
}

TEST(Uncertainty, SpreadsAsNoisyDrivesAfterThePlanDo) {
  EXPECT_NEAR(normal_quantile(0.05), 1.644854, 1e-6);
  EXPECT_NEAR(normal_quantile(0.001), 3.090232, 1e-6);
  const testing::StagedScene stage({}, 10.0);
  const Vehicle& car = stage.vehicle;
  const LearningBicycle model = trained(car, 0.06, 0.1, faithful);
  Uncertainty uncertainty(car, 0.1, 20);
  Trajectory mean;
  uncertainty.propagate(model, stage.scene.ego, stage.holding({0.5, 0.03}), 0.0, mean);

  constexpr int kDrives = 600;
  testing::Random random(6);
  StateVector squares{};
  for (int drive = 0; drive < kDrives; ++drive) {
    VehicleState state = mean.states[0];
    for (int k = 0; k < 20; ++k) {
      const VehicleState& planned = mean.states[k];
      const double lag = dot(direction(planned.yaw), planned.position - state.position);
      const double accel =
          mean.states[k + 1].accel + 1.5 * (planned.speed - state.speed) + 0.5 * lag;
      const double steer = steer_towards(car, state, planned, mean.states[k + 1].steer);
      const Rates rates{(steer - state.steer) / 0.1, (accel - state.accel) / 0.1};
      const LearnedDynamics::Outputs variance = model.variance(state, rates);
      StepJacobian unused;
      state = model.advance(state, rates, unused);
      state.speed += random.normal(std::sqrt(variance[0]));
      state.lateral_speed += random.normal(std::sqrt(variance[1]));
      state.yaw_rate += random.normal(std::sqrt(variance[2]));
    }
    for (int i = 0; i < kStateCount; ++i)
      squares[i] += square(to_vector(state)[i] - to_vector(mean.states[20])[i]);
  }
  for (int i = 0; i < kStateCount; ++i) {
    const double sampled = std::sqrt(squares[i] / kDrives);
    EXPECT_NEAR(uncertainty.spread(20, {{static_cast<Variable>(i), 1.0}}), sampled, 0.12 * sampled)
        << i;
  }
}

}  // namespace
}  // namespace wayfield::risk
