#include "wayfield/sim/scenario.hpp"

namespace wayfield {

SignalColour TrafficLight::colour_at(double time) const {
  double cycle = 0.0;
  for (const Phase& phase : phases) cycle += phase.duration;
  if (cycle <= 0.0) return SignalColour::kOff;
  const double elapsed = time - offset + 1e-6;  // A phase that begins at this very step has begun.
  double into = elapsed - cycle * std::floor(elapsed / cycle);
  for (const Phase& phase : phases) {
    if (into < phase.duration) return phase.colour;
    into -= phase.duration;
  }
  return phases.back().colour;
}

}  // namespace wayfield
