// FITC is linear regression on whitened kernel features, in which the variance that the features
// leave unexplained counts as noise. So a sample is one Kalman update of the weights, and a new
// inducing point is one more weight, independent of the rest.

#include <algorithm>

#include "learning/dense.hpp"
#include "learning/gp_prior.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

using GpRow = std::array<double, dense::padded(SparseGp::kMaxCapacity + kMaxGpInputs + 1)>;

int checked_capacity(int capacity, std::size_t points) {
  if (capacity < 1 || capacity > SparseGp::kMaxCapacity ||
      points > static_cast<std::size_t>(capacity)) {
    throw InputError("a sparse Gaussian process has room for 1 to 256 inducing points");
  }
  return capacity;
}

/// The correlation of `input` with the vector of points that starts at `points`.
simd::Lanes correlations(const GpPrior& prior, const GpInput& per_length, const GpInput& input,
                         const double* points, int stride) {
  simd::Lanes distance{};
  for (int i = 0; i < prior.inputs; ++i, points += stride) {
    const simd::Lanes apart = (dense::load(points) - input[i]) * per_length[i];
    distance += apart * apart;
  }
  return dense::decay(0.5 * distance);
}

GpInput reciprocals(GpInput values) {
  for (double& value : values) value = 1.0 / value;
  return values;
}

/// A plane rotation of pairs of numbers.
struct Givens {
  void turn(double& a, double& b) const {
    const double first = cosine * a + sine * b;
    b = cosine * b - sine * a;
    a = first;
  }
  void turn(double* a, double* b, int count, int stride) const {
    for (int i = 0; i < count * stride; i += stride) turn(a[i], b[i]);
  }

  double cosine;
  double sine;
};

/// Closes the gap of one of `count` blocks of `size` numbers, and zeroes the last.
void erase_block(double* blocks, int index, int count, std::ptrdiff_t size = 1) {
  std::fill_n(std::copy(blocks + (index + 1) * size, blocks + count * size, blocks + index * size),
              size, 0.0);
}

void erase_row_and_column(std::vector<double>& matrix, int index, int count, int stride) {
  erase_block(matrix.data(), index, count, stride);
  for (int row = 0; row < count * stride; row += stride) erase_block(&matrix[row], index, count);
}

}  // namespace

struct SparseGp::Features {
  GpRow values;        ///< In the order of the weights, then zeros up to a whole vector.
  double unexplained;  ///< The share of the kernel's variance that the points do not carry.
  double faded;        ///< Variance of the trend, where it has faded.
};

SparseGp::SparseGp(const GpPrior& prior, int capacity, std::span<const GpInput> points)
    : prior_(gp::checked(prior)),
      capacity_(checked_capacity(capacity, points.size())),
      stride_(dense::padded(capacity + terms())),
      points_(static_cast<std::size_t>(prior.inputs) * stride_),
      whitening_(static_cast<std::size_t>(capacity) * stride_),
      weights_(stride_),
      covariance_(static_cast<std::size_t>(stride_) * stride_),
      coefficients_(stride_) {
  for (int i = 0; i < terms(); ++i) covariance_[i * stride_ + i] = 1.0;
  for (const GpInput& point : points) {
    if (!gp::is_finite(prior, {point})) throw InputError("an inducing point is not finite");
    add_point(point);
  }
}

SparseGp::SparseGp(const Posterior& posterior, int capacity)
    : SparseGp(posterior.prior, capacity, posterior.points) {
  const std::size_t count = terms() + size_;
  if (posterior.weights.size() != count || posterior.covariance.size() != count * (count + 1) / 2) {
    throw InputError("the weights or their covariance do not match the number of points");
  }
  std::ranges::copy(posterior.weights, weights_.begin());
  auto entry = posterior.covariance.begin();
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      covariance_[i * stride_ + j] = covariance_[j * stride_ + i] = *entry++;
    }
  }
  refresh_coefficients();
}

SparseGp::Posterior SparseGp::posterior() const {
  Posterior result{prior_, std::vector<GpInput>(size_)};
  for (int j = 0; j < size_; ++j) {
    for (int i = 0; i < prior_.inputs; ++i) result.points[j][i] = points_[i * stride_ + j];
  }
  for (int i = 0; i < terms() + size_; ++i) {
    result.weights.push_back(weights_[i]);
    for (int j = 0; j <= i; ++j) result.covariance.push_back(covariance_[i * stride_ + j]);
  }
  return result;
}

GpMean SparseGp::mean(const GpInput& input) const {
  return simd::dispatch([&] {
    const GpInput per_length = reciprocals(prior_.length);
    GpRow shares;
    simd::Lanes total{};
    for (int j = 0; j < size_; j += simd::kLanes) {
      const simd::Lanes share = dense::load(&coefficients_[j]) *
                                correlations(prior_, per_length, input, &points_[j], stride_);
      dense::store(share, &shares[j]);
      total += share;
    }
    const double kernel = simd::sum(total);
    const gp::Trend trend(prior_, input);
    const double linear = dense::dot(trend.terms.data(), weights_.data(), terms());
    GpMean result{kernel + linear};
    for (int i = 0, row = 0; i < prior_.inputs; ++i, row += stride_) {
      const double moment = dense::dot(shares.data(), &points_[row], dense::padded(size_));
      result.gradient[i] = (moment - kernel * input[i]) * per_length[i] * per_length[i] +
                           weights_[i + 1] * trend.terms[0] / prior_.reach[i] +
                           linear * trend.fading[i];
    }
    return result;
  });
}

void SparseGp::features_at(const GpInput& input, Features& features) const {
  simd::dispatch([&] {
    const GpInput per_length = reciprocals(prior_.length);
    GpRow near;
    for (int j = 0; j < size_; j += simd::kLanes) {
      dense::store(correlations(prior_, per_length, input, &points_[j], stride_), &near[j]);
    }
    const gp::Trend trend(prior_, input);
    std::fill_n(features.values.begin(), stride_, 0.0);
    std::copy_n(trend.terms.begin(), terms(), features.values.begin());
    double explained = 0.0;
    for (int j = 0, row = 0; j < size_; ++j, row += stride_) {
      const double whitened = dense::dot(&whitening_[row], near.data(), dense::padded(j + 1));
      features.values[terms() + j] = prior_.signal * whitened;
      explained += whitened * whitened;
    }
    features.unexplained = std::max(1.0 - explained, 0.0);
    features.faded = trend.faded_variance(prior_);
  });
}

double SparseGp::variance(const GpInput& input) const {
  Features features;
  features_at(input, features);
  const double of_weights = simd::dispatch([&] {
    const int count = terms() + size_;
    const double* values = features.values.data();
    double total = 0.0;
    for (int i = 0, row = 0; i < count; ++i, row += stride_) {
      total += values[i] * dense::dot(&covariance_[row], values, dense::padded(count));
    }
    return total;
  });
  return std::max(of_weights, 0.0) + prior_.signal * prior_.signal * features.unexplained +
         features.faded;
}

void SparseGp::condition(const GpSample& sample) {
  if (!gp::is_finite(prior_, sample)) return;
  Features features;
  features_at(sample.input, features);
  simd::dispatch([&] {
    const int count = terms() + size_;
    const double* values = features.values.data();
    GpRow gain;
    for (int i = 0, row = 0; i < count; ++i, row += stride_) {
      gain[i] = dense::dot(&covariance_[row], values, dense::padded(count));
    }
    const double spread = std::sqrt(std::max(dense::dot(gain.data(), values, count), 0.0) +
                                    prior_.signal * prior_.signal * features.unexplained +
                                    prior_.noise * prior_.noise);
    for (int i = 0; i < count; ++i) gain[i] /= spread;
    const double surprise = sample.target - dense::dot(weights_.data(), values, count);
    dense::add(surprise / spread, gain.data(), weights_.data(), count);
    for (int i = 0, row = 0; i < count; ++i, row += stride_) {
      dense::add(-gain[i], gain.data(), &covariance_[row], count);
    }
    refresh_coefficients();
  });
}

void SparseGp::learn(const GpSample& sample) {
  constexpr double kNovel = 1e-3;  // Of the kernel's variance.
  constexpr double kMargin = 2.0;  // Keeps points from changing places for little gain.
  if (!gp::is_finite(prior_, sample)) return;
  Features features;
  features_at(sample.input, features);
  if (features.unexplained > kNovel && size_ == capacity_) {
    // A point's precision is the inverse of what the others leave unexplained of it.
    GpRow precision{};
    for (int i = 0, row = 0; i < size_; ++i, row += stride_) {
      for (int j = 0; j <= i; ++j) precision[j] += whitening_[row + j] * whitening_[row + j];
    }
    const auto redundant = std::ranges::max_element(precision);
    if (features.unexplained * *redundant > kMargin) {
      remove_point(static_cast<int>(redundant - precision.begin()));
    }
  }
  if (features.unexplained > kNovel && size_ < capacity_) add_point(sample.input);
  condition(sample);
}

void SparseGp::forget(double share) {
  if (!(share > 0.0)) return;
  share = std::min(share, 1.0);
  for (double& entry : covariance_) entry *= 1.0 - share;
  for (int i = 0; i < terms() + size_; ++i) covariance_[i * stride_ + i] += share;
}

void SparseGp::add_point(const GpInput& input) {
  Features features;
  features_at(input, features);
  const double scale = 1.0 / std::sqrt(features.unexplained + gp::kJitter);
  const int last = size_ * stride_;
  for (int j = 0, row = 0; j < size_; ++j, row += stride_) {
    const double whitened = features.values[terms() + j] / prior_.signal;
    dense::add(-scale * whitened, &whitening_[row], &whitening_[last], j + 1);
  }
  whitening_[last + size_] = scale;
  for (int i = 0; i < prior_.inputs; ++i) points_[i * stride_ + size_] = input[i];
  const int weight = terms() + size_++;
  covariance_[weight * stride_ + weight] = 1.0;
}

/// Rotates the features until only one depends on the point, and drops that one.
void SparseGp::remove_point(int index) {
  const int count = terms() + size_;
  const int own = terms() + index;
  const auto row = [this](std::vector<double>& matrix, int i) {
    return &matrix[static_cast<std::size_t>(i) * stride_];
  };
  for (int j = index + 1; j < size_; ++j) {
    const double a = row(whitening_, index)[index];
    const double b = row(whitening_, j)[index];
    const double length = std::sqrt(a * a + b * b);
    const Givens rotation{a / length, b / length};
    const int other = terms() + j;
    rotation.turn(row(whitening_, index), row(whitening_, j), j + 1, 1);
    rotation.turn(weights_[own], weights_[other]);
    rotation.turn(row(covariance_, own), row(covariance_, other), count, 1);
    rotation.turn(&covariance_[own], &covariance_[other], count, stride_);
  }
  erase_row_and_column(whitening_, index, size_, stride_);
  erase_row_and_column(covariance_, own, count, stride_);
  erase_block(weights_.data(), own, count);
  for (int i = 0; i < prior_.inputs; ++i) erase_block(row(points_, i), index, size_);
  --size_;
}

void SparseGp::refresh_coefficients() {
  std::ranges::fill(coefficients_, 0.0);
  for (int j = 0, row = 0; j < size_; ++j, row += stride_) {
    dense::add(prior_.signal * weights_[terms() + j], &whitening_[row], coefficients_.data(),
               dense::padded(j + 1));
  }
}

}  // namespace wayfield
