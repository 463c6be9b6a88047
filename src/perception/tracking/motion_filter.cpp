#include "perception/tracking/motion_filter.hpp"

#include <algorithm>
#include <utility>

namespace wayfield {
namespace {

constexpr double kOnsetRate = 0.15;     // 1/s at which a driver begins to change the acceleration.
constexpr double kSettleRate = 3.0;     // 1/s at which that ends.
constexpr double kCreep = 0.2;          // Of a step: the change in a second, while it holds.
constexpr double kAlongStep = 4.0;      // m/s^2
constexpr double kAcrossStep = 3.0;     // m/s^2
constexpr double kTightestTurn = 0.25;  // 1/m, at full size.
constexpr double kMostGrip = 12.0;      // m/s^2

}  // namespace

AxisFilter::AxisFilter(double place_sigma, double speed_sigma) {
  doubt(kPlace, place_sigma);
  doubt(kSpeed, speed_sigma);
}

AxisFilter::Mode AxisFilter::merged(double first_weight, double second_weight) const {
  const auto& [first, second] = modes_;
  Mode result{first_weight + second_weight};
  const double share = second_weight / result.weight;
  for (int i = 0; i < 3; ++i) {
    result.offset[i] = mix(first.offset[i], second.offset[i], share);
    const double spread = share * (1.0 - share) * (second.offset[i] - first.offset[i]);
    for (int j = 0; j < 3; ++j) {
      result.covariance[i][j] = mix(first.covariance[i][j], second.covariance[i][j], share) +
                                spread * (second.offset[j] - first.offset[j]);
    }
  }
  return result;
}

void AxisFilter::wander(double dt, double sigma) {
  auto& p = modes_[0].covariance;
  if (count_ == 2) {
    modes_[0] = merged(modes_[0].weight, modes_[1].weight);
    count_ = 1;
    for (int i = 0; i < 3; ++i) p[i][kAccel] = p[kAccel][i] = 0.0;
  }
  const double kick = square(sigma * dt);
  p[0][0] += dt * (2.0 * p[0][1] + dt * (p[1][1] + 0.25 * kick));
  p[0][1] = p[1][0] = p[0][1] + dt * (p[1][1] + 0.5 * kick);
  p[1][1] += kick;
}

void AxisFilter::drive(double dt, double step) {
  if (count_ == 1) {
    doubt(kAccel, 0.5 * step);
    modes_[1] = modes_[0];
    modes_[1].weight = kOnsetRate / (kOnsetRate + kSettleRate);
    modes_[0].weight = 1.0 - modes_[1].weight;
    count_ = 2;
  }
  const double begins = modes_[0].weight * std::clamp(kOnsetRate * dt, 1e-6, 0.5);
  const double ends = modes_[1].weight * std::clamp(kSettleRate * dt, 1e-6, 0.5);
  modes_ = {merged(modes_[0].weight - begins, ends), merged(begins, modes_[1].weight - ends)};

  const auto move = [dt](State& x) {
    x = {x[0] + dt * (x[1] + 0.5 * dt * x[2]), x[1] + dt * x[2], x[2]};
  };
  constexpr double kStepTime = 0.1;  // s
  const State powers{dt * dt / 2.0, dt, 1.0};
  for (int m = 0; m < 2; ++m) {
    auto& [weight, offset, p] = modes_[m];
    move(offset);
    std::ranges::for_each(p, move);
    p = {{{p[0][0], p[1][0], p[2][0]}, {p[0][1], p[1][1], p[2][1]}, {p[0][2], p[1][2], p[2][2]}}};
    std::ranges::for_each(p, move);
    // The jerk is white noise.
    const double gained = square(step) * dt * (m == 0 ? square(kCreep) : 1.0 / kStepTime);
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) p[i][j] += gained * powers[i] * powers[j] / (5 - i - j);
    }
  }
}

AxisFilter::State AxisFilter::correct(Part part, double innovation, double variance) {
  std::array<double, 2> spreads{};
  std::array<double, 2> misfits{};
  for (int m = 0; m < count_; ++m) {
    auto& [weight, offset, p] = modes_[m];
    const State column = p[part];
    const double error = innovation - offset[part];
    spreads[m] = column[part] + variance;
    misfits[m] = square(error) / spreads[m];
    for (int i = 0; i < 3; ++i) {
      const double gain = column[i] / spreads[m];
      offset[i] += gain * error;
      for (int j = 0; j < 3; ++j) p[i][j] -= gain * column[j];
    }
  }
  auto& [holding, changing] = modes_;
  if (count_ == 1) return std::exchange(holding.offset, {});

  const double odds = changing.weight / holding.weight * std::sqrt(spreads[0] / spreads[1]) *
                      std::exp(std::clamp(0.5 * (misfits[0] - misfits[1]), -10.0, 10.0));
  holding.weight = 1.0 / (1.0 + odds);
  changing.weight = odds * holding.weight;
  State change;
  for (int i = 0; i < 3; ++i) {
    change[i] = mix(holding.offset[i], changing.offset[i], changing.weight);
    for (Mode& mode : modes_) mode.offset[i] -= change[i];
  }
  return change;
}

void AxisFilter::doubt(Part part, double sigma) {
  for (Mode& mode : modes()) mode.covariance[part][part] += square(sigma);
}

void AxisFilter::blend(const AxisFilter& other, double share) {
  for (int m = 0; m < count_; ++m) {
    for (int i = 0; i < 3; ++i) {
      State& row = modes_[m].covariance[i];
      for (int j = 0; j < 3; ++j) row[j] = mix(row[j], other.modes_[m].covariance[i][j], share);
    }
  }
}

double AxisFilter::variance(Part part) const {
  double sum = 0.0;
  for (const Mode& mode : std::span(modes_).first(count_))
    sum += mode.weight * (mode.covariance[part][part] + square(mode.offset[part]));
  return sum;
}

MotionFilter::MotionFilter(Vec2 place, Vec2 first_axis, double place_sigma, double speed_sigma)
    : position(place), axis_(first_axis) {
  axes_.fill({place_sigma, speed_sigma});
}

void MotionFilter::wander(double dt, double sigma) {
  accel = {};
  position += dt * velocity;
  for (AxisFilter& each : axes_) each.wander(dt, sigma);
}

double MotionFilter::accel_along() const {
  return std::clamp(dot(normalized(velocity), accel), -kMostGrip, kMostGrip);
}

double MotionFilter::yaw_rate(double scale) const {
  const double speed = norm(velocity);
  const double most = kTightestTurn / scale * speed;
  return speed > 0.0 ? std::clamp(cross(velocity, accel) / square(speed), -most, most) : 0.0;
}

Vec2 MotionFilter::drive(double dt, double scale) {
  const int forward = lengthwise();
  axes_[forward].drive(dt, kAlongStep * scale);
  axes_[1 - forward].drive(dt, kAcrossStep * scale);

  const Vec2 heading = normalized(velocity);
  const double rate = yaw_rate(scale);
  const Frame2 turn{{}, direction(dt * rate)};
  const double push = accel_along();
  // Brakes end in a halt, and do not reverse.
  const double speed = std::max(norm(velocity) + dt * push, 0.0);
  const Vec2 next = speed * turn.rotate(heading);
  position += 0.5 * dt * (velocity + next);
  velocity = next;
  accel = speed > 0.0 ? push / speed * next + rate * left_of(next) : Vec2{};
  axis_ = turn.rotate(axis_);
  return turn.axis;
}

void MotionFilter::correct(int index, AxisFilter::Part part, double innovation, double variance) {
  const AxisFilter::State change = axes_[index].correct(part, innovation, variance);
  position += change[AxisFilter::kPlace] * axis(index);
  velocity += change[AxisFilter::kSpeed] * axis(index);
  accel += change[AxisFilter::kAccel] * axis(index);
}

void MotionFilter::turn_axes(Vec2 first_axis) {
  const double share = square(cross(axis_, first_axis));
  const AxisFilter first = axes_[0];
  axes_[0].blend(axes_[1], share);
  axes_[1].blend(first, share);
  axis_ = first_axis;
}

double MotionFilter::variance(AxisFilter::Part part, Vec2 way) const {
  return mix(axes_[0].variance(part), axes_[1].variance(part), square(cross(axis_, way)));
}

Covariance MotionFilter::covariance(AxisFilter::Part part) const {
  const double first = axes_[0].variance(part);
  const double second = axes_[1].variance(part);
  return {mix(first, second, square(axis_.y)), (first - second) * axis_.x * axis_.y,
          mix(first, second, square(axis_.x))};
}

}  // namespace wayfield
