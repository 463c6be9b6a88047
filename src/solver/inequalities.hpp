#pragma once

// The interior-point algebra of inequalities, four at a time. Each inequality `value <= 0` is
// eliminated into a `weight` on the square of its change and a `force` on its change.

#include "base/simd.hpp"

namespace wayfield::qp {

using simd::Lanes;

/// What a Newton direction does to all slacks and multipliers.
struct StepSummary {
  Lanes slack_shrink{};  ///< The largest share of itself that a slack loses in a full step.
  Lanes dual_shrink{};
  Lanes slack_moved{};  ///< The three terms by which the sum of slack * dual changes.
  Lanes dual_moved{};
  Lanes both_moved{};
};

/// How far the iterate is from a solution, but for its gradient.
struct Residuals {
  Lanes complementarity{};
  Lanes primal{};
  Lanes penalty_balance{};
};

/// A positive slack and its multiplier. Unused lanes keep slack one and multiplier zero.
struct Pair {
  Lanes live{};  ///< One in the lanes in use, else zero.
  Lanes slack{};
  Lanes dual{};
  Lanes inverse_slack{};
  Lanes pull{};  ///< The product aimed at, over the slack.
  Lanes slack_step{};
  Lanes dual_step{};

  Lanes ratio() const { return dual * inverse_slack; }

  void start(Lanes first_slack, Lanes first_dual) {
    slack = live > 0.0 ? first_slack : simd::all(1.0);
    dual = live > 0.0 ? first_dual : Lanes{};
    slack_step = dual_step = Lanes{};
  }

  void advance(double primal_length, double dual_length, Residuals& residuals) {
    slack += primal_length * slack_step;
    dual += dual_length * dual_step;
    inverse_slack = 1.0 / slack;
    pull = Lanes{};
    residuals.complementarity += slack * dual;
  }

  /// Mehrotra's corrector: aims at `product`, less the second-order term of the predictor's step.
  void aim(double product, double correction) {
    pull = live * (product - correction * slack_step * dual_step) * inverse_slack;
  }

  void set_step(Lanes step, StepSummary& summary) {
    slack_step = live * step;
    dual_step = pull - dual - ratio() * slack_step;
    summary.slack_shrink = simd::max(summary.slack_shrink, -slack_step * inverse_slack);
    summary.dual_shrink = simd::max(summary.dual_shrink, -dual_step / dual);
    summary.slack_moved += slack_step * dual;
    summary.dual_moved += slack * dual_step;
    summary.both_moved += slack_step * dual_step;
  }
};

struct HardBlock {
  Pair pair;
  Lanes value{};
  Lanes change{};  ///< Of `value`, along the Newton direction.

  Lanes residual() const { return pair.live * (value + pair.slack); }
  Lanes weight() const { return pair.ratio(); }
  Lanes force() const { return pair.pull + pair.ratio() * residual(); }

  void advance(double primal_length, double dual_length, Residuals& residuals) {
    value += primal_length * change;
    pair.advance(primal_length, dual_length, residuals);
    residuals.primal = simd::max(residuals.primal, simd::abs(residual()));
  }

  void aim(double product, double correction) { pair.aim(product, correction); }

  void set_step(Lanes value_change, StepSummary& summary) {
    change = value_change;
    pair.set_step(-residual() - change, summary);
  }
};

/// Rows `value <= excess`, where the excess is penalised. Lanes whose `excess` is not live are
/// hard.
struct SoftBlock {
  Pair pair;
  Pair excess;
  Lanes value{};
  Lanes change{};
  Lanes linear{};
  Lanes quadratic{};
  Lanes give{};  ///< How far the excess grows per unit of force on it.

  Lanes residual() const { return pair.live * (value + pair.slack - excess.live * excess.slack); }
  Lanes price() const { return linear + quadratic * excess.slack; }
  Lanes hard_force() const { return pair.pull + pair.ratio() * residual(); }
  Lanes excess_drive() const { return hard_force() + excess.pull - price(); }
  Lanes force() const { return hard_force() - pair.ratio() * give * excess_drive(); }
  Lanes weight() const {
    return pair.ratio() * (1.0 - excess.live + give * (quadratic + excess.ratio()));
  }

  void advance(double primal_length, double dual_length, Residuals& residuals) {
    value += primal_length * change;
    pair.advance(primal_length, dual_length, residuals);
    excess.advance(primal_length, dual_length, residuals);
    give = excess.live / (quadratic + pair.ratio() + excess.ratio() + (1.0 - excess.live));
    residuals.primal = simd::max(residuals.primal, simd::abs(residual()));
    residuals.penalty_balance = simd::max(
        residuals.penalty_balance, excess.live * simd::abs(price() - pair.dual - excess.dual));
  }

  void aim(double product, double correction) {
    pair.aim(product, correction);
    excess.aim(product, correction);
  }

  void set_step(Lanes value_change, StepSummary& summary) {
    change = value_change;
    const Lanes growth = give * (excess_drive() + pair.ratio() * change);
    pair.set_step(growth - residual() - change, summary);
    excess.set_step(growth, summary);
  }
};

}  // namespace wayfield::qp
