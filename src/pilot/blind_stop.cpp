// The cycle without a usable state: a firm stop, from where the commands should have led.

#include "pilot/stages.hpp"

namespace wayfield {

const Decision& Pilot::Stages::stop_blind(const Observation& observation, Watchdog::Finding input) {
  if (input.usable == Watchdog::Usable::kObjects && helps_to_stop(observation)) {
    stop_among_new_objects(observation);
  } else {
    go_on_with_last_stop();
  }
  // The vehicle is held firmly, since it may be moving when it is thought to stand.
  decision_.command = ego_.follow(decision_.trajectory, ego_.last_sent_at() + period_, firm_brake_);
  decision_.state = decision_.trajectory.states.front();
  decision_.status = Status::kOverruled;
  decision_.reason = input.reason;
  decision_.cause = {Reason::kBadInput};
  return end_cycle();
}

/// Lidar tracks cannot be kept up without a pose.
bool Pilot::Stages::helps_to_stop(const Observation& observation) const {
  constexpr double kOldestUseful = 2.0;  // s
  return !has_lidar_ && !decision_.trajectory.states.empty() && observation.age < kOldestUseful &&
         observation.time - observation.age > memory_.time() + 1e-6;
}

void Pilot::Stages::stop_among_new_objects(const Observation& observation) {
  const VehicleState ego = decision_.trajectory.at(period_);
  builder_->locate(ego);
  const auto objects = memory_.recall(observation.objects, observation.time - observation.age);
  plan_.trajectory.states.clear();
  supervise(builder_->build(observation, ego, objects, kInfinity), firm_brake_);
}

/// With nothing new to go by, the stop is one that was checked against the last scene.
void Pilot::Stages::go_on_with_last_stop() {
  if (blind_for_ == 0.0) blind_stop_ = stop_after_last_cycle();
  blind_for_ += period_;
  decision_.trajectory.step = blind_stop_.step;
  decision_.trajectory.gear = blind_stop_.gear;
  decision_.trajectory.manoeuvre = blind_stop_.manoeuvre;
  decision_.trajectory.states.clear();
  for (std::size_t k = 0; k < blind_stop_.states.size(); ++k)
    decision_.trajectory.states.push_back(blind_stop_.at(blind_for_ + k * blind_stop_.step));
}

const Trajectory& Pilot::Stages::stop_after_last_cycle() {
  Scene scene = builder_->scene();
  const Trajectory& driven = decision_.trajectory;
  scene.ego = driven.states.empty() ? decision_.state : driven.states.front();
  if (sign_of(driven.gear) * scene.ego.speed < 0.0) scene.ego.speed = 0.0;
  scene.place = builder_->route().line.project(scene.ego.position, builder_->progress());
  return supervisor_.stop_after(scene, driven, firm_brake_);
}

}  // namespace wayfield
