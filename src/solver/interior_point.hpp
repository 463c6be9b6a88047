#pragma once

#include <span>
#include <type_traits>

#include "solver/stage.hpp"
#include "wayfield/solver/qp_solver.hpp"

namespace wayfield::qp {

/// One run of Mehrotra's method. Every iterate obeys the dynamics, so no costates are kept.
template <int NX, int NU>
class InteriorPoint {
 public:
  using Problem = Qp<NX, NU>;
  using Solution = std::span<typename Problem::Point>;

  InteriorPoint(std::span<Stage<NX, NU>> stages, const QpOptions& options)
      : stages_(stages), options_(options) {}

  QpResult solve(const Problem& problem, Solution solution) {
    start(problem, solution);
    QpResult result;
    Lengths lengths{0.0, 0.0};
    for (;; ++result.iterations) {
      const Residuals residuals = advance(lengths);
      const double gap = simd::sum(residuals.complementarity);
      result.status = judge(residuals, result.iterations);
      if (result.status != QpStatus::kIterationLimit) break;
      if (result.iterations == options_.max_iterations) break;

      factorise();
      const StepSummary predictor = direction();
      const Lengths reach = longest_steps(predictor, 1.0);
      const double left = gap > 0.0 ? std::max(gap_after(gap, predictor, reach) / gap, 0.0) : 0.0;
      const double product = std::max(left * left * left * gap / pairs_, 0.1 * options_.tolerance);
      // After a short predictor, the full second-order term would overshoot.
      const double correction = std::min(1.0, 3.0 * std::min(reach.primal, reach.dual));
      for (auto& stage : stages_) stage.aim(product, correction);
      lengths = longest_steps(direction(), std::clamp(1.0 - left, 0.99, 0.9999));
      // Unequal lengths converge faster, but with a Hessian they can cycle.
      if (result.iterations >= kUnequalIterations) {
        lengths.primal = lengths.dual = 0.95 * std::min(lengths.primal, lengths.dual);
      }
    }
    for (std::size_t k = 0; k < stages_.size(); ++k) stages_[k].store(solution[k]);
    return result;
  }

 private:
  using Vector = typename Stage<NX, NU>::Vector;
  using Matrix = typename Stage<NX, NU>::Matrix;

  static constexpr Start kCold{1.0, 10.0};
  static constexpr Start kWarm{0.03, 0.03};
  static constexpr int kUnequalIterations = 18;
  static constexpr double kLargestInput = 1e4;

  struct Lengths {
    double primal = 1.0;
    double dual = 1.0;
  };

  static Lengths longest_steps(const StepSummary& summary, double share) {
    return {share / std::max(simd::largest(summary.slack_shrink), share),
            share / std::max(simd::largest(summary.dual_shrink), share)};
  }

  static double gap_after(double gap, const StepSummary& summary, Lengths lengths) {
    return gap +
           simd::sum(lengths.primal * summary.slack_moved + lengths.dual * summary.dual_moved +
                     lengths.primal * lengths.dual * summary.both_moved);
  }

  void start(const Problem& problem, Solution solution) {
    static constexpr typename Problem::Point kNoGuess{};
    const int steps = static_cast<int>(stages_.size()) - 1;
    Vector z;
    for (int i = 0; i < NX; ++i) z[i] = problem.initial_state[i];
    for (int k = 0; k <= steps; ++k) {
      const auto& source = problem.stages[k];
      const auto& guess = options_.warm_start ? solution[k] : kNoGuess;
      auto& stage = stages_[k];
      stage.load(source, k > 0, k < std::min(problem.control_horizon, steps));
      for (int a = NX; a < NX + NU && stage.riccati.has_inputs; ++a) z[a] = guess.z[a];
      stage.z = z;
      pairs_ += stage.start(options_.warm_start ? kWarm : kCold, guess);
      z = stage.riccati.next_states(z);
      for (int i = 0; i < NX; ++i) z[i] += source.offset[i];
    }
    pairs_ = std::max(pairs_, 1.0);
  }

  Residuals advance(Lengths lengths) {
    Residuals residuals;
    for (auto& stage : stages_) stage.advance(lengths.primal, lengths.dual, residuals);
    return residuals;
  }

  void factorise() {
    std::array<Matrix, 2> hessians;  // Of this stage and the next, in turn.
    for (std::size_t k = stages_.size(); k-- > 0;) {
      auto& stage = stages_[k];
      Matrix& hessian = hessians[k % 2];
      stage.barrier_hessian(hessian);
      if (k + 1 < stages_.size()) stage.riccati.add_cost_to_go(hessians[1 - k % 2], hessian);
      stage.riccati.eliminate_inputs(hessian, options_.regularisation);
    }
  }

  /// Sweeps the Lagrangian's gradient, with `multiplier(block)`, back through the factorisation.
  /// Returns its largest part along an input.
  template <class Multiplier>
  double sweep_back(Multiplier multiplier) {
    Vector next;
    double largest = 0.0;
    for (std::size_t k = stages_.size(); k-- > 0;) {
      auto& stage = stages_[k];
      Vector gradient = stage.with_constraints(stage.cost_gradient(), multiplier);
      stage.riccati.add_gradient_to_go(next, gradient);
      largest = std::max(largest, stage.riccati.eliminate_inputs(gradient));
      next = gradient;
    }
    return largest;
  }

  StepSummary direction() {
    sweep_back([](const auto& block) { return block.force(); });
    StepSummary summary;
    Vector step;
    for (auto& stage : stages_) {
      stage.riccati.choose_inputs(step);
      stage.step = step;
      step = stage.riccati.next_states(stage.step);
    }
    for (auto& stage : stages_) stage.complete_step(summary);
    return summary;
  }

  /// kIterationLimit stands for "not yet".
  QpStatus judge(const Residuals& residuals, int iteration) {
    const double mean_product = simd::sum(residuals.complementarity) / pairs_;
    if (!std::isfinite(mean_product) || !iterate_is_finite()) return QpStatus::kInvalid;
    if (simd::largest(residuals.primal) > options_.tolerance) {
      return iteration >= 4 && proves_infeasible() ? QpStatus::kInfeasible
                                                   : QpStatus::kIterationLimit;
    }
    if (iteration == 0 || mean_product > options_.tolerance) return QpStatus::kIterationLimit;
    const double slope = sweep_back([](const auto& block) { return block.pair.dual; });
    const double worst = std::max(slope, simd::largest(residuals.penalty_balance));
    return worst <= options_.tolerance * gradient_scale() ? QpStatus::kSolved
                                                          : QpStatus::kIterationLimit;
  }

  /// Whatever is not finite in an earlier stage reaches the last one through the dynamics.
  bool iterate_is_finite() const {
    return std::isfinite(stages_.back().z.dot(stages_.back().cost_gradient()));
  }

  double gradient_scale() {
    Lanes scale = simd::all(1.0);
    for (auto& stage : stages_) {
      for (const Lanes& chunk : stage.cost_gradient().chunks) {
        scale = simd::max(scale, simd::abs(chunk));
      }
      stage.for_each_block([&](const auto& block) { scale = simd::max(scale, block.pair.dual); });
    }
    return simd::largest(scale);
  }

  /// Farkas: the hard constraints, summed by their multipliers, are broken by more than any
  /// inputs could mend.
  bool proves_infeasible() {
    const auto hard_multiplier = [](const auto& block) -> Lanes {
      if constexpr (std::is_base_of_v<SoftBlock, std::decay_t<decltype(block)>>) {
        return (1.0 - block.excess.live) * block.pair.dual;
      } else {
        return block.pair.dual;
      }
    };
    Lanes broken{};
    for (auto& stage : stages_) {
      stage.for_each_block(
          [&](const auto& block) { broken += hard_multiplier(block) * block.value; });
    }
    double unmendable = simd::sum(broken);
    Vector next;
    for (std::size_t k = stages_.size(); k-- > 0 && unmendable > 0.0;) {
      auto& stage = stages_[k];
      Vector gradient = stage.with_constraints(Vector{}, hard_multiplier);
      stage.riccati.add_gradient_to_go(next, gradient);
      for (int a = NX; a < NX + NU && stage.riccati.has_inputs; ++a) {
        unmendable -= std::abs(gradient[a]) * (kLargestInput + std::abs(stage.z[a]));
      }
      next = gradient;
    }
    return unmendable > 0.0;
  }

  std::span<Stage<NX, NU>> stages_;
  QpOptions options_;
  double pairs_ = 0.0;
};

}  // namespace wayfield::qp
