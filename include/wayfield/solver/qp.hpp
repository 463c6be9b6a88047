#pragma once

#include <array>
#include <vector>

#include "wayfield/base/interval.hpp"

namespace wayfield {

/// What it costs to break a row by `e`: `linear * e + quadratic * e^2 / 2`. Both are at least zero
/// and one is positive. By default the row is hard.
struct Penalty {
  double linear = kInfinity;
  double quadratic = 0.0;

  bool hard() const { return linear == kInfinity; }
};

/// A quadratic program over a chain of stages. Stage k has the variables z = (x, u):
///
///     minimise    the sum of  z' hessian z / 2 + gradient' z,  and of the soft rows' penalties
///     subject to  x[0] = initial_state,  x[k+1] = dynamics z + offset,
///                 lower <= z <= upper,   row.coefficients' z <= row.limit,
///                 u = 0 from stage `control_horizon` on, and in the last stage.
///
/// Bounds on the variables that these lines fix are ignored. To bound an input and its rate, and to
/// hold it beyond the control horizon, make it a state and its rate the input.
template <int NX, int NU>
struct Qp {
  static constexpr int kSize = NX + NU;
  static constexpr int kMaxRows = 24;  ///< In one stage.
  using Vector = std::array<double, kSize>;

  struct Row {
    Vector coefficients{};
    double limit = 0.0;
    Penalty penalty;
  };

  struct Stage {
    std::array<Vector, kSize> hessian{};  ///< Symmetric and positive semidefinite.
    Vector gradient{};
    std::array<Vector, NX> dynamics{};
    std::array<double, NX> offset{};
    Vector lower = filled(-kInfinity);
    Vector upper = filled(kInfinity);
    int row_count = 0;
    std::array<Row, kMaxRows> rows;
  };

  /// The solution at one stage.
  struct Point {
    Vector z{};
    Vector lower_multipliers{};
    Vector upper_multipliers{};
    std::array<double, kMaxRows> row_multipliers{};
  };

  explicit Qp(int steps) : stages(steps + 1), control_horizon(steps) {}

  static constexpr Vector filled(double value) {
    Vector vector{};
    vector.fill(value);
    return vector;
  }

  std::array<double, NX> initial_state{};
  std::vector<Stage> stages;
  int control_horizon;
};

}  // namespace wayfield
