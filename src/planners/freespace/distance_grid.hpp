#pragma once

#include <cstdint>
#include <vector>

#include "planners/freespace/surroundings.hpp"

namespace wayfield::freespace {

/// How far it is to one place for the largest disc that the body holds. It leaves out no way that
/// the body has, so what it cannot reach, nothing can. Dijkstra's search runs only as far as asked.
class DistanceGrid {
 public:
  DistanceGrid();

  /// Cells are `fineness` times their usual size, as far as memory allows. A gap that is too narrow
  /// by less than one and a half cells may pass for a way.
  void reset(const Chassis& chassis, const Surroundings& surroundings, Vec2 source,
             double fineness);
  /// As for `other`, but to another place.
  void reset(const DistanceGrid& other, Vec2 source);

  /// Searches at most `cells` further. True if the distance from `place` is now known.
  bool settle(Vec2 place, int cells);
  /// Until it is known, no more than the truth. Infinite if there is no way. Outside the window,
  /// as at its border.
  double distance(Vec2 place) const;

  /// Whether the search has come to the window's border.
  bool reaches_border() const { return reaches_border_; }
  /// The cells searched so far.
  long effort() const { return effort_; }

 private:
  static constexpr int kMaxCells = 1 << 18;
  enum class Cell : std::uint8_t { kOpen, kBlocked, kBorder };
  struct Entry {
    float distance;
    int cell;
    bool operator<(const Entry& other) const { return distance > other.distance; }
  };

  void block(const Edge& edge, double radius);
  void start_at(Vec2 source);
  int column_of(double x) const;
  int row_of(double y) const;
  int cell_of(Vec2 place) const { return row_of(place.y) * columns_ + column_of(place.x); }
  double frontier() const { return open_.empty() ? kInfinity : open_.front().distance; }

  Vec2 corner_;
  double size_ = 1.0;
  int columns_ = 0;  ///< With a cell of border at each end, as are the rows.
  int rows_ = 0;
  std::vector<Cell> cells_;
  std::vector<float> distances_;
  std::vector<Entry> open_;
  bool reaches_border_ = false;
  long effort_ = 0;
};

}  // namespace wayfield::freespace
