#pragma once

#include <array>

#include "perception/sieve/point_index.hpp"

namespace wayfield {

/// Counts something over the five by five metres around each of a PointIndex's squares.
class Tally {
 public:
  void clear() { counts_.fill(0); }

  void add(int square) {
    const int middle = patch_of(square);
    for (int row = -kAside; row <= kAside; ++row) {
      for (int column = -kAside; column <= kAside; ++column)
        ++counts_[middle + row * kSide + column];
    }
  }
  int around(int square) const { return counts_[patch_of(square)]; }

 private:
  static constexpr int kSquaresInPatch = 4;
  static constexpr int kAside = 2;
  static constexpr int kSide = PointIndex::kSide / kSquaresInPatch + 2 * kAside;

  static int patch_of(int square) {
    return (square / PointIndex::kSide / kSquaresInPatch + kAside) * kSide +
           square % PointIndex::kSide / kSquaresInPatch + kAside;
  }

  std::array<std::uint16_t, static_cast<std::size_t>(kSide) * kSide> counts_{};
};

}  // namespace wayfield
