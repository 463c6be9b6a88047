// The sampler's shortcuts, against the plain ways.

#include <gtest/gtest.h>

#include "planners/frenet/sampler.hpp"
#include "support/random.hpp"
#include "support/staged_scene.hpp"

namespace wayfield {
namespace {

struct RandomTraffic {
  explicit RandomTraffic(int seed, const PotentialConfig& config = {})
      : random(seed),
        staged(RoadSection::with_lanes(1 + seed % 4, 3.5), random.uniform(0.0, 20.0)),
        field(config, staged.vehicle, 0.1, 40) {
    for (int i = 0; i < 4; ++i) {
      const Vec2 place{random.uniform(15.0, 70.0), random.uniform(-1.0, 8.0)};
      staged.add_box(place, {4.5, 1.8}, {i < 2 ? 0.0 : random.uniform(1.0, 10.0), 0.0});
    }
    field.update(staged.scene, 0.0);
  }

  testing::Random random;
  testing::StagedScene staged;
  PotentialField field;
};

TEST(FrenetSampler, TheBoundedSearchFindsWhatTheExhaustiveOneDoes) {
  using enum FrenetSampler::Search;
  int swerves = 0;
  for (int seed = 0; seed < 60; ++seed) {
    const RandomTraffic traffic(seed);
    const auto end_by = [&](FrenetSampler::Search search) {
      FrenetSampler sampler({}, traffic.staged.vehicle);
      sampler.sample(traffic.staged.scene, traffic.field, search);
      Trajectory best;
      sampler.write_best(traffic.staged.scene, 0.1, 40, best);
      return best.states.back().position;
    };
    EXPECT_EQ(end_by(kBounded), end_by(kExhaustive)) << seed;
    swerves += std::abs(end_by(kBounded).y) > 0.5 ? 1 : 0;
  }
  EXPECT_GT(swerves, 10);
}

TEST(PotentialField, CutsGiveTheValuesOfSinglePlaces) {
  for (int seed = 0; seed < 60; ++seed) {
    RandomTraffic traffic(seed,
                          {.boundary_shape = seed % 3 == 0 ? 1.3 : 1.0, .summed = seed % 5 == 0});
    const std::array steps{0, 7, 21, 40};
    simd::Lanes s{};
    simd::Lanes d{};
    for (int i = 0; i < simd::kLanes; ++i) {
      s[i] = traffic.random.uniform(10.0, 90.0);
      d[i] = traffic.random.uniform(-2.0, 9.0);
    }
    PotentialField::Cuts cuts;
    traffic.field.cut(steps, s, cuts);
    const simd::Lanes values = traffic.field.values(cuts, d);
    for (int i = 0; i < simd::kLanes; ++i) {
      const double single = traffic.field.value(steps[i], {s[i], d[i]});
      EXPECT_NEAR(values[i], single, 1e-9 * single) << seed;
    }
  }
}

TEST(PotentialField, ALaneLineIsTheBellOfThePaper) {
  const PotentialConfig config{.boundary_gain = 0.0};
  const testing::StagedScene staged(RoadSection::with_lanes(2, 3.5), 10.0);
  PotentialField field(config, staged.vehicle, 0.1, 40);
  field.update(staged.scene, 0.0);
  for (int i = 0; i < 100; ++i) {
    const double exponent = 0.05 * i;
    const double distance =
        std::sqrt(exponent / config.line_shape) * config.lateral_scale * staged.vehicle.width;
    EXPECT_NEAR(field.value(0, {20.0, 1.75 + distance}), config.line_gain * std::exp(-exponent),
                1e-6 * config.line_gain);
  }
}

}  // namespace
}  // namespace wayfield
