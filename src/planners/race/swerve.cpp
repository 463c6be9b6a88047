#include "planners/race/swerve.hpp"

namespace wayfield::race {
namespace {

// Costs a second. One is that of turning with all the grip.
constexpr double kAsideCost = 0.02;  // A vehicle's width from the line.
constexpr double kSwingTime = 0.25;  // s in which to build up that turn, which costs as much.
constexpr Penalty kBeyondGrip{3.0, 20.0};
constexpr Penalty kOutside{300.0, 300.0};  // By a width.

}  // namespace

Swerve::Swerve(const Vehicle& vehicle)
    : vehicle_(vehicle),
      problem_(kMostStations - 1),
      solver_(kMostStations - 1),
      solution_(kMostStations) {}

double Swerve::lay(const Stretch& stretch, const Traction& traction, const Run& free, Jet start,
                   const PerStation<Interval>& corridor, Run& run) {
  // The unknowns are the offset and its three derivatives, in widths and stations.
  const double width = vehicle_.width;
  const double h = stretch.spacing;
  const double bend_unit = width / square(h);
  problem_.stages.resize(stretch.count);
  problem_.control_horizon = stretch.count - 1;
  problem_.initial_state = {start.value / width, start.first * h / width, start.second / bend_unit};
  const double slowest = 0.5 * std::sqrt(traction.cornering() / vehicle_.max_curvature());
  for (int i = 0; i < stretch.count; ++i) {
    Problem::Stage& stage = problem_.stages[i];
    const double speed = std::max(free.speeds[i], 2.0 * slowest);
    const double grip_bend = traction.cornering() / square(speed);
    const double turning = bend_unit / grip_bend;
    stage.dynamics = {
        {{1.0, 1.0, 0.5, 0.0, 1.0 / 6.0}, {0.0, 1.0, 1.0, 0.0, 0.5}, {0.0, 0.0, 1.0, 0.0, 1.0}}};
    stage.hessian[0][0] = 2.0 * kAsideCost;
    stage.hessian[2][2] = 2.0 * square(turning);
    stage.hessian[4][4] = 2.0 * square(turning * kSwingTime * speed / h);
    stage.hessian[3][3] = stage.hessian[5][5] = 1.0;
    stage.row_count = 0;
    if (i == 0) continue;
    const double bend = stretch.line[i].curvature;
    const double most = std::min(grip_bend, 0.9 * vehicle_.max_curvature());
    for (const double side : {-1.0, 1.0}) {
      stage.rows[stage.row_count++] = {
          {side}, (side > 0.0 ? corridor[i].high : -corridor[i].low) / width, kOutside};
      stage.rows[stage.row_count++] = {
          {side * square(bend) * width / most, 0.0, side * bend_unit / most},
          std::max(1.0 - side * bend / most, 0.0),
          kBeyondGrip};
    }
  }
  const std::span solution = std::span(solution_).first(stretch.count);
  const QpStatus status =
      solver_.solve(problem_, solution, {.max_iterations = 20, .tolerance = 1e-3}).status;
  const bool solved = status == QpStatus::kSolved || status == QpStatus::kIterationLimit;
  double outside = solved ? 0.0 : kInfinity;
  for (int i = 0; i < stretch.count; ++i) {
    const Problem::Vector& z = solution[i].z;
    run.across[i] = solved ? Jet{z[0] * width, z[1] * width / h, z[2] * bend_unit} : Jet{};
    // Where the vehicle is cannot be helped.
    const double offset = run.across[i].value;
    if (stretch.way_to(i) > vehicle_.length)
      outside = std::max({outside, offset - corridor[i].high, corridor[i].low - offset});
  }
  return outside;
}

}  // namespace wayfield::race
