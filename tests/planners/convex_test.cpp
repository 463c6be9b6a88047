#include <gtest/gtest.h>

#include "planners/guided_drives.hpp"

namespace wayfield {
namespace {

TEST(Convex, KeepsTheSafetyDistanceAndReturnsToTheLine) {
  for (const char* name : {"static-straight", "static-curve", "moving-overtake", "fast-overtake"}) {
    for (const char* track_line : {"false", "true"}) {
      SCOPED_TRACE(std::string(name) + ", track_line " + track_line);
      const Scenario scenario = load_scenario(name);
      const Drive drive =
          testing::drive_with("convex", scenario, {{"convex.track_line", track_line}});
      EXPECT_EQ(drive.metrics.outcome, Outcome::kGoal);
      EXPECT_EQ(drive.metrics.interventions, 0);
      EXPECT_GE(drive.metrics.min_clearance, Vehicle{}.clearance);
      EXPECT_NEAR(testing::final_offset(scenario, drive), 0.0, 0.1);
    }
  }
}

// The reference runs through the obstacle, so nothing but the half-planes sets the distance.
TEST(Convex, WithoutTheGuideItStaysBehindWhatIsDeadAhead) {
  const Metrics metrics =
      testing::drive_with("convex", load_scenario("static-straight"), {{"convex.guided", "false"}})
          .metrics;
  EXPECT_EQ(metrics.outcome, Outcome::kBlocked);
  EXPECT_GE(metrics.min_clearance, Vehicle{}.clearance);
}

TEST(Convex, PassesAtTheDistanceThatIsSet) {
  for (const double distance : {0.2, 0.8}) {
    const Drive drive = testing::drive_with(
        "convex", load_scenario("moving-overtake"),
        {{"convex.track_line", "true"}, {"vehicle.clearance", std::to_string(distance)}});
    EXPECT_GE(drive.metrics.min_clearance, distance);
    EXPECT_LE(drive.metrics.min_clearance, 1.4 * distance);
  }
}

TEST(Convex, ReportsAndStopsWhenTheDistanceCannotBeKept) {
  const Scenario scenario = parse_scenario(R"(
settings: {vehicle: {preset: field-paper, clearance: 2}, sim: {patience: 1}}
road: {length: 100, lane_width: 5, speed_limit: 10}
actors: [{type: object, size: [1, 5, 1], s: 40, appears_within: 10}]
start: {s: 5, speed: 10}
goal: end)",
                                           "test.yaml");
  const Drive drive = testing::drive_with("convex", scenario);
  EXPECT_EQ(name_of(drive.metrics.outcome), "blocked");
  EXPECT_TRUE(testing::ever_says(drive, "stopping: no plan keeps the safety distance"));
}

}  // namespace
}  // namespace wayfield
