#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "perception/buffers.hpp"
#include "wayfield/geometry/vec2.hpp"
#include "wayfield/perception/cloud.hpp"

namespace wayfield {

/// Points by the squares of ground that they stand over, near the vehicle.
class PointIndex {
 public:
  static constexpr int kSide = 328;
  static constexpr int kSquares = kSide * kSide;
  static constexpr float kSquare = 0.25F;  ///< m
  static constexpr int kMargin = 4;        ///< Squares along the border that stay empty.
  static constexpr int kBeyond = 0;        ///< The square of the points that are too far.

  explicit PointIndex(float scale) : per_metre_(1.0F / (kSquare * scale)) {}

  /// Those beyond `reach` metres, or beyond the squares, are too far.
  void build(std::span<const Point> points, float reach);

  int square_of(Point point) const {
    constexpr float kHalf = 0.5F * kSide;
    const float x = point.x * per_metre_;
    const float y = point.y * per_metre_;
    const bool near = x * x + y * y < squared_reach_;
    // Without a branch, so that a loop over it vectorises.
    return static_cast<int>(near ? y + kHalf : 0.0F) * kSide +
           static_cast<int>(near ? x + kHalf : 0.0F);
  }
  /// Those that hold a point, but for kBeyond.
  std::span<const int> squares() const { return std::span(used_).first(used_count_); }
  /// Whether its middle's squared distance from the vehicle is less than `most`.
  bool is_within(int square, double most) const {
    const int x = square % kSide - kSide / 2;
    const int y = square / kSide - kSide / 2;
    return x * x + y * y < most * per_metre_ * per_metre_;
  }
  int count(int square) const { return squares_[square].count; }

  /// Calls `visit(square)` for `middle` and the eight around it.
  template <class Visit>
  static void for_block(int middle, Visit visit) {
    for (const int row : {middle - kSide, middle, middle + kSide}) {
      for (const int square : {row - 1, row, row + 1}) visit(square);
    }
  }

  /// Calls `visit(index)` for the points of one square.
  template <class Visit>
  void for_each_in(int square, Visit visit) const {
    for (int run = squares_[square].last; run >= 0; run = before_[run]) {
      for (int i = starts_[run]; i < starts_[run + 1]; ++i) visit(i);
    }
  }

  /// Half the axes of an ellipsoid about a point, m.
  struct Reach {
    Vec2 bearing;
    float along;
    float across;
    float rise;
  };
  /// Whether `wanted` other points are within `reach` of this one. A lidar that reports a return
  /// twice gives no second point.
  bool has_neighbours(int index, int wanted, const Reach& reach) const;

 private:
  struct Square {
    std::int32_t last = -1;  ///< Of its runs.
    std::int32_t count = 0;
  };

  float per_metre_;
  float squared_reach_ = 0.0F;  ///< In squares.
  std::span<const Point> points_;
  std::vector<Square> squares_{kSquares};
  std::vector<int> used_ = std::vector<int>(kSquares + 1);
  std::size_t used_count_ = 0;
  // Points that follow each other in one square are a run.
  std::vector<std::int32_t> starts_ = std::vector<std::int32_t>(kUsualPoints);
  std::vector<std::int32_t> before_ = std::vector<std::int32_t>(kUsualPoints);  ///< In its square.
};

}  // namespace wayfield
