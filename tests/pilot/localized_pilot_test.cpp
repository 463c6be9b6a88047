#include <gtest/gtest.h>

#include "localization/towns.hpp"
#include "support/allocations.hpp"
#include "support/drives.hpp"
#include "support/errors.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::testing {
namespace {

Route bend_from(Vec2 start, double radius) {
  Polyline points;
  for (int i = 0; i < 40; ++i) {
    const double angle = 3.0 * i / radius;
    points.push_back(start + radius * Vec2{std::sin(angle), 1.0 - std::cos(angle)});
  }
  return {points, {.edges = {-4.0, 4.0}, .speed_limit = 5.0}};
}

/// A car in a town, whose pilot is told its speed and steering but never its pose.
class LocalizedPilot : public ::testing::Test {
 protected:
  LocalizedPilot() { pilot.localize_in(world.map(), lifted({{0.6, -0.4}, 0.03})); }

  /// With a scan of `seen`, if there is one.
  const Decision& step(World* seen) {
    std::array<CloudView, 1> scan;
    if (seen != nullptr) scan = seen->scan(state.pose());
    Observation observation{time += 0.1, state, std::span(scan).first(seen != nullptr ? 1 : 0)};
    observation.state.position.x = observation.state.yaw = std::nan("");
    const Decision* decision = nullptr;
    allocations = allocations_in([&] { decision = &pilot.step(observation); });
    error = norm(decision->state.position - state.position);
    state = obey({}, state, decision->command, 0.1);
    return *decision;
  }

  World world{town(1)};
  Pilot pilot{{}, bend_from({}, 200.0)};
  VehicleState state{.speed = 5.0};
  double time = 0.0;
  double error = 0.0;
  std::size_t allocations = 0;
};

TEST_F(LocalizedPilot, ReckonsBetweenScansWithoutAllocating) {
  for (int k = 0; k < 60; ++k) {
    const Decision& decision = step(k % 4 == 0 ? &world : nullptr);
    ASSERT_EQ(decision.status, Status::kDriving) << k << decision.reason;
    EXPECT_LT(error, 0.03) << k;
    EXPECT_GT(decision.ms.localize, 0.0);
    EXPECT_TRUE(k == 0 || allocations == 0) << k;
  }
  EXPECT_GT(state.position.y, 1.8);
}

TEST_F(LocalizedPilot, StopsWhenLostAndGoesOnWhenFound) {
  World elsewhere(town(2));
  for (int k = 0; k < 5; ++k) step(&world);
  for (int k = 0; k < 9; ++k) EXPECT_EQ(step(&elsewhere).status, Status::kDriving);
  for (int k = 0; k < 30; ++k) step(&elsewhere);
  const Decision& lost = step(&elsewhere);
  EXPECT_EQ(lost.status, Status::kOverruled);
  EXPECT_EQ(lost.reason, "localisation is lost: the scans do not fit the map");
  EXPECT_EQ(state.speed, 0.0);
  EXPECT_LT(error, 0.1);

  state.position.x += 6.0;  // Towed meanwhile.
  for (int k = 0; k < 30; ++k) EXPECT_NE(step(&world).status, Status::kOverruled) << k;
  EXPECT_GT(state.speed, 2.0);
  EXPECT_LT(error, 0.02);
}

TEST_F(LocalizedPilot, DoesNotDriveByItsFirstGuessAlone) {
  EXPECT_EQ(step(nullptr).status, Status::kOverruled);
  EXPECT_EQ(error_of([&] { pilot.localize_in({}, {}); }),
            "localisation: the map has no valid point");
  EXPECT_EQ(step(&world).status, Status::kDriving);
}

TEST(Pilot, TakesANewRouteWithoutAJumpInSteering) {
  for (std::size_t planner = 0; planner < kPlannerNames.size(); ++planner) {
    SCOPED_TRACE(kPlannerNames[planner]);
    PilotConfig config;
    config.planning.kind = static_cast<PlannerKind>(planner);
    Pilot pilot(config, bend_from({}, 40.0));
    VehicleState state{.speed = 5.0};
    for (int k = 0; k < 140; ++k) {
      if (k == 40) {
        Route bad = bend_from({}, 40.0);
        bad.sections.clear();
        EXPECT_NE(error_of([&] { pilot.set_route(bad); }), "no error");
      }
      if (k == 50) pilot.set_route(bend_from({}, 40.0));
      if (k == 60) pilot.set_route(bend_from({0.0, 1.0}, 39.0));  // A metre further in.
      const Decision* decision = nullptr;
      const std::size_t allocations = allocations_in([&] {
        decision = &pilot.step({0.1 * k, state});
      });
      ASSERT_EQ(decision->status, Status::kDriving) << k;
      EXPECT_TRUE(k == 0 || allocations == 0) << k;
      const double change = std::abs(decision->command.steer - state.steer);
      EXPECT_LE(change, k >= 50 && k < 60 ? 0.003 : 0.1 * config.vehicle.max_steer_rate + 1e-9)
          << k;
      state = obey(config.vehicle, state, decision->command, 0.1);
    }
    EXPECT_NEAR(norm(state.position - Vec2{0.0, 40.0}), 39.0, 0.25);
  }
}

TEST(CampusRoute, IsDrivenByNdtWithAStopForEachPedestrian) {
  const wayfield::Run run = drive(load_scenario("campus-route"));
  EXPECT_EQ(name_of(run.metrics.outcome), "goal");
  EXPECT_EQ(run.metrics.interventions, 0);
  EXPECT_NEAR(run.metrics.distance, 175.0, 2.0);
  int stops = 0;
  bool moving = false;
  Interval errors = Interval::none();
  for (const Cycle& cycle : cycles_of(run)) {
    if (!cycle.localized) continue;
    errors.include(norm(cycle.localized->pose.position - cycle.state.position));
    const bool stopped = moving && cycle.state.speed < 0.05;
    stops += stopped && cycle.clearance < 5.0 && cycle.state.position.x < 100.0 ? 1 : 0;
    moving = !stopped && (moving || cycle.state.speed > 1.0);
  }
  EXPECT_EQ(stops, 3);
  EXPECT_GT(range_of(run, speed_of).low, -0.1);  // It does not roll away on the slope.
  EXPECT_GT(errors.low, 0.0);
  EXPECT_LT(errors.high, 0.05);
}

TEST(Simulator, ByNdtAVehicleDoesNotSetOffOnABareRoad) {
  const wayfield::Run run = drive(scenario_of("road: {length: 30}\nstart: {s: 5}\ngoal: end"),
                                  {"sim.pose=ndt", "sim.patience=1", "lidar.columns=360"});
  EXPECT_EQ(name_of(run.metrics.outcome), "blocked");
  EXPECT_EQ(cycles_of(run)[0].reason, "localisation is lost: nothing in sight fixes the position");
}

}  // namespace
}  // namespace wayfield::testing
