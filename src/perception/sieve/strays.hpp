#pragma once

#include <array>
#include <span>
#include <vector>

#include "wayfield/geometry/pose.hpp"
#include "wayfield/perception/cloud.hpp"

namespace wayfield {

/// Tells which lone returns are of something that stays: a wire, a mesh or a far, thin pole. Those
/// come again in one place, or lie in a line. Flakes and drops do neither.
class Strays {
 public:
  explicit Strays(double scale);

  /// Takes this scan's, in the frame `vehicle`. Earlier scans count if `follows` is set.
  void add(std::span<const Point> points, const Frame2& vehicle, bool follows);
  /// `index` is among this scan's.
  bool is_orderly(std::size_t index) const;

 private:
  /// More are weather, in which order cannot be told from chance.
  static constexpr std::size_t kMostStrays = 256;

  struct Stray {
    Vec2 place;  ///< In the world.
    float height;
  };

  double scale_;
  std::array<std::vector<Stray>, 5> scans_;  ///< The newest first.
};

}  // namespace wayfield
