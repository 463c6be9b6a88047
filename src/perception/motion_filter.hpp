#pragma once

#include "wayfield/perception/object.hpp"

namespace wayfield {

/// A Kalman filter for a point that moves at nearly constant velocity in the plane.
class MotionFilter {
 public:
  MotionFilter() = default;
  MotionFilter(Vec2 place, double place_sigma, double speed_sigma)
      : position(place),
        pp_(square(place_sigma) * Matrix::identity()),
        vv_(square(speed_sigma) * Matrix::identity()) {}

  void predict(double dt, double accel_sigma) {
    const Matrix accel = square(accel_sigma) * Matrix::identity();
    position += dt * velocity;
    pp_ = pp_ + dt * (pv_ + pv_.transposed()) + dt * dt * vv_ + square(0.5 * dt * dt) * accel;
    pv_ = pv_ + dt * vv_ + 0.5 * dt * dt * dt * accel;
    vv_ = vv_ + dt * dt * accel;
  }

  /// The point was measured `innovation` farther along the unit vector `axis` than expected.
  void correct(Vec2 axis, double innovation, double variance) {
    const Vec2 p = pp_ * axis;
    const Vec2 v = pv_.transposed() * axis;
    const double weight = 1.0 / (dot(axis, p) + variance);
    position += weight * innovation * p;
    velocity += weight * innovation * v;
    pp_ = pp_ + -weight * Matrix::outer(p, p);
    pv_ = pv_ + -weight * Matrix::outer(p, v);
    vv_ = vv_ + -weight * Matrix::outer(v, v);
  }

  void doubt_velocity(Vec2 axis, double sigma) {
    vv_ = vv_ + square(sigma) * Matrix::outer(axis, axis);
  }

  double position_variance(Vec2 axis) const { return dot(axis, pp_ * axis); }
  double velocity_variance(Vec2 axis) const { return dot(axis, vv_ * axis); }
  Covariance position_covariance() const { return {pp_.top.x, pp_.top.y, pp_.bottom.y}; }
  Covariance velocity_covariance() const { return {vv_.top.x, vv_.top.y, vv_.bottom.y}; }

  Vec2 position;
  Vec2 velocity;

 private:
  struct Matrix {
    Vec2 top;
    Vec2 bottom;

    static Matrix identity() { return {{1.0, 0.0}, {0.0, 1.0}}; }
    static Matrix outer(Vec2 a, Vec2 b) { return {a.x * b, a.y * b}; }
    Matrix transposed() const { return {{top.x, bottom.x}, {top.y, bottom.y}}; }
    Matrix operator+(const Matrix& other) const { return {top + other.top, bottom + other.bottom}; }
    Vec2 operator*(Vec2 a) const { return {dot(top, a), dot(bottom, a)}; }
    friend Matrix operator*(double scale, const Matrix& m) {
      return {scale * m.top, scale * m.bottom};
    }
  };

  // The covariance's blocks: position, position with velocity, and velocity.
  Matrix pp_;
  Matrix pv_;
  Matrix vv_;
};

}  // namespace wayfield
