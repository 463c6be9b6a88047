#pragma once

#include <limits>

#include "geometry/plane.hpp"
#include "mapping/free_layer.hpp"
#include "mapping/thing_layer.hpp"

namespace wayfield {

/// The ground: how high it is, where it has been seen, and where it is missing.
///
/// A lidar's rings sweep the ground as the vehicle moves. A dip that can be driven is met by a beam
/// sooner or later, and the inside of a hole never is. So a hole is a stretch that no beam has met,
/// beyond which the ground is lower.
class GroundLayer {
 public:
  GroundLayer(const Window& window, double scale);

  void forget(int cell) {
    cells_[cell] = {.listed = cells_[cell].listed};
    free_[cell] = FreeLayer::kUnseen;
  }
  /// `vehicle` is its frame in the map's, and `way` how far it has come since the last scan.
  void add(const Survey& survey, const ThingLayer& things, const Frame2& vehicle, double way);
  /// Ground that bears the vehicle is there, and is guessed to go on over the cells in `surround`.
  void bear(const ConvexPolygon& footprint, const ConvexPolygon& surround);

  FreeLayer::Grade grade(int cell) const { return free_[cell]; }
  bool is_hole(int cell) const;
  /// Not a number where no beam has met the ground.
  float height(int cell) const { return cells_[cell].height; }
  /// Every hole, from the window's middle.
  std::span<const Hit> holes() const { return holes_; }

 private:
  struct Cell {
    float height = std::numeric_limits<float>::quiet_NaN();
    std::uint16_t met_at = 0;  ///< `mileage_` when a beam last met it; 0 for never.
    std::uint8_t falls = 0;    ///< Scans that had it in the shadow of a fall.
    std::uint8_t listed : 1 = 0;
    std::uint8_t shaded : 1 = 0;  ///< In this scan.
  };

  void level(std::span<const GroundReturn> returns, const Frame2& vehicle);
  void meet(std::span<const GroundReturn> returns, double rear, const Frame2& vehicle);
  void meet(int cell);
  void shade(const Shadow& shadow, const Frame2& vehicle);
  bool lies_on_slope(int cell, Vec2 vehicle) const;
  void list_holes(Vec2 vehicle);
  bool was_met(int cell) const;
  bool is_suspect(int cell) const {
    return cells_[cell].falls > 1 || free_[cell] == FreeLayer::kVoid;
  }

  const Window& window_;
  double scale_;
  FreeLayer free_{window_};
  std::vector<Cell> cells_{Window::kCells};
  int scans_ = 0;              ///< Modulo 4.
  double way_ = 0.0;           ///< In cells.
  std::uint16_t mileage_ = 1;  ///< The same, odd, and wrapping round.
  /// What makes the map's heights of a scan's, about `tilt_origin_` and along the map's axes.
  Plane tilt_;
  Vec2 tilt_origin_;
  std::vector<int> listed_;  ///< Every cell that a shadow has marked.
  std::vector<Hit> holes_;
};

}  // namespace wayfield
