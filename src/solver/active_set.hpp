#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "solver/riccati.hpp"
#include "wayfield/solver/qp_solver.hpp"

namespace wayfield::qp {

/// One stage of a problem, with a guess at which of its limits matter. They are numbered: the lower
/// bounds, the upper bounds, the rows.
template <int NX, int NU>
struct GuessedStage {
  static constexpr int kSize = NX + NU;
  static constexpr int kFirstRow = 2 * kSize;

  RiccatiStage<NX, NU> riccati;
  simd::Packed<kSize> z;
  std::uint64_t pinned = 0;  ///< A bit for each limit that is just met.
  std::uint64_t paying = 0;  ///< A bit for each row that is broken, at its price.
  std::array<double, kFirstRow + Qp<NX, NU>::kMaxRows> multipliers;  ///< Of those two kinds.
};

/// A primal-dual active-set method: solves with a guess at the limits that matter, mends the guess,
/// and repeats. Most QPs of a drive need one Riccati recursion, and few need many. It may cycle, so
/// it gives up soon.
template <int NX, int NU>
class ActiveSet {
 public:
  using Problem = Qp<NX, NU>;
  using Solution = std::span<typename Problem::Point>;

  ActiveSet(std::span<GuessedStage<NX, NU>> stages, const Problem& problem,
            const QpOptions& options)
      : stages_(stages), problem_(problem), options_(options) {}

  /// Writes `solution` only if the status is kSolved.
  QpResult solve(Solution solution) {
    start(solution);
    QpResult result{QpStatus::kIterationLimit, 0};
    while (result.iterations < std::min(kMostIterations, options_.max_iterations)) {
      ++result.iterations;
      factorise();
      drive();
      if (mend_guess()) continue;
      if (!is_stationary()) break;
      store(solution);
      result.status = QpStatus::kSolved;
      break;
    }
    return result;
  }

 private:
  using Guessed = GuessedStage<NX, NU>;
  using Vector = typename RiccatiStage<NX, NU>::Vector;
  using Matrix = typename RiccatiStage<NX, NU>::Matrix;
  static constexpr int kSize = NX + NU;
  static constexpr int kFirstRow = Guessed::kFirstRow;

  static constexpr int kMostIterations = 16;
  /// A pinned limit is held by its multiplier, and by a spring this stiff.
  static constexpr double kStiffness = 1e8;
  static constexpr double kLeastWarmMultiplier = 0.05;

  /// `normal' z <= level`.
  struct Limit {
    Vector normal;
    double level = 0.0;
    Penalty penalty;
  };

  static constexpr std::uint64_t bit(int index) { return std::uint64_t{1} << index; }

  template <class Visit>
  static void for_each_bit(std::uint64_t bits, Visit visit) {
    for (; bits != 0; bits &= bits - 1) visit(std::countr_zero(bits));
  }

  int size() const { return static_cast<int>(stages_.size()); }

  Limit limit(int k, int index) const {
    const auto& source = problem_.stages[k];
    if (index >= kFirstRow) {
      const auto& row = source.rows[index - kFirstRow];
      return {simd::packed(row.coefficients), row.limit, row.penalty};
    }
    const int a = index % kSize;
    const double sign = index < kSize ? -1.0 : 1.0;
    return {Vector::unit(a, sign), sign * (index < kSize ? source.lower : source.upper)[a], {}};
  }

  /// The limits that the problem has at a stage: none on a variable that is fixed.
  std::uint64_t limits_of(int k) const {
    const std::uint64_t variables =
        bit(stages_[k].riccati.has_inputs ? kSize : NX) - bit(k > 0 ? 0 : NX);
    return variables | variables << kSize | (bit(problem_.stages[k].row_count) - 1) << kFirstRow;
  }

  void start(Solution guess) {
    for (int k = 0; k < size(); ++k) {
      Guessed& stage = stages_[k];
      stage.riccati.load(problem_.stages[k].dynamics,
                         k < std::min(problem_.control_horizon, size() - 1));
      stage.pinned = stage.paying = 0;
      if (!options_.warm_start) continue;
      for_each_bit(limits_of(k), [&](int index) {
        const double multiplier = stage.multipliers[index] = multiplier_in(guess[k], index);
        if (!(multiplier > kLeastWarmMultiplier)) return;
        const Limit each = limit(k, index);
        if (each.level < kInfinity)
          (multiplier < each.penalty.linear ? stage.pinned : stage.paying) |= bit(index);
      });
    }
  }

  void factorise() {
    std::array<Matrix, 2> hessians;  // Of this stage and the next, in turn.
    Vector next;
    for (int k = size(); k-- > 0;) {
      const auto& source = problem_.stages[k];
      Guessed& stage = stages_[k];
      Matrix& hessian = hessians[k % 2];
#pragma GCC unroll 10
      for (int a = 0; a < kSize; ++a) hessian[a] = simd::packed(source.hessian[a]);
      Vector gradient = simd::packed(source.gradient);
      for_each_bit(stage.pinned | stage.paying, [&](int index) {
        const Limit each = limit(k, index);
        const bool pinned = (stage.pinned & bit(index)) != 0;
        const double weight = pinned ? kStiffness : each.penalty.quadratic;
        const double force = pinned ? stage.multipliers[index] : each.penalty.linear;
        gradient.add(force - weight * each.level, each.normal);
#pragma GCC unroll 10
        for (int a = 0; a < kSize; ++a) hessian[a].add(weight * each.normal[a], each.normal);
      });
      if (k + 1 < size()) {
        const Matrix& to_go = hessians[1 - k % 2];
#pragma GCC unroll 8
        for (int i = 0; i < NX; ++i) next.add(source.offset[i], to_go[i]);
        stage.riccati.add_cost_to_go(to_go, hessian);
        stage.riccati.add_gradient_to_go(next, gradient);
      }
      stage.riccati.eliminate_inputs(hessian, options_.regularisation);
      stage.riccati.eliminate_inputs(gradient);
      next = gradient;
    }
  }

  void drive() {
    Vector z;
    z.add(1.0, simd::packed(problem_.initial_state));
    for (int k = 0; k < size(); ++k) {
      stages_[k].riccati.choose_inputs(z);
      stages_[k].z = z;
      z = stages_[k].riccati.next_states(stages_[k].z);
      z.add(1.0, simd::packed(problem_.stages[k].offset));
    }
  }

  /// Returns whether another iteration is needed.
  bool mend_guess() {
    // Pinning a state drags its neighbours in time along. So of a run of stages that break such
    // limits, only the worst is pinned.
    struct {
      int stage = 0;
      int index = -1;
      double excess = 0.0;
    } worst;
    bool unsettled = false;
    for (int k = 0; k < size(); ++k) {
      Guessed& stage = stages_[k];
      const std::uint64_t broken = broken_at(k) & ~(stage.pinned | stage.paying);
      for_each_bit(stage.pinned | stage.paying,
                   [&](int index) { unsettled = review(k, index) || unsettled; });
      bool in_run = false;
      for_each_bit(broken, [&](int index) {
        unsettled = true;
        const Limit each = limit(k, index);
        const double excess = each.normal.dot(stage.z) - each.level;
        stage.multipliers[index] = 0.0;
        if (each.penalty.linear == 0.0) {
          stage.paying |= bit(index);
        } else if (index < kFirstRow && index % kSize >= NX) {
          stage.pinned |= bit(index);
        } else {
          in_run = true;
          if (!(excess <= worst.excess)) worst = {k, index, excess};
        }
      });
      if (worst.index < 0 || (in_run && k + 1 < size())) continue;
      stages_[worst.stage].pinned |= bit(worst.index);
      worst = {};
    }
    return unsettled;
  }

  /// Whatever is not a number counts as broken.
  std::uint64_t broken_at(int k) const {
    const auto& source = problem_.stages[k];
    const Vector& z = stages_[k].z;
    const Vector lower = simd::packed(source.lower);
    const Vector upper = simd::packed(source.upper);
    simd::Mask bounds{};  // The padding of z is zero, and within its bounds.
    for (int i = 0; i < Vector::kChunks; ++i) {
      const simd::Mask bits = simd::Mask{1, 2, 4, 8} << (i * simd::kLanes);
      bounds |= bits & ~(lower.chunks[i] - z.chunks[i] <= options_.tolerance);
      bounds |= bits << kSize & ~(z.chunks[i] - upper.chunks[i] <= options_.tolerance);
    }
    std::uint64_t broken = bounds[0] | bounds[1] | bounds[2] | bounds[3];
    for (int i = 0; i < source.row_count; ++i) {
      const auto& row = source.rows[i];
      if (!(simd::packed(row.coefficients).dot(z) - row.limit <= options_.tolerance))
        broken |= bit(kFirstRow + i);
    }
    return broken & limits_of(k);
  }

  /// Updates a limit that was guessed to matter. Returns whether it is not yet right.
  bool review(int k, int index) {
    Guessed& stage = stages_[k];
    const Limit each = limit(k, index);
    const double excess = each.normal.dot(stage.z) - each.level;
    double& multiplier = stage.multipliers[index];
    if ((stage.paying & bit(index)) != 0) {
      multiplier = each.penalty.linear + each.penalty.quadratic * std::max(excess, 0.0);
      if (excess >= 0.0) return false;
      stage.paying ^= bit(index);
      if (each.penalty.linear > 0.0) stage.pinned |= bit(index);
      return true;
    }
    multiplier += kStiffness * excess;
    if (multiplier >= 0.0 && multiplier <= each.penalty.linear)
      return std::abs(excess) > options_.tolerance;
    stage.pinned ^= bit(index);
    if (multiplier > 0.0) stage.paying |= bit(index);
    return true;
  }

  /// Stiff springs and floored pivots cost digits, so the result is checked from the problem's
  /// data.
  bool is_stationary() {
    Vector next;
    simd::Lanes scale = simd::all(1.0);
    double worst = 0.0;
    for (int k = size(); k-- > 0;) {
      const auto& source = problem_.stages[k];
      Guessed& stage = stages_[k];
      Vector gradient = simd::packed(source.gradient);
#pragma GCC unroll 10
      for (int a = 0; a < kSize; ++a) gradient.add(stage.z[a], simd::packed(source.hessian[a]));
      for (const simd::Lanes& chunk : gradient.chunks) scale = simd::max(scale, simd::abs(chunk));
      for_each_bit(stage.pinned | stage.paying, [&](int index) {
        gradient.add(stage.multipliers[index], limit(k, index).normal);
        scale = simd::max(scale, simd::all(stage.multipliers[index]));
      });
      stage.riccati.add_gradient_to_go(next, gradient);
      worst = std::max(worst, stage.riccati.eliminate_inputs(gradient));
      next = gradient;
    }
    return std::isfinite(next.dot(next)) && worst <= options_.tolerance * simd::largest(scale);
  }

  static double& multiplier_in(typename Problem::Point& point, int index) {
    if (index >= kFirstRow) return point.row_multipliers[index - kFirstRow];
    return index < kSize ? point.lower_multipliers[index] : point.upper_multipliers[index - kSize];
  }

  void store(Solution solution) const {
    for (int k = 0; k < size(); ++k) {
      const Guessed& stage = stages_[k];
      solution[k] = {};
      for (int a = 0; a < kSize; ++a) solution[k].z[a] = stage.z[a];
      for_each_bit(stage.pinned | stage.paying, [&](int index) {
        multiplier_in(solution[k], index) = stage.multipliers[index];
      });
    }
  }

  std::span<Guessed> stages_;
  const Problem& problem_;
  QpOptions options_;
};

}  // namespace wayfield::qp
