#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "wayfield/perception/cloud.hpp"

namespace wayfield {

/// Numbers the cubes of a grid, in the order in which they are added.
class CubeIndex {
 public:
  /// A cube's place along x, y and z, in 21 bits each. Adding `step` gives a neighbour's.
  using Key = std::uint64_t;
  static constexpr std::uint32_t kAbsent = ~0U;
  static constexpr int kReach = 1 << 20;  ///< Cubes to each side of zero.

  /// `place` is in cubes. False for NaN too.
  static bool reaches(Vec3 place) {
    return std::abs(place.x) + std::abs(place.y) + std::abs(place.z) < kReach - 2;
  }
  static constexpr Key step(Key x, Key y, Key z) { return x << 42 | y << 21 | z; }
  /// Of the cube that holds `place`, which must be within reach.
  static Key key_at(Vec3 place) {
    const auto whole = [](double value) { return static_cast<std::int32_t>(value + kReach); };
    return step(whole(place.x), whole(place.y), whole(place.z));
  }
  /// The cube's lowest corner.
  static Vec3 corner_of(Key key) {
    const auto part = [&](int shift) { return 1.0 * (key >> shift & (2 * kReach - 1)) - kReach; };
    return {part(42), part(21), part(0)};
  }

  CubeIndex() { reset(0); }

  /// Forgets all cubes. The next `count` are added without allocating.
  void reset(std::size_t count);

  /// The cube's number, which is the former `keys().size()` if it is new.
  std::uint32_t add(Key key) {
    if (2 * keys_.size() >= slots_.size()) grow();
    std::uint32_t& number = slots_[slot_of(key)];
    if (number == kAbsent) {
      number = keys_.size();
      keys_.push_back(key);
    }
    return number;
  }

  std::uint32_t find(Key key) const { return slots_[slot_of(key)]; }
  std::span<const Key> keys() const { return keys_; }

 private:
  std::size_t slot_of(Key key) const {
    // Cubes that lie together get slots that do, or a large map would miss the cache at each one.
    constexpr Key kWithinBlock = step(1, 1, 1);
    const Key within = (key >> 40 & 4) | (key >> 20 & 2) | (key & 1);
    std::size_t slot =
        (((key & ~kWithinBlock) * 0x9E3779B97F4A7C15 >> shift_) + within) & (slots_.size() - 1);
    while (slots_[slot] != kAbsent && keys_[slots_[slot]] != key) {
      slot = (slot + 1) & (slots_.size() - 1);
    }
    return slot;
  }
  void grow();

  int shift_ = 0;
  std::vector<std::uint32_t> slots_;
  std::vector<Key> keys_;
};

/// Thins a cloud to the first point in each cube of a grid. It keeps measured points, not means.
class VoxelFilter {
 public:
  static constexpr std::uint32_t kDropped = ~0U;

  /// `size` is a cube's side, m. Throws InputError unless it is positive.
  explicit VoxelFilter(double size);

  /// The result has the same mounting, and is valid until the next call. Invalid points are
  /// dropped, as are those over a million cubes away.
  CloudView thin(const CloudView& cloud);

  /// For each point of the last cloud, the index of the one kept in its cube, or `kDropped`.
  std::span<const std::uint32_t> kept_for() const { return std::span(kept_for_).first(count_); }

 private:
  double per_metre_;
  std::size_t count_ = 0;
  CubeIndex cubes_;
  std::vector<Point> kept_;
  std::vector<std::uint32_t> kept_for_;
};

}  // namespace wayfield
