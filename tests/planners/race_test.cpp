// style=race, closed routes, and what is known of the grip.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "planners/race/loaded_bicycle.hpp"
#include "planners/race/racing_line.hpp"
#include "road/laps.hpp"
#include "sim/plant.hpp"
#include "support/allocations.hpp"
#include "support/drives.hpp"
#include "support/random.hpp"
#include "wayfield/sim/simulation.hpp"

namespace wayfield::testing {
namespace {

/// Anticlockwise. With `lobes` it has bends both ways.
Route loop(double radius, double half_width, double lobes = 0.0) {
  Polyline points;
  for (int i = 0; i < 240; ++i) {
    const double angle = 2.0 * kPi * i / 240.0;
    points.push_back(radius * (1.0 + lobes * std::cos(3.0 * angle)) * direction(angle));
  }
  Route route(points, {.edges = {-half_width, half_width}});
  route.line = ReferenceLine::closed(points);
  return route;
}

Scenario laps_of(Route route, int laps) {
  set_laps(route, laps);
  const LinePoint start = route.line.at(0.0);
  return {.tasks = {{.route = route, .start = {start.position, start.heading}, .end_time = 400.0}}};
}

Scenario small_track(int laps) { return laps_of(loop(14.0, 1.1, 0.3), laps); }

std::vector<std::string> racer(std::initializer_list<std::string> more = {}) {
  std::vector<std::string> settings{"vehicle.preset=racer", "style=race", "speed=8"};
  settings.insert(settings.end(), more);
  return settings;
}

TEST(ClosedLine, ItIsTheCircleInEveryLap) {
  const ReferenceLine line = loop(20.0, 1.0).line;
  EXPECT_NEAR(line.length(), 40.0 * kPi, 0.01);
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const double s = line.length() * (random.integer(-2, 500) + random.uniform(-0.02, 0.02));
    const double angle = 2.0 * kPi * s / line.length();
    const double d = random.uniform(-3.0, 3.0);
    EXPECT_LT(norm(line.at(s).position - 20.0 * direction(angle)), 0.005);
    EXPECT_NEAR(line.at(s).curvature, 0.05, 1e-3);
    const FrenetPoint place = line.project((20.0 - d) * direction(angle), s + random.normal());
    EXPECT_NEAR(place.s, s, 0.01);
    EXPECT_NEAR(place.d, d, 0.005);
  }
}

TEST(Laps, EveryPlannerDrivesThemAtItsSpeed) {
  for (const std::string_view planner : kPlannerNames) {
    const wayfield::Run run =
        drive(laps_of(loop(25.0, 2.0), 3), {fmt::format("planner={}", planner), "speed=6"});
    EXPECT_EQ(run.metrics.outcome, Outcome::kGoal) << planner;
    ASSERT_EQ(run.metrics.lap_times.size(), 3U) << planner;
    EXPECT_NEAR(run.metrics.lap_times[2], 50.0 * kPi / 6.0, 1.3) << planner;
  }
}

TEST(Laps, AnOpenRouteHasNone) {
  Route open(Polyline{{0.0, 0.0}, {50.0, 0.0}}, {});
  EXPECT_THROW(set_laps(open, 2), InputError);
}

TEST(RacingLine, OnARingItIsTheInnerEdge) {
  const Vehicle car;
  const race::RacingLine racing(loop(60.0, 6.0), car, {car, 10.0, 6.0}, 50.0, 0.5);
  // At the limit of grip a lap takes 2 pi sqrt(r / a).
  for (double s = 0.0; s < racing.line().length(); s += 7.0)
    EXPECT_NEAR(norm(racing.line().at(s).position), 54.0 + 0.5 + 0.5 * car.width, 0.05) << s;
}

TEST(Race, ALapOfARingTakesWhatTheGripAllows) {
  const wayfield::Run run = drive(laps_of(loop(60.0, 6.0), 3), {"style=race", "speed=50"});
  ASSERT_EQ(run.metrics.lap_times.size(), 3U);
  const double least = 2.0 * kPi * std::sqrt(54.8 / Vehicle{}.grip);
  EXPECT_GT(run.metrics.lap_times[2], least);
  EXPECT_LT(run.metrics.lap_times[2], 1.15 * least);
}

TEST(Race, SmallAndLargeCarsLapFarQuickerThanInComfort) {
  const auto compare = [](const Scenario& track, std::vector<std::string> settings) {
    const wayfield::Run race = drive(track, settings);
    settings.emplace_back("style=comfort");
    const wayfield::Run comfort = drive(track, settings);
    ASSERT_EQ(race.metrics.outcome, Outcome::kGoal);
    ASSERT_EQ(comfort.metrics.outcome, Outcome::kGoal);
    EXPECT_LT(race.metrics.lap_times[1], 0.75 * comfort.metrics.lap_times[1]);
  };
  compare(small_track(2), racer());
  // Its plans are the longest, and once held it at the start.
  for (const char* share : {"race.grip_share=0.92", "race.grip_share=0.8"})
    compare(laps_of(loop(250.0, 6.0, 0.3), 2), {"style=race", "speed=50", share});
}

TEST(Race, LearningMakesUpForWrongTyresAndAnUnstatedDelay) {
  const auto last_lap = [](const std::string& wrong, const std::string& learns) {
    const Metrics metrics = drive(small_track(3), racer({wrong, learns})).metrics;
    return metrics.outcome == Outcome::kGoal ? metrics.lap_times.back() : kInfinity;
  };
  for (const char* wrong : {"sim.stiffness_factor=0.55", "sim.actuator_delay=0.1"})
    EXPECT_LT(last_lap(wrong, "race.learns=true"), 0.98 * last_lap(wrong, "race.learns=false"))
        << wrong;
}

TEST(Race, ItPassesOrStopsForWhatIsInItsWay) {
  const auto outcome = [](std::string_view actor) {
    return drive(scenario_of(fmt::format(R"(
road: {{length: 700, speed_limit: 35, lanes: 2}}
actors: [{{{}}}]
start: {{s: 10, speed: 20}}
goal: {{s: 650}})",
                                         actor)),
                 {"style=race", "speed=35", "sim.patience=3"})
        .metrics;
  };
  const Metrics passing = outcome("type: car, s: 90, speed: 12");
  EXPECT_EQ(passing.outcome, Outcome::kGoal);
  EXPECT_LT(passing.duration, 22.0);
  EXPECT_EQ(outcome("type: object, size: [1, 9, 1], s: 300, offset: 1.75").outcome,
            Outcome::kBlocked);
}

TEST(Race, ItStopsAtARedLightAndAtTheRoutesEnd) {
  const wayfield::Run run = drive(scenario_of(R"(
road:
  length: 400
  lights: [{s: 200, phases: [{colour: red, duration: 15}, {colour: green, duration: 100}]}]
start: {s: 10, speed: 10}
goal: end)"),
                                  {"style=race", "speed=30"});
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  const auto x_of = [](const Cycle& cycle) { return cycle.state.position.x; };
  EXPECT_THAT(range_of(run, x_of, {0.0, 15.0}).high,
              ::testing::AllOf(::testing::Gt(190.0), ::testing::Lt(197.8)));
  EXPECT_LT(cycles_of(run).back().state.speed, 1.0);
}

TEST(Race, ItNeedsNoMeasuredSlipAndDoesNotAllocate) {
  const Scenario track = small_track(2);
  const RunConfig config =
      configure(track, std::array{Assignment{"vehicle.preset", "racer"},
                                  Assignment{"style", "race"}, Assignment{"speed", "8"}});
  Simulation simulation(track, config);
  Pilot pilot(config.pilot, simulation.task().route);
  std::size_t allocations = 0;
  for (int k = 0; !simulation.outcome(); ++k) {
    Observation observation = simulation.observe();
    observation.state.yaw_rate = observation.state.lateral_speed = 0.0;
    Command command;
    const std::size_t count = allocations_in([&] { command = pilot.step(observation).command; });
    allocations += k > 0 ? count : 0;
    simulation.step(command);
  }
  EXPECT_EQ(simulation.outcome(), Outcome::kGoal);
  EXPECT_EQ(allocations, 0U);
}

TEST(LoadedBicycle, JacobianMatchesFiniteDifferences) {
  const Vehicle car;
  const race::LoadedBicycle model(car, 0.1);
  Random random(2);
  for (int trial = 0; trial < 50; ++trial) {
    const StateVector x{0.0,
                        0.0,
                        random.normal(),
                        random.uniform(10.0, 40.0),
                        random.normal(0.03),
                        random.uniform(-5.0, 3.0),
                        random.normal(0.5),
                        random.normal(0.15)};
    StepJacobian jacobian;
    StepJacobian unused;
    const StateVector here = to_vector(model.advance(to_state(x), {}, jacobian));
    for (int j = 0; j < kVariableCount; ++j) {
      StateVector nudged = x;
      if (j < kStateCount) nudged[j] += 1e-7;
      const Rates rates{j == kStateCount ? 1e-7 : 0.0, j > kStateCount ? 1e-7 : 0.0};
      const StateVector there = to_vector(model.advance(to_state(nudged), rates, unused));
      for (int i = 0; i < kStateCount; ++i)
        ASSERT_NEAR(jacobian[i][j], (there[i] - here[i]) / 1e-7, 0.01) << i << " by " << j;
    }
  }
}

TEST(TyreLearner, ItFindsThePlantsStiffnessAndGrip) {
  const Vehicle car;
  for (const auto [stiffness, grip] : {Vec2{1.0, 1.0}, Vec2{0.6, 0.8}, Vec2{1.4, 0.55}}) {
    Plant plant(car, {}, 0.05, {.speed = 20.0},
                {{.grip_factor = grip, .stiffness_factor = stiffness}});
    TyreLearner learner(car);
    for (int k = 0; k < 600; ++k) {
      const VehicleState before = plant.state();
      plant.step({20.0 - before.speed, 0.062 * grip * std::sin(0.05 * k)});
      learner.learn(before, plant.state(), 0.05);
    }
    EXPECT_NEAR(std::exp(learner.fit().values[1]), stiffness, 0.12 * stiffness);
    EXPECT_THAT(learner.grip() / (grip * car.grip),
                ::testing::AllOf(::testing::Gt(0.75), ::testing::Lt(1.0)))
        << grip;
  }
}

TEST(Grip, OnAKnownSlipperyRoadItKeepsRoomForABrakingCar) {
  const Scenario scenario = scenario_of(R"(
settings: {sim.grip_factor: 0.25, sim.patience: 3}
road: {length: 1200, speed_limit: 22}
actors: [{type: car, s: 70, speed: 18, manoeuvres: [{time: 30, speed: 0, duration: 3.6}]}]
start: {s: 10, speed: 18}
goal: end)");
  const auto outcome = [&](double told) {
    const RunConfig config = configure(scenario, {});
    Simulation simulation(scenario, config);
    Pilot pilot(config.pilot, simulation.task().route);
    while (!simulation.outcome()) {
      Observation observation = simulation.observe();
      observation.grip = told;
      simulation.step(pilot.step(observation).command);
    }
    return *simulation.outcome();
  };
  EXPECT_EQ(outcome(0.0), Outcome::kCollision);
  EXPECT_NE(outcome(0.25 * Vehicle{}.grip), Outcome::kCollision);
  EXPECT_NE(drive(scenario, {"sim.grip_factor=1", "vehicle.grip=2.9"}).metrics.outcome,
            Outcome::kCollision);
}

}  // namespace
}  // namespace wayfield::testing
