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
  void add(const Survey& survey, const Frame2& vehicle, double time);

  bool is_occupied(int cell) const { return cells_[cell].evidence > 0; }
  /// For an occupied cell: whether two scans have shown it.
  bool is_confirmed(int cell) const { return cells_[cell].confirmed != 0; }
  /// For an occupied cell: the seconds from its first hit to the last scan.
  double age(int cell) const { return since(cells_[cell].first_hit_in); }
  /// Of an occupied cell. They start at zero unless the thing hangs.
  Interval heights(int cell) const;
  /// Calls `visit(quarter)` for each that has been hit, numbered as by a `Window::Placer`.
  template <class Visit>
  void for_each_quarter(Visit visit) const {
    for (const int cell : listed_) {
      for (int i = 0; i < 4; ++i) {
        if (is_occupied(cell) && (cells_[cell].quarters >> i & 1U) != 0) visit(4 * cell + i);
      }
    }
  }
  /// How many of a sample of `hits` lie on occupied cells, and of how many.
  std::pair<int, int> agreement(std::span<const Hit> hits, const Frame2& vehicle) const;

  /// What two scans or more have shown and the last one has not, from the window's middle. Without
  /// what is tall and far.
  std::span<const Hit> out_of_sight() const { return out_of_sight_; }

 private:
  struct Cell {
    std::uint8_t evidence = 0;
    std::uint8_t quarters : 4 = 0;  ///< A bit for each that was hit.
    std::uint8_t confirmed : 1 = 0;
    std::uint8_t listed : 1 = 0;
    std::uint8_t bottom = 0;
    std::uint8_t top = 0;
    std::uint16_t hit_in = 0;  ///< The number of the scan.
    std::uint16_t first_hit_in = 0;
  };

  void enter(std::span<const Hit> hits, const Beams& beams, const Frame2& vehicle);
  Cell first_hit(int index, const Hit& hit, const Beams& beams);
  void sweep(const Wake& wake, const Frame2& vehicle);
  void review(int index, const Survey& survey, const Frame2& vehicle);
  double since(std::uint16_t scan) const {
    return static_cast<std::uint16_t>(scan_ - scan) < times_.size()
               ? times_[scan_ % times_.size()] - times_[scan % times_.size()]
               : kInfinity;
  }
  bool is_fresh(int cell) const {
    return (cells_[cell].evidence > 0) & (cells_[cell].hit_in == scan_);
  }

  const Window& window_;
  double scale_;
  std::uint16_t scan_ = 0;
  std::array<double, 256> times_{};  ///< Of the last scans, by their numbers.
  std::vector<Cell> cells_{Window::kCells};
  std::vector<int> listed_;  ///< Every occupied cell.
  std::vector<Hit> out_of_sight_;
};

}  // namespace wayfield
