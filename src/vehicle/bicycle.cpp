#include "wayfield/vehicle/bicycle.hpp"

#include <numbers>
#include <tuple>

#include "vehicle/dual.hpp"

namespace wayfield {
namespace {

enum class Tyres { kLinear, kPacejka };

template <class T>
struct Motion {
  T x, y, yaw, speed, steer, accel, lateral_speed, yaw_rate;
};

/// The rear axle runs along an arc, with the steering of the middle of the step.
template <class T>
void kinematic_step(const Vehicle& vehicle, const Motion<T>& now, Motion<T>& next, double step) {
  const double per_wheelbase = 1.0 / vehicle.wheelbase();
  const T distance = 0.5 * step * (now.speed + next.speed);
  const T turn = per_wheelbase * distance * tangent(0.5 * (now.steer + next.steer));
  const T shortening = -1.0 / 24.0 * turn * turn + 1.0;  // Chord over arc.
  const T forward = shortening * distance;
  const T sideways = vehicle.rear_axle * shortening * turn;
  const auto [cosine, sine] = cosine_and_sine(now.yaw + 0.5 * turn);
  next.x = now.x + cosine * forward - sine * sideways;
  next.y = now.y + sine * forward + cosine * sideways;
  next.yaw = now.yaw + turn;
  next.yaw_rate = per_wheelbase * next.speed * tangent(next.steer);
  next.lateral_speed = vehicle.rear_axle * next.yaw_rate;
}

/// Solves w = base + h w' for w = (lateral speed, yaw rate), with the axles' stiffnesses `front`
/// and `rear`. The equations are multiplied through by the speed, which keeps them regular at
/// standstill, where they give the kinematic model.
template <class T, class Stiffness>
std::pair<T, T> implicit_lateral(const Vehicle& vehicle, const Stiffness& front,
                                 const Stiffness& rear, const T& speed, const T& steer_tangent,
                                 const std::pair<T, T>& base, double h) {
  const Stiffness moment = vehicle.front_axle * front - vehicle.rear_axle * rear;
  const Stiffness damping = square(vehicle.front_axle) * front + square(vehicle.rear_axle) * rear;
  const double per_mass = h / vehicle.mass;
  const double per_inertia = h / vehicle.yaw_inertia;

  const T force = front * steer_tangent;
  const T a11 = speed + per_mass * (front + rear);
  const T a12 = h * speed * speed + per_mass * moment;
  const Stiffness a21 = per_inertia * moment;
  const T a22 = speed + per_inertia * damping;
  const T b1 = speed * (base.first + per_mass * force);
  const T b2 = speed * (base.second + per_inertia * vehicle.front_axle * force);
  const T inverse = reciprocal(a11 * a22 - a21 * a12);
  return {inverse * (a22 * b1 - a12 * b2), inverse * (a11 * b2 - a21 * b1)};
}

/// Force over slip, by Pacejka's `peak sin(C atan(B slip))` with the slope `stiffness` at zero.
template <class T>
T secant_stiffness(double stiffness, const T& peak, const T& slip) {
  constexpr double kShape = 1.3;  // C
  const T scaled = stiffness / kShape * slip * reciprocal(peak);
  const T size = root(scaled * scaled + 1e-8);
  return stiffness / kShape * cosine_and_sine(kShape * arctangent(size)).second * reciprocal(size);
}

/// One implicit stage. Pacejka tyres are linear ones whose stiffness is that of the last pass's
/// slip, so the stage is as stable with them.
template <Tyres kTyres, class T>
std::pair<T, T> lateral_stage(const Vehicle& vehicle, const T& signed_speed, const T& steer,
                              const T& accel, const std::pair<T, T>& base, double h) {
  const T speed = at_least_zero(signed_speed);
  const T steer_tangent = tangent(steer);
  std::pair<T, T> w = implicit_lateral(vehicle, vehicle.front_stiffness, vehicle.rear_stiffness,
                                       speed, steer_tangent, base, h);
  if constexpr (kTyres == Tyres::kPacejka) {
    constexpr int kPasses = 2;
    constexpr double kLeastSpare = 0.3;  // Of the grip, left for cornering at full braking.
    const T ratio = 1.0 / vehicle.grip * accel;
    const T spare = root(at_least_zero(-1.0 * ratio * ratio + (1.0 - square(kLeastSpare))) +
                         square(kLeastSpare));
    const T peak = vehicle.mass * vehicle.grip / vehicle.wheelbase() * spare;
    const T per_speed = reciprocal(speed + 0.01);
    for (int pass = 0; pass < kPasses; ++pass) {
      const T front_slip = speed * steer_tangent - w.first - vehicle.front_axle * w.second;
      const T rear_slip = vehicle.rear_axle * w.second - w.first;
      w = implicit_lateral(vehicle,
                           secant_stiffness(vehicle.front_stiffness, vehicle.rear_axle * peak,
                                            per_speed * front_slip),
                           secant_stiffness(vehicle.rear_stiffness, vehicle.front_axle * peak,
                                            per_speed * rear_slip),
                           speed, steer_tangent, base, h);
    }
  }
  return w;
}

/// The acceleration along the body from turning, and from the front tyres' side force in a steady
/// turn. The two cancel where the tyres do not slip.
template <class T>
T cornering_pull(const Vehicle& vehicle, const Motion<T>& now) {
  const double front_share = vehicle.rear_axle / vehicle.wheelbase();
  return now.yaw_rate * (now.lateral_speed - front_share * now.speed * tangent(now.steer));
}

/// SDIRK2, which is L-stable: the tyres' fast modes die out at any speed.
template <Tyres kTyres, class T>
void dynamic_step(const Vehicle& vehicle, const Motion<T>& now, Motion<T>& next, double step) {
  constexpr double kGamma = 1.0 - 1.0 / std::numbers::sqrt2;
  constexpr double kCarry = (1.0 - kGamma) / kGamma;
  const double late = kGamma * step;
  const double early = step - late;

  T speed = now.speed + late * next.accel;
  if constexpr (kTyres == Tyres::kPacejka) {
    const T pull = cornering_pull(vehicle, now);
    speed = speed + late * pull;
    next.speed = next.speed + step * pull;
  }
  const T steer = now.steer + kGamma * (next.steer - now.steer);
  const auto [lateral, rate] = lateral_stage<kTyres, T>(vehicle, speed, steer, next.accel,
                                                        {now.lateral_speed, now.yaw_rate}, late);
  const std::pair<T, T> base{now.lateral_speed + kCarry * (lateral - now.lateral_speed),
                             now.yaw_rate + kCarry * (rate - now.yaw_rate)};
  std::tie(next.lateral_speed, next.yaw_rate) =
      lateral_stage<kTyres, T>(vehicle, next.speed, next.steer, next.accel, base, late);
  next.yaw = now.yaw + early * rate + late * next.yaw_rate;

  const auto [cos1, sin1] = cosine_and_sine(now.yaw + late * rate);
  const auto [cos2, sin2] = cosine_and_sine(next.yaw);
  next.x = now.x + early * (cos1 * speed - sin1 * lateral) +
           late * (cos2 * next.speed - sin2 * next.lateral_speed);
  next.y = now.y + early * (sin1 * speed + cos1 * lateral) +
           late * (sin2 * next.speed + cos2 * next.lateral_speed);
}

/// `z` holds the variables in the order of `Variable`.
template <Tyres kTyres, class T>
std::array<T, kStateCount> model_step(const Vehicle& vehicle,
                                      const std::array<T, kVariableCount>& z, double step) {
  const Motion<T> now{z[0], z[1], z[2], z[3], z[4], z[5], z[6], z[7]};
  Motion<T> next = now;
  next.steer = now.steer + step * z[8];
  next.accel = now.accel + step * z[9];
  next.speed = now.speed + step * next.accel;
  if (kTyres == Tyres::kLinear && vehicle.model == MotionModel::kKinematic) {
    kinematic_step(vehicle, now, next, step);
  } else {
    dynamic_step<kTyres>(vehicle, now, next, step);
  }
  return {next.x,     next.y,     next.yaw,           next.speed,
          next.steer, next.accel, next.lateral_speed, next.yaw_rate};
}

std::array<double, kVariableCount> variables_of(const VehicleState& state, Rates rates) {
  const StateVector x = to_vector(state);
  return {x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], rates.steer, rates.jerk};
}

template <Tyres kTyres>
VehicleState differentiate(const Vehicle& vehicle, const VehicleState& state, Rates rates,
                           double step, StepJacobian& jacobian) {
  return simd::dispatch([&] {
    // The position is only carried along, so it needs no derivatives of its own.
    constexpr int kFirst = static_cast<int>(Variable::kYaw);
    using Number = Dual<kVariableCount - kFirst>;
    const std::array<double, kVariableCount> values = variables_of(state, rates);
    std::array<Number, kVariableCount> z;
#pragma GCC unroll 10
    for (int i = 0; i < kVariableCount; ++i) z[i] = Number::variable(values[i], i - kFirst);
    const std::array<Number, kStateCount> next = model_step<kTyres>(vehicle, z, step);
    StateVector x;
#pragma GCC unroll 8
    for (int i = 0; i < kStateCount; ++i) {
      x[i] = next[i].value;
      for (int j = 0; j < kFirst; ++j) jacobian[i][j] = i == j ? 1.0 : 0.0;
      for (int j = kFirst; j < kVariableCount; ++j) jacobian[i][j] = next[i].slope[j - kFirst];
    }
    return to_state(x);
  });
}

}  // namespace

VehicleState to_state(const StateVector& x) {
  return {{x[0], x[1]}, x[2], x[3], x[4], x[5], x[6], x[7]};
}

StateVector to_vector(const VehicleState& state) {
  return {state.position.x, state.position.y, state.yaw,           state.speed,
          state.steer,      state.accel,      state.lateral_speed, state.yaw_rate};
}

VehicleState advance(const Vehicle& vehicle, const VehicleState& state, Rates rates, double step) {
  return to_state(model_step<Tyres::kLinear>(vehicle, variables_of(state, rates), step));
}

VehicleState advance(const Vehicle& vehicle, const VehicleState& state, Rates rates, double step,
                     StepJacobian& jacobian) {
  return differentiate<Tyres::kLinear>(vehicle, state, rates, step, jacobian);
}

VehicleState advance_pacejka(const Vehicle& vehicle, const VehicleState& state, Rates rates,
                             double step) {
  return to_state(model_step<Tyres::kPacejka>(vehicle, variables_of(state, rates), step));
}

VehicleState advance_pacejka(const Vehicle& vehicle, const VehicleState& state, Rates rates,
                             double step, StepJacobian& jacobian) {
  return differentiate<Tyres::kPacejka>(vehicle, state, rates, step, jacobian);
}

Command limited(const Vehicle& vehicle, const VehicleState& state, Command wanted, double step) {
  const Interval lock{-vehicle.max_steer, vehicle.max_steer};
  const Interval turn = Interval{state.steer, state.steer}.grown(vehicle.max_steer_rate * step);
  const Interval jerk = Interval{state.accel, state.accel}.grown(vehicle.max_jerk * step);
  // The power limit binds at the end of the step, where the speed is highest.
  const double end_speed = state.speed + step * vehicle.accel_range(state.speed).high;
  Interval push = vehicle.accel_range(end_speed);
  push.high = std::min(push.high, std::max((vehicle.max_speed - state.speed) / step, 0.0));
  return {push.clamp(jerk.clamp(wanted.accel)), lock.clamp(turn.clamp(wanted.steer))};
}

VehicleState obey(const Vehicle& vehicle, const VehicleState& state, Command command, double step) {
  const double accel = std::max(command.accel, -state.speed / step);
  const Rates rates{(command.steer - state.steer) / step, (accel - state.accel) / step};
  VehicleState next = advance(vehicle, state, rates, step);
  if (accel > command.accel) next.speed = 0.0;
  return next;
}

VehicleState obey(const Vehicle& vehicle, const VehicleState& state, Command command, double step,
                  Gear gear) {
  if (gear == Gear::kForward) return obey(vehicle, state, command, step);
  const double speed = std::min(state.speed - step * command.accel, 0.0);
  const Motion<double> now{state.position.x, state.position.y, state.yaw, state.speed, state.steer};
  Motion<double> next{.speed = speed, .steer = command.steer, .accel = (speed - now.speed) / step};
  kinematic_step(vehicle, now, next, step);
  return to_state({next.x, next.y, next.yaw, next.speed, next.steer, next.accel, next.lateral_speed,
                   next.yaw_rate});
}

}  // namespace wayfield
