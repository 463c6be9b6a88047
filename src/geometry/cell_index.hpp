#pragma once

#include <span>
#include <vector>

#include "wayfield/base/interval.hpp"
#include "wayfield/geometry/pose.hpp"

namespace wayfield {

/// A rectangle along the axes; by default empty.
struct Box {
  Interval x = Interval::none();
  Interval y = Interval::none();

  static Box around(std::span<const Vec2> points) {
    Box box;
    for (const Vec2 point : points) box.include(point);
    return box;
  }
  static Box around(Vec2 a, Vec2 b) {
    return {{std::min(a.x, b.x), std::max(a.x, b.x)}, {std::min(a.y, b.y), std::max(a.y, b.y)}};
  }

  /// Around a rectangle that reaches `half` to each side of the frame's origin.
  static Box around_rectangle(const Frame2& frame, Vec2 half) {
    const Vec2 axis{std::abs(frame.axis.x), std::abs(frame.axis.y)};
    const Vec2 reach{axis.x * half.x + axis.y * half.y, axis.y * half.x + axis.x * half.y};
    return around(frame.origin - reach, frame.origin + reach);
  }

  void include(Vec2 point) {
    x.include(point.x);
    y.include(point.y);
  }
  Box grown(double margin) const { return {x.grown(margin), y.grown(margin)}; }
  bool contains(Vec2 point) const { return x.contains(point.x) && y.contains(point.y); }
  bool overlaps(const Box& other) const { return x.overlaps(other.x) && y.overlaps(other.y); }
};

/// Finds, among fixed boxes, those that overlap a given one. Queries do not allocate.
class CellIndex {
 public:
  CellIndex() = default;
  /// The boxes are finite. Cells are `cell_size` wide, or wider on a very large map.
  CellIndex(std::vector<Box> boxes, double cell_size);

  /// An empty one that `refill` can give `count` boxes without allocating.
  static CellIndex with_room(std::size_t count);

  /// Replaces the boxes by `box_of` each of the `items`.
  template <class Items, class BoxOf>
  void refill(const Items& items, BoxOf box_of, double cell_size) {
    boxes_.clear();
    for (const auto& item : items) boxes_.push_back(box_of(item));
    build(cell_size, static_cast<double>(boxes_.capacity()));
  }

  /// Calls `visit(index)` once for each box that overlaps `query`.
  template <class Visit>
  void visit(const Box& query, Visit&& visit) const {
    if (!query.overlaps(bounds_)) return;
    for_cells(query, [&](int column, int row) {
      const int cell = row * columns_ + column;
      for (int i = starts_[cell]; i < starts_[cell + 1]; ++i) {
        const Box& box = boxes_[entries_[i]];
        // Of the cells that both share, only the first reports it.
        if (box.overlaps(query) && column == column_of(std::max(box.x.low, query.x.low)) &&
            row == row_of(std::max(box.y.low, query.y.low))) {
          visit(entries_[i]);
        }
      }
    });
  }

 private:
  void build(double cell_size, double most_cells);
  void choose_cells(double cell_size, double most_cells);

  int column_of(double x) const {
    return static_cast<int>((bounds_.x.clamp(x) - bounds_.x.low) * cells_per_metre_);
  }
  int row_of(double y) const {
    return static_cast<int>((bounds_.y.clamp(y) - bounds_.y.low) * cells_per_metre_);
  }

  template <class Visit>
  void for_cells(const Box& box, Visit&& visit) const {
    const int first = column_of(box.x.low);
    const int last = column_of(box.x.high);
    for (int row = row_of(box.y.low), top = row_of(box.y.high); row <= top; ++row) {
      for (int column = first; column <= last; ++column) visit(column, row);
    }
  }

  std::vector<Box> boxes_;
  Box bounds_;
  double cells_per_metre_ = 1.0;
  int columns_ = 0;
  std::vector<int> starts_;  ///< Of each cell's run in `entries_`.
  std::vector<int> entries_;
};

}  // namespace wayfield
