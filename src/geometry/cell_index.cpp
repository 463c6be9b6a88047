#include "geometry/cell_index.hpp"

#include <cmath>
#include <numeric>

namespace wayfield {

CellIndex::CellIndex(std::vector<Box> boxes, double cell_size) : boxes_(std::move(boxes)) {
  build(cell_size, std::max(512.0 * 512.0, 4.0 * static_cast<double>(boxes_.size())));
}

CellIndex CellIndex::with_room(std::size_t count) {
  CellIndex index;
  index.boxes_.reserve(count);
  index.starts_.reserve(2 * count + 4);
  index.entries_.reserve(8 * count);
  return index;
}

void CellIndex::build(double cell_size, double most_cells) {
  bounds_ = {};
  if (boxes_.empty()) return;
  for (const Box& box : boxes_) {
    bounds_.include({box.x.low, box.y.low});
    bounds_.include({box.x.high, box.y.high});
  }
  choose_cells(cell_size, most_cells);
  columns_ = column_of(bounds_.x.high) + 1;

  starts_.assign(columns_ * (row_of(bounds_.y.high) + 1) + 1, 0);
  for (const Box& box : boxes_) {
    for_cells(box, [&](int column, int row) { ++starts_[row * columns_ + column]; });
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  entries_.resize(starts_.back());
  for (int i = static_cast<int>(boxes_.size()) - 1; i >= 0; --i) {
    for_cells(boxes_[i],
              [&](int column, int row) { entries_[--starts_[row * columns_ + column]] = i; });
  }
}

/// Widens the cells until they, and the entries in them, take memory in proportion to the boxes.
void CellIndex::choose_cells(double cell_size, double most_cells) {
  const double width = bounds_.x.width();
  const double height = bounds_.y.width();
  cells_per_metre_ = 1.0 / std::max({cell_size, std::sqrt(width * height / most_cells),
                                     (width + height) / most_cells});
  const auto entries = [&] {
    double count = 0.0;
    for (const Box& box : boxes_) {
      count += (column_of(box.x.high) - column_of(box.x.low) + 1.0) *
               (row_of(box.y.high) - row_of(box.y.low) + 1.0);
    }
    return count;
  };
  while (entries() > 8.0 * most_cells) cells_per_metre_ *= 0.5;
}

}  // namespace wayfield
