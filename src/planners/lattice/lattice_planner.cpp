#include "planners/lattice/lattice_planner.hpp"

#include "base/stopwatch.hpp"
#include "planners/lattice/costs.hpp"
#include "planners/reason.hpp"

namespace wayfield::lattice {
namespace {

constexpr double kForecastStep = 0.2;
constexpr int kForecastSteps = 35;
constexpr double kKernelRowTime = 0.6;  // s of driving that a row of the kernel covers.
constexpr double kSwerve = 0.55;        // Of the usual look-ahead.

}  // namespace

LatticePlanner::LatticePlanner(const LatticeConfig& config, const Vehicle& vehicle)
    : config_(config),
      vehicle_(vehicle),
      pace_(vehicle),
      obstacles_(kForecastStep, kForecastSteps, 0.4 * vehicle.length),
      lanes_(config, vehicle),
      finder_(config, vehicle, lanes_.grid().capacity()),
      driver_(vehicle, lanes_.grid().capacity()) {}

void LatticePlanner::plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept {
  Stopwatch stopwatch;
  pace_.update(scene);
  // Not the present speed alone, or the kernel would shrink as the vehicle slows for it.
  const double speed = std::max(scene.ego.speed, pace_.speed_at(scene.place.s));
  const double stopping = square(speed) / (1.2 * vehicle_.comfort_brake);
  const bool follows_on =
      lanes_.load(scene, std::max(config_.look_ahead * speed, stopping) + 4.0 * vehicle_.length);
  Grid& grid = lanes_.grid();
  obstacles_.update(
      scene,
      {scene.place.s - 6.0 * vehicle_.length - speed, grid.last * grid.spacing + vehicle_.length},
      vehicle_.width);
  lanes_.build(scene, obstacles_, pace_);
  mark_obstacles(scene, vehicle_, obstacles_,
                 driver_.look_ahead(scene.ego.speed, config_.pursuit_time), grid);
  if (config_.kernel) smooth_costs(std::max(kKernelRowTime * speed / grid.spacing, 1.0), grid);
  plan.corridor_ms = stopwatch.lap_ms();

  path_ = finder_.find(scene, grid, !follows_on);
  driver_.follow(scene, obstacles_, grid, path_);
  pursue(scene, check, plan.trajectory);
  give_reason(cause_of(vehicle_, scene, obstacles_, plan.trajectory), plan);
}

/// At ease if that is clear; else with a shorter look-ahead; else braking, until it is slow enough
/// to turn as the path does.
void LatticePlanner::pursue(const Scene& scene, const PlanCheck& check, Trajectory& trajectory) {
  const auto wall_of = [&](double pursuit_time, Trajectory& driven) {
    const double contact = driver_.drive(pursuit_time, kInfinity, driven);
    const Verdict verdict = check.check(scene, driven);
    if (verdict.passed() || verdict.from_behind) return contact;
    return std::min(contact,
                    scene.route->line.project(driven.at(verdict.time).position, scene.place.s).s);
  };
  const double wall = wall_of(config_.pursuit_time, trajectory);
  if (wall == kInfinity) return;
  if (wall_of(kSwerve * config_.pursuit_time, swerve_) == kInfinity) {
    trajectory = swerve_;
    return;
  }
  driver_.drive(kSwerve * config_.pursuit_time, wall, swerve_);
  if (check.check(scene, swerve_).severity() <= check.check(scene, trajectory).severity())
    trajectory = swerve_;
}

void LatticePlanner::draw(const Scene& scene, Sketch& sketch) const {
  constexpr int kColumns = 2 * kMaxLanes;
  const ReferenceLine& line = scene.route->line;
  const Grid& grid = lanes_.grid();
  HeatMap heat{.columns = kColumns};
  Polyline waypoints;
  Polyline path;
  for (const Cell cell : path_) {
    const Row& row = grid[cell.row];
    const LinePoint foot = line.at(row.s);
    const Interval lanes =
        Interval{row.lanes().front().offset, row.lanes().back().offset}.grown(vehicle_.width);
    const Interval span = lanes.intersection({row.right.offset, row.left.offset});
    heat.starts.push_back(foot.beside(span.low));
    heat.ends.push_back(foot.beside(span.high));
    for (int column = 0; column < kColumns; ++column) {
      const int lane = row.lane_near(mix(span.low, span.high, (column + 0.5) / kColumns));
      heat.values.push_back(static_cast<float>(row.storage[lane].cost));
    }
    for (const LaneWaypoint& lane : row.lanes()) waypoints.push_back(foot.beside(lane.offset));
    path.push_back(foot.beside(grid[cell].offset));
  }
  sketch.layer("waypoint costs", Sketch::Kind::kHeat).heat = std::move(heat);
  sketch.add("lane waypoints", Sketch::Kind::kPoints, std::move(waypoints));
  sketch.add("waypoint path", Sketch::Kind::kLines, std::move(path));
  const double distance = driver_.look_ahead(scene.ego.speed, config_.pursuit_time);
  sketch.add("pursued point", Sketch::Kind::kLines,
             {scene.ego.position, line.to_world(driver_.target(scene.place.s, distance))});
}

}  // namespace wayfield::lattice
