#include "wayfield/sim/simulation.hpp"

#include <utility>

#include "localization/plan_view.hpp"
#include "pilot/profile.hpp"
#include "sim/lidar.hpp"
#include "sim/metrics.hpp"
#include "sim/plant.hpp"
#include "sim/referee.hpp"
#include "sim/sensors.hpp"
#include "sim/staging.hpp"
#include "sim/survey.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

constexpr int kWarmUpScans = 4;
/// How wrong the first guess is, in cells of the map: about as a person would point it out.
constexpr Pose2 kGuessError{{0.4, -0.3}, 0.03};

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

std::vector<Actor> cast(const Scenario& scenario, int seed, std::span<const Drive> earlier,
                        const Vehicle& vehicle) {
  std::vector<Actor> actors = varied(scenario.actors, seed);
  for (const Drive& drive : earlier) actors.push_back(actor_of(drive, vehicle));
  return actors;
}

}  // namespace

class Simulation::World {
 public:
  World(const Scenario& scenario, RunConfig config, const RunOptions& options,
        std::span<const Drive> earlier)
      : scenario_(scenario),
        task_(scenario.tasks[earlier.size()]),
        config_(std::move(config)),
        options_(options),
        actors_(cast(scenario, options.seed, earlier, vehicle_)),
        performance_(scenario.staging ? scenario.staging->start() : nullptr) {
    if (performance_ && config_.pilot.predict == PredictorKind::kRecorded)
      throw InputError("--predict recorded: the traffic of an OpenSCENARIO file has no recording");
    arrive();
  }

  const Task& task() const { return task_; }
  std::optional<Outcome> outcome() const { return outcome_; }
  const Cycle& now() const { return now_; }

  /// The scans show everything moved back along its starting velocity.
  void warm_up(const std::function<void(const Observation&)>& watch) {
    if (sensors_.lidar() == nullptr || !drive_.cycles.empty()) return;
    observation_.reset();
    for (int scan = kWarmUpScans; scan > 0; --scan) {
      const double before = scan * period_;
      watch(
          sensors_.warm_up(task_.start_time - before, before_start(scan), traffic_.solids(before)));
    }
  }

  void give_map(Pilot& pilot) {
    if (config_.sim.pose != PoseSource::kNdt) return;
    const Cloud map =
        survey(scenario_, varied(scenario_.actors, options_.seed), config_, options_.seed);
    const double cell = config_.pilot.localization.cell;
    if (options_.draw) draw_map(map, cell, backdrop_);
    const Pose3 truth = sensors_.lidar()->world_from_vehicle(before_start(kWarmUpScans).pose());
    pilot.localize_in(map, truth * lifted({cell * kGuessError.position, kGuessError.yaw}));
  }

  const Observation& observe() {
    if (observation_) return *observation_;
    const bool futures = config_.pilot.predict == PredictorKind::kRecorded;
    std::span<const Object> objects;
    if (config_.sense == Sense::kObjects || futures)
      objects = traffic_.objects(vehicle_.height, futures, ego_);
    observation_ = sensors_.observe(now_.time, now_.state, objects, traffic_);
    if (now_.signals) observation_->signals = *now_.signals;
    return *observation_;
  }

  void set_traffic(std::span<const Object> objects, std::span<const SignalState> signals) {
    traffic_.set_guests(objects);
    given_signals_.emplace(signals.begin(), signals.end());
    referee_.leave_traffic_to_caller(*given_signals_);
    look_around();
  }

  Cycle& step(const Command& command, Gear gear) {
    if (outcome_) throw InputError("simulation: the drive has ended");
    if (!std::isfinite(command.accel + command.steer))
      throw InputError("simulation: the command is not finite");
    plant_.set_grip_factor(grip_factor_at(now_.time));
    plant_.step(command, gear);
    now_.command = command;
    now_.gear = gear;
    if (!drive_.cycles.empty()) referee_.hear(drive_.cycles.back().cause.code);
    drive_.cycles.push_back(std::move(now_));
    arrive();
    return drive_.cycles.back();
  }

  void follow(const Route& route) {
    other_way_ = route;
    referee_.follow(other_way_);
    sensors_.add_lights_of(other_way_);
  }

  Run finish(Outcome outcome) {
    outcome_ = outcome;
    Cycle last = now_;
    if (!drive_.cycles.empty()) {
      last.command = drive_.cycles.back().command;
      last.gear = drive_.cycles.back().gear;
    }
    last.status = outcome_ == Outcome::kGoal ? Status::kArrived : Status::kWaiting;
    last.reason = "the drive has ended";
    drive_.cycles.push_back(std::move(last));
    drive_.metrics = {.outcome = *outcome_,
                      .breaches = referee_.breaches(),
                      .collision = referee_.collision(),
                      .lap_times = referee_.lap_times()};
    drive_.metrics = measure({&drive_, 1}, period_);

    const PilotConfig& pilot = config_.pilot;
    Run run{.planner = std::string(pilot.planning.name()),
            .sense = std::string(kSenseNames[static_cast<int>(config_.sense)]),
            .predict = std::string(kPredictorNames[static_cast<int>(pilot.predict)]),
            .vehicle = std::string(kVehiclePresetNames[vehicle_.preset_index]),
            .seed = options_.seed,
            .period = period_,
            .footprint = vehicle_.footprint(),
            .metrics = drive_.metrics,
            .backdrop = std::exchange(backdrop_, {}),
            .profile = std::string(kProfileNames[static_cast<int>(pilot.profile)]),
            .profile_settings = profile_settings(pilot)};
    run.drives.push_back(std::exchange(drive_, {.task_id = task_.id}));
    return run;
  }

 private:
  /// Brings the traffic to the plant's time, and has the moment judged.
  void arrive() {
    const double time = task_.start_time + static_cast<double>(drive_.cycles.size()) * period_;
    const VehicleState& state = plant_.state();
    ego_.place = road_.project(state.position, ego_.place.s);
    ego_.speed = state.speed;
    if (performance_ && !drive_.cycles.empty()) performance_->advance_to(time, state, actors_);
    if (!drive_.cycles.empty()) traffic_.advance_to(time, ego_);
    outcome_ = referee_.judge(time, state, traffic_);
    if (!outcome_ && performance_ && performance_->is_over()) outcome_ = Outcome::kGoal;
    now_ = {.time = time, .state = state};
    look_around();
  }

  /// Records what surrounds the vehicle now.
  void look_around() {
    now_.clearance =
        std::min(referee_.clearance(), referee_.clearance_to(traffic_.guests(), now_.state));
    now_.signals = given_signals_;
    observation_.reset();
    if (!options_.draw) return;
    now_.sketch = {};
    for (const Solid& solid : traffic_.solids()) {
      now_.sketch.add("traffic", Sketch::Kind::kPolygons,
                      {solid.outline.begin(), solid.outline.end()});
    }
  }

  double grip_factor_at(double time) const {
    double factor = config_.sim.mismatch.grip_factor;
    for (const InjectedFault& fault : scenario_.faults) {
      if (fault.kind == InjectedFault::Kind::kLowGrip && fault.holds_at(time)) factor *= fault.size;
    }
    return factor;
  }

  VehicleState before_start(int cycles) const {
    VehicleState state = task_.start;
    state.position -= cycles * period_ * state.speed * direction(state.yaw);
    return state;
  }

  const Scenario& scenario_;
  const Task& task_;
  RunConfig config_;
  RunOptions options_;
  const Vehicle& vehicle_ = config_.pilot.vehicle;
  double period_ = config_.pilot.period;
  std::vector<Actor> actors_;
  std::unique_ptr<Performance> performance_;
  const ReferenceLine& road_ = script_line(scenario_);
  Plant plant_{vehicle_, config_.sim, period_, task_.start,
               Disturbances{config_.sim.mismatch, &scenario_.landscape, options_.seed}};
  EgoOnRoad ego_{road_.project_anywhere(task_.start.pose()), task_.start.speed, vehicle_.length,
                 vehicle_.width};
  Traffic traffic_{actors_, road_, task_.start_time, ego_};
  Route other_way_;
  std::optional<std::vector<SignalState>> given_signals_;
  Referee referee_{scenario_, task_, config_};
  Sensors sensors_{scenario_, config_, options_.seed};

  Drive drive_{.task_id = task_.id};
  Cycle now_;
  std::optional<Observation> observation_;
  std::optional<Outcome> outcome_;
  Sketch backdrop_;
};

Simulation::Simulation(const Scenario& scenario, const RunConfig& config, const RunOptions& options,
                       std::span<const Drive> earlier) {
  if (earlier.size() >= scenario.tasks.size()) throw InputError("simulation: no task is left");
  world_ = std::make_unique<World>(scenario, validated(config), options, earlier);
}
Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

void Simulation::warm_up(const std::function<void(const Observation&)>& watch) {
  world_->warm_up(watch);
}

void Simulation::prepare(Pilot& pilot) {
  world_->give_map(pilot);
  world_->warm_up([&](const Observation& observation) { pilot.watch(observation); });
}

const Task& Simulation::task() const { return world_->task(); }
std::optional<Outcome> Simulation::outcome() const { return world_->outcome(); }
const Cycle& Simulation::now() const { return world_->now(); }
const Observation& Simulation::observe() { return world_->observe(); }
Cycle& Simulation::step(const Command& command) { return step(command, Gear::kForward); }
Cycle& Simulation::step(const Command& command, Gear gear) { return world_->step(command, gear); }
void Simulation::follow(const Route& route) { world_->follow(route); }
Run Simulation::finish() { return finish(outcome().value_or(Outcome::kTimeout)); }
Run Simulation::finish(Outcome outcome) { return world_->finish(outcome); }

void Simulation::set_traffic(std::span<const Object> objects,
                             std::span<const SignalState> signals) {
  world_->set_traffic(objects, signals);
}

}  // namespace wayfield
