#pragma once

#include <span>

#include "solver/inequalities.hpp"
#include "solver/riccati.hpp"
#include "wayfield/solver/qp.hpp"

namespace wayfield::qp {

using simd::packed;

/// Where slacks and multipliers begin.
struct Start {
  double least_slack = 0.0;
  double product = 0.0;  ///< Of a slack and its multiplier, at least.
};

/// One stage of a problem, packed into vectors, with its part of the iterate.
template <int NX, int NU>
class Stage {
 public:
  using Problem = Qp<NX, NU>;
  using Riccati = RiccatiStage<NX, NU>;
  using Vector = typename Riccati::Vector;
  using Matrix = typename Riccati::Matrix;
  static constexpr int kSize = NX + NU;

  Riccati riccati;
  Vector z;
  Vector step;

  void load(const typename Problem::Stage& source, bool has_states, bool has_inputs) {
    riccati.load(source.dynamics, has_inputs);
    for (int a = 0; a < kSize; ++a) hessian_[a] = packed(source.hessian[a]);
    linear_cost_ = packed(source.gradient);
    bound_count_ = 0;
    load_bounds(source.lower, -1.0, has_states ? 0 : NX, has_inputs ? kSize : NX);
    load_bounds(source.upper, 1.0, has_states ? 0 : NX, has_inputs ? kSize : NX);
    load_rows(std::span(source.rows).first(source.row_count));
  }

  /// Sets slacks and multipliers to suit `z`, and returns how many pairs of them there are.
  double start(const Start& from, const typename Problem::Point& guess) {
    step = Vector{};
    Lanes pairs{};
    const Vector lower_guess = packed(guess.lower_multipliers);
    const Vector upper_guess = packed(guess.upper_multipliers);
    for (Bounds& bounds : this->bounds()) {
      bounds.value = bounds.sign * z.chunks[bounds.chunk] - bounds.limit;
      bounds.change = Lanes{};
      const Lanes slack = simd::max(-bounds.value, simd::all(from.least_slack));
      const Lanes dual = (bounds.sign < 0.0 ? lower_guess : upper_guess).chunks[bounds.chunk];
      bounds.pair.start(slack, simd::max(from.product / slack, dual));
      pairs += bounds.pair.live;
    }
    const auto row_guess = packed(guess.row_multipliers);
    for (int block = 0; block < row_block_count_; ++block) {
      Rows& rows = rows_[block];
      rows.value = rows.times(z) - rows.limit;
      rows.change = Lanes{};
      start_rows(rows, from, row_guess.chunks[block]);
      pairs += rows.pair.live + rows.excess.live;
    }
    return simd::sum(pairs);
  }

  /// Moves along the last direction.
  void advance(double primal_length, double dual_length, Residuals& residuals) {
    z.add(primal_length, step);
    Vector gradient = linear_cost_;
#pragma GCC unroll 10
    for (int a = 0; a < kSize; ++a) gradient.add(z[a], hessian_[a]);
    cost_gradient_ = gradient;
    for_each_block([&](auto& block) { block.advance(primal_length, dual_length, residuals); });
  }

  void aim(double product, double correction) {
    for_each_block([&](auto& block) { block.aim(product, correction); });
  }

  /// The Hessian of the cost and the barrier.
  void barrier_hessian(Matrix& hessian) {
    Vector diagonal;
    for (const Bounds& bounds : this->bounds()) diagonal.chunks[bounds.chunk] += bounds.weight();
#pragma GCC unroll 10
    for (int a = 0; a < kSize; ++a) {
      Lanes unit{};
      unit[a % simd::kLanes] = 1.0;
      hessian[a] = hessian_[a];
      hessian[a].chunks[a / simd::kLanes] += unit * diagonal.chunks[a / simd::kLanes];
    }
    for (const Rows& rows : this->rows()) {
      const Lanes weight = rows.weight();
      std::array<Vector, simd::kLanes> weighted;
      for (int l = 0; l < simd::kLanes; ++l) weighted[l].add(weight[l], rows.coefficients[l]);
#pragma GCC unroll 10
      for (int a = 0; a < kSize; ++a) {
        Vector row = hessian[a];
        for (int l = 0; l < simd::kLanes; ++l) row.add(rows.coefficients[l][a], weighted[l]);
        hessian[a] = row;
      }
    }
  }

  const Vector& cost_gradient() const { return cost_gradient_; }

  /// Adds the inequalities' gradients, each times `multiplier(block)`.
  template <class Multiplier>
  Vector with_constraints(Vector gradient, Multiplier multiplier) {
    for (const Bounds& bounds : this->bounds()) {
      gradient.chunks[bounds.chunk] += bounds.sign * multiplier(bounds);
    }
    for (const Rows& rows : this->rows()) {
      const Lanes factors = multiplier(rows);
      for (int l = 0; l < simd::kLanes; ++l) gradient.add(factors[l], rows.coefficients[l]);
    }
    return gradient;
  }

  /// Works out the steps of slacks and multipliers from `step`.
  void complete_step(StepSummary& summary) {
    for (Bounds& bounds : this->bounds()) {
      bounds.set_step(bounds.sign * step.chunks[bounds.chunk], summary);
    }
    for (Rows& rows : this->rows()) rows.set_step(rows.times(step), summary);
  }

  template <class Action>
  void for_each_block(Action action) {
    for (Bounds& bounds : this->bounds()) action(bounds);
    for (Rows& rows : this->rows()) action(rows);
  }

  void store(typename Problem::Point& point) {
    point = {};
    for (int a = 0; a < kSize; ++a) point.z[a] = z[a];
    for (const Bounds& bounds : this->bounds()) {
      auto& multipliers = bounds.sign < 0.0 ? point.lower_multipliers : point.upper_multipliers;
      const int first = bounds.chunk * simd::kLanes;
      for (int a = first; a < std::min(first + simd::kLanes, kSize); ++a) {
        multipliers[a] = bounds.pair.dual[a - first];
      }
    }
    for (int i = 0; i < row_block_count_ * simd::kLanes; ++i) {
      point.row_multipliers[i] = rows_[i / simd::kLanes].pair.dual[i % simd::kLanes];
    }
  }

 private:
  /// `sign * z <= limit` for one chunk of z.
  struct Bounds : HardBlock {
    Lanes limit{};
    double sign = 1.0;
    int chunk = 0;
  };

  struct Rows : SoftBlock {
    Lanes limit{};
    std::array<Vector, simd::kLanes> coefficients;
    simd::Packed<kSize * simd::kLanes> columns;

    Lanes times(const Vector& vector) const {
      Lanes product{};
#pragma GCC unroll 10
      for (int a = 0; a < kSize; ++a) product += vector[a] * columns.chunks[a];
      return product;
    }
  };

  std::span<Bounds> bounds() { return std::span(bounds_).first(bound_count_); }
  std::span<Rows> rows() { return std::span(rows_).first(row_block_count_); }

  void load_bounds(const typename Problem::Vector& limits, double sign, int first, int end) {
    const Vector all_limits = packed(limits);
    for (int chunk = 0; chunk < Vector::kChunks; ++chunk) {
      const Lanes index = Lanes{0, 1, 2, 3} + static_cast<double>(chunk * simd::kLanes);
      const Lanes limit = sign * all_limits.chunks[chunk];
      const auto live =
          (index >= simd::all(first)) & (index < simd::all(end)) & (limit != kInfinity);
      Bounds& bounds = bounds_[bound_count_];
      bounds.pair.live = live ? simd::all(1.0) : Lanes{};
      bounds.limit = live ? limit : Lanes{};
      bounds.sign = sign;
      bounds.chunk = chunk;
      if (simd::sum(bounds.pair.live) > 0.0) ++bound_count_;
    }
  }

  void load_rows(std::span<const typename Problem::Row> source) {
    static constexpr typename Problem::Row kPadding{};
    const int count = static_cast<int>(source.size());
    row_block_count_ = (count + simd::kLanes - 1) / simd::kLanes;
    for (int i = 0; i < row_block_count_ * simd::kLanes; ++i) {
      const auto& row = i < count ? source[i] : kPadding;
      const bool soft = !row.penalty.hard();
      const int lane = i % simd::kLanes;
      Rows& rows = rows_[i / simd::kLanes];
      rows.coefficients[lane] = packed(row.coefficients);
      for (int a = 0; a < kSize; ++a) rows.columns[a * simd::kLanes + lane] = row.coefficients[a];
      rows.limit[lane] = row.limit;
      rows.pair.live[lane] = i < count ? 1.0 : 0.0;
      rows.excess.live[lane] = soft ? 1.0 : 0.0;
      rows.linear[lane] = soft ? row.penalty.linear : 0.0;
      rows.quadratic[lane] = soft ? row.penalty.quadratic : 0.0;
    }
  }

  /// A soft row starts feasible, with its two multipliers adding up to the price of its excess.
  static void start_rows(Rows& rows, const Start& from, Lanes guess) {
    const Lanes least = simd::all(from.least_slack);
    const Lanes broken = rows.excess.live * simd::max(rows.value, Lanes{});
    const Lanes slack = simd::max(broken - rows.value, least);
    const Lanes dual = simd::max(from.product / slack, guess);
    const Lanes spare_price = simd::max(rows.linear + rows.quadratic * broken - dual, dual);
    const Lanes excess = broken + simd::min(from.product / spare_price, least);
    rows.pair.start(slack, dual);
    rows.excess.start(excess, simd::max(from.product / excess, spare_price));
  }

  Matrix hessian_;
  Vector linear_cost_;
  Vector cost_gradient_;
  int bound_count_ = 0;
  int row_block_count_ = 0;
  std::array<Bounds, 2 * Vector::kChunks> bounds_;
  std::array<Rows, Problem::kMaxRows / simd::kLanes> rows_;
};

}  // namespace wayfield::qp
