#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "perception/buffers.hpp"

namespace wayfield {

struct Disc {
  float x;
  float y;
  float radius;
  int id;
};

/// Finds the discs that overlap another, without looking at most of the rest.
class DiscIndex {
 public:
  /// Nearly all discs have a radius below `usual`.
  explicit DiscIndex(double usual) : usual_(static_cast<float>(usual)) {}

  void clear() {
    small_.clear();
    large_.clear();
  }
  void add(const Disc& disc) { (disc.radius < usual_ ? small_ : large_).push_back(disc); }
  /// Call it after the last `add`.
  void sort() { std::ranges::sort(small_, {}, &Disc::x); }

  /// Calls `visit(id)`.
  template <class Visit>
  void for_each_overlapping(const Disc& probe, Visit&& visit) const {
    // The hits are gathered first, since a branch on each disc would often be mispredicted.
    std::array<int, 32> hits;
    std::size_t count = 0;
    const auto flush = [&] { std::for_each_n(hits.begin(), std::exchange(count, 0), visit); };
    const auto look_at = [&](const Disc& disc) {
      const float x = disc.x - probe.x;
      const float y = disc.y - probe.y;
      const float limit = probe.radius + disc.radius;
      hits[count] = disc.id;
      count += static_cast<std::size_t>(x * x + y * y < limit * limit);
      if (count == hits.size()) flush();
    };
    std::ranges::for_each(large_, look_at);
    const float reach = probe.radius + usual_;
    auto disc = std::ranges::lower_bound(small_, probe.x - reach, {}, &Disc::x);
    for (; disc != small_.end() && disc->x <= probe.x + reach; ++disc) look_at(*disc);
    flush();
  }

 private:
  float usual_;
  std::vector<Disc> small_ = with_capacity<Disc>(kClusterRoom);
  std::vector<Disc> large_ = with_capacity<Disc>(kClusterRoom);
};

}  // namespace wayfield
