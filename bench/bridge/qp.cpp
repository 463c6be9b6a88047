// Records the QPs of real drives, and solves them again, for compare_solver.py.

#include <optional>

#include "../../tests/sim/random_scene.hpp"
#include "../trial.hpp"
#include "mpc/qp_stage_model.hpp"
#include "wayfield/solver/qp_solver.hpp"

namespace wayfield {
namespace {

using Problem = Qp<kStateCount, 2>;
using Solver = QpSolver<kStateCount, 2>;

/// As the user's last term, it sees each stage when that is complete.
class QpRecorder final : public Term {
 public:
  explicit QpRecorder(std::vector<Problem>& problems) : problems_(problems) {}

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override {
    if (at.index == 0) {
      recording_ = std::abs(scene.time - last_time_) >= kInterval;
      if (recording_) problems_.emplace_back(0).stages.clear();
      if (recording_) last_time_ = scene.time;
    }
    if (!recording_) return;
    problems_.back().stages.push_back(dynamic_cast<QpStageModel<kStateCount>&>(model).stage());
    problems_.back().control_horizon = at.index;
  }

 private:
  static constexpr double kInterval = 0.25;  // s. It takes the first QP of every third cycle.

  std::vector<Problem>& problems_;
  mutable double last_time_ = kInfinity;
  mutable bool recording_ = false;
};

std::vector<Problem> problems;
std::vector<Problem::Point> solution;
std::optional<Solver> solver;

}  // namespace

/// Returns how many problems it has recorded. `steps` and `step` are for `field`.
extern "C" int qp_record(const char* planner, int steps, double step) {
  problems.clear();
  const auto record = [&](const Scenario& scenario) {
    RunConfig config = configure(scenario, std::vector<Assignment>{{"planner", planner}});
    FieldConfig& field = config.pilot.planning.field;
    field.steps = field.control_steps = steps;
    field.step = step;
    config.pilot.planning.terms = {std::make_shared<QpRecorder>(problems)};
    simulate(scenario, config);
  };
  for (const char* name : {"double-lane-change", "slow-then-change", "sudden-cut-in", "geese"})
    record(load_scenario(name));
  // These bring hard braking and swerves.
  for (int seed = 0; seed < 12; ++seed)
    record(parse_scenario(testing::RandomScene(seed).yaml(), "a random scene"));
  solution.resize(steps + 1);
  solver.emplace(steps);
  return static_cast<int>(problems.size());
}

extern "C" const Problem::Stage* qp_stages(int index) { return problems[index].stages.data(); }
extern "C" const Problem::Point* qp_solution() { return solution.data(); }

/// Returns the Newton steps taken, or -1 if it is not solved.
extern "C" int qp_solve(int index) {
  if (!solver) return -1;
  const QpResult result = solver->solve(problems[index], solution);
  return result.status == QpStatus::kSolved ? result.iterations : -1;
}

}  // namespace wayfield
