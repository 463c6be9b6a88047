#include <algorithm>

#include "learning/dense.hpp"
#include "learning/gp_prior.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/base/interval.hpp"

namespace wayfield {
namespace {

/// A prior on the scale of the data.
GpPrior first_guess(std::span<const GpSample> samples, int inputs, bool with_trend) {
  GpPrior prior = gp::checked({.inputs = inputs});
  for (int i = 0; i < inputs; ++i) {
    const auto [low, high] =
        std::ranges::minmax(samples, {}, [i](const GpSample& sample) { return sample.input[i]; });
    prior.centre[i] = 0.5 * (low.input[i] + high.input[i]);
    const double half = 0.5 * (high.input[i] - low.input[i]);
    prior.length[i] = prior.reach[i] = half > 1e-9 ? half : 1.0;
  }
  double power = 0.0;
  for (const GpSample& sample : samples) power += sample.target * sample.target;
  const double size = std::max(std::sqrt(power / static_cast<double>(samples.size())), 1e-9);
  prior.signal = with_trend ? 0.5 * size : size;
  prior.noise = 0.3 * size;
  prior.trend = with_trend ? size : 0.0;
  return prior;
}

/// One scale of the prior, moved by resilient propagation: steps of its logarithm go by the sign
/// of the gradient, and grow while that sign holds. It needs no line search and no scaling.
struct Climber {
  Climber(double& scale, Interval factors)
      : value(&scale), bounds{factors.low * scale, factors.high * scale} {}

  /// Returns what the step gains, to first order.
  double climb(double slope) {
    const bool overshot = slope * last_slope < 0.0;
    if (slope * last_slope > 0.0) step = std::min(1.2 * step, 1.0);
    if (overshot) step *= 0.5;
    last_slope = overshot ? 0.0 : slope;
    const double next = bounds.clamp(*value * std::exp(std::copysign(step, slope)));
    const double gain = slope * std::log(next / *value);
    if (!overshot) *value = next;
    return gain;
  }

  double* value;
  Interval bounds;
  double step = 0.2;
  double last_slope = 0.0;
};

/// The errors over blocks of samples, each predicted from the others.
struct BlockErrors {
  BlockErrors(const SparseGp& blank, std::span<const GpSample> samples) {
    constexpr std::size_t kBlocks = 5;
    const auto count = static_cast<double>(samples.size());
    for (std::size_t block = 0; block < kBlocks; ++block) {
      const std::size_t begin = block * samples.size() / kBlocks;
      const std::size_t end = (block + 1) * samples.size() / kBlocks;
      SparseGp process = blank;
      for (const GpSample& sample : samples.first(begin)) process.condition(sample);
      for (const GpSample& sample : samples.subspan(end)) process.condition(sample);
      double gain = 0.0;
      for (const GpSample& sample : samples.subspan(begin, end - begin)) {
        misses.push_back(sample.target - process.mean(sample.input).value);
        mean_square += misses.back() * misses.back() / count;
        target_square += sample.target * sample.target / count;
        gain += sample.target * sample.target - misses.back() * misses.back();
      }
      blocks_lost += gain < 0.0 ? 1 : 0;
    }
  }

  /// Whether the process is clearly better than none, and not by the luck of a few blocks.
  bool pays() const { return mean_square < 0.6 * target_square && blocks_lost <= 1; }

  /// The integrated autocorrelation time: how many samples tell as much as an independent one.
  double repeats() const {
    constexpr double kFaded = 0.05;
    const int count = static_cast<int>(misses.size());
    double total = 1.0;
    for (int lag = 1; lag < std::min(count / 20, 200); ++lag) {
      const double correlation =
          dense::dot(misses.data(), &misses[lag], count - lag) / (mean_square * count);
      if (!(correlation > kFaded)) break;
      total += 2.0 * correlation;
    }
    return total;
  }

  std::vector<double> misses;
  double mean_square = 0.0;
  double target_square = 0.0;
  int blocks_lost = 0;
};

/// Sure of a mean of zero where `prior` reaches, with all that was seen there as noise.
SparseGp mere_noise(GpPrior prior, double size, int capacity) {
  prior.noise = prior.trend = std::max(size, 1e-9);
  prior.signal = 0.2 * prior.noise;
  const std::size_t terms = prior.inputs + 1;
  return {{prior, {}, std::vector<double>(terms), std::vector<double>(terms * (terms + 1) / 2)},
          capacity};
}

}  // namespace

GpPrior most_likely_prior(std::span<const GpSample> samples, int inputs, bool with_trend,
                          int at_most) {
  constexpr int kMaxSteps = 100;
  constexpr double kSettled = 0.01;  // Of the log likelihood.
  if (samples.size() < 2 || at_most < 2) throw InputError("a fit needs at least two samples");
  const std::size_t count = std::min<std::size_t>(samples.size(), at_most);
  std::vector<GpSample> chosen(count);
  for (std::size_t i = 0; i < count; ++i) chosen[i] = samples[i * samples.size() / count];

  GpPrior prior = first_guess(samples, inputs, with_trend);
  std::vector<Climber> climbers;
  climbers.reserve(inputs + 3);
  for (int i = 0; i < inputs; ++i) climbers.emplace_back(prior.length[i], Interval{0.02, 30.0});
  climbers.emplace_back(prior.signal, Interval{1e-3, 10.0});
  climbers.emplace_back(prior.noise, Interval{3e-3, 10.0});
  if (with_trend) climbers.emplace_back(prior.trend, Interval{1e-3, 30.0});

  GpPrior best = prior;
  double best_likelihood = -kInfinity;
  for (int step = 0; step < kMaxSteps; ++step) {
    const ExactGp process(prior, chosen);
    if (process.log_likelihood() > best_likelihood) {
      best_likelihood = process.log_likelihood();
      best = prior;
    }
    const std::vector<double> gradient = process.log_likelihood_gradient();
    double gain = 0.0;
    for (std::size_t i = 0; i < climbers.size(); ++i) gain += climbers[i].climb(gradient[i]);
    if (gain < kSettled) break;
  }
  return best;
}

std::vector<GpInput> choose_inducing_points(const GpPrior& prior, std::span<const GpSample> samples,
                                            int count) {
  gp::checked(prior);
  // A Cholesky factorisation of the samples' correlation that pivots on the largest diagonal.
  const int rows = static_cast<int>(samples.size());
  std::vector<double> unexplained(rows, 1.0);
  std::vector<std::vector<double>> columns;
  std::vector<GpInput> points;
  while (std::ssize(points) < std::min(count, rows)) {
    const auto pivot = std::ranges::max_element(unexplained) - unexplained.begin();
    if (unexplained[pivot] < 10.0 * gp::kJitter) break;
    points.push_back(samples[pivot].input);
    std::vector<double> column(rows);
    for (int i = 0; i < rows; ++i)
      column[i] = gp::correlation(prior, samples[i].input, points.back());
    for (const auto& other : columns) dense::add(-other[pivot], other.data(), column.data(), rows);
    const double scale = 1.0 / std::sqrt(unexplained[pivot]);
    for (int i = 0; i < rows; ++i) {
      column[i] *= scale;
      unexplained[i] -= column[i] * column[i];
    }
    columns.push_back(std::move(column));
  }
  return points;
}

SparseGp fit_to_series(std::span<const GpSample> samples, int inputs, int points, int capacity) {
  GpPrior prior = most_likely_prior(samples, inputs, true);
  GpPrior best = prior;
  double repeats = 1.0;
  double least = kInfinity;
  double target_square = 0.0;
  bool pays = false;
  for (int doublings = 0; doublings < 4; ++doublings) {
    const BlockErrors errors({prior, capacity, choose_inducing_points(prior, samples, points)},
                             samples);
    if (errors.mean_square < least) {
      least = errors.mean_square;
      repeats = errors.repeats();
      pays = errors.pays();
      target_square = errors.target_square;
      best = prior;
      best.noise = std::max(prior.noise, std::sqrt(least));
    }
    for (double& length : prior.length) length *= 2.0;
  }
  if (!pays)
    return mere_noise(first_guess(samples, inputs, true), std::sqrt(target_square), capacity);
  const std::vector<GpInput> chosen = choose_inducing_points(best, samples, points);
  const auto posterior_under = [&](GpPrior assumed, double noise_factor) {
    assumed.noise *= noise_factor;
    SparseGp process(assumed, capacity, chosen);
    for (const GpSample& sample : samples) process.condition(sample);
    return process.posterior();
  };
  // Shared noise leaves the estimate sound, but less certain than so many samples would suggest.
  SparseGp::Posterior posterior = posterior_under(best, 1.0);
  posterior.covariance = posterior_under(best, std::sqrt(repeats)).covariance;
  return {posterior, capacity};
}

}  // namespace wayfield
