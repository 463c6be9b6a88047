#include <gtest/gtest.h>

#include "support/busy_street.hpp"
#include "support/lanelets.hpp"
#include "wayfield/road/routing.hpp"

namespace wayfield {
namespace {

using testing::arc_lanelet;
using testing::BusyStreet;
using testing::StreetMoment;

Route route_to(std::vector<Lanelet> lanelets, bool keeps_left, Vec2 start, int goal) {
  const auto map =
      std::make_shared<const LaneMap>(std::move(lanelets), MapFeatures{.keeps_left = keeps_left});
  const LanePoint end = map->at(goal, 40.0);
  const ConvexPolygon box = ConvexPolygon::rectangle(3.0, 3.0).placed({end.position, end.tangent});
  return find_route(map, surface_of(*map).edges,
                    {.start = {start}, .goals = {{.areas = {{box.begin(), box.end()}}}}})
      .route;
}

bool has_arrived_now(const StreetMoment& now) { return now.status == Status::kArrived; }
bool is_indicating(const StreetMoment& now) { return now.indicator != Indicator::kOff; }

TEST(Indicators, ShowATurnAtAForkAndNotTheWayStraightOn) {
  for (const int goal : {2, 3}) {
    BusyStreet street(route_to(testing::fork_lanelets(12.0), false, {5.0, 0.0}, goal),
                      {.position = {5.0, 0.0}, .speed = 8.0});
    street.run(30.0, has_arrived_now);
    EXPECT_EQ(street.indications(), goal == 2 ? "-L-" : "-");
    if (goal == 2) {
      EXPECT_NEAR(street.first(is_indicating).x(), 50.0 - 30.0, 4.0);
    }
  }
}

/// Lanelet 0 leads into a ring of four quarters, 1 to 4. From the ends of three, 5 to 7 lead off
/// it.
std::vector<Lanelet> roundabout(double inward) {
  constexpr double kRadius = 18.0;
  const auto at = [&](int quarter) {
    const double yaw = inward * 0.5 * kPi * quarter;
    return Pose2{Vec2{50.0, inward * kRadius} - inward * kRadius * left_of(direction(yaw)), yaw};
  };
  std::vector<Lanelet> lanelets{arc_lanelet({}, 50.0, 0.0, {1})};
  for (int i = 0; i < 4; ++i) {
    lanelets.push_back(
        arc_lanelet(at(i), 0.5 * kPi * kRadius, inward / kRadius, {1 + (i + 1) % 4}));
    if (i < 3) lanelets.back().successors.push_back(5 + i);
  }
  for (int i = 0; i < 3; ++i) lanelets.push_back(arc_lanelet(at(i + 1), i == 2 ? 12.0 : 60.0));
  return lanelets;
}

TEST(Indicators, ShowOnlyTheExitOfARoundabout) {
  for (const bool keeps_left : {false, true}) {
    const double inward = keeps_left ? -1.0 : 1.0;
    BusyStreet street(route_to(roundabout(inward), keeps_left, {5.0, 0.0}, 6),
                      {.position = {5.0, 0.0}, .speed = 6.0});
    street.run(40.0, has_arrived_now);
    EXPECT_EQ(street.indications(), keeps_left ? "-L-" : "-R-");
    EXPECT_GT(inward * street.first(is_indicating).y(), 18.0);  // Past the first exit.
  }
}

TEST(Indicators, HazardLightsFollowAnEmergencyStopAndAFaultButNotABlip) {
  BusyStreet street(testing::street_route(1), {.position = {10.0, 0.0}, .speed = 13.0});
  street.run(1.0);
  street.cars = {{street.state.position.x + 17.0, 0.0}};
  street.run(8.0);
  EXPECT_EQ(street.indications(), "-H-");

  Pilot pilot({}, testing::street_route(1));
  int cycle = 0;
  const auto lights_after = [&](int cycles, double yaw) {
    bool lights = false;
    for (int i = 0; i < cycles; ++i)
      lights = pilot.step({.time = 0.1 * cycle++, .state = {{10.0, 0.0}, yaw}}).hazard_lights;
    return lights;
  };
  EXPECT_FALSE(lights_after(2, 0.0));
  EXPECT_FALSE(lights_after(1, std::nan("")));
  EXPECT_TRUE(lights_after(5, std::nan("")));
  EXPECT_TRUE(lights_after(10, 0.0));
}

}  // namespace
}  // namespace wayfield
