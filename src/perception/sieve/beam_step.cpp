#include "perception/sieve/beam_step.hpp"

#include <algorithm>
#include <array>

#include "wayfield/base/interval.hpp"
#include "wayfield/geometry/pose.hpp"

namespace wayfield {

// Whether a cloud runs ring by ring or column by column, a return's neighbour follows soon.
float beam_step_of(const CloudView& cloud) {
  constexpr Interval kSteps{0.2 * kPi / 180.0, kPi / 180.0};
  constexpr std::size_t kProbes = 15;
  constexpr std::size_t kSoon = 260;  // Two returns from each of 128 beams.
  if (cloud.fan)
    return static_cast<float>(std::max(std::abs(cloud.fan.angle_increment), kSteps.low));
  std::array<double, kProbes> steps;
  std::size_t count = 0;
  for (std::size_t probe = 0; probe < kProbes && cloud.size > 0; ++probe) {
    std::size_t first = probe * cloud.size / kProbes;
    const std::size_t last_try = std::min(first + kSoon, cloud.size - 1);
    while (first < last_try && !is_valid(cloud[first])) ++first;
    if (!is_valid(cloud[first])) continue;
    const Vec3 own = to_vec3(cloud[first]);
    double least = square(kSteps.high);
    for (std::size_t i = first + 1; i < std::min(first + kSoon, cloud.size); ++i) {
      const Vec3 other = to_vec3(cloud[i]);
      const double sine_squared =
          1.0 - square(dot(own, other)) / (dot(own, own) * dot(other, other));
      if (sine_squared > square(0.1 * kSteps.low) && sine_squared < least) least = sine_squared;
    }
    steps[count++] = least;
  }
  if (count == 0) return kSteps.high;
  std::nth_element(steps.begin(), steps.begin() + count / 2, steps.begin() + count);
  return static_cast<float>(kSteps.clamp(std::sqrt(steps[count / 2])));
}

}  // namespace wayfield
