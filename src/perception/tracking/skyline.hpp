#pragma once

#include <algorithm>
#include <array>

#include "wayfield/geometry/convex_polygon.hpp"

namespace wayfield {

/// The distance to the nearest tall obstacle in each direction from the origin.
class Skyline {
 public:
  void clear() { nearness_.fill(1.0F / kOpen); }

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
      // In two runs if it passes the x axis, so that each loop is vectorised.
      const int wraps_at = std::min(count + 1, kBins - first);
      const auto raise = [&](int begin, int end, int shift) {
        for (int k = begin; k < end; ++k)
          nearness_[k + shift] = std::max(nearness_[k + shift], start + k * change);
      };
      raise(0, wraps_at, first);
      raise(wraps_at, count + 1, first - kBins);
    }
  }

  /// In the direction of `place`.
  double range_at(Vec2 place) const { return 1.0F / nearness_[bin_of(place)]; }

  /// Whether `place` and the directions next to it are seen through, by at least `margin`.
  bool is_clear(Vec2 place, double margin) const {
    return least_range_round(bin_of(place)) > norm(place) + margin;
  }

  /// Within the degree or so to the left of `place` (`side` 1) or to its right (-1).
  double range_beside(Vec2 place, int side) const {
    return least_range_round(bin_of(place) + 2 * side);
  }

 private:
  static constexpr int kBins = 1024;
  static constexpr float kOpen = 1e9F;

  /// Rises with the bearing, from the x axis round, though not quite evenly.
  static int bin_of(Vec2 place) {
    const double share = place.x / (std::abs(place.x) + std::abs(place.y) + 1e-9);
    return static_cast<int>((place.y >= 0.0 ? 1.0 - share : 3.0 + share) * kBins / 4) & (kBins - 1);
  }

  /// In `bin` and its two neighbours.
  float least_range_round(int bin) const {
    const auto at = [&](int offset) { return nearness_[(bin + offset) & (kBins - 1)]; };
    return 1.0F / std::max({at(-1), at(0), at(1)});
  }

  std::array<float, kBins> nearness_{};  ///< One over the range.
};

}  // namespace wayfield
