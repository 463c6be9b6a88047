#pragma once

// What one scan tells the map. Places are in the vehicle's frame.

#include <array>
#include <span>

#include "wayfield/geometry/convex_polygon.hpp"

namespace wayfield {

inline constexpr double kSteepestSlope = 0.35;  ///< That a vehicle drives down.

/// A small square of ground over which returns have come from an obstacle.
struct Hit {
  float x;
  float y;
  float bottom;  ///< Over the ground.
  float top;
};

/// One return from an obstacle.
struct ThingReturn {
  float x;
  float y;
  float height;  ///< Over the ground.
};

struct GroundReturn {
  float x;
  float y;
  float z;
};

/// A stretch along a line of sight in which the ground was not seen.
struct Shadow {
  Vec2 near;
  Vec2 far;
  /// By how much its far end is lower than the slopes around it explain, m. Infinite if nothing has
  /// come back from beyond its near end.
  double fall = 0.0;
};

/// How far free space reaches in each direction from a sensor.
struct Horizon {
  static constexpr int kSectors = 384;  ///< The first starts behind the vehicle.

  /// By a polynomial that is true to 1e-4 rad, and several times as fast as `atan2`.
  static int sector_of(Vec2 way) {
    const double x = std::abs(way.x);
    const double y = std::abs(way.y);
    const double ratio = std::min(x, y) / std::max({x, y, 1e-30});
    const double squared = ratio * ratio;
    double angle =
        ratio * (0.9992138 + squared * (-0.3211750 + squared * (0.1462645 - 0.0389865 * squared)));
    // Signs in place of branches, which scattered places would defeat.
    angle = 0.25 * kPi + std::copysign(0.25 * kPi - angle, y - x);
    angle = 0.5 * kPi - std::copysign(0.5 * kPi - angle, way.x);
    const double sector = (std::copysign(angle, way.y) + kPi) * (kSectors / (2.0 * kPi));
    return sector > 0.0 ? std::min(static_cast<int>(sector), kSectors - 1) : 0;
  }

  Vec2 eye;
  std::array<float, kSectors> seen{};
  std::array<float, kSectors> guessed{};  ///< At least as far: on over gaps with level ends.
};

/// The ground that a moving thing has just passed over.
struct Wake {
  ConvexPolygon outline;
  ConvexPolygon body;  ///< Where the thing is now.
  /// False for what may be the lit part of a wire, which slides along it and seems to move.
  bool solid = true;
  double age = kInfinity;  ///< Seconds since it was first seen.
  bool large = true;       ///< It may have parts that were last seen long ago.
};

class Beams {
 public:
  /// Whether a beam has gone through where a thing was, and on. One that stands on the ground has
  /// `heights.low` at zero.
  virtual bool pass_through(Vec2 place, Interval heights) const = 0;
  /// The same, and `aside` metres to both sides too. Beams that run along a face pass on one only.
  bool pass_all_round(Vec2 place, Interval heights, double aside) const {
    const Vec2 across = aside * left_of(normalized(place));
    return pass_through(place, heights) && pass_through(place + across, heights) &&
           pass_through(place - across, heights);
  }

 protected:
  ~Beams() = default;
};

struct Survey {
  const Beams& beams;
  std::span<const Hit> hits;
  std::span<const GroundReturn> ground;
  std::span<const Shadow> shadows;
  std::span<const Horizon> horizons;
  std::span<const Wake> wakes;
  double rear = -kInfinity;  ///< Things and heights are left as they are where x is less.
  /// What is tall and farther than this is out of sight only behind something else, and shows again
  /// before it is reached.
  double near = kInfinity;
  /// For a vehicle that passes close by things: there is a hit at each of `returns`, and the map
  /// keeps their places.
  bool exact = false;
  std::span<const ThingReturn> returns;
};

}  // namespace wayfield
