#pragma once

namespace wayfield {

enum class SignalColour {
  kOff,    ///< The junction's signs hold.
  kGreen,  ///< A turn still gives way to oncoming traffic and to those who cross.
  kYellow,
  kRed,
  kGreenArrow,      ///< The way is protected: nobody else has priority.
  kFlashingYellow,  ///< As kOff.
  kFlashingRed,     ///< A stop sign, and then give way to all. Also for a turn on red.
};

/// Whether one who can still stop must.
constexpr bool demands_stop(SignalColour colour) {
  return colour == SignalColour::kYellow || colour == SignalColour::kRed;
}

/// What a traffic light shows now.
struct SignalState {
  int id = 0;
  SignalColour colour = SignalColour::kOff;
};

/// Where the vehicle's front must halt, for a traffic light or a stop sign.
struct StopLine {
  static constexpr int kStopSign = -1;

  double s = 0.0;
  int signal_id = kStopSign;
};

}  // namespace wayfield
