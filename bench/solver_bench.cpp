// Cold solves of lane-change QPs: the dynamic bicycle's 8 states, 2 inputs, 6 soft rows a stage.

#include <benchmark/benchmark.h>

#include <algorithm>

#include "wayfield/solver/qp_solver.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

using Problem = Qp<kStateCount, 2>;
constexpr int kProblems = 20;

/// In changes from driving straight on at `speed`. The right lane closes a third of the way along.
Problem lane_change(int steps, double speed) {
  const Vehicle car = Vehicle::preset("field-paper");
  constexpr std::array<double, kVariableCount> kWeights{0.3, 4, 30, 1.5, 0, 0, 0, 0, 200, 0.3};
  StepJacobian jacobian;
  advance(car, {.speed = speed}, {}, 0.1, jacobian);
  Problem problem(steps);
  for (int k = 0; k <= steps; ++k) {
    Problem::Stage& stage = problem.stages[k];
    stage.dynamics = jacobian;
    for (int i = 0; i < kVariableCount; ++i) stage.hessian[i][i] = 2.0 * kWeights[i];
    const auto bound = [&](Variable variable, Interval range) {
      stage.lower[static_cast<int>(variable)] = range.low;
      stage.upper[static_cast<int>(variable)] = range.high;
    };
    bound(Variable::kSteer, {-car.max_steer, car.max_steer});
    bound(Variable::kAccel, car.accel_range(speed));
    bound(Variable::kSteerRate, {-car.max_steer_rate, car.max_steer_rate});
    bound(Variable::kJerk, {-car.max_jerk, car.max_jerk});
    const double right_edge = k > 10 + steps / 3 ? 2.5 : -0.7;
    for (const double arm : {-2.0, 0.0, 2.0}) {
      stage.rows[stage.row_count++] = {{0.0, 1.0, arm}, 4.2, {200.0, 1000.0}};
      stage.rows[stage.row_count++] = {{0.0, -1.0, -arm}, -right_edge, {200.0, 1000.0}};
    }
  }
  return problem;
}

void cold_solve(benchmark::State& state) {
  const int steps = static_cast<int>(state.range(0));
  std::vector<Problem> problems;
  problems.reserve(kProblems);
  for (int i = 0; i < kProblems; ++i) problems.push_back(lane_change(steps, 6.0 + i));
  QpSolver<kStateCount, 2> solver(steps);
  std::vector<Problem::Point> solution(steps + 1);
  int solves = 0;
  double iterations = 0.0;
  for ([[maybe_unused]] const auto round : state) {
    const QpResult result = solver.solve(problems[solves++ % kProblems], solution);
    if (result.status != QpStatus::kSolved) state.SkipWithError("not solved");
    iterations += result.iterations;
  }
  state.counters["newton_steps"] = iterations / std::max(solves, 1);
}

BENCHMARK(cold_solve)->Arg(20)->Arg(30)->Arg(50)->Arg(150)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace wayfield

BENCHMARK_MAIN();
