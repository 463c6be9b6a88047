// Fits Gaussian processes for bench/evaluate_dynamics.py. Each line of input is six inputs and a
// target; the first COUNT are for fitting. Usage: gp_bench COUNT
// Prints the lengths, signal, noise, log likelihood and seconds of the fit; then the microseconds
// of a sparse process's mean, variance and update; then, for each other line, the exact mean and
// variance and the sparse ones.

#include <fmt/format.h>

#include <ctime>
#include <iostream>

#include "vehicle/learned_dynamics.hpp"

namespace wayfield {
namespace {

constexpr int kGpBenchInputs = LearnedDynamics::kInputs;

template <class Work>
double cpu_seconds_of(Work work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

void time_full_process(GpPrior prior, std::span<const GpSample> samples) {
  prior.trend = prior.signal;
  for (double& length : prior.length) length *= 0.1;  // So that every point is used, and replaced.
  SparseGp process(prior, LearnedDynamics::kCapacity);
  for (const GpSample& sample : samples) process.learn(sample);
  const auto microseconds = [&](auto call) {
    constexpr int kRepeats = 10;
    const double seconds = cpu_seconds_of([&] {
      for (int i = 0; i < kRepeats; ++i) std::ranges::for_each(samples, call);
    });
    return 1e6 * seconds / kRepeats / static_cast<double>(samples.size());
  };
  fmt::print("{} ", microseconds([&](const GpSample& sample) { process.mean(sample.input); }));
  fmt::print("{} ", microseconds([&](const GpSample& sample) { process.variance(sample.input); }));
  fmt::print("{}\n", microseconds([&](const GpSample& sample) { process.learn(sample); }));
}

}  // namespace
}  // namespace wayfield

int main(int argc, char** argv) try {
  using namespace wayfield;
  std::vector<GpSample> samples;
  for (GpSample sample; std::cin >> sample.input[0]; samples.push_back(sample)) {
    for (int i = 1; i < kGpBenchInputs; ++i) std::cin >> sample.input[i];
    std::cin >> sample.target;
  }
  const int count = std::min(argc > 1 ? std::stoi(argv[1]) : 0, static_cast<int>(samples.size()));
  const std::span<const GpSample> training = std::span(samples).first(count);
  GpPrior prior;
  const double seconds =
      cpu_seconds_of([&] { prior = most_likely_prior(training, kGpBenchInputs, false, count); });
  const ExactGp exact(prior, training);
  fmt::print("{} {} {} {} {}\n", fmt::join(std::span(prior.length).first(kGpBenchInputs), " "),
             prior.signal, prior.noise, exact.log_likelihood(), seconds);
  time_full_process(prior, samples);
  constexpr int kPoints = LearnedDynamics::kFittedPoints;
  SparseGp sparse(prior, kPoints, choose_inducing_points(prior, training, kPoints));
  for (const GpSample& sample : training) sparse.condition(sample);
  for (const GpSample& sample : std::span(samples).subspan(count)) {
    fmt::print("{} {} {} {}\n", exact.mean(sample.input), exact.variance(sample.input),
               sparse.mean(sample.input).value, sparse.variance(sample.input));
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
