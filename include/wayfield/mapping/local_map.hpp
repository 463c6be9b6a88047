#pragma once

#include <cstdint>
#include <optional>

#include "wayfield/geometry/vec2.hpp"

namespace wayfield {

/// What is known of a place.
enum class Space : std::uint8_t {
  kUnseen,
  kFree,
  kOccupied,
  kHole,     ///< The ground falls away: a ditch, a drop or a cliff.
  kGuessed,  ///< It gave no returns, but the ground goes on at the same level beyond it.
};

/// What the scans so far have shown of a square around the vehicle. Places are in the world frame,
/// as the last pose has it.
class LocalMap {
 public:
  virtual ~LocalMap() = default;

  /// Unseen beyond the map.
  virtual Space at(Vec2 place) const = 0;
  /// Where a beam has met the ground: its height over the plane on which the vehicle first stood.
  /// Scans are joined by their overlap, so it drifts along a drive.
  virtual std::optional<double> ground_height(Vec2 place) const = 0;

  virtual double cell_size() const = 0;
  /// It holds all that is within `reach` metres of `centre`, which is where the last scan was
  /// taken.
  virtual Vec2 centre() const = 0;
  virtual double reach() const = 0;
};

}  // namespace wayfield
