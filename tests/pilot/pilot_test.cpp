#include "wayfield/pilot/pilot.hpp"

#include <gtest/gtest.h>

#include "sim/lidar.hpp"
#include "support/allocations.hpp"
#include "support/drives.hpp"
#include "support/random.hpp"
#include "wayfield/sim/simulation.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

Route two_lanes() { return {Polyline{{0.0, 0.0}, {500.0, 0.0}}, RoadSection::with_lanes(2, 3.5)}; }

Object car_at(Vec2 position, double speed) {
  return {.id = 1,
          .kind = ObjectKind::kVehicle,
          .pose = {position},
          .shape = ConvexPolygon::rectangle(4.5, 1.8),
          .velocity = {speed, 0.0}};
}

PilotConfig config_for(std::size_t planner) {
  PilotConfig config;
  config.planning.kind = static_cast<PlannerKind>(planner);
  return config;
}

TEST(Pilot, DoesNotAllocateAfterItsFirstCycle) {
  for (std::size_t planner = 0; planner < kPlannerNames.size(); ++planner) {
    PilotConfig config = config_for(planner);
    config.vehicle.actuator_delay = 0.05;
    Pilot pilot(config, two_lanes());
    VehicleState state{.speed = 10.0};
    std::size_t allocations = 0;
    for (int k = 0; k < 150; ++k) {
      // The last one appears too near to avoid, which calls on the supervisor.
      const std::array objects{car_at({30.0 + 0.5 * k, 0.0}, 5.0), car_at({120.0, 3.5}, 0.0),
                               car_at(state.position + Vec2{6.0, 0.0}, 0.0)};
      Observation observation{
          .time = 0.1 * k, .state = state, .objects = std::span(objects).first(k == 100 ? 3 : 2)};
      if (k / 3 == 10) observation.state.speed = std::nan("");
      if (k / 3 == 15) observation.age = 5.0;
      if (k / 3 == 20) observation.objects = {};
      if (k == 70) observation.state.position.y += 3.0;
      const std::size_t count = testing::allocations_in(
          [&] { state = obey(config.vehicle, state, pilot.step(observation).command, 0.1); });
      if (k > 0) allocations += count;
    }
    EXPECT_EQ(allocations, 0U) << kPlannerNames[planner];
  }
}

TEST(Pilot, DoesNotAllocateOnLidarAfterItsFirstCycles) {
  const Scenario scenario = load_scenario("double-lane-change");
  for (const std::string_view planner : kPlannerNames) {
    const RunConfig config = configure(
        scenario,
        std::array{Assignment{"planner", std::string(planner)}, Assignment{"sense", "lidar"}});
    Simulation simulation(scenario, config);
    Pilot pilot(config.pilot, simulation.task().route);
    simulation.prepare(pilot);
    for (int k = 0; k < 25; ++k) {
      const Observation& observation = simulation.observe();
      Command command;
      const auto count =
          testing::allocations_in([&] { command = pilot.step(observation).command; });
      if (k > 0) {
        EXPECT_EQ(count, 0U) << planner << k;
      }
      simulation.step(command);
    }
  }
}

TEST(Pilot, RefusesAnImpossibleFuture) {
  PilotConfig config;
  config.predict = PredictorKind::kRecorded;
  Object object = car_at({20.0, 1.0}, 0.0);
  const std::array future{TimedPose{0.0, {{20.0, 0.0}}}, TimedPose{5.0, {{-1e300, 0.0}}}};
  object.future = future;
  EXPECT_EQ(
      Pilot(config, two_lanes()).step({.state = {.speed = 5.0}, .objects = {&object, 1}}).reason,
      "braking: an object is impossible or has no shape");
}

TEST(Pilot, CommandsStayWithinLimitsOnWildInput) {
  constexpr std::array kWild{
      std::numeric_limits<double>::quiet_NaN(), kInfinity, -1e30, 1e9, -3.0, 200.0};
  for (std::size_t planner = 0; planner < kPlannerNames.size(); ++planner) {
    const PilotConfig config = config_for(planner);
    Pilot pilot(config, two_lanes());
    testing::Random random(planner);
    for (int k = 0; k < 200; ++k) {
      Object object = car_at(Vec2{50.0, 0.0} + random.point(20.0), random.uniform(-20.0, 20.0));
      Observation seen{.time = 0.1 * k,
                       .state = {Vec2{40.0, 0.0} + random.point(10.0), random.normal(),
                                 random.uniform(0.0, 30.0), random.normal(0.3)},
                       .objects = {&object, 1}};
      const std::array spoilable{
          &seen.time,           &seen.state.position.x,  &seen.state.position.y,
          &seen.state.yaw,      &seen.state.speed,       &seen.state.steer,
          &seen.state.yaw_rate, &object.pose.position.x, &object.velocity.y};
      if (k % 2 == 1)
        *spoilable[random.integer(0, spoilable.size() - 1)] =
            kWild[random.integer(0, kWild.size() - 1)];
      const Decision& decision = pilot.step(seen);
      ASSERT_LE(std::abs(decision.command.steer), config.vehicle.max_steer)
          << kPlannerNames[planner] << k;
      ASSERT_LE(std::abs(decision.command.accel), config.vehicle.grip)
          << kPlannerNames[planner] << k;
      ASSERT_FALSE(decision.reason.empty());
    }
  }
}

TEST(Pilot, BrakesOnInputThatIsNotFiniteAndThenResumes) {
  Pilot pilot({}, two_lanes());
  EXPECT_EQ(pilot.step({.time = 0.0, .state = {.speed = 10.0}}).status, Status::kDriving);
  const Decision& blind = pilot.step({.time = 0.1, .state = {.yaw = std::nan(""), .speed = 10.0}});
  EXPECT_EQ(blind.status, Status::kOverruled);
  EXPECT_LT(blind.command.accel, -3.0);
  EXPECT_EQ(pilot.step({.time = 0.2, .state = {{2.0, 0.0}, 0.0, 9.5}}).status, Status::kDriving);
}

TEST(Pilot, StopsWhenTheLidarFallsSilent) {
  Pilot pilot({}, two_lanes());
  Lidar lidar({}, {}, 0);
  for (int k = 0; k < 12; ++k) {
    const VehicleState state{.position = {0.5 * k, 0.0}, .speed = 5.0};
    const CloudView cloud = lidar.scan(state.pose(), {});
    const Decision& decision =
        pilot.step({.time = 0.1 * k, .state = state, .clouds = {&cloud, k < 3 ? 1U : 0U}});
    if (k < 6 || k > 8) {
      EXPECT_EQ(decision.status, k < 6 ? Status::kDriving : Status::kOverruled) << k;
    }
  }
}

/// A recorded car ahead, which from `turning_point` on either keeps its speed or stands.
Scenario with_future(bool stops, int turning_point) {
  Scenario scenario =
      testing::scenario_of("road: {length: 300}\nstart: {speed: 10}\ntime_limit: 4\ngoal: end");
  Actor& actor = scenario.actors.emplace_back(
      Actor{.kind = ObjectKind::kVehicle, .shape = ConvexPolygon::rectangle(4.5, 1.8)});
  for (int k = 0; k < 150; ++k) {
    actor.track.push_back({0.1 * k, {{25.0 + (stops ? std::min(k, turning_point) : k), 0.0}}});
    actor.speeds.push_back(stops && k > turning_point ? 0.0 : 10.0);
  }
  return scenario;
}

TEST(Pilot, OnlyRecordedPredictionReadsTheFuture) {
  constexpr int kTurningPoint = 20;
  for (const std::string_view predictor : kPredictorNames) {
    const std::vector<std::string> settings{"predict=" + std::string(predictor)};
    const auto steady =
        testing::cycles_of(testing::drive(with_future(false, kTurningPoint), settings));
    const auto stopping =
        testing::cycles_of(testing::drive(with_future(true, kTurningPoint), settings));
    const auto same = [&](int k) {
      return steady[k].command.accel == stopping[k].command.accel &&
             steady[k].command.steer == stopping[k].command.steer;
    };
    int first_difference = 0;
    while (first_difference < 39 && same(first_difference)) ++first_difference;
    EXPECT_EQ(first_difference, predictor == "recorded" ? 0 : kTurningPoint + 1) << predictor;
  }
}

TEST(Pilot, MakesUpForAKnownLag) {
  const Scenario scenario = load_scenario("double-lane-change");
  const auto prompt = testing::cycles_of(testing::drive(scenario, {"sim.actuator_lag=0"}));
  const auto worst_error = [&](const char* told) {
    const auto lagging =
        testing::cycles_of(testing::drive(scenario, {"sim.actuator_lag=0.3", told}));
    double worst = 0.0;
    for (std::size_t k = 0; k < std::min(prompt.size(), lagging.size()); ++k)
      worst = std::max(worst, std::abs(lagging[k].state.position.y - prompt[k].state.position.y));
    return worst;
  };
  EXPECT_LT(worst_error("vehicle.actuator_lag=0.3"), 0.4 * worst_error("vehicle.actuator_lag=0"));
}

TEST(Pilot, CompensatesForAKnownDelay) {
  const Scenario scenario = load_scenario("double-lane-change");
  const auto told =
      testing::drive(scenario, {"sim.actuator_delay=0.4", "vehicle.actuator_delay=0.4"});
  const auto untold =
      testing::drive(scenario, {"sim.actuator_delay=0.4", "vehicle.actuator_delay=0"});
  EXPECT_EQ(told.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(told.metrics.rms_steer_rate, 0.7 * untold.metrics.rms_steer_rate);
}

}  // namespace
}  // namespace wayfield
