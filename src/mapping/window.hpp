#pragma once

#include <cstdint>

#include "wayfield/geometry/convex_polygon.hpp"

namespace wayfield {

/// The square of cells that a rolling map holds. A cell keeps its index while the window moves, and
/// one that comes in takes that of one that has gone out on the other side.
class Window {
 public:
  static constexpr int kSide = 256;
  static constexpr int kCells = kSide * kSide;
  static constexpr int kOutside = -1;

  explicit Window(double cell_size) : size_(cell_size), per_metre_(1.0 / cell_size) {}

  double cell_size() const { return size_; }
  double reach() const { return (0.5 * kSide - 2.0) * size_; }

  /// `place` in cells from the window's corner.
  Vec2 in_cells(Vec2 place) const { return per_metre_ * place - corner_; }
  int cell(int column, int row) const { return index(first_column_ + column, first_row_ + row); }
  /// `place` is from `in_cells`.
  int cell(Vec2 place) const {
    const bool inside = place.x >= 0.0 && place.x < kSide && place.y >= 0.0 && place.y < kSide;
    return inside ? cell(static_cast<int>(place.x), static_cast<int>(place.y)) : kOutside;
  }
  int cell_at(Vec2 place) const { return cell(in_cells(place)); }

  /// Finds the cells of many places that are given in one frame. Loops over it vectorise.
  struct Placer {
    float x, y, cosine, sine;  ///< The frame, in half cells from the window's corner.
    int first_column, first_row;

    /// Four times the cell, and 1 for its far half along x and 2 along y. Negative outside.
    int quarter_at(float ahead, float aside) const {
      const auto halves = [](float value) {
        const float within = value > -1.0F ? value : -1.0F;
        return static_cast<int>((within < 2.0F * kSide ? within : -1.0F) + 1.0F) - 1;
      };
      const int column = halves(x + ahead * cosine - aside * sine);
      const int row = halves(y + ahead * sine + aside * cosine);
      const int cell = index(first_column + (column >> 1), first_row + (row >> 1));
      return (4 * cell + (column & 1) + 2 * (row & 1)) | (column | row) >> 31;
    }
  };
  Placer placer(const Frame2& frame) const {
    const Vec2 origin = 2.0 * in_cells(frame.origin);
    const Vec2 axis = 2.0 * per_metre_ * frame.axis;
    return {static_cast<float>(origin.x),
            static_cast<float>(origin.y),
            static_cast<float>(axis.x),
            static_cast<float>(axis.y),
            first_column_,
            first_row_};
  }

  /// A corner of the middle cell.
  Vec2 middle() const { return size_ * (corner_ + Vec2{0.5 * kSide, 0.5 * kSide}); }
  Vec2 middle_of(int cell) const {
    const int column = (cell - first_column_) & (kSide - 1);
    const int row = (cell / kSide - first_row_) & (kSide - 1);
    return size_ * (corner_ + Vec2{column + 0.5, row + 0.5});
  }

  /// `quarter` is as from a `Placer`.
  Vec2 middle_of_quarter(int quarter) const {
    return middle_of(quarter / 4) +
           0.5 * size_ * Vec2{(quarter & 1) - 0.5, (quarter >> 1 & 1) - 0.5};
  }

  /// How many of the eight cells around `cell` pass `test`.
  template <class Test>
  static int count_around(int cell, Test test) {
    int count = 0;
    for (const int row : {-1, 0, 1}) {
      for (const int column : {-1, 0, 1}) {
        if (row != 0 || column != 0)
          count += test(index(cell + column, cell / kSide + row)) ? 1 : 0;
      }
    }
    return count;
  }

  /// Calls `visit(cell)` for each cell whose middle is within `outline`.
  template <class Visit>
  void for_each_within(const ConvexPolygon& outline, Visit visit) const {
    const auto cells_in = [&](Interval span, double corner) {
      const Interval all{-1.0, kSide};
      return std::pair(
          std::max(static_cast<int>(std::ceil(all.clamp(per_metre_ * span.low - corner - 0.5))), 0),
          std::min(static_cast<int>(std::floor(all.clamp(per_metre_ * span.high - corner - 0.5))),
                   kSide - 1));
    };
    const auto [first_row, last_row] = cells_in(outline.extent({0.0, 1.0}), corner_.y);
    for (int row = first_row; row <= last_row; ++row) {
      const double y = size_ * (corner_.y + row + 0.5);
      Interval span = Interval::none();
      for (int i = 0; i < outline.size(); ++i) {
        const Vec2 a = outline[i];
        const Vec2 b = outline.after(i);
        if ((a.y > y) != (b.y > y)) span.include(mix(a.x, b.x, (y - a.y) / (b.y - a.y)));
      }
      const auto [first, last] = cells_in(span, corner_.x);
      for (int column = first; column <= last; ++column) visit(cell(column, row));
    }
  }

  /// Puts `place` in the middle cell, and calls `forget(cell)` for each cell that comes in.
  template <class Forget>
  void centre_on(Vec2 place, Forget forget) {
    const Vec2 corner = Vec2{std::floor(per_metre_ * place.x), std::floor(per_metre_ * place.y)} -
                        Vec2{0.5 * kSide, 0.5 * kSide};
    const Interval most{-kSide, kSide};
    const int columns = static_cast<int>(most.clamp(corner.x - corner_.x));
    const int rows = static_cast<int>(most.clamp(corner.y - corner_.y));
    for (int row = 0; row < kSide; ++row) {
      const bool is_new = rows > 0 ? row < rows : row >= kSide + rows;
      const int end = is_new ? kSide : std::max(columns, 0);
      for (int i = is_new ? 0 : std::min(columns, 0); i < end; ++i) forget(cell(i, row));
    }
    corner_ = corner;
    first_column_ = (first_column_ + columns) & (kSide - 1);
    first_row_ = (first_row_ + rows) & (kSide - 1);
  }

 private:
  static int index(int column, int row) {
    return (row & (kSide - 1)) * kSide + (column & (kSide - 1));
  }

  double size_;
  double per_metre_;
  Vec2 corner_;  ///< In whole cells.
  int first_column_ = 0;
  int first_row_ = 0;
};

}  // namespace wayfield
