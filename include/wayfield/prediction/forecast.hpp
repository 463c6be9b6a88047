#pragma once

#include <array>

#include "wayfield/perception/object.hpp"

namespace wayfield {

/// Where one object is expected to be. Times are seconds from now.
struct Forecast {
  static constexpr double kStep = 0.1;
  static constexpr int kMaxFrames = 81;

  /// What a map says that the object is following.
  enum class Way { kNone, kLane, kPavement, kCrossing };

  int id = 0;
  ObjectKind kind = ObjectKind::kUnknown;
  ConvexPolygon shape;  ///< In the object's own frame.
  double radius = 0.0;  ///< Of `shape`.
  Interval present;     ///< When the object exists.
  int frame_count = 1;  ///< One for an object that stays where it is.
  std::array<Frame2, kMaxFrames> frames;
  double velocity_noise = 0.0;  ///< Its standard deviation on each axis, m/s; zero when not known.
  double height = 1.5;          ///< Of its top above the ground, m.
  Way keeps_to = Way::kNone;
  Vec2 lane_axis;  ///< With `Way::kLane`, that lane's direction where the object is.

  bool moves() const { return frame_count > 1; }
  bool is_on_pavement() const { return keeps_to == Way::kPavement; }

  /// Past the last frame, the object keeps its last velocity.
  Frame2 frame_at(double time) const {
    if (!moves()) return frames[0];
    const int index = index_at(time);
    const double share = time / kStep - index;
    const Frame2& a = frames[index];
    const Frame2& b = frames[index + 1];
    return {mix(a.origin, b.origin, share), normalized(mix(a.axis, b.axis, std::min(share, 1.0)))};
  }

  Vec2 velocity_at(double time) const {
    if (!moves()) return {};
    const int index = index_at(time);
    return (frames[index + 1].origin - frames[index].origin) / kStep;
  }

  ConvexPolygon outline_at(double time) const { return shape.placed(frame_at(time)); }

 private:
  int index_at(double time) const {
    return std::clamp(static_cast<int>(time / kStep + 1e-9), 0, frame_count - 2);
  }
};

}  // namespace wayfield
