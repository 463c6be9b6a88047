// The raw call behind wayfield/solver.py, which checks a problem and pads it to these sizes.

#include "arrays.hpp"
#include "module.hpp"
#include "threads.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/solver/qp_solver.hpp"

namespace wayfield::python {
namespace {

constexpr int kPaddedInputs = 2;

template <int NX>
Qp<NX, kPaddedInputs> qp_from(const nb::dict& arrays) {
  using Problem = Qp<NX, kPaddedInputs>;
  using Vector = typename Problem::Vector;
  using Row = typename Problem::Row;
  const auto gradients = rows_in<Vector>(arrays["gradient"]);
  if (gradients.size() < 2) throw InputError("solver: a problem has at least two stages");
  Problem problem(static_cast<int>(gradients.size()) - 1);
  const auto fill = [&]<class Member>(Member Problem::Stage::*member, const char* name) {
    const auto values = rows_in<Member>(arrays[name]);
    for (std::size_t k = 0; k < gradients.size(); ++k) problem.stages[k].*member = values.at(k);
  };
  fill(&Problem::Stage::hessian, "hessian");
  fill(&Problem::Stage::gradient, "gradient");
  fill(&Problem::Stage::dynamics, "dynamics");
  fill(&Problem::Stage::offset, "offset");
  fill(&Problem::Stage::lower, "lower");
  fill(&Problem::Stage::upper, "upper");
  problem.initial_state = rows_in<std::array<double, NX>>(arrays["initial_state"]).at(0);

  const auto rows = rows_in<Row>(arrays["rows"]);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    auto& stage = problem.stages[i * gradients.size() / rows.size()];
    if (rows[i].limit != kInfinity) stage.rows.at(stage.row_count++) = rows[i];
  }
  return problem;
}

template <int NX>
std::tuple<int, int, Array> solve_padded(const nb::dict& arrays, const QpOptions& options) {
  using Problem = Qp<NX, kPaddedInputs>;
  const Problem problem = qp_from<NX>(arrays);
  std::vector<typename Problem::Point> solution(problem.stages.size());
  const QpResult result = without_gil([&] {
    return QpSolver<NX, kPaddedInputs>(problem.control_horizon).solve(problem, solution, options);
  });
  std::vector<typename Problem::Vector> variables(solution.size());
  std::ranges::transform(solution, variables.begin(), &Problem::Point::z);
  return {static_cast<int>(result.status), result.iterations, table_of(variables)};
}

}  // namespace

void bind_solver(nb::module_& module) {
  module.def(
      "solve_padded_qp",
      [](int states, const Typed<"dict[str, numpy.typing.NDArray[numpy.float64]]">& arrays,
         int max_iterations, double tolerance) {
        const auto solve = states == 4   ? solve_padded<4>
                           : states == 6 ? solve_padded<6>
                                         : solve_padded<8>;
        return solve(nb::cast<nb::dict>(arrays), {max_iterations, tolerance});
      },
      "states"_a, "arrays"_a, "max_iterations"_a, "tolerance"_a, "Use `wayfield.solve_qp`.");
}

}  // namespace wayfield::python
