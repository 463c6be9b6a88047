#include "wayfield/sim/simulate.hpp"

#include "localization/plan_view.hpp"
#include "sim/metrics.hpp"
#include "sim/plant.hpp"
#include "sim/referee.hpp"
#include "sim/sensors.hpp"
#include "sim/survey.hpp"

namespace wayfield {
namespace {

constexpr int kWarmUpScans = 4;
/// How wrong the first guess is, in cells of the map: about as a person would point it out.
constexpr Pose2 kGuessError{{0.4, -0.3}, 0.03};

/// One task in closed loop.
class Driver {
 public:
  Driver(const Scenario& scenario, const Task& task, std::span<const Actor> actors,
         const Cloud& map, const RunConfig& config, const RunOptions& options)
      : scenario_(scenario),
        task_(task),
        config_(config),
        draw_(options.draw),
        road_(scenario.tasks.front().route.line),
        plant_(config.pilot.vehicle, config.sim, config.pilot.period, task.start,
               {config.sim.mismatch, &scenario.landscape, options.seed}),
        ego_{road_.project_anywhere(task.start.pose()), task.start.speed,
             config.pilot.vehicle.length, config.pilot.vehicle.width},
        traffic_(actors, road_, task.start_time, ego_),
        referee_(scenario, task, config),
        pilot_(config.pilot, task.route),
        sensors_(scenario, config, options.seed) {
    if (config.sim.pose != PoseSource::kNdt) return;
    const Pose2 error{config.pilot.localization.cell * kGuessError.position, kGuessError.yaw};
    pilot_.localize_in(
        map,
        sensors_.lidar()->world_from_vehicle(before_start(kWarmUpScans).pose()) * lifted(error));
  }

  Drive drive() {
    if (sensors_.lidar() != nullptr) warm_up_lidar();
    Drive drive{.task_id = task_.id};
    for (int step = 0;; ++step) {
      const double time = task_.start_time + step * config_.pilot.period;
      const VehicleState& state = plant_.state();
      ego_.place = road_.project(state.position, ego_.place.s);
      ego_.speed = state.speed;
      if (step > 0) traffic_.advance_to(time, ego_);
      const std::optional<Outcome> outcome = referee_.judge(time, state, traffic_);

      Cycle& cycle = drive.cycles.emplace_back(
          Cycle{.time = time, .state = state, .clearance = referee_.clearance()});
      if (draw_) draw_traffic(cycle.sketch);
      if (outcome) {
        if (step > 0) cycle.command = drive.cycles[step - 1].command;
        cycle.status = outcome == Outcome::kGoal ? Status::kArrived : Status::kWaiting;
        cycle.reason = "the drive has ended";
        drive.metrics = {.outcome = *outcome,
                         .breaches = referee_.breaches(),
                         .collision = referee_.collision()};
        drive.metrics = measure({&drive, 1}, config_.pilot.period);
        return drive;
      }
      decide(cycle);
      plant_.set_grip_factor(grip_factor_at(time));
      plant_.step(cycle.command);
    }
  }

 private:
  double grip_factor_at(double time) const {
    double factor = config_.sim.mismatch.grip_factor;
    for (const InjectedFault& fault : scenario_.faults) {
      if (fault.kind == InjectedFault::Kind::kLowGrip && fault.holds_at(time)) factor *= fault.size;
    }
    return factor;
  }

  VehicleState before_start(int cycles) const {
    VehicleState state = task_.start;
    state.position -= cycles * config_.pilot.period * state.speed * direction(state.yaw);
    return state;
  }

  /// A vehicle that starts in motion had its lidar on before. Those scans show everything moved
  /// back along its starting velocity.
  void warm_up_lidar() {
    for (int scan = kWarmUpScans; scan > 0; --scan) {
      const double before = scan * config_.pilot.period;
      pilot_.watch(
          sensors_.warm_up(task_.start_time - before, before_start(scan), traffic_.solids(before)));
    }
  }

  void decide(Cycle& cycle) {
    const bool futures = config_.pilot.predict == PredictorKind::kRecorded;
    std::span<const Object> objects;
    if (config_.sense == Sense::kObjects || futures)
      objects = traffic_.objects(config_.pilot.vehicle.height, futures, ego_);
    const Decision& decision =
        pilot_.step(sensors_.observe(cycle.time, cycle.state, objects, traffic_));
    cycle.command = decision.command;
    cycle.status = decision.status;
    cycle.reason = decision.reason;
    cycle.ms = decision.ms;
    if (const Fix* fix = pilot_.fix())
      cycle.localized = {decision.state.pose(), fix->score, fix->converged};
    if (draw_) pilot_.draw(cycle.sketch);
  }

  void draw_traffic(Sketch& sketch) const {
    for (const Solid& solid : traffic_.solids()) {
      sketch.add("traffic", Sketch::Kind::kPolygons, {solid.outline.begin(), solid.outline.end()});
    }
  }

  const Scenario& scenario_;
  const Task& task_;
  const RunConfig& config_;
  bool draw_;
  const ReferenceLine& road_;  ///< The one that scripts refer to.
  Plant plant_;
  EgoOnRoad ego_;
  Traffic traffic_;
  Referee referee_;
  Pilot pilot_;
  Sensors sensors_;
};

/// A finished drive, as traffic for the tasks after it.
Actor actor_of(const Drive& drive, const Vehicle& vehicle) {
  Actor actor{.id = -1 - drive.task_id,
              .name = "task " + std::to_string(drive.task_id),
              .kind = ObjectKind::kVehicle,
              .shape = vehicle.footprint(),
              .top = vehicle.height};
  for (const Cycle& cycle : drive.cycles) {
    actor.track.push_back({cycle.time, cycle.state.pose()});
    actor.speeds.push_back(cycle.state.speed);
  }
  return actor;
}

}  // namespace

std::string_view name_of(Outcome outcome) {
  constexpr std::array<std::string_view, 5> kNames{"goal", "timeout", "blocked", "collision",
                                                   "off_road"};
  return kNames[static_cast<std::size_t>(outcome)];
}

RunConfig configure(const Scenario& scenario, std::span<const Assignment> user_settings) {
  RunConfig config;
  const Settings settings = Settings::of(config);
  settings.apply(scenario.settings);
  const double own_period = config.pilot.period;
  settings.apply(user_settings);
  if (scenario.commonroad) {
    config.pilot.period = own_period;
    config.pilot.vehicle.model = config.sim.plant = MotionModel::kKinematic;
    config.pilot.estimator.trim = false;  // That plant has nothing to offset.
  }
  return config;
}

Run simulate(const Scenario& scenario, const RunConfig& config, const RunOptions& options) {
  const PilotConfig& pilot = validated(config).pilot;
  Run run{.planner = std::string(kPlannerNames[static_cast<int>(pilot.planning.kind)]),
          .sense = std::string(kSenseNames[static_cast<int>(config.sense)]),
          .predict = std::string(kPredictorNames[static_cast<int>(pilot.predict)]),
          .vehicle = std::string(kVehiclePresetNames[pilot.vehicle.preset_index]),
          .seed = options.seed,
          .period = pilot.period,
          .footprint = pilot.vehicle.footprint()};
  std::vector<Actor> actors = varied(scenario.actors, options.seed);
  const bool localizes = config.sim.pose == PoseSource::kNdt && !scenario.tasks.empty();
  const Cloud map = localizes ? survey(scenario, actors, config, options.seed) : Cloud{};
  if (localizes && options.draw) draw_map(map, pilot.localization.cell, run.backdrop);
  for (const Task& task : scenario.tasks) {
    run.drives.push_back(Driver(scenario, task, actors, map, config, options).drive());
    actors.push_back(actor_of(run.drives.back(), pilot.vehicle));
  }
  run.metrics = measure(run.drives, pilot.period);
  return run;
}

}  // namespace wayfield
