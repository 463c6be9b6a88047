#pragma once

namespace wayfield {

enum class SignalColour { kOff, kGreen, kYellow, kRed };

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
