#include "wayfield/mpc/mpc.hpp"

#include <gtest/gtest.h>

#include "mpc/qp_stage_model.hpp"
#include "mpc/terms/grip_term.hpp"
#include "mpc/terms/half_plane_term.hpp"
#include "mpc/terms/road_edge_term.hpp"
#include "mpc/terms/smoothness_term.hpp"
#include "mpc/terms/tracking_term.hpp"
#include "support/random.hpp"
#include "support/staged_scene.hpp"

namespace wayfield {
namespace {

using testing::StagedScene;

OperatingPoint point_at(const Scene& scene, int index, const VehicleState& state, Rates rates) {
  const FrenetPoint place = scene.route->line.project_anywhere(state.pose());
  return {index,       false,
          0.1 * index, state,
          rates,       Frame2::at(state.pose()),
          place,       scene.route->line.at(place.s)};
}

/// Keeps the limits that a term adds, as linear functions of the pose.
struct LimitRecorder final : StageModel {
  void add_cost(double, double, double, Gradient) override {}
  void bound(Variable, Interval) override {}
  void add_limit(double value, Gradient gradient, Penalty) override {
    std::array<double, 4>& row = rows.emplace_back(std::array<double, 4>{0.0, 0.0, 0.0, value});
    for (const Partial& partial : gradient)
      row.at(static_cast<int>(partial.variable)) = partial.value;
  }

  /// The most that a limit is broken by, after a change of x, y and yaw.
  double worst(Vec2 move, double turn) const {
    double most = -kInfinity;
    for (const auto& row : rows)
      most = std::max(most, row[0] * move.x + row[1] * move.y + row[2] * turn + row[3]);
    return most;
  }

  std::vector<std::array<double, 4>> rows;
};

// A half-plane is held still while the vehicle moves, so its rows are no derivatives of the
// distance.
TEST(HalfPlanes, TouchTheTrueDistanceAndErrOnTheSafeSide) {
  testing::Random random(3);
  int compared = 0;
  for (int trial = 0; trial < 200; ++trial) {
    StagedScene stage({.edges = {-20.0, 20.0}}, 10.0);
    stage.add_box(Vec2{10.0, 0.0} + random.point(4.5), {2.0, 1.0});
    const Trajectory guide = stage.holding({0.0, random.uniform(-0.1, 0.1)});
    const VehicleState state = guide.states[10];
    const auto distance = [&](Vec2 move, double turn) {
      const Frame2 body = Frame2::at({state.position + move, state.yaw + turn});
      return separation(stage.vehicle.footprint().placed(body),
                        stage.scene.forecasts[0].outline_at(0.0))
          .distance;
    };
    if (distance({}, 0.0) < 0.1) continue;
    HalfPlaneTerm term(stage.vehicle, 30, 0.1);
    term.convexify(stage.scene, guide, kInfinity);
    LimitRecorder limits;
    term.add(stage.scene, {.index = 10, .state = state, .body = Frame2::at(state.pose())}, limits);
    if (limits.rows.empty()) continue;
    ++compared;
    const double kept = 1.25 * stage.vehicle.clearance;
    EXPECT_NEAR(kept - limits.worst({}, 0.0), distance({}, 0.0), 1e-9) << trial;
    const Vec2 move = random.point(0.5);
    const double turn = random.uniform(-0.03, 0.03);
    EXPECT_LT(kept - limits.worst(move, turn), distance(move, turn) + 2e-3) << trial;
  }
  EXPECT_GT(compared, 80);
}

struct LaneChange {
  StagedScene stage{RoadSection::with_lanes(2, 3.5), 10.0};
  Trajectory reference = stage.holding({1.0, 0.0});
  TrackingTerm tracking{reference, {1.0, 50.0, 1.0, 1.0}};
  SmoothnessTerm smoothness{stage.vehicle, 0.3, 0.01};
  Trajectory result;

  MpcResult solve(const MpcOptions& options) {
    for (VehicleState& state : reference.states) state.position.y = 3.5;
    return Mpc(stage.vehicle, options)
        .solve(stage.scene, reference, std::array<const Term*, 2>{&tracking, &smoothness}, result);
  }

  /// The cost of driving the model with `rates`.
  double cost_of(const std::vector<Rates>& rates) const {
    double cost = 0.0;
    VehicleState state = stage.scene.ego;
    for (std::size_t k = 0; k < rates.size(); ++k) {
      Qp<8, 2>::Stage unused;
      const OperatingPoint at = point_at(stage.scene, static_cast<int>(k), state, rates[k]);
      QpStageModel<8> model(unused, at);
      tracking.add(stage.scene, at, model);
      smoothness.add(stage.scene, at, model);
      cost += model.merit();
      state = advance(stage.vehicle, state, rates[k], 0.1);
    }
    return cost;
  }
};

TEST(Mpc, EndsAtALocalMinimumWithinTheRateLimit) {
  for (const MotionModel model : {MotionModel::kDynamic, MotionModel::kKinematic}) {
    LaneChange problem;
    problem.stage.vehicle.model = model;
    const MpcResult outcome = problem.solve({.max_iterations = 60, .tolerance = 1e-4});
    ASSERT_TRUE(outcome.solved);
    const auto& states = problem.result.states;
    std::vector<Rates> rates(states.size());
    for (std::size_t k = 0; k + 1 < states.size(); ++k) {
      rates[k] = {(states[k + 1].steer - states[k].steer) / 0.1,
                  (states[k + 1].accel - states[k].accel) / 0.1};
      EXPECT_LE(std::abs(rates[k].steer), 0.4 + 1e-9);
    }
    EXPECT_NEAR(rates[0].steer, 0.4, 1e-3);
    EXPECT_NEAR(problem.cost_of(rates), outcome.cost, 1e-6 * outcome.cost);
    testing::Random random(1);
    for (int trial = 0; trial < 100; ++trial) {
      std::vector<Rates> other = rates;
      for (Rates& rate : other)
        rate = {std::clamp(rate.steer + random.normal(0.003), -0.4, 0.4),
                rate.jerk + random.normal(0.05)};
      EXPECT_GT(problem.cost_of(other), outcome.cost * (1.0 - 1e-4));
    }
  }
}

TEST(Mpc, HoldsItsInputsAfterTheControlHorizon) {
  LaneChange problem;
  ASSERT_TRUE(problem.solve({.control_steps = 6}).solved);
  const auto& states = problem.result.states;
  EXPECT_NE(states[6].steer, states[5].steer);
  EXPECT_EQ(states[20].steer, states[6].steer);
  EXPECT_EQ(states[20].accel, states[6].accel);
}

TEST(Mpc, ReportsHardLimitsThatCannotBeMet) {
  struct Impossible final : Term {
    void add(const Scene& /*scene*/, const OperatingPoint& at, StageModel& model) const override {
      if (at.index == 2) model.add_limit(at.state.speed - 1.0, {{Variable::kSpeed, 1.0}}, {});
    }
  } impossible;
  LaneChange problem;
  const std::array<const Term*, 2> terms{&problem.smoothness, &impossible};
  EXPECT_FALSE(Mpc(problem.stage.vehicle, {})
                   .solve(problem.stage.scene, problem.reference, terms, problem.result)
                   .solved);
}

TEST(Mpc, BeginsNoQpOnceItsBudgetIsSpent) {
  const MpcResult free = LaneChange().solve({.max_iterations = 60, .tolerance = 1e-6});
  const MpcResult bounded =
      LaneChange().solve({.max_iterations = 60, .tolerance = 1e-6, .qp_budget = 1});
  EXPECT_GT(free.iterations, 2);
  EXPECT_TRUE(bounded.solved);
  EXPECT_EQ(bounded.iterations, 1);
}

}  // namespace
}  // namespace wayfield
