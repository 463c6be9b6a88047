#pragma once

#include <algorithm>
#include <array>

#include "wayfield/geometry/convex_polygon.hpp"

namespace wayfield {

/// The distance to the nearest tall obstacle in each direction from the origin.
class Skyline {
 public:
  void clear() { ranges_.fill(kOpen); }

  void add(const ConvexPolygon& hull) {
    for (int i = 0; i < hull.size(); ++i) {
      const Vec2 from = hull.after(i);
      const Vec2 to = hull[i];
      if (cross(from, to) <= 0.0) continue;  // It faces away.
      const int first = bin_of(from);
      const int count = (bin_of(to) - first) & (kBins - 1);
      // Along a straight edge, nearness changes evenly with the bearing.
      const auto start = static_cast<float>(1.0 / norm(from));
      const auto change = (static_cast<float>(1.0 / norm(to)) - start) / std::max(count, 1);
      for (int k = 0; k <= count; ++k) {
        float& range = ranges_[(first + k) & (kBins - 1)];
        range = std::min(range, 1.0F / (start + k * change));
      }
    }
  }

  /// In the direction of `place`.
  double range_at(Vec2 place) const { return ranges_[bin_of(place)]; }

  /// Whether `place` and the directions next to it are seen through, by at least `margin`.
  bool is_clear(Vec2 place, double margin) const {
    const int bin = bin_of(place);
    const auto range = [&](int offset) { return ranges_[(bin + offset) & (kBins - 1)]; };
    return std::min({range(-1), range(0), range(1)}) > norm(place) + margin;
  }

  /// Within the degree or so to the left of `place` (`side` 1) or to its right (-1).
  double range_beside(Vec2 place, int side) const {
    const int bin = bin_of(place);
    const auto range = [&](int offset) { return ranges_[(bin + side * offset) & (kBins - 1)]; };
    return std::min({range(1), range(2), range(3)});
  }

 private:
  static constexpr int kBins = 1024;
  static constexpr float kOpen = 1e9F;

  /// Rises with the bearing, from the x axis round, though not quite evenly.
  static int bin_of(Vec2 place) {
    const double share = place.x / (std::abs(place.x) + std::abs(place.y) + 1e-9);
    return static_cast<int>((place.y >= 0.0 ? 1.0 - share : 3.0 + share) * kBins / 4) & (kBins - 1);
  }

  std::array<float, kBins> ranges_{};
};

}  // namespace wayfield
