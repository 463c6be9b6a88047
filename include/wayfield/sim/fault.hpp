#pragma once

#include <array>
#include <string_view>

#include "wayfield/base/interval.hpp"
#include "wayfield/geometry/vec2.hpp"

namespace wayfield {

/// Something that goes wrong for a while in a simulated drive.
struct InjectedFault {
  enum class Kind {
    kDropout,    ///< No new measurement arrives; the last is repeated, and ages.
    kDelay,      ///< Measurements are `size` seconds old.
    kPoseJump,   ///< The measured place is off by `offset`.
    kGhost,      ///< An obstacle that is not there stands at `offset`.
    kMissed,     ///< No actor is seen.
    kLowGrip,    ///< The grip is `size` times the usual.
    kGarbage,    ///< The measured state is not a number.
    kClockJump,  ///< The clock is off by `size` seconds.
  };

  static constexpr std::array<std::string_view, 8> kNames{
      "dropout", "delay", "pose_jump", "ghost", "missed", "low_grip", "garbage", "clock_jump"};

  Kind kind = Kind::kDropout;
  Interval time;
  double size = 0.0;
  Vec2 offset;  ///< From the vehicle when the fault begins: ahead and to the left, m.

  bool holds_at(double now) const { return now > time.low - 1e-6 && now < time.high - 1e-6; }
};

}  // namespace wayfield
