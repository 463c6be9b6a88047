#pragma once

#include <functional>
#include <random>

#include "io/openscenario/document/node.hpp"

namespace wayfield::openscenario {

/// Gives the same values with every standard library.
using Draw = std::function<std::string(std::mt19937_64&)>;

/// Of a child of <StochasticDistribution>.
Draw read_draw(const Node& node);

/// Of a <Range>.
Interval read_range(const Node& node);

}  // namespace wayfield::openscenario
