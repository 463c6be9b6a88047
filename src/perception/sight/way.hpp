#pragma once

#include <optional>

#include "perception/road_frame.hpp"

namespace wayfield {

/// Where the vehicle will go: along its path, and then beside the route's line. It is walked from
/// the vehicle's front on.
class Way {
 public:
  /// `path` is in the world frame, and may be empty.
  Way(const RoadGuide& guide, std::span<const Vec2> path, const VehicleBox& vehicle)
      : road_(guide),
        frame_(Frame2::at(guide.pose)),
        path_(path),
        stride_(0.5 * vehicle.scale()),
        walked_(0.5 * vehicle.length) {
    while (!path_.empty() && !(frame_.to_local(path_[0]).x > 0.0)) path_ = path_.subspan(1);
    advance(walked_ + stride_);
  }

  /// Goes on while `passes(place)`, with places in the vehicle's frame, up to `most` metres from
  /// its centre. Returns how far it has come.
  template <class Test>
  double follow_while(double most, Test passes) {
    while (walked_ + stride_ < most && is_finite(next_) && passes(next_)) {
      walked_ += stride_;
      advance(stride_);
    }
    return walked_;
  }

  /// The first place that has not been passed.
  Vec2 next() const { return next_; }

 private:
  void advance(double by) {
    for (; !path_.empty(); path_ = path_.subspan(1)) {
      const Vec2 ahead = frame_.to_local(path_[0]) - next_;
      const double way = std::min(norm(ahead), by);
      next_ += way * normalized(ahead);
      along_ += way;
      by -= way;
      if (by <= 0.0) return;
    }
    if (!foot_) foot_ = road_.project(next_, along_);
    foot_->s += by;
    next_ = road_.at(foot_->s).to_world({0.0, foot_->d});
  }

  RoadFrame road_;
  Frame2 frame_;
  std::span<const Vec2> path_;  ///< What is left of it.
  double stride_;
  double walked_;
  Vec2 next_;
  double along_ = 0.0;               ///< The way to `next_` on the path.
  std::optional<FrenetPoint> foot_;  ///< Of `next_`, once the path has ended.
};

}  // namespace wayfield
