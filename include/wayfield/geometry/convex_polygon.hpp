#pragma once

#include <array>
#include <span>

#include "wayfield/base/interval.hpp"
#include "wayfield/geometry/pose.hpp"

namespace wayfield {

/// A convex polygon with counter-clockwise corners, stored in place. One or two corners make a
/// point or a segment.
class ConvexPolygon {
 public:
  static constexpr int kMaxCorners = 12;

  /// Centred on the origin, with `length` along x.
  static ConvexPolygon rectangle(double length, double width);
  /// Encloses the circle about the origin.
  static ConvexPolygon around_circle(double radius);
  /// The convex hull. One with too many corners is simplified outwards, so that it holds every
  /// point. Overwrites `points`, which must be finite, and does not allocate.
  static ConvexPolygon hull_of(std::span<Vec2> points);

  int size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const Vec2& operator[](int index) const { return corners_[index]; }
  /// The corner that follows corner `index`.
  const Vec2& after(int index) const { return corners_[index + 1 == size_ ? 0 : index + 1]; }
  const Vec2* begin() const { return corners_.data(); }
  const Vec2* end() const { return corners_.data() + size_; }

  /// This polygon, given in `frame`, in the frame's parent.
  ConvexPolygon placed(const Frame2& frame) const;
  /// The inverse of `placed`.
  ConvexPolygon seen_from(const Frame2& frame) const;

  /// The range of `dot(axis, corner)`.
  Interval extent(Vec2 axis) const {
    Interval range = Interval::none();
    for (const Vec2& corner : *this) range.include(dot(axis, corner));
    return range;
  }
  /// Distance from the origin to the farthest corner.
  double radius() const;
  double area() const;
  /// Distance from `point`; zero inside. The polygon is not empty.
  double distance(Vec2 point) const;

 private:
  std::array<Vec2, kMaxCorners> corners_;
  int size_ = 0;
};

/// How two convex polygons lie to each other.
struct Separation {
  double distance = 0.0;  ///< The gap; when they overlap, minus the shortest move that parts them.
  Vec2 normal;            ///< Unit direction in which the first gains distance fastest.
};

/// Neither polygon is empty.
Separation separation(const ConvexPolygon& first, const ConvexPolygon& second);

}  // namespace wayfield
