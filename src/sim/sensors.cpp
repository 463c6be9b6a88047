#include "sim/sensors.hpp"

#include "sim/lidar.hpp"

namespace wayfield {
namespace {

using FaultKind = InjectedFault::Kind;

constexpr int kFirstGhostId = 900000;

}  // namespace

Sensors::Sensors(const Scenario& scenario, const RunConfig& config, int seed)
    : scenario_(scenario),
      config_(config),
      random_(~static_cast<unsigned>(seed)),  // Not the plant's sequence.
      onsets_(scenario.faults.size()) {
  if (config.sense == Sense::kLidar || config.sim.pose == PoseSource::kNdt)
    lidar_.emplace(config.lidar, scenario.landscape, seed);
  for (const TrafficLight& light : scenario.lights) signals_.push_back({light.id});
  for (const Task& task : scenario.tasks) add_lights_of(task.route);
}

/// A map's lights have no phases, and are dark.
void Sensors::add_lights_of(const Route& route) {
  for (const StopLine& line : route.stop_lines) {
    if (std::ranges::count(signals_, line.signal_id, &SignalState::id) == 0 &&
        line.signal_id != StopLine::kStopSign)
      signals_.push_back({line.signal_id, SignalColour::kOff});
  }
}

Observation Sensors::warm_up(double time, const VehicleState& state,
                             std::span<const Solid> solids) {
  cloud_ = lidar_->scan(state.pose(), solids);
  return {time, measure(state), {&cloud_, 1}};
}

Observation Sensors::observe(double time, const VehicleState& state,
                             std::span<const Object> objects, const Traffic& traffic) {
  const double last_reported = past_.empty() ? -kInfinity : past_.front().time;
  if (past_.empty() || active(FaultKind::kDropout, time) == nullptr) {
    past_.push_back({time, state.pose(), measure(state), {objects.begin(), objects.end()}});
    if (lidar_) past_.back().solids = traffic.solids();
    spoil(past_.back());
  }
  const InjectedFault* delay = active(FaultKind::kDelay, time);
  const double arrived = time - (delay != nullptr ? delay->size : 0.0) + 1e-6;
  while (past_.size() > 1 && past_[1].time <= arrived) past_.pop_front();
  Snapshot& snapshot = past_.front();
  if (snapshot.time < time) {
    for (Object& object : snapshot.objects) object.future = {};  // It lasts for one cycle.
  }

  for (std::size_t i = 0; i < scenario_.lights.size(); ++i)
    signals_[i].colour = scenario_.lights[i].colour_at(snapshot.time);
  const InjectedFault* jump = active(FaultKind::kClockJump, time);
  Observation observation{.time = time + (jump != nullptr ? jump->size : 0.0),
                          .state = snapshot.measured,
                          .objects = snapshot.objects,
                          .signals = signals_,
                          .age = time - snapshot.time};
  if (lidar_ && snapshot.time > last_reported) {
    cloud_ = lidar_->scan(snapshot.pose, snapshot.solids);
    observation.clouds = {&cloud_, 1};
  }
  return observation;
}

VehicleState Sensors::measure(VehicleState state) {
  if (const StateNoise& noise = config_.sim.noise; noise.any()) {
    std::normal_distribution<double> normal;
    state.position = Frame2::at(state.pose())
                         .to_world({noise.along * normal(random_), noise.across * normal(random_)});
    state.speed += noise.speed * normal(random_);
    state.yaw += noise.yaw * normal(random_);
  }
  if (config_.sim.pose == PoseSource::kNdt)
    state.position.x = state.position.y = state.yaw = std::nan("");
  return state;
}

void Sensors::spoil(Snapshot& snapshot) {
  if (active(FaultKind::kMissed, snapshot.time) != nullptr) {
    snapshot.objects.clear();
    snapshot.solids.clear();
  }
  if (active(FaultKind::kGarbage, snapshot.time) != nullptr) snapshot.measured.speed = std::nan("");
  for (std::size_t i = 0; i < onsets_.size(); ++i) {
    const InjectedFault& fault = scenario_.faults[i];
    if (!fault.holds_at(snapshot.time)) continue;
    const Frame2 onset = onsets_[i].value_or(Frame2::at(snapshot.pose));
    onsets_[i] = onset;
    if (fault.kind == FaultKind::kPoseJump)
      snapshot.measured.position += onset.rotate(fault.offset);
    if (fault.kind != FaultKind::kGhost) continue;
    const double size = config_.pilot.vehicle.scale();
    const Object ghost{.id = kFirstGhostId + static_cast<int>(i),
                       .pose = {onset.to_world(fault.offset), angle_of(onset.axis)},
                       .shape = ConvexPolygon::rectangle(size, size)};
    if (config_.sense == Sense::kObjects) snapshot.objects.push_back(ghost);
    snapshot.solids.push_back({ghost.outline(), 0.0, size});
  }
}

const InjectedFault* Sensors::active(FaultKind kind, double time) const {
  const auto found = std::ranges::find_if(scenario_.faults, [&](const InjectedFault& fault) {
    return fault.kind == kind && fault.holds_at(time);
  });
  return found == scenario_.faults.end() ? nullptr : &*found;
}

}  // namespace wayfield
