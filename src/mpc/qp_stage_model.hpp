#pragma once

#include <algorithm>

#include "wayfield/mpc/term.hpp"

namespace wayfield {

/// Writes a stage's local model into a QP whose variables are changes from the operating point.
/// With six states, derivatives by lateral speed and yaw rate are dropped.
template <int NX>
class QpStageModel final : public StageModel {
 public:
  using Problem = Qp<NX, 2>;

  /// Clears all of `stage` but its dynamics.
  QpStageModel(typename Problem::Stage& stage, const OperatingPoint& at) : stage_(stage) {
    const StateVector state = to_vector(at.state);
    std::copy_n(state.begin(), NX, values_.begin());
    values_[NX] = at.rates.steer;
    values_[NX + 1] = at.rates.jerk;
    stage.hessian = {};
    stage.gradient = {};
    stage.lower.fill(-kInfinity);
    stage.upper.fill(kInfinity);
    stage.row_count = 0;
  }

  /// The costs and the penalties at the operating point.
  double merit() const { return merit_; }
  const typename Problem::Stage& stage() const { return stage_; }

  void add_cost(double cost, double slope, double curvature, Gradient gradient) override {
    merit_ += cost;
    for (const Partial& a : gradient) {
      const int i = index_of(a.variable);
      if (i < 0) continue;
      stage_.gradient[i] += slope * a.value;
      for (const Partial& b : gradient) {
        const int j = index_of(b.variable);
        if (j >= 0) stage_.hessian[i][j] += curvature * (a.value * b.value);
      }
    }
  }

  void add_limit(double value, Gradient gradient, Penalty penalty) override {
    if (value > 0.0) {
      merit_ +=
          value * (penalty.hard() ? kHardPrice : penalty.linear + penalty.quadratic * value / 2);
    }
    typename Problem::Row* row = nullptr;
    if (stage_.row_count < Problem::kMaxRows) {
      row = &stage_.rows[stage_.row_count++];
    } else {
      row = &*std::max_element(stage_.rows.begin(), stage_.rows.end(),
                               [](auto& a, auto& b) { return a.limit < b.limit; });
      if (row->limit <= -value) return;
    }
    *row = {{}, -value, penalty};
    for (const Partial& partial : gradient) {
      const int i = index_of(partial.variable);
      if (i >= 0) row->coefficients[i] += partial.value;
    }
  }

  void bound(Variable variable, Interval range) override {
    const int i = index_of(variable);
    if (i < 0) return;
    stage_.lower[i] = std::max(stage_.lower[i], range.low - values_[i]);
    stage_.upper[i] = std::min(stage_.upper[i], range.high - values_[i]);
  }

 private:
  static constexpr double kHardPrice =
      1e4;  // In the merit, per unit by which a hard row is broken.

  static int index_of(Variable variable) {
    const int index = static_cast<int>(variable);
    if (index >= kStateCount) return index - kStateCount + NX;
    return index < NX ? index : -1;
  }

  typename Problem::Stage& stage_;
  typename Problem::Vector values_;
  double merit_ = 0.0;
};

}  // namespace wayfield
