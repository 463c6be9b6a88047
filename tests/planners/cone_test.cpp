#include <gtest/gtest.h>

#include "planners/cone/collision_cone.hpp"
#include "planners/guided_drives.hpp"
#include "support/random.hpp"

namespace wayfield {
namespace {

/// The least gap, found by stepping through time.
double stepped_gap(const Encounter& encounter, double scale) {
  const Vec2 relative = scale * encounter.velocity - encounter.other_velocity;
  double least = kInfinity;
  for (int i = 0; i <= 400; ++i) {
    const double time = mix(encounter.times.low, encounter.times.high, i / 400.0);
    least = std::min(least, norm(encounter.apart + time * relative));
  }
  return least - encounter.radius;
}

Encounter random_encounter(testing::Random& random, Vec2 velocity) {
  const Vec2 other = random.integer(0, 4) == 0 ? Vec2{} : random.point(6.0);
  const double meeting = random.uniform(0.5, 4.0);
  const double first = random.uniform(0.1, 3.0);
  return {random.point(4.0) - meeting * (random.uniform(0.3, 1.4) * velocity - other),
          velocity,
          other,
          random.uniform(1.0, 4.0),
          {first, first + random.uniform(0.1, 3.0)}};
}

TEST(Cone, AgreesWithABruteForceSearch) {
  constexpr double kGrid = 0.005;
  testing::Random random(5);
  int moved = 0;
  int unsolvable = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const Vec2 velocity = trial % 30 == 0 ? Vec2{} : random.point(10.0);
    std::vector<Encounter> encounters(random.integer(1, 4));
    std::vector<Interval> colliding;
    for (Encounter& encounter : encounters) {
      encounter = random_encounter(random, velocity);
      colliding.push_back(colliding_scales(encounter));
    }
    const auto gap = [&](double scale) {
      double least = kInfinity;
      for (const Encounter& each : encounters) least = std::min(least, stepped_gap(each, scale));
      return least;
    };
    const Interval allowed{random.uniform(0.0, 0.6), random.uniform(0.9, 1.5)};
    const double preferred = random.uniform(0.5, 1.2);
    double searched = kInfinity;  // The least miss of `preferred` by a scale that is clear.
    for (int i = 0; allowed.low + i * kGrid <= allowed.high; ++i) {
      const double scale = allowed.low + i * kGrid;
      if (gap(scale) > 2e-3) searched = std::min(searched, std::abs(scale - preferred));
    }

    const std::optional<double> solved = nearest_free_scale(preferred, allowed, colliding);
    if (!solved) {
      ++unsolvable;
      EXPECT_EQ(searched, kInfinity) << "trial " << trial;
      continue;
    }
    moved += *solved != allowed.clamp(preferred) ? 1 : 0;
    EXPECT_TRUE(allowed.contains(*solved));
    EXPECT_GT(gap(*solved), -1e-6) << "trial " << trial;
    EXPECT_LE(std::abs(*solved - preferred), searched + 1e-9) << "trial " << trial;
  }
  EXPECT_GT(moved, 50);
  EXPECT_GT(unsolvable, 10);
}

TEST(Cone, AllowsMovingAway) {
  const Interval scales = colliding_scales({{10.0, 0.0}, {5.0, 0.0}, {}, 2.0, {0.1, 100.0}});
  EXPECT_LT(scales.high, 0.0);
}

TEST(Cone, DrivesItsScenariosWhateverTheSeed) {
  for (const char* name : {"overtake", "jaywalk", "merge"}) {
    for (int seed = 0; seed < 5; ++seed) {
      const Drive drive = testing::drive_with("cone", load_scenario(name), {}, {.seed = seed});
      EXPECT_EQ(drive.metrics.outcome, Outcome::kGoal) << name << ' ' << seed;
      EXPECT_EQ(drive.metrics.interventions, 0) << name << ' ' << seed;
      // Speed and turn rate are continuous, across switches too.
      for (std::size_t i = 1; i < drive.cycles.size(); ++i) {
        const VehicleState& before = drive.cycles[i - 1].state;
        ASSERT_NEAR(drive.cycles[i].state.accel, before.accel, 1.5) << name << ' ' << seed;
        ASSERT_NEAR(drive.cycles[i].state.yaw_rate, before.yaw_rate, 0.08) << name << ' ' << seed;
      }
    }
  }
}

TEST(Cone, LayerTwoAloneSlowsForJaywalkersAndResumes) {
  const Drive drive = testing::drive_with("cone", load_scenario("jaywalk"), {}, {.draw = true});
  double slowest = kInfinity;
  for (const Cycle& cycle : std::span(drive.cycles).subspan(1)) {
    ASSERT_EQ(std::ranges::count(cycle.sketch.layers, "layer one, new", &Sketch::Layer::name), 0)
        << "at " << cycle.time << " s";
    slowest = std::min(slowest, cycle.state.speed);
    if (slowest < 5.0 && cycle.state.speed > 9.5) return;
  }
  FAIL() << "it did not slow and resume; its least speed was " << slowest;
}

}  // namespace
}  // namespace wayfield
