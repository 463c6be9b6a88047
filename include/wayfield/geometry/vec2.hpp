#pragma once

#include <cmath>

namespace wayfield {

/// A point or direction in the plane, in metres: x forward or east, y left or north.
struct Vec2 {
  double x = 0.0;
  double y = 0.0;

  constexpr Vec2& operator+=(Vec2 other) { return *this = {x + other.x, y + other.y}; }
  constexpr Vec2& operator-=(Vec2 other) { return *this = {x - other.x, y - other.y}; }
  constexpr bool operator==(const Vec2&) const = default;
};

constexpr Vec2 operator+(Vec2 a, Vec2 b) { return a += b; }
constexpr Vec2 operator-(Vec2 a, Vec2 b) { return a -= b; }
constexpr Vec2 operator-(Vec2 a) { return {-a.x, -a.y}; }
constexpr Vec2 operator*(double scale, Vec2 a) { return {scale * a.x, scale * a.y}; }
constexpr Vec2 operator/(Vec2 a, double divisor) { return (1.0 / divisor) * a; }

constexpr double square(double value) { return value * value; }
constexpr double dot(Vec2 a, Vec2 b) { return a.x * b.x + a.y * b.y; }
/// Positive when `b` points to the left of `a`.
constexpr double cross(Vec2 a, Vec2 b) { return a.x * b.y - a.y * b.x; }
constexpr double squared_norm(Vec2 a) { return dot(a, a); }
/// `a` turned a quarter turn to the left.
constexpr Vec2 left_of(Vec2 a) { return {-a.y, a.x}; }
constexpr double mix(double a, double b, double share) { return a + share * (b - a); }
constexpr Vec2 mix(Vec2 a, Vec2 b, double share) { return a + share * (b - a); }

inline double norm(Vec2 a) { return std::sqrt(dot(a, a)); }
inline Vec2 direction(double angle) { return {std::cos(angle), std::sin(angle)}; }
inline double angle_of(Vec2 a) { return std::atan2(a.y, a.x); }
inline bool is_finite(Vec2 a) { return std::isfinite(a.x) && std::isfinite(a.y); }

/// The unit vector along `a`; the x axis if `a` is zero.
inline Vec2 normalized(Vec2 a) {
  const double length = norm(a);
  return length > 0.0 ? a / length : Vec2{1.0, 0.0};
}

/// The point of the segment from `a` to `b` that is nearest to `point`.
constexpr Vec2 nearest_on_segment(Vec2 point, Vec2 a, Vec2 b) {
  const double along = dot(point - a, b - a);
  const double length_squared = squared_norm(b - a);
  if (along <= 0.0) return a;
  return along >= length_squared ? b : mix(a, b, along / length_squared);
}

}  // namespace wayfield
