#include "wayfield/sim/landscape.hpp"

#include <algorithm>

namespace wayfield {

double Landscape::height_at(Vec2 point) const {
  if (profile.empty()) return 0.0;
  const auto after = std::ranges::upper_bound(profile, point.x, {}, &Vec2::x);
  if (after == profile.begin()) return after->y;
  const Vec2 before = *(after - 1);
  if (after == profile.end()) return before.y;
  return mix(before.y, after->y, (point.x - before.x) / (after->x - before.x));
}

}  // namespace wayfield
