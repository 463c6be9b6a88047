#pragma once

#include <array>

#include "perception/tracking/motion_filter.hpp"
#include "perception/tracking/sides.hpp"

namespace wayfield {

/// One thing, followed as a box. The middle of what a lidar sees of a thing shifts as the view
/// changes, but a side that is in plain view does not: so motion is measured from such sides alone.
class Track {
 public:
  Track(int id, const Sighting& sighting, const Viewpoint& view);

  void predict(double dt, double scale);
  void correct(const Sighting& sighting, const Viewpoint& view);

  /// For a scan in which it was not seen.
  void miss() { resting_ = !moving_ && hits_ > 1 && norm(filter_.velocity) < 3.0; }

  /// Where it is expected, in the vehicle's frame.
  struct Gate {
    Vec2 position;
    std::array<Vec2, 2> axes;
    std::array<double, 2> slack;  ///< Along each axis, by how far a sighting may miss the box.
    double reach;  ///< No sighting whose edge is farther than this from the position can fit.
    double scale;
  };
  Gate gate(const Viewpoint& view) const;
  /// How badly a sighting fits, in metres; infinite if it cannot be this thing.
  double mismatch(const Sighting& sighting, const Gate& gate) const;
  /// Whether a sighting lies where the hidden rest of a moving vehicle would be.
  bool takes_in(const Sighting& sighting, const Viewpoint& view) const;

  int id() const { return id_; }
  int hits() const { return hits_; }
  bool moving() const { return moving_; }
  bool vehicle_sized(double scale) const;
  bool person_sized(double scale) const;
  double length() const { return std::max(size(0), size(1)); }
  double width() const { return std::min(size(0), size(1)); }
  double height() const { return height_; }
  Vec2 position() const { return filter_.position; }
  Vec2 velocity() const { return moving_ ? filter_.velocity : Vec2{}; }
  /// As last seen, carried on; in the world frame. That of a vehicle which drives includes the
  /// parts that earlier scans showed.
  ConvexPolygon outline(double scale) const;
  /// Without a shape.
  Object object(double scale) const;

  double unseen = 0.0;  ///< Seconds for which it was missed where it might have been seen again.

 private:
  /// One of the box's four sides, counter-clockwise from the one that the filter's axis 0 points
  /// at.
  struct Side {
    double offset = 0.0;       ///< From the position, outward.
    double sigma = kInfinity;  ///< Infinite if the thing may go on beyond it.
  };
  using Sides = std::array<Side, 4>;
  /// What a scan told of the motion along one axis.
  enum class Fit {
    kSurprise,  ///< It was not where it should be.
    kRough,     ///< Neither side was in plain view. A shadow that moves looks the same.
    kBySide,
  };

  Vec2 normal(int side) const { return (side < 2 ? 1.0 : -1.0) * filter_.axis(side % 2); }
  double size(int side) const { return sides_[side].offset + sides_[side + 2].offset; }
  /// A vehicle that is fast enough to point where it goes.
  bool drives(double scale) const;
  void align(const Sighting& sighting, const Viewpoint& view);
  void correct_course(const BoxAxis& shown, double scale);
  Sides measure(const Sighting& sighting, const Viewpoint& view) const;
  Fit correct_axis(int side, const Sides& seen, double scale);
  void adopt(const Sighting& sighting, const Viewpoint& view);
  bool changed_places(const Viewpoint& view) const;
  void judge_motion(std::array<Fit, 2> fits, bool clean, const Viewpoint& view);

  int id_;
  int hits_ = 1;
  int steady_ = 0;      ///< Scans in a row that showed motion and fitted the prediction.
  int surprises_ = 0;   ///< Scans in a row that did not fit it.
  double proof_ = 0.0;  ///< Scans that showed it to change places, fading with each.
  bool moving_ = false;
  bool resting_ = false;  ///< Out of sight and not moving: it stays as it was.
  MotionFilter filter_;
  double axis_variance_ = 1.0;  ///< rad^2
  Vec2 course_;                 ///< In which it last surely drove; zero if it never has.
  Sides sides_;
  std::array<double, 4> shown_{};  ///< The offsets of what was last seen.
  std::array<double, 4> leaps_{};  ///< By which a person's sides have grown in the last scan.
  ConvexPolygon shape_;            ///< About the position, along the world's axes.
  double height_ = 0.0;
  double bottom_ = 0.0;  ///< Of what was seen.
};

}  // namespace wayfield
