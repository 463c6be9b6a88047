#include "geometry/cell_index.hpp"

#include <numeric>

namespace wayfield {

CellIndex::CellIndex(std::vector<Box> boxes, double cell_size) : boxes_(std::move(boxes)) {
  constexpr double kMaxCellsAcross = 512.0;
  if (boxes_.empty()) return;
  for (const Box& box : boxes_) {
    bounds_.include({box.x.low, box.y.low});
    bounds_.include({box.x.high, box.y.high});
  }
  const double extent = std::max(bounds_.x.width(), bounds_.y.width());
  cells_per_metre_ = 1.0 / std::max(cell_size, extent / kMaxCellsAcross);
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

}  // namespace wayfield
