#include <algorithm>
#include <numbers>

#include "learning/dense.hpp"
#include "learning/gp_prior.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

/// Matrices here are lower triangles, stored row by row.
std::size_t row_start(int row) { return static_cast<std::size_t>(row) * (row + 1) / 2; }

/// Solves the first `count` rows of `factor` x = `vector`, in place.
void solve_lower(const std::vector<double>& factor, double* vector, int count) {
  for (int i = 0; i < count; ++i) {
    const double* row = &factor[row_start(i)];
    vector[i] = (vector[i] - dense::dot(row, vector, i)) / row[i];
  }
}

/// The same, with the transpose of `factor`.
void solve_upper(const std::vector<double>& factor, double* vector, int count) {
  for (int i = count - 1; i >= 0; --i) {
    const double* row = &factor[row_start(i)];
    vector[i] /= row[i];
    dense::add(-vector[i], row, vector, i);
  }
}

/// Replaces a matrix by its Cholesky factor. No pivot is less than `least`, but for rounding.
void factorise(std::vector<double>& matrix, int count, double least) {
  for (int i = 0; i < count; ++i) {
    double* row = &matrix[row_start(i)];
    solve_lower(matrix, row, i);
    row[i] = std::sqrt(std::max(row[i] - dense::dot(row, row, i), least));
  }
}

/// The inverse of the matrix that has the Cholesky factor `factor`.
std::vector<double> inverse_of(const std::vector<double>& factor, int count) {
  std::vector<double> inverse(factor.size());
  std::vector<double> row(count);  // Of the factor's inverse.
  for (int i = 0; i < count; ++i) {
    std::fill_n(row.begin(), i, 0.0);
    row[i] = 1.0;
    solve_upper(factor, row.data(), i + 1);
    for (int j = 0; j <= i; ++j) dense::add(row[j], row.data(), &inverse[row_start(j)], j + 1);
  }
  return inverse;
}

std::vector<gp::Trend> trends_at(const GpPrior& prior, std::span<const GpSample> samples) {
  std::vector<gp::Trend> trends;
  for (const GpSample& sample : samples) trends.emplace_back(prior, sample.input);
  return trends;
}

}  // namespace

const GpPrior& gp::checked(const GpPrior& prior) {
  const auto usable = [](double scale) { return scale > 1e-100 && scale < 1e100; };
  bool good = prior.inputs >= 1 && prior.inputs <= kMaxGpInputs && usable(prior.signal) &&
              usable(prior.noise) && (prior.trend == 0.0 || usable(prior.trend));
  for (int i = 0; good && i < prior.inputs; ++i) {
    good = usable(prior.length[i]) && usable(prior.reach[i]) && std::isfinite(prior.centre[i]);
  }
  if (!good) throw InputError("a Gaussian process needs 1 to 8 inputs, and positive scales");
  return prior;
}

ExactGp::ExactGp(const GpPrior& prior, std::span<const GpSample> samples)
    : prior_(gp::checked(prior)), samples_(samples.begin(), samples.end()) {
  const int count = static_cast<int>(samples.size());
  const std::vector<gp::Trend> trends = trends_at(prior, samples);
  factor_.reserve(row_start(count));
  for (int i = 0; i < count; ++i) {
    if (!gp::is_finite(prior, samples[i])) throw InputError("a sample is not finite");
    for (int j = 0; j <= i; ++j) {
      factor_.push_back(trends[i].dot(trends[j]) +
                        prior.signal * prior.signal *
                            gp::correlation(prior, samples[i].input, samples[j].input));
    }
    factor_.back() += prior.noise * prior.noise;
    weights_.push_back(samples[i].target);
  }
  simd::dispatch([&] { factorise(factor_, count, prior.noise * prior.noise); });
  solve_lower(factor_, weights_.data(), count);
  solve_upper(factor_, weights_.data(), count);
}

std::vector<double> ExactGp::covariances(const GpInput& input) const {
  const gp::Trend trend(prior_, input);
  std::vector<double> result;
  result.reserve(samples_.size());
  for (const GpSample& sample : samples_) {
    result.push_back(trend.dot({prior_, sample.input}) +
                     prior_.signal * prior_.signal * gp::correlation(prior_, input, sample.input));
  }
  return result;
}

double ExactGp::mean(const GpInput& input) const {
  return dense::dot(covariances(input).data(), weights_.data(), static_cast<int>(weights_.size()));
}

double ExactGp::variance(const GpInput& input) const {
  const int count = static_cast<int>(samples_.size());
  std::vector<double> explained = covariances(input);
  solve_lower(factor_, explained.data(), count);
  const gp::Trend trend(prior_, input);
  const double before = prior_.signal * prior_.signal + trend.dot(trend);
  return std::max(before - dense::dot(explained.data(), explained.data(), count), 0.0) +
         trend.faded_variance(prior_);
}

double ExactGp::log_likelihood() const {
  double total = 0.0;
  for (int i = 0; i < std::ssize(samples_); ++i) {
    total -= 0.5 * samples_[i].target * weights_[i] + std::log(factor_[row_start(i) + i]) +
             0.5 * std::log(2.0 * std::numbers::pi);
  }
  return total;
}

std::vector<double> ExactGp::log_likelihood_gradient() const {
  const int count = static_cast<int>(samples_.size());
  const int inputs = prior_.inputs;
  const std::vector<double> inverse = simd::dispatch([&] { return inverse_of(factor_, count); });
  const std::vector<gp::Trend> trends = trends_at(prior_, samples_);
  std::vector<double> gradient(inputs + 3);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j <= i; ++j) {
      // The derivative by this entry of the covariance, and by its mirror image.
      const double slope =
          (i == j ? 0.5 : 1.0) * (weights_[i] * weights_[j] - inverse[row_start(i) + j]);
      const GpInput& a = samples_[i].input;
      const GpInput& b = samples_[j].input;
      const double kernel = slope * prior_.signal * prior_.signal * gp::correlation(prior_, a, b);
      for (int k = 0; k < inputs; ++k) gradient[k] += kernel * (a[k] - b[k]) * (a[k] - b[k]);
      gradient[inputs] += 2.0 * kernel;
      if (i == j) gradient[inputs + 1] += 2.0 * slope * prior_.noise * prior_.noise;
      gradient[inputs + 2] += 2.0 * slope * trends[i].dot(trends[j]);
    }
  }
  for (int k = 0; k < inputs; ++k) gradient[k] /= prior_.length[k] * prior_.length[k];
  return gradient;
}

}  // namespace wayfield
