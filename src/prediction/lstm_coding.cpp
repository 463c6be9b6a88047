#include "prediction/lstm_coding.hpp"

#include <algorithm>

namespace wayfield::lstm {
namespace {

/// Keeps small values as they are, and large ones from swamping them.
float squashed(double value) {
  const auto x = static_cast<float>(value);
  return x / std::sqrt(1.0F + std::abs(x));
}

}  // namespace

void encode(const History& history, Leader leader, std::span<float> features) {
  const double speed = norm(history.recent_velocity());
  const Frame2 own{{}, normalized(history.recent_velocity())};
  Vec2 offset;  // From where the recent velocity would have put it.
  for (std::ptrdiff_t step = kSteps - 1; step >= 0; --step) {
    const Vec2 early = own.unrotate(history.velocity[2 * step]);
    const Vec2 late = own.unrotate(history.velocity[2 * step + 1]);
    const Vec2 velocity = 0.5 * (early + late);
    const Vec2 accel = (late - early) / Forecast::kStep;
    const Vec2 change = velocity - Vec2{speed, 0.0};
    offset += 2.0 * Forecast::kStep * change;
    const double slowness = 1.0 / (1.0 + norm(velocity));
    std::array<float, kFeatures> row{2 * step + 1 >= History::kLength - history.known ? 1.0F : 0.0F,
                                     squashed(offset.x),
                                     squashed(offset.y),
                                     squashed(2.0 * change.x),
                                     squashed(2.0 * change.y),
                                     squashed(0.5 * accel.x),
                                     squashed(0.5 * accel.y),
                                     squashed(10.0 * change.y * slowness),
                                     squashed(5.0 * cross(velocity, accel) * square(slowness)),
                                     squashed(0.2 * speed) - 1.0F,
                                     static_cast<float>(3.0 * slowness)};
    if (leader.history != nullptr) {
      const auto& ahead = leader.history->velocity;
      row[kFeatures - 2] = static_cast<float>(30.0 / (10.0 + leader.gap));
      row[kFeatures - 1] =
          squashed(0.5 * dot(ahead[2 * step] + ahead[2 * step + 1], own.axis) - speed);
    }
    std::ranges::copy(row, features.begin() + step * kFeatures);
  }
}

void decode(const History& history, std::span<const float> outputs, Forecast& forecast) {
  constexpr int kStepsPerKnot = (Forecast::kMaxFrames - 1) / (kKnots - 1);
  constexpr double kSpeedUnit = 0.5;    // m/s
  constexpr double kCourseUnit = 0.05;  // rad
  constexpr double kSharpest = 0.25;    // 1/m
  constexpr double kLeastTravel = 0.5;  // m. An object that is to go less far stays.
  if (!std::ranges::all_of(outputs, [](float output) { return std::isfinite(output); })) return;
  double speed = norm(history.recent_velocity()) + kSpeedUnit * outputs[0];
  const Frame2 course{{},
                      Frame2{{}, normalized(history.recent_velocity())}.rotate(
                          direction(kCourseUnit * outputs[kKnots]))};
  const Frame2 body = forecast.frames[0];
  Vec2 position = body.origin;
  Vec2 turned{1.0, 0.0};
  double travel = 0.0;
  for (int knot = 1, frame = 1; knot < kKnots; ++knot) {
    const double half_gain = 0.5 * kSpeedUnit * outputs[knot] / kStepsPerKnot;
    const Frame2 half_turn{{},
                           direction(0.5 * kCourseUnit * outputs[kKnots + knot] / kStepsPerKnot)};
    for (int i = 0; i < kStepsPerKnot; ++i, ++frame) {
      const double distance = Forecast::kStep * std::max(speed + half_gain, 0.0);
      position += distance * course.rotate(half_turn.rotate(turned));
      travel += distance;
      speed += 2.0 * half_gain;
      turned = half_turn.rotate(half_turn.rotate(turned));
      // The body turns with the course, but no more sharply than a vehicle can.
      const Vec2 last = forecast.frames[frame - 1].axis;
      const double turn =
          std::clamp(cross(last, body.rotate(turned)), -kSharpest * distance, kSharpest * distance);
      forecast.frames[frame] = {position, normalized(last + turn * left_of(last))};
    }
  }
  forecast.frame_count = travel < kLeastTravel ? 1 : Forecast::kMaxFrames;
}

}  // namespace wayfield::lstm
