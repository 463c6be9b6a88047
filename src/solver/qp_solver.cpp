#include "wayfield/solver/qp_solver.hpp"

#include <algorithm>

#include "solver/active_set.hpp"
#include "solver/interior_point.hpp"

namespace wayfield {

template <int NX, int NU>
struct QpSolver<NX, NU>::Workspace {
  std::vector<qp::GuessedStage<NX, NU>> guessed;
  std::vector<qp::Stage<NX, NU>> stages;
};

template <int NX, int NU>
QpSolver<NX, NU>::QpSolver(int max_steps) : workspace_(std::make_unique<Workspace>()) {
  workspace_->stages.resize(std::max(max_steps, 0) + 1);
  workspace_->guessed.resize(workspace_->stages.size());
}

template <int NX, int NU>
QpSolver<NX, NU>::~QpSolver() = default;
template <int NX, int NU>
QpSolver<NX, NU>::QpSolver(QpSolver&&) noexcept = default;
template <int NX, int NU>
QpSolver<NX, NU>& QpSolver<NX, NU>::operator=(QpSolver&&) noexcept = default;

template <int NX, int NU>
QpResult QpSolver<NX, NU>::solve(const Problem& problem,
                                 std::span<typename Problem::Point> solution,
                                 const QpOptions& options) noexcept {
  const std::size_t count = problem.stages.size();
  const bool rows_fit = std::all_of(problem.stages.begin(), problem.stages.end(), [](auto& stage) {
    return stage.row_count >= 0 && stage.row_count <= Problem::kMaxRows;
  });
  if (count == 0 || count > workspace_->stages.size() || count > solution.size() || !rows_fit) {
    return {QpStatus::kInvalid, 0};
  }
  qp::ActiveSet<NX, NU> quick(std::span(workspace_->guessed).first(count), problem, options);
  const QpResult tried = simd::dispatch([&] { return quick.solve(solution); });
  if (tried.status == QpStatus::kSolved) return tried;

  qp::InteriorPoint<NX, NU> sure(std::span(workspace_->stages).first(count), options);
  const QpResult result = simd::dispatch([&] { return sure.solve(problem, solution); });
  return {result.status, tried.iterations + result.iterations};
}

template class QpSolver<4, 2>;
template class QpSolver<6, 2>;
template class QpSolver<8, 2>;

}  // namespace wayfield
