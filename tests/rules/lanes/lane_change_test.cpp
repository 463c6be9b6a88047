#include <gmock/gmock.h>

#include "support/busy_street.hpp"
#include "support/lanelets.hpp"
#include "support/random.hpp"
#include "wayfield/safety/trajectory_check.hpp"

namespace wayfield {
namespace {

using testing::add_stream;
using testing::BusyStreet;
using testing::kStreetLane;
using testing::kStreetLimit;
using testing::street_route;
using testing::StreetMoment;

constexpr VehicleState kCruising{.position = {10.0, 0.0}, .speed = kStreetLimit};

double speed_in(const StreetMoment& now) { return now.state.speed; }
bool indicates(const StreetMoment& now) { return now.indicator != Indicator::kOff; }
bool has_moved(const StreetMoment& now) { return std::abs(now.y()) > 0.2; }

/// Two lanes, and a change to the left that must be done by a junction at `end`.
Route route_to_the_left(double end) {
  Route route = street_route(2, {{{80.0, 135.0}, {20.0, end}, 1}});
  route.junctions = {{.s = {end, end + 15.0}}};
  return route;
}

TEST(LaneChange, IndicatesForThreeSecondsAndFollowsTheLineOnAnEmptyRoad) {
  for (const double start : {10.0, 78.0}) {
    BusyStreet street(route_to_the_left(300.0), {.position = {start, 0.0}, .speed = kStreetLimit});
    street.run_to(250.0);
    EXPECT_THAT(street.first(has_moved).time - street.first(indicates).time,
                ::testing::AllOf(::testing::Gt(3.0), ::testing::Lt(5.0)));
    EXPECT_TRUE(street.indications().ends_with("L-")) << street.indications();
    EXPECT_NEAR(street.state.position.y, kStreetLane, 0.05);
    EXPECT_GT(street.range(speed_in).low, kStreetLimit - 0.5);
    street.expect_a_good_ride();
  }
}

TEST(LaneChange, StaysCentredBesideAStreamAndFallsBackToItsGap) {
  BusyStreet street(route_to_the_left(500.0), kCruising);
  add_stream(street, kStreetLane, {-40.0, 110.0}, 25.0, 12.0);
  add_stream(street, kStreetLane, {-300.0, -100.0}, 25.0, 12.0);
  street.run_to(490.0);
  const double begun = street.first(has_moved).time;
  EXPECT_GT(street.first(has_moved).x(), 120.0);
  EXPECT_LT(street.range(&StreetMoment::y, {0.0, begun - 1.0}).width(), 0.15);
  EXPECT_NEAR(street.state.position.y, kStreetLane, 0.1);
  EXPECT_GT(street.range(speed_in).low, 6.0);
  EXPECT_LT(street.forced_braking, 1.5);
  EXPECT_EQ(street.indications(), "-L-");
  EXPECT_FALSE(street.gave(Reason::kMissedTurn));
  street.expect_a_good_ride();
}

TEST(LaneChange, ReportsAMissedTurnInMotionAndWaitsWhereItCanStillPullOver) {
  BusyStreet street(route_to_the_left(220.0), kCruising);
  add_stream(street, kStreetLane, {-400.0, 150.0}, 22.0, 12.0);
  street.run_to(220.0 - 0.5 * street.vehicle.length);
  const StreetMoment missed =
      street.first([](auto& now) { return now.reason == Reason::kMissedTurn; });
  EXPECT_GT(missed.state.speed, 6.0);
  EXPECT_EQ(street.range(speed_in).low, 0.0);
  EXPECT_GT(street.state.position.x, 217.0);
  EXPECT_NEAR(street.state.position.y, kStreetLane, 0.6);
  street.expect_a_good_ride();
}

TEST(LaneChange, StaysInTheLaneThatTheLineIsAboutToTake) {
  BusyStreet street(route_to_the_left(300.0), {.position = {10.0, kStreetLane}, .speed = 10.0});
  street.run_to(200.0);
  EXPECT_LT(street.range(&StreetMoment::y).width(), 0.15);
  EXPECT_EQ(street.indications(), "-");
}

TEST(LaneChange, JoinsTheTailOfAQueueInTheLaneThatItNeeds) {
  BusyStreet street(route_to_the_left(260.0), kCruising);
  for (int i = 0; i < 12; ++i) street.cars.push_back({256.0 - 7.0 * i, kStreetLane});
  street.run(30.0);
  EXPECT_NEAR(street.state.position.y, kStreetLane, 0.2);
  EXPECT_NEAR(street.state.position.x, street.cars.back().x - 7.0, 0.6);
  street.expect_a_good_ride();
}

TEST(LaneChange, PassesWhatIsParkedInThatLaneFirst) {
  BusyStreet street(route_to_the_left(300.0), kCruising);
  street.cars.push_back({150.0, kStreetLane});
  street.run_to(297.0, 30.0);
  EXPECT_GT(street.state.position.x, 297.0);
  EXPECT_NEAR(street.state.position.y, kStreetLane, 0.2);
  street.expect_a_good_ride();
}

TEST(LaneChange, InAnyTrafficEndsInItsLaneAndForcesNobodyToBrakeHard) {
  for (int seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    testing::Random random(seed);
    const int count = random.integer(1, 2);
    const int side = seed % 2 == 0 ? 1 : -1;
    const int first = side > 0 ? 0 : count;
    const double end = random.uniform(180.0, 380.0);
    std::vector<RouteLaneChange> changes{{{60.0, 115.0}, {20.0, end}, side}};
    if (count == 2) changes.push_back({{88.0, 143.0}, {20.0, end}, side});
    Route route = street_route(count + 1, changes, first);
    route.junctions = {{.s = {end, end + 15.0}}};
    BusyStreet street(
        route, {.position = {10.0, first * kStreetLane}, .speed = random.uniform(5.0, 13.0)});
    for (int lane = 1; lane <= count; ++lane) {
      const double speed = random.uniform(5.0, 14.0);
      for (double x = random.uniform(60.0, 160.0); x > -250.0;) {
        const double spacing = 7.0 + random.uniform(1.2, 2.0) * speed;
        const double length = random.integer(0, 5) * spacing;
        add_stream(street, (first + side * lane) * kStreetLane, {x - length - 0.1, x}, spacing,
                   speed);
        x -= length + 7.0 + random.uniform(1.5, 5.0) * speed;
      }
    }
    street.run_to(end - 0.5 * street.vehicle.length);
    EXPECT_GT(street.state.position.x, end - street.vehicle.length);
    EXPECT_NEAR(street.state.position.y, (first + side * count) * kStreetLane, 0.9);
    EXPECT_LT(street.forced_braking, 2.0);
    EXPECT_LE(street.indications().size(), 3U) << street.indications();
    street.expect_a_good_ride();
  }
}

TEST(LaneChange, PassesByChoiceOnlyIntoAGapAndGoesBack) {
  BusyStreet street(street_route(2), kCruising);
  street.cars = {{60.0, 0.0, 6.0}, {-12.0, kStreetLane, 15.0}};
  street.run_to(450.0);
  EXPECT_GT(street.state.position.x, street.cars[0].x + 50.0);
  EXPECT_NEAR(street.state.position.y, 0.0, 0.1);
  EXPECT_LT(street.forced_braking, 1.5);
  EXPECT_EQ(street.indications(), "-L-R-");
  const auto crosses = [](const StreetMoment& now) { return now.y() > 0.95; };
  EXPECT_GT(street.first(crosses).time - street.first(indicates).time, 1.0);
  street.expect_a_good_ride();
}

TEST(LaneChange, BeforeAJunctionPassesAParkedCarButNotASlowOne) {
  for (const double speed : {0.0, 5.0}) {
    Route route = street_route(2);
    route.junctions = {{.s = {200.0, 215.0}}};
    BusyStreet street(route, kCruising);
    street.cars = {{speed > 0.0 ? 60.0 : 120.0, 0.0, speed}};
    street.run_to(198.0, 40.0);
    EXPECT_GT(street.state.position.x, 198.0);
    EXPECT_NEAR(street.state.position.y, 0.0, 0.3);
    EXPECT_EQ(street.range(&StreetMoment::y).high > 1.0, speed == 0.0);
    street.expect_a_good_ride();
  }
}

TEST(LaneChange, DoesNotPassOverASolidMarking) {
  for (const bool may_enter : {true, false}) {
    std::vector<Lanelet> lanelets = testing::parallel_lanelets(2, 600.0);
    lanelets[0].left_neighbour.may_enter = may_enter;
    Route route = street_route(2);
    route.map = testing::map_of(lanelets);
    BusyStreet street(route, kCruising);
    street.cars = {{60.0, 0.0, 5.0}};
    street.run(12.0);
    EXPECT_EQ(street.range(&StreetMoment::y).high > 1.0, may_enter);
  }
}

TEST(LaneChange, TheCheckRefusesAPlanThatLeavesTheLanesAllowed) {
  const Route route = route_to_the_left(300.0);
  const Vehicle vehicle;
  const SpeedProfile speeds(route, vehicle, kInfinity, 12.0);
  const VehicleState start{.position = {90.0, 0.0}, .speed = 12.0};
  const FrenetPoint place = route.line.project(start.position, 90.0);
  const std::array band{Constraint{.kind = Constraint::Kind::kLane,
                                   .s = {place.s, kInfinity},
                                   .cause = {Reason::kLaneChange},
                                   .d = {place.d - 1.0, place.d + 1.0}}};
  const Scene scene{
      .ego = start, .place = place, .route = &route, .speeds = &speeds, .constraints = band};
  for (const double steer : {0.0, 0.02}) {
    Trajectory plan;
    plan.step = 0.1;
    plan.states.assign(1, start);
    for (int k = 0; k < 20; ++k)
      plan.states.push_back(obey(vehicle, plan.states.back(), {0.0, steer}, 0.1));
    EXPECT_EQ(TrajectoryCheck({}, vehicle).check(scene, plan).fault == Fault::kBreaksRule,
              steer > 0.0);
  }
}

TEST(LaneChange, EveryPlannerMakesOne) {
  for (std::size_t planner = 0; planner < kPlannerNames.size(); ++planner) {
    SCOPED_TRACE(kPlannerNames[planner]);
    PilotConfig config;
    config.planning.kind = static_cast<PlannerKind>(planner);
    BusyStreet street(route_to_the_left(220.0), {.position = {50.0, 0.0}, .speed = 12.0}, config);
    street.cars = {{48.0, kStreetLane, kStreetLimit}};
    street.run_to(400.0, 50.0);
    EXPECT_GT(street.state.position.x, 400.0);
    EXPECT_NEAR(street.state.position.y, kStreetLane, 0.9);
    EXPECT_GT(street.least_gap, 0.3);
    EXPECT_LT(street.forced_braking, 2.0);
  }
}

}  // namespace
}  // namespace wayfield
