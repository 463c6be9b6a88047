#pragma once

#include <array>
#include <span>

#include "wayfield/geometry/pose.hpp"
#include "wayfield/perception/cloud.hpp"

namespace wayfield {

/// Doubtful returns of the last five scans. Those of something that stays, such as a wire, a far
/// pole or a rock in the grass, come again in one place or lie in a line. Flakes and blades do
/// neither.
class Strays {
 public:
  explicit Strays(float scale) : scale_(scale) {}

  /// Takes this scan's, in the frame `vehicle`. Earlier scans count if `follows` is set.
  void add(std::span<const Point> points, const Frame2& vehicle, bool follows);

  /// For one of this scan's lone returns.
  bool is_orderly(Point own) const;
  /// For a glimpse of a surface: whether earlier scans had one in its place, more often than chance
  /// would have it.
  bool recurs(Point own) const;

 private:
  /// More are weather, in which order cannot be told from chance.
  static constexpr std::size_t kMostStrays = 256;

  struct Stray {
    Vec2 place;  ///< In the world.
    float height;
  };
  struct Scan {
    std::array<Stray, kMostStrays> strays;  ///< In order of x.
    std::size_t count = 0;

    /// Those whose x is within `reach` of that of `place`.
    std::span<const Stray> beside(Vec2 place, double reach) const;
  };

  /// `age` scans ago.
  const Scan& scan(std::size_t age) const { return scans_[(newest_ + age) % scans_.size()]; }

  double scale_;
  Frame2 vehicle_;
  std::array<Scan, 5> scans_;
  std::size_t newest_ = 0;
};

}  // namespace wayfield
