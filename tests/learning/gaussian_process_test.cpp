#include "wayfield/learning/gaussian_process.hpp"

#include <gmock/gmock.h>

#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "support/random.hpp"
#include "vehicle/learned_dynamics.hpp"

namespace wayfield {
namespace {

using ::testing::HasSubstr;
using testing::Random;

/// The third input does not matter.
double hills(const GpInput& x) { return std::sin(2.0 * x[0]) + 0.5 * x[1]; }

GpInput somewhere(Random& random) {
  return {random.uniform(-2, 2), random.uniform(-2, 2), random.uniform(-2, 2)};
}

std::vector<GpSample> noisy_hills(int count, Random& random) {
  std::vector<GpSample> samples(count);
  for (GpSample& sample : samples) {
    sample.input = somewhere(random);
    sample.target = hills(sample.input) + random.normal(0.05);
  }
  return samples;
}

constexpr GpPrior kHillPrior{.inputs = 3,
                             .length = {0.9, 3.0, 8.0},
                             .signal = 1.2,
                             .noise = 0.05,
                             .trend = 0.7,
                             .reach = {2, 2, 2}};

TEST(ExactGp, MatchesTheClosedFormForOneSample) {
  const ExactGp process({.length = {2.0}, .signal = 3.0, .noise = 4.0}, {{GpSample{{1.0}, 5.0}}});
  const double covariance = 9.0 * std::exp(-0.5);
  EXPECT_NEAR(process.mean({3.0}), covariance / 25.0 * 5.0, 1e-12);
  EXPECT_NEAR(process.variance({3.0}), 9.0 - covariance * covariance / 25.0, 1e-12);
  EXPECT_NEAR(process.log_likelihood(), -0.5 - 0.5 * std::log(2.0 * kPi * 25.0), 1e-12);
}

TEST(ExactGp, LikelihoodGradientMatchesFiniteDifferences) {
  Random random(1);
  const std::vector<GpSample> samples = noisy_hills(30, random);
  const std::vector<double> gradient = ExactGp(kHillPrior, samples).log_likelihood_gradient();
  for (int i = 0; i < 6; ++i) {
    const auto at = [&](double change) {
      GpPrior p = kHillPrior;
      *std::array{&p.length[0], &p.length[1], &p.length[2], &p.signal, &p.noise, &p.trend}[i] *=
          std::exp(change);
      return ExactGp(p, samples).log_likelihood();
    };
    EXPECT_NEAR(gradient[i], (at(1e-5) - at(-1e-5)) / 2e-5, 1e-5) << i;
  }
}

TEST(GpFit, FindsTheNoiseAndTheInputThatDoesNotMatter) {
  Random random(2);
  const GpPrior prior = most_likely_prior(noisy_hills(150, random), 3, false);
  EXPECT_NEAR(prior.noise, 0.05, 0.01);
  EXPECT_GT(prior.length[2], 20.0 * prior.length[0]);
}

TEST(GpFit, DoesNotMistakeDriftInTimeForDetail) {
  // The input wanders slowly, and so does the noise. The function is a straight line.
  Random random(7);
  std::vector<GpSample> samples(300);
  double drift = 0.0;
  for (int i = 0; i < 300; ++i) {
    drift = 0.9 * drift + random.normal(0.1 * std::sqrt(1.0 - 0.81));
    samples[i].input = {std::sin(0.021 * i), std::sin(0.047 * i)};
    samples[i].target = samples[i].input[0] + drift;
  }
  const SparseGp process = fit_to_series(samples, 2, 30, 30);
  EXPECT_NEAR(process.prior().noise, 0.1, 0.04);
  for (const GpSample& sample : samples) {
    const double miss = process.mean(sample.input).value - sample.input[0];
    ASSERT_LT(std::abs(miss), 3.0 * std::sqrt(process.variance(sample.input)));
  }
}

TEST(GpFit, LearnsNothingFromWhatOnlyHappensToGoWithAnInput) {
  // A hill, which no input shows, is climbed during the one slow stretch.
  Random random(8);
  std::vector<GpSample> samples(400);
  for (int i = 0; i < 400; ++i) {
    const double dip = std::exp(-square((i - 370) / 12.0));
    samples[i] = {{10.0 - 6.0 * dip + random.normal(0.3)}, 0.3 * dip + random.normal(0.05)};
  }
  const SparseGp process = fit_to_series(samples, 1, 30, 30);
  for (const double speed : {4.0, 10.0, 16.0}) EXPECT_EQ(process.mean({speed}).value, 0.0);
  EXPECT_GT(process.variance({25.0}), 4.0 * process.variance({10.0}));
}

TEST(SparseGp, IsExactWhenEverySampleIsAnInducingPoint) {
  Random random(3);
  const std::vector<GpSample> samples = noisy_hills(15, random);
  SparseGp sparse(kHillPrior, 15, choose_inducing_points(kHillPrior, samples, 15));
  ASSERT_EQ(sparse.size(), 15);
  for (const GpSample& sample : samples) sparse.condition(sample);
  const ExactGp exact(kHillPrior, samples);
  for (int i = 0; i < 20; ++i) {  // They differ by the jitter on the points' correlation.
    const GpInput x = somewhere(random);
    EXPECT_NEAR(sparse.mean(x).value, exact.mean(x), 1e-3);
    EXPECT_NEAR(sparse.variance(x), exact.variance(x), 1e-3);
  }
}

TEST(SparseGp, MatchesTheFitcFormulaForOnePoint) {
  SparseGp process({.noise = 0.5}, 1, {{GpInput{0.0}}});
  double precision = 1.0;
  double sum = 0.0;
  for (const GpSample& sample : {GpSample{{1.0}, 2.0}, GpSample{{-0.5}, 1.0}}) {
    process.condition(sample);
    const double k = std::exp(-0.5 * square(sample.input[0]));
    precision += k * k / (1.0 - k * k + 0.25);
    sum += k * sample.target / (1.0 - k * k + 0.25);
  }
  const double k = std::exp(-2.0);
  EXPECT_NEAR(process.mean({2.0}).value, k * sum / precision, 1e-5);
  EXPECT_NEAR(process.variance({2.0}), 1.0 - k * k + k * k / precision, 1e-5);
}

TEST(SparseGp, LearnsOnlineWithinItsBudgetAndFollowsAChange) {
  Random random(4);
  std::vector<GpSample> samples = noisy_hills(1500, random);
  // In this order the first points crowd at one end, so they must be replaced.
  std::ranges::sort(samples, {}, [](const GpSample& sample) { return sample.input[0]; });
  SparseGp process(kHillPrior, 30);
  const auto error = [&](double offset) {
    double total = 0.0;
    for (int i = 0; i < 200; ++i) {
      const GpInput x = somewhere(random);
      total += square(process.mean(x).value - hills(x) - offset);
    }
    return std::sqrt(total / 200);
  };
  EXPECT_EQ(0, testing::allocations_in([&] {
              for (const GpSample& sample : samples) process.learn(sample);
              process.learn({{std::nan("")}, 1.0});
            }));
  EXPECT_EQ(process.size(), 30);
  EXPECT_LT(error(0.0), 0.06);

  const SparseGp stored(process.posterior(), 40);
  const GpInput x = somewhere(random);
  EXPECT_NEAR(stored.mean(x).value, process.mean(x).value, 1e-8);
  EXPECT_NEAR(stored.variance(x), process.variance(x), 1e-8);

  for (const GpSample& sample : noisy_hills(400, random)) {
    process.forget(1e-4);
    process.learn({sample.input, sample.target + 1.0});
  }
  EXPECT_LT(error(1.0), 0.1);
}

TEST(SparseGp, FallsBackToZeroFarFromItsData) {
  Random random(5);
  SparseGp process(kHillPrior, 40);
  for (const GpSample& sample : noisy_hills(200, random)) process.learn(sample);
  for (const double far : {30.0, -1e6, 1e200}) {
    EXPECT_NEAR(process.mean({0.0, far}).value, 0.0, 1e-9);
    EXPECT_NEAR(process.variance({0.0, far}), square(1.2) + square(0.7), 1e-9);
  }
  EXPECT_THAT(testing::error_of([] { SparseGp({.noise = 0.0}, 4); }), HasSubstr("positive"));
  EXPECT_THAT(testing::error_of([] { SparseGp(kHillPrior, 257); }), HasSubstr("1 to 256"));
}

/// Steps of a vehicle with more mass and softer tyres than the default one, and with drag.
std::vector<Transition> heavy_steps(int count, Random& random) {
  const Vehicle heavy{.mass = 1500, .front_stiffness = 70000, .rear_stiffness = 80000};
  std::vector<Transition> steps(count);
  for (Transition& step : steps) {
    step.from = {.speed = random.uniform(5, 20),
                 .steer = random.normal(0.04),
                 .accel = random.normal(),
                 .lateral_speed = random.normal(0.2),
                 .yaw_rate = random.normal(0.2)};
    step.rates = {random.normal(0.1), random.normal(2.0)};
    step.to = advance_pacejka(heavy, step.from, step.rates, 0.1);
    step.to.speed -= 2e-4 * square(step.from.speed);
  }
  return steps;
}

TEST(LearnedDynamics, RemovesMostOfTheErrorWhetherFittedOrLearnedOnline) {
  Random random(6);
  LearnedDynamics online({}, 0.1);
  for (const Transition& step : heavy_steps(300, random)) {
    online.learn(online.input_of(step.from, step.rates), online.residual_of(step));
  }
  for (const auto& model : {online, LearnedDynamics::fit({}, 0.1, heavy_steps(120, random))}) {
    LearnedDynamics::Outputs before{};
    LearnedDynamics::Outputs after{};
    for (const Transition& step : heavy_steps(100, random)) {
      const VehicleState next = model.predict(step.from, step.rates);
      after[0] += square(next.speed - step.to.speed);
      after[1] += square(next.lateral_speed - step.to.lateral_speed);
      after[2] += square(next.yaw_rate - step.to.yaw_rate);
      for (int i = 0; i < 3; ++i) before[i] += square(model.residual_of(step)[i]);
    }
    for (int i = 0; i < 3; ++i) EXPECT_LT(std::sqrt(after[i] / before[i]), 0.25) << i;
    EXPECT_EQ(model.predict({.steer = 0.1}, {}).yaw_rate, 0.0);
  }

  // Where the correction fades in, where it holds, and where its trend fades out.
  for (const double speed : {0.7, 10.0, 38.0}) {
    const GpInput x{speed, 0.1, 0.2, 0.05, 1.0, 0.1};
    for (int i = 0; i < LearnedDynamics::kInputs; ++i) {
      const auto at = [&](double change) {
        GpInput moved = x;
        moved[i] += change;
        return online.correction(moved)[1].value;
      };
      EXPECT_NEAR(online.correction(x)[1].gradient[i], (at(1e-5) - at(-1e-5)) / 2e-5, 1e-6);
    }
  }
}

TEST(LearnedDynamics, ItsBandFollowsNoiseThatItWasNotToldOf) {
  Random random(9);
  LearnedDynamics model({}, 0.1);
  const GpInput input{10.0};
  for (const double noise : {0.6, 0.03}) {
    int inside = 0;
    for (int i = 0; i < 1500; ++i) {
      const double residual = random.normal(noise);
      inside += i >= 500 && square(residual) < 4.0 * model.variance(input)[0] ? 1 : 0;
      model.calibrate(input, {residual, 0.0, 0.0});
    }
    EXPECT_NEAR(inside, 950, 25) << noise;
  }
}

}  // namespace
}  // namespace wayfield
