#pragma once

#include "wayfield/geometry/vec2.hpp"

namespace wayfield {

/// z = height + dot(slope, place).
struct Plane {
  double height = 0.0;
  Vec2 slope;

  double at(Vec2 place) const { return height + dot(slope, place); }
};

struct HeightSample {
  Vec2 place;
  double z = 0.0;
  double weight = 1.0;
};

/// Weighted least squares for a plane.
class PlaneFit {
 public:
  void add(const HeightSample& sample) {
    const Vec2 weighted = sample.weight * sample.place;
    weight_ += sample.weight;
    place_ += weighted;
    z_ += sample.weight * sample.z;
    xx_ += weighted.x * sample.place.x;
    xy_ += weighted.x * sample.place.y;
    yy_ += weighted.y * sample.place.y;
    place_z_ += sample.z * weighted;
  }

  double weight() const { return weight_; }

  /// Where the samples leave the slope open, as one ring of a lidar does, it stays near `slope`.
  /// `stiffness`, in weight times m^2, says how firmly. The weight and the stiffness are positive.
  Plane solve(Vec2 slope, double stiffness) const {
    const Vec2 mean = place_ / weight_;
    const double xx = xx_ - mean.x * place_.x + stiffness;
    const double xy = xy_ - mean.x * place_.y;
    const double yy = yy_ - mean.y * place_.y + stiffness;
    const Vec2 pull = place_z_ - z_ * mean + stiffness * slope;
    const Vec2 fitted =
        Vec2{yy * pull.x - xy * pull.y, xx * pull.y - xy * pull.x} / (xx * yy - xy * xy);
    return {z_ / weight_ - dot(fitted, mean), fitted};
  }

 private:
  double weight_ = 0.0;
  Vec2 place_;
  double z_ = 0.0;
  double xx_ = 0.0;
  double xy_ = 0.0;
  double yy_ = 0.0;
  Vec2 place_z_;
};

}  // namespace wayfield
