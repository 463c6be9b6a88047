#pragma once

#include <array>
#include <span>
#include <vector>

namespace wayfield {

inline constexpr int kMaxGpInputs = 8;

/// Entries past `GpPrior::inputs` are not read.
using GpInput = std::array<double, kMaxGpInputs>;

struct GpSample {
  GpInput input{};
  double target = 0.0;
};

/// A squared-exponential kernel with a length scale per input, white noise, and optionally a
/// linear trend. The trend holds within `reach` of `centre`, and is gone at about three times that.
struct GpPrior {
  int inputs = 1;
  GpInput length{1, 1, 1, 1, 1, 1, 1, 1};
  double signal = 1.0;  ///< Standard deviation of the kernel's part.
  double noise = 0.1;   ///< Standard deviation of a target about the function.
  double trend = 0.0;   ///< Standard deviation of the offset, and of each slope over `reach`.
  GpInput centre{};
  GpInput reach{1, 1, 1, 1, 1, 1, 1, 1};
};

/// The posterior mean at one input.
struct GpMean {
  double value = 0.0;
  GpInput gradient{};
};

/// Exact regression. It is built in cubic time, so it suits up to a few thousand samples.
class ExactGp {
 public:
  /// Throws InputError if a scale of the prior is not positive, or a sample not finite.
  ExactGp(const GpPrior& prior, std::span<const GpSample> samples);

  double mean(const GpInput& input) const;
  /// Of the function. That of a new target is larger by the square of the noise.
  double variance(const GpInput& input) const;

  double log_likelihood() const;
  /// By the logarithm of each length, then of the signal, the noise and the trend.
  std::vector<double> log_likelihood_gradient() const;

 private:
  std::vector<double> covariances(const GpInput& input) const;

  GpPrior prior_;
  std::vector<GpSample> samples_;
  std::vector<double> factor_;   ///< The lower Cholesky factor of the targets' covariance.
  std::vector<double> weights_;  ///< That covariance's inverse times the targets.
};

/// The prior, with or without a trend, under which `samples` are most likely. Of many samples it
/// takes `at_most`, evenly spread. Throws InputError for fewer than two.
GpPrior most_likely_prior(std::span<const GpSample> samples, int inputs, bool with_trend,
                          int at_most = 400);

/// Up to `count` of the samples' inputs, each the one that those before it explain least.
std::vector<GpInput> choose_inducing_points(const GpPrior& prior, std::span<const GpSample> samples,
                                            int count);

/// Sparse regression by FITC, which learns one sample at a time. No call but the constructors
/// allocates or throws, and none takes longer than in proportion to the square of the capacity.
/// Far from the data the mean is zero.
class SparseGp {
 public:
  static constexpr int kMaxCapacity = 256;

  /// All that has been learned, to store it.
  struct Posterior {
    GpPrior prior;
    std::vector<GpInput> points;
    /// Of the trend's `inputs + 1` terms and then the points, each standard normal in the prior.
    std::vector<double> weights;
    std::vector<double> covariance;  ///< Of `weights`: the lower triangle, row by row.
  };

  /// Has room for `capacity` inducing points, and starts with `points`. Both constructors throw
  /// InputError for a bad prior, or sizes that do not fit.
  SparseGp(const GpPrior& prior, int capacity, std::span<const GpInput> points = {});
  SparseGp(const Posterior& posterior, int capacity);

  GpMean mean(const GpInput& input) const;
  /// Of the function. That of a new target is larger by the square of the noise.
  double variance(const GpInput& input) const;

  /// Conditions on a sample, and keeps the inducing points. One that is not finite is passed over.
  void condition(const GpSample& sample);
  /// As `condition`, but a novel input first becomes an inducing point. When there is no room, it
  /// replaces the most redundant one.
  void learn(const GpSample& sample);
  /// Moves the uncertainty `share` of the way back to the prior's, so that new samples count more.
  void forget(double share);

  const GpPrior& prior() const { return prior_; }
  int size() const { return size_; }
  int capacity() const { return capacity_; }
  Posterior posterior() const;

 private:
  struct Features;

  int terms() const { return prior_.inputs + 1; }
  void features_at(const GpInput& input, Features& features) const;
  void add_point(const GpInput& input);
  void remove_point(int index);
  void refresh_coefficients();

  GpPrior prior_;
  int capacity_;
  int size_ = 0;
  int stride_;                        ///< Of the rows of every matrix. Unused entries are zero.
  std::vector<double> points_;        ///< A row per input.
  std::vector<double> whitening_;     ///< The inverse Cholesky factor of the points' correlation.
  std::vector<double> weights_;       ///< As in `Posterior`.
  std::vector<double> covariance_;    ///< Of `weights_`.
  std::vector<double> coefficients_;  ///< The mean's share of each point's correlation.
};

/// A process with a trend, for samples in order of time. Neighbours in time share their noise,
/// which the likelihood takes for fine detail. So blocks are left out in turn, and their errors say
/// how far to stretch the most likely lengths, and to raise the noise and the uncertainty. Where
/// it does not clearly lower those errors, its mean is zero.
SparseGp fit_to_series(std::span<const GpSample> samples, int inputs, int points, int capacity);

}  // namespace wayfield
