#include "wayfield/solver/qp_solver.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "solver/dense_qp.hpp"
#include "support/allocations.hpp"
#include "support/random.hpp"

namespace wayfield {
namespace {

using testing::Random;

template <class Vector>
double inner(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

template <class Vector>
void randomise(Vector& vector, Random& random, double sigma) {
  for (double& value : vector) value = random.normal(sigma);
}

/// Feasible by construction: bounds and hard rows leave room around one random trajectory.
template <int NX>
Qp<NX, 2> random_problem(Random& random, int steps) {
  Qp<NX, 2> problem(steps);
  problem.control_horizon = random.integer(0, 1) == 0 ? steps : random.integer(1, steps);
  randomise(problem.initial_state, random, 1.0);
  typename Qp<NX, 2>::Vector z{};
  std::copy_n(problem.initial_state.begin(), NX, z.begin());
  for (int k = 0; k <= steps; ++k) {
    auto& stage = problem.stages[k];
    for (int a = NX; a < NX + 2; ++a) z[a] = k < problem.control_horizon ? random.normal() : 0.0;
    decltype(stage.hessian) root;
    for (auto& row : root) randomise(row, random, 0.5);
    for (int a = 0; a < NX + 2; ++a) {
      for (int b = 0; b < NX + 2; ++b) stage.hessian[a][b] = inner(root[a], root[b]);
      stage.hessian[a][a] += 0.1;
      if (random.integer(0, 2) == 0) stage.lower[a] = z[a] - random.uniform(0.05, 1.0);
      if (random.integer(0, 2) == 0) stage.upper[a] = z[a] + random.uniform(0.05, 1.0);
    }
    randomise(stage.gradient, random, 3.0);
    stage.row_count = random.integer(0, 6);
    for (auto& row : std::span(stage.rows).first(stage.row_count)) {
      randomise(row.coefficients, random, 1.0);
      const bool soft = random.integer(0, 1) == 0;
      row.limit = inner(row.coefficients, z) + random.uniform(soft ? -1.0 : 0.05, 1.0);
      if (soft) row.penalty = {random.integer(0, 2) * 5.0, random.uniform(1.0, 20.0)};
    }
    auto next = z;
    randomise(stage.offset, random, 0.1);
    for (int i = 0; i < NX; ++i) {
      randomise(stage.dynamics[i], random, 0.12);
      stage.dynamics[i][i] += 0.92;
      next[i] = inner(stage.dynamics[i], z) + stage.offset[i];
    }
    z = next;
  }
  return problem;
}

template <int NX>
struct Solved {
  explicit Solved(const Qp<NX, 2>& problem, const QpOptions& options = {})
      : points(problem.stages.size()),
        result(QpSolver<NX, 2>(problem.stages.size() - 1).solve(problem, points, options)) {}

  std::vector<typename Qp<NX, 2>::Point> points;
  QpResult result;
};

/// The largest breach of any Karush-Kuhn-Tucker condition, worked out from the problem's data.
template <int NX>
double kkt_error(const Qp<NX, 2>& problem, const Solved<NX>& solved) {
  double worst = 0.0;
  const auto expect_zero = [&](double value) { worst = std::max(worst, std::abs(value)); };
  const auto complementary = [&](double slack, double multiplier) {
    expect_zero(std::min({slack, multiplier, 0.0}));
    expect_zero(slack == kInfinity ? multiplier : slack * multiplier);
  };
  const int steps = static_cast<int>(problem.stages.size()) - 1;
  std::array<double, NX> costate{};
  for (int k = steps; k >= 0; --k) {
    const auto& stage = problem.stages[k];
    const auto& point = solved.points[k];
    const bool free = k < std::min(problem.control_horizon, steps);
    auto slope = stage.gradient;
    for (int a = 0; a < NX + 2; ++a) {
      slope[a] += inner(stage.hessian[a], point.z) + point.upper_multipliers[a] -
                  point.lower_multipliers[a];
      for (int i = 0; i < NX; ++i) slope[a] += costate[i] * stage.dynamics[i][a];
      if (a < NX ? k == 0 : !free) {
        expect_zero(point.z[a] - (a < NX ? problem.initial_state[a] : 0.0));
        continue;
      }
      complementary(stage.upper[a] - point.z[a], point.upper_multipliers[a]);
      complementary(point.z[a] - stage.lower[a], point.lower_multipliers[a]);
    }
    for (int i = 0; i < stage.row_count; ++i) {
      const auto& row = stage.rows[i];
      const double multiplier = point.row_multipliers[i];
      double slack = row.limit - inner(row.coefficients, point.z);
      if (!row.penalty.hard()) {  // The excess that this multiplier pays for.
        slack += std::max(multiplier - row.penalty.linear, 0.0) / row.penalty.quadratic;
      }
      complementary(slack, multiplier);
      for (int a = 0; a < NX + 2; ++a) slope[a] += multiplier * row.coefficients[a];
    }
    for (int a = NX; a < NX + 2 && free; ++a) expect_zero(slope[a]);
    for (int i = 0; i < NX && k < steps; ++i) {
      expect_zero(inner(stage.dynamics[i], point.z) + stage.offset[i] - solved.points[k + 1].z[i]);
    }
    std::copy_n(slope.begin(), NX, costate.begin());
  }
  return worst;
}

constexpr QpOptions kTight{.tolerance = 1e-9};

template <int NX>
void expect_kkt_points(int problems, int most_steps) {
  for (int seed = 0; seed < problems; ++seed) {
    Random random(seed);
    const auto problem = random_problem<NX>(random, random.integer(1, most_steps));
    const Solved solved(problem, kTight);
    ASSERT_EQ(solved.result.status, QpStatus::kSolved) << "seed " << seed;
    EXPECT_LT(kkt_error(problem, solved), 1e-4) << "seed " << seed;
  }
}

TEST(QpSolver, MeetsTheKktConditionsOnRandomProblems) {
  expect_kkt_points<4>(300, 30);
  expect_kkt_points<6>(300, 30);
  expect_kkt_points<8>(300, 30);
}

TEST(QpSolver, MeetsTheKktConditionsOnLongHorizons) { expect_kkt_points<8>(30, 150); }

TEST(QpSolver, BothMethodsGetTheirShareOfTheRandomProblems) {
  int quick = 0;
  int sure = 0;
  for (int seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const auto problem = random_problem<6>(random, 1 + seed % 30 * (seed % 2));
    // The interior-point method needs more than five steps, and the other takes at most sixteen.
    const Solved hurried(problem, {.max_iterations = 5, .tolerance = 1e-9});
    if (hurried.result.status == QpStatus::kSolved) {
      ++quick;
      EXPECT_LT(kkt_error(problem, hurried), 1e-4) << "seed " << seed;
    }
    sure += Solved(problem, kTight).result.iterations > 16 ? 1 : 0;
  }
  EXPECT_GT(quick, 15);
  EXPECT_GT(sure, 15);
}

TEST(QpSolver, AgreesWithADenseSolver) {
  for (int seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const auto problem = random_problem<6>(random, random.integer(1, 6));
    // At a barely active constraint, the error is the square root of the tolerance.
    const Solved solved(problem, {.tolerance = 1e-11});
    const Eigen::VectorXd inputs = testing::DenseQp(problem).solve();
    for (int i = 0; i < inputs.size(); ++i) {
      EXPECT_NEAR(solved.points[i / 2].z[6 + i % 2], inputs[i], 1e-5) << "seed " << seed;
    }
  }
}

TEST(QpSolver, ReportsInfeasibleProblemsAndSolvesThemOnceSoft) {
  for (int seed = 0; seed < 100; ++seed) {
    Random random(seed);
    auto problem = random_problem<6>(random, 20);
    auto& stage = problem.stages[random.integer(1, 20)];
    stage.row_count = 2;
    randomise(stage.rows[0].coefficients, random, 1.0);
    for (int a = 0; a < 8; ++a) stage.rows[1].coefficients[a] = -stage.rows[0].coefficients[a];
    stage.rows[0].limit = stage.rows[1].limit = -0.05;
    stage.rows[0].penalty = stage.rows[1].penalty = {};
    EXPECT_EQ(Solved(problem).result.status, QpStatus::kInfeasible) << "seed " << seed;
    stage.rows[0].penalty = stage.rows[1].penalty = {100.0, 0.0};
    EXPECT_EQ(Solved(problem).result.status, QpStatus::kSolved) << "seed " << seed;
  }
}

/// x0 += u0 with |u0| <= 1, and no cost at all: the Hessian is singular.
Qp<4, 2> bare_integrator(double target) {
  Qp<4, 2> problem(5);
  for (auto& stage : problem.stages) {
    stage.dynamics[0][0] = stage.dynamics[0][4] = 1.0;
    stage.lower[4] = -1.0;
    stage.upper[4] = 1.0;
  }
  problem.stages.back().lower[0] = target;
  return problem;
}

TEST(QpSolver, TellsReachableFromUnreachableWithoutCurvature) {
  const Solved reachable(bare_integrator(4.99));
  EXPECT_EQ(reachable.result.status, QpStatus::kSolved);
  EXPECT_GE(reachable.points.back().z[0], 4.99 - 1e-6);
  EXPECT_EQ(Solved(bare_integrator(5.01)).result.status, QpStatus::kInfeasible);
}

TEST(QpSolver, AWarmStartSavesIterationsAndFindsTheSameSolution) {
  int cold_iterations = 0;
  int warm_iterations = 0;
  for (int seed = 0; seed < 50; ++seed) {
    Random random(seed);
    auto problem = random_problem<8>(random, 20);
    Solved warm(problem);
    for (auto& stage : problem.stages) stage.gradient[0] += random.normal(0.2);
    const Solved cold(problem, kTight);
    warm.result =
        QpSolver<8, 2>(20).solve(problem, warm.points, {.tolerance = 1e-9, .warm_start = true});
    ASSERT_EQ(warm.result.status, QpStatus::kSolved);
    EXPECT_NEAR(warm.points[0].z[8], cold.points[0].z[8], 1e-5);
    cold_iterations += cold.result.iterations;
    warm_iterations += warm.result.iterations;
  }
  EXPECT_LT(warm_iterations, 0.7 * cold_iterations);
}

TEST(QpSolver, RefusesBadDataAndRecoversWithoutAllocating) {
  Random random(1);
  const auto good = random_problem<6>(random, 10);
  auto not_finite = good;
  not_finite.stages[4].gradient[2] = std::nan("");
  const auto too_long = random_problem<6>(random, 11);
  QpSolver<6, 2> solver(10);
  std::vector<Qp<6, 2>::Point> points(12);
  std::array<QpStatus, 4> statuses{};
  const std::size_t allocations = testing::allocations_in([&] {
    statuses = {solver.solve(not_finite, points).status, solver.solve(too_long, points).status,
                solver.solve(good, points, {.max_iterations = 2}).status,
                solver.solve(good, points).status};
  });
  EXPECT_EQ(statuses, (std::array{QpStatus::kInvalid, QpStatus::kInvalid, QpStatus::kIterationLimit,
                                  QpStatus::kSolved}));
  EXPECT_EQ(allocations, 0U);
}

}  // namespace
}  // namespace wayfield
