#pragma once

#include <span>

#include "wayfield/sim/run.hpp"

namespace wayfield {

/// The figures of drives taken together. The outcome, the collision and the breaches come from the
/// drives' own metrics, and the first drive that fell short gives the outcome.
Metrics measure(std::span<const Drive> drives, double period);

}  // namespace wayfield
