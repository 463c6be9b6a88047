#pragma once

#include <random>

#include "wayfield/geometry/vec2.hpp"

namespace wayfield::testing {

/// Seeded random values for property tests.
class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  double uniform(double low, double high) {
    return std::uniform_real_distribution(low, high)(engine_);
  }
  int integer(int low, int high) { return std::uniform_int_distribution(low, high)(engine_); }
  double normal(double sigma = 1.0) { return std::normal_distribution(0.0, sigma)(engine_); }
  Vec2 point(double reach) { return {uniform(-reach, reach), uniform(-reach, reach)}; }

 private:
  std::mt19937 engine_;
};

}  // namespace wayfield::testing
