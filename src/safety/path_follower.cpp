#include "safety/path_follower.hpp"

#include "scene/road_frame.hpp"
#include "vehicle/steering.hpp"

namespace wayfield {

double PathFollower::steer(const VehicleState& state, double step) {
  const VehicleState beside = abreast(state.position, state.speed, here_);
  const Vec2 soon = state.position + step * state.speed * direction(state.yaw);
  const double feedforward = abreast(soon, state.speed, next_).steer;
  s_ += step * state.speed;
  const bool on_path = norm(beside.position - state.position) < vehicle_.length;
  return on_path ? steer_towards(vehicle_, state, beside, feedforward) : state.steer;
}

double PathFollower::curvature(const VehicleState& state, double step) {
  constexpr double kSettlingTime = 0.5;  // s
  const auto course = [](const VehicleState& each) {
    return each.yaw + std::atan2(each.lateral_speed, each.speed + 1e-3);
  };
  const Vec2 way = direction(course(state));
  const VehicleState beside = abreast(state.position, state.speed, here_);
  const VehicleState soon = abreast(state.position + step * state.speed * way, state.speed, next_);
  s_ += step * state.speed;
  const double distance = std::max(kSettlingTime * state.speed, 1.5 * vehicle_.wheelbase());
  const double offset = cross(direction(course(beside)), state.position - beside.position);
  const double approach = std::clamp(offset / distance, -1.0, 1.0);
  return soon.yaw_rate / std::max(soon.speed, 0.1) -
         (approach + 1.6 * wrap_angle(course(state) - course(beside))) / distance;
}

VehicleState PathFollower::abreast(Vec2 position, double speed, std::size_t& index) {
  const std::vector<VehicleState>& states = path_.states;
  const auto ahead_of = [&](std::size_t i) {
    return dot(direction(states[i].yaw), position - states[i].position);
  };
  while (index + 1 < states.size() && ahead_of(index + 1) >= 0.0) ++index;
  if (index + 1 < states.size()) {
    const double past = std::max(ahead_of(index), 0.0);
    return path_.at(path_.step * (index + past / (past - ahead_of(index + 1))));
  }
  if (ahead_of(index) < 0.25 * vehicle_.length) return states.back();
  s_ = line_.project(position, s_).s;
  if (!end_offset_) end_offset_ = line_.project(states.back().position, s_).d;
  return state_on_path(vehicle_, line_, s_, {*end_offset_}, speed);
}

}  // namespace wayfield
