#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <vector>

#include "wayfield/solver/qp.hpp"

namespace wayfield::testing {

/// A staged problem written out as one dense problem in the free inputs and the rows' excesses:
/// minimise v' hessian v / 2 + gradient' v, subject to rows v <= limits.
class DenseQp {
 public:
  template <int NX, int NU>
  explicit DenseQp(const Qp<NX, NU>& problem) {
    const int steps = static_cast<int>(problem.stages.size()) - 1;
    int size = inputs_ = NU * std::min(problem.control_horizon, steps);
    for (const auto& stage : problem.stages) {
      for (int i = 0; i < stage.row_count; ++i) size += stage.rows[i].penalty.hard() ? 0 : 1;
    }
    hessian_ = Eigen::MatrixXd::Zero(size, size);
    gradient_ = Eigen::VectorXd::Zero(size);

    // The stage's variables are map v + shift.
    Eigen::MatrixXd map = Eigen::MatrixXd::Zero(NX + NU, size);
    Eigen::VectorXd shift = Eigen::VectorXd::Zero(NX + NU);
    shift.head(NX) = vector_of(problem.initial_state);
    int excess = inputs_;
    for (int k = 0; k <= steps; ++k) {
      const auto& stage = problem.stages[k];
      const bool free = NU * k < inputs_;
      map.bottomRows(NU).setZero();
      if (free) map.block(NX, NU * k, NU, NU).setIdentity();
      const Eigen::MatrixXd hessian = matrix_of(stage.hessian);
      hessian_ += map.transpose() * hessian * map;
      gradient_ += map.transpose() * (hessian * shift + vector_of(stage.gradient));
      for (int a = k == 0 ? NX : 0; a < (free ? NX + NU : NX); ++a) {
        add_row(map.row(a), stage.upper[a] - shift[a]);
        add_row(-map.row(a), shift[a] - stage.lower[a]);
      }
      for (int i = 0; i < stage.row_count; ++i) {
        const auto& row = stage.rows[i];
        Eigen::VectorXd normal = map.transpose() * vector_of(row.coefficients);
        if (!row.penalty.hard()) {
          normal[excess] = -1.0;
          hessian_(excess, excess) = row.penalty.quadratic;
          gradient_[excess] = row.penalty.linear;
          add_row(-Eigen::VectorXd::Unit(size, excess++), 0.0);
        }
        add_row(normal, row.limit - shift.dot(vector_of(row.coefficients)));
      }
      const Eigen::MatrixXd dynamics = matrix_of(stage.dynamics);
      map.topRows(NX) = (dynamics * map).eval();
      shift.head(NX) = (dynamics * shift + vector_of(stage.offset)).eval();
    }
  }

  /// The best inputs, by Hildreth's coordinate ascent on the dual. The Hessian must be definite.
  Eigen::VectorXd solve() const {
    const Eigen::LLT<Eigen::MatrixXd> factors(hessian_);
    Eigen::VectorXd v = factors.solve(-gradient_);
    std::vector<Eigen::VectorXd> moves;
    moves.reserve(rows_.size());
    for (const Eigen::VectorXd& row : rows_) moves.emplace_back(factors.solve(row));
    std::vector<double> multipliers(rows_.size());
    for (double largest = 1.0; largest > 1e-10;) {
      largest = 0.0;
      for (std::size_t i = 0; i < rows_.size(); ++i) {
        const double ascent = (rows_[i].dot(v) - limits_[i]) / rows_[i].dot(moves[i]);
        const double change = std::max(ascent, -multipliers[i]);
        multipliers[i] += change;
        v -= change * moves[i];
        largest = std::max(largest, std::abs(change));
      }
    }
    return v.head(inputs_);
  }

 private:
  template <std::size_t N>
  static Eigen::VectorXd vector_of(const std::array<double, N>& values) {
    return Eigen::Map<const Eigen::VectorXd>(values.data(), N);
  }

  template <class Rows>
  static Eigen::MatrixXd matrix_of(const Rows& rows) {
    Eigen::MatrixXd matrix(rows.size(), rows[0].size());
    for (std::size_t i = 0; i < rows.size(); ++i) matrix.row(i) = vector_of(rows[i]);
    return matrix;
  }

  void add_row(const Eigen::VectorXd& row, double limit) {
    if (limit == kInfinity || row.isZero(0.0)) return;
    rows_.push_back(row);
    limits_.push_back(limit);
  }

  int inputs_ = 0;
  Eigen::MatrixXd hessian_;
  Eigen::VectorXd gradient_;
  std::vector<Eigen::VectorXd> rows_;
  std::vector<double> limits_;
};

}  // namespace wayfield::testing
