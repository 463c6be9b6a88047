#include "sim/plant.hpp"

namespace wayfield {
namespace {

constexpr double kGravity = 9.81;
constexpr double kRollingSpeed = 0.5;  // m/s. Below it, a tyre resists sliding like a damper.
constexpr double kMassHeight = 0.35;   // Of the centre of mass, as a share of the vehicle's height.
constexpr double kTyreShape = 1.3;     // Pacejka's C.
constexpr double kBumpLength = 0.3;    // m over which the ground's jolts are alike.
constexpr double kBumpSpeed = 10.0;    // m/s at which they have their stated size.
constexpr double kShiftSpeed = 1e-3;   // m/s. Above it, no other gear engages.

/// Short enough for explicit integration of the stiffest tyre mode.
int substeps_for(const Vehicle& vehicle, double period) {
  const double sliding = (vehicle.front_stiffness + vehicle.rear_stiffness) / vehicle.mass;
  const double turning = (vehicle.front_stiffness * square(vehicle.front_axle) +
                          vehicle.rear_stiffness * square(vehicle.rear_axle)) /
                         vehicle.yaw_inertia;
  const double step = std::clamp(kRollingSpeed / (sliding + turning), 1e-5, 0.002);
  return static_cast<int>(std::ceil(period / step));
}

/// Pacejka's formula, for a tyre that moves at `velocity` in its own frame.
double side_force(Vec2 velocity, double stiffness, double peak) {
  const double slip = std::atan(velocity.y / std::max(std::abs(velocity.x), kRollingSpeed));
  return -peak * std::sin(kTyreShape * std::atan(stiffness / (kTyreShape * peak) * slip));
}

Vehicle with_stiffness(Vehicle vehicle, double factor) {
  vehicle.front_stiffness *= factor;
  vehicle.rear_stiffness *= factor;
  return vehicle;
}

}  // namespace

Plant::Plant(const Vehicle& vehicle, const SimConfig& config, double period,
             const VehicleState& start, const Disturbances& disturbances)
    : vehicle_(with_stiffness(vehicle, disturbances.mismatch.stiffness_factor)),
      config_(config),
      disturbances_(disturbances),
      period_(period),
      substeps_(config.plant == MotionModel::kDynamic ? substeps_for(vehicle_, period) : 1),
      state_(start),
      in_flight_(std::lround(config.actuator_delay / period * substeps_),
                 Order{{start.accel, start.steer}}),
      substeps_left_(static_cast<int>(in_flight_.size())),
      steer_demand_(start.steer),
      drive_(start.accel),
      random_(disturbances.seed) {
  if (start.speed < 0.0 && vehicle.reverse_speed > 0.0) gear_ = Gear::kReverse;
}

void Plant::step(Command command, Gear gear) {
  const double step = period_ / substeps_;
  for (int i = 0; i < substeps_; ++i) {
    in_flight_.push_back({command, gear});
    const Command acting = in_flight_.front().command;
    shift(in_flight_.front().gear);
    in_flight_.pop_front();
    if (config_.plant == MotionModel::kKinematic) {
      step_kinematic(acting);
      continue;
    }
    if (substeps_left_ == 0) substeps_left_ = substeps_;
    move_actuators(acting, step * substeps_left_--, step);
    step_dynamic(step);
  }
}

void Plant::shift(Gear gear) {
  if (gear == gear_ || std::abs(state_.speed) > kShiftSpeed) return;
  gear_ = gear;
  state_.speed = 0.0;
}

/// One steering rate and one acceleration for the whole period, integrated at the rear axle.
void Plant::step_kinematic(Command command) {
  constexpr int kSlices = 10;
  const double wheelbase = vehicle_.wheelbase();
  const double turn = vehicle_.max_steer_rate * period_;
  const double lock = std::clamp(command.steer, -vehicle_.max_steer, vehicle_.max_steer);
  const double steer = std::clamp(lock, state_.steer - turn, state_.steer + turn);
  const double cornering = square(state_.speed) * std::tan(state_.steer) / wheelbase;
  const double spare = std::sqrt(std::max(square(vehicle_.grip) - square(cornering), 0.0));
  const double pace = sign_of(gear_) * state_.speed;
  const double accel =
      vehicle_.accel_range(pace).intersection({-spare, spare}).clamp(command.accel);
  const double next_pace = std::max(pace + period_ * accel, std::min(pace, 0.0));
  const double speed = next_pace == 0.0 ? 0.0 : sign_of(gear_) * next_pace;  // Never minus zero.

  Vec2 axle = state_.position - vehicle_.rear_axle * direction(state_.yaw);
  for (int i = 0; i < kSlices; ++i) {
    const double middle = (i + 0.5) / kSlices;
    const double distance = mix(state_.speed, speed, middle) * period_ / kSlices;
    const double swing = distance * std::tan(mix(state_.steer, steer, middle)) / wheelbase;
    axle += distance * direction(state_.yaw + 0.5 * swing);
    state_.yaw += swing;
  }
  state_.position = axle + vehicle_.rear_axle * direction(state_.yaw);
  state_.accel = (speed - state_.speed) / period_;
  state_.speed = speed;
  state_.steer = steer;
  state_.yaw_rate = speed * std::tan(steer) / wheelbase;
  state_.lateral_speed = vehicle_.rear_axle * state_.yaw_rate;
}

void Plant::move_actuators(Command command, double time_left, double step) {
  const double target = std::clamp(command.steer, -vehicle_.max_steer, vehicle_.max_steer);
  const double rate = (target - steer_demand_) / time_left;
  steer_demand_ += step * std::clamp(rate, -vehicle_.max_steer_rate, vehicle_.max_steer_rate);
  const double follow = step / (config_.actuator_lag + step);
  state_.steer = mix(state_.steer, steer_demand_, follow);
  const PlantMismatch& mismatch = disturbances_.mismatch;
  const double grip = mismatch.grip_factor * vehicle_.grip;
  const double demand = vehicle_.accel_range(sign_of(gear_) * state_.speed).clamp(command.accel);
  drive_ = mix(drive_, std::clamp(mismatch.drive_factor * demand, -grip, grip), follow);
}

/// Gravity along the ground, in the vehicle's frame. Brakes hold a standing vehicle on any slope.
Vec2 Plant::slope_pull() const {
  const Landscape* ground = disturbances_.landscape;
  if (ground == nullptr || ground->profile.empty() || (state_.speed == 0.0 && drive_ < 0.0))
    return {};
  const Vec2 half{0.5 * vehicle_.wheelbase(), 0.0};
  const double rise =
      ground->height_at(state_.position + half) - ground->height_at(state_.position - half);
  const double sine = rise / std::hypot(rise, vehicle_.wheelbase());
  return Frame2::at(state_.pose()).unrotate({-kGravity * sine, 0.0});
}

/// Accelerations, in the order of `bumps_`: Gauss-Markov processes in the distance driven.
std::array<double, 3> Plant::jolts(double step) {
  const double size = disturbances_.mismatch.roughness * std::abs(state_.speed) / kBumpSpeed;
  if (size == 0.0) return {};
  const double kept = std::exp(-step * std::abs(state_.speed) / kBumpLength);
  std::normal_distribution<double> normal;
  for (double& bump : bumps_) bump = kept * bump + std::sqrt(1.0 - square(kept)) * normal(random_);
  return {size * bumps_[0], size * bumps_[1], size * bumps_[2]};
}

void Plant::step_dynamic(double step) {
  const double front = vehicle_.front_axle;
  const double rear = vehicle_.rear_axle;
  const double pull = state_.speed == 0.0 ? std::max(drive_, 0.0) : drive_;
  const double transfer = sign_of(gear_) * pull / kGravity * kMassHeight * vehicle_.height;
  const double front_share = std::clamp((rear - transfer) / (front + rear), 0.1, 0.9);
  // Driving and braking use up grip, on both axles in proportion to their load.
  const PlantMismatch& mismatch = disturbances_.mismatch;
  const double grip = mismatch.grip_factor * vehicle_.grip;
  const double spare = std::sqrt(std::max(square(grip) - square(pull), 0.0));
  const double peak = vehicle_.mass * std::max(spare, 0.3 * grip);
  const Vec2 gravity = slope_pull();
  const auto [jolt, front_jolt, rear_jolt] = jolts(step);

  const Frame2 wheel{{}, direction(state_.steer + mismatch.steering_offset)};
  const Vec2 front_velocity{state_.speed, state_.lateral_speed + front * state_.yaw_rate};
  const Vec2 rear_velocity{state_.speed, state_.lateral_speed - rear * state_.yaw_rate};
  const Vec2 front_force =
      wheel.rotate({0.0, side_force(wheel.unrotate(front_velocity), vehicle_.front_stiffness,
                                    front_share * peak)}) +
      front_share * vehicle_.mass * Vec2{0.0, front_jolt};
  const double rear_force =
      side_force(rear_velocity, vehicle_.rear_stiffness, (1.0 - front_share) * peak) +
      (1.0 - front_share) * vehicle_.mass * rear_jolt;

  // Brakes only oppose motion, which in a spin may be backwards.
  const double coasted =
      state_.speed + step * (front_force.x / vehicle_.mass +
                             state_.lateral_speed * state_.yaw_rate + gravity.x + jolt);
  const double driven = coasted + step * sign_of(gear_) * std::max(drive_, 0.0);
  const double braked = step * (std::max(-drive_, 0.0) + mismatch.rolling_resistance);
  const double speed = driven - std::clamp(driven, -braked, braked);
  state_.accel = (speed - state_.speed) / step;
  state_.lateral_speed += step * ((front_force.y + rear_force) / vehicle_.mass -
                                  state_.speed * state_.yaw_rate + gravity.y);
  state_.yaw_rate += step * (front * front_force.y - rear * rear_force) / vehicle_.yaw_inertia;
  state_.speed = speed;
  state_.position += step * Frame2::at(state_.pose()).rotate({speed, state_.lateral_speed});
  state_.yaw += step * state_.yaw_rate;
}

}  // namespace wayfield
