#pragma once

#include <vector>

#include "mapping/survey.hpp"
#include "mapping/window.hpp"

namespace wayfield {

/// Where things stand. A cell gains evidence with each scan that hits it, and loses it only when a
/// beam goes through where the thing was, or a moving thing has passed there.
class ThingLayer {
 public:
  ThingLayer(const Window& window, double scale);

  void forget(int cell) { cells_[cell].evidence = 0; }
  /// `vehicle` is its frame in the map's.
  void add(const Survey& survey, const Frame2& vehicle);

  bool is_occupied(int cell) const { return cells_[cell].evidence > 0; }
  /// How many of a sample of `hits` lie on occupied cells, and of how many.
  std::pair<int, int> agreement(std::span<const Hit> hits, const Frame2& vehicle) const;

  /// What two scans or more have shown and the last one has not, from the window's middle.
  std::span<const Hit> out_of_sight() const { return out_of_sight_; }

 private:
  struct Cell {
    std::uint8_t evidence = 0;
    std::uint8_t quarters = 0;  ///< A bit for each that was hit.
    std::uint8_t bottom = 0;
    std::uint8_t top = 0;
    std::uint16_t hit_in = 0;  ///< The number of the scan.
    bool confirmed = false;
    bool listed = false;
  };

  void enter(std::span<const Hit> hits, const Beams& beams, const Frame2& vehicle);
  Cell first_hit(int index, const Hit& hit, const Beams& beams);
  void review(int index, const Survey& survey, const Frame2& vehicle);
  bool is_fresh(int cell) const {
    return (cells_[cell].evidence > 0) & (cells_[cell].hit_in == scan_);
  }

  const Window& window_;
  double scale_;
  std::uint16_t scan_ = 0;
  std::vector<Cell> cells_{Window::kCells};
  std::vector<int> listed_;  ///< Every occupied cell.
  std::vector<Hit> out_of_sight_;
};

}  // namespace wayfield
