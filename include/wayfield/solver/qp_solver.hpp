#pragma once

#include <memory>
#include <span>

#include "wayfield/solver/qp.hpp"

namespace wayfield {

enum class QpStatus {
  kSolved,
  kIterationLimit,  ///< The last iterate is returned. It obeys the dynamics.
  kInfeasible,      ///< No inputs of size below 1e4 meet the bounds and hard rows.
  kInvalid,         ///< The data is not finite, or the sizes do not fit.
};

struct QpOptions {
  int max_iterations = 50;  ///< Of each of the two methods.
  /// On broken constraints, on mean complementarity, and on the gradient relative to its terms.
  double tolerance = 1e-6;
  /// The least curvature of a Newton step along an input. It does not move the solution.
  double regularisation = 1e-9;
  /// Start from the inputs and multipliers that `solution` holds.
  bool warm_start = false;
};

struct QpResult {
  QpStatus status = QpStatus::kInvalid;
  int iterations = 0;  ///< Of both methods together.
};

/// Tries a primal-dual active-set method, and then an interior-point one that always converges.
/// The steps of both are Riccati recursions, so the work is linear in the number of stages. It is
/// built for two inputs and 4, 6 or 8 states; pad a smaller problem.
template <int NX, int NU>
class QpSolver {
 public:
  using Problem = Qp<NX, NU>;

  explicit QpSolver(int max_steps);
  ~QpSolver();
  QpSolver(QpSolver&&) noexcept;
  QpSolver& operator=(QpSolver&&) noexcept;

  /// `solution` has a point per stage. Does not allocate.
  QpResult solve(const Problem& problem, std::span<typename Problem::Point> solution,
                 const QpOptions& options = {}) noexcept;

 private:
  struct Workspace;
  std::unique_ptr<Workspace> workspace_;
};

extern template class QpSolver<4, 2>;
extern template class QpSolver<6, 2>;
extern template class QpSolver<8, 2>;

}  // namespace wayfield
