#include "wayfield/perception/cloud.hpp"

namespace wayfield {

void Cloud::assign_scan(std::span<const float> ranges, const Fan& beams, double range_min) {
  constexpr float kFailed = std::numeric_limits<float>::quiet_NaN();
  // As floats, since drivers send the limits themselves as ranges.
  const auto nearest = static_cast<float>(range_min);
  const auto farthest = static_cast<float>(beams.range_max);
  origin = {};
  fan = beams;
  times.clear();
  points.resize(ranges.size());
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    const float range = ranges[i];
    if (!(range > 0.0F && range >= nearest)) {
      points[i] = {kFailed, kFailed, kFailed};
    } else if (range >= farthest) {
      points[i] = {};
    } else {
      const double angle = fan.angle_of(i);
      points[i] = to_point({range * std::cos(angle), range * std::sin(angle), 0.0});
    }
  }
}

}  // namespace wayfield
