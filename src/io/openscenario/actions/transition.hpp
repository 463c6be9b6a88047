#pragma once

#include "io/openscenario/document/node.hpp"
#include "wayfield/geometry/pose.hpp"

namespace wayfield::openscenario {

/// How a value goes over to another.
struct Transition {
  enum Shape { kStep, kLinear, kCubic, kSinusoidal };
  enum Dimension { kTime, kDistance, kRate };

  static Shape shape_in(const Node& node) {
    return static_cast<Shape>(
        node.pick("dynamicsShape", {"step", "linear", "cubic", "sinusoidal"}));
  }

  static Transition read(const Node& node) {
    return {shape_in(node),
            static_cast<Dimension>(node.pick("dynamicsDimension", {"time", "distance", "rate"})),
            std::abs(node.number("value"))};
  }

  /// The seconds that `change` takes, or the metres for kDistance. A rate is the greatest on the
  /// way.
  double extent(double change) const {
    constexpr std::array kSteepest{0.0, 1.0, 1.5, 0.5 * kPi};
    if (shape == kStep || (dimension == kRate && std::abs(change) < 1e-9)) return 0.0;
    return dimension == kRate ? kSteepest[shape] * std::abs(change) / value : value;
  }

  /// The share of the change that is made after `done` of `whole`.
  double share(double done, double whole) const {
    if (done >= whole - 1e-9) return 1.0;
    const double x = done / whole;
    if (shape == kCubic) return x * x * (3.0 - 2.0 * x);
    return shape == kSinusoidal ? 0.5 - 0.5 * std::cos(kPi * x) : x;
  }

  Shape shape = kStep;
  Dimension dimension = kTime;
  double value = 0.0;
};

}  // namespace wayfield::openscenario
