#pragma once

#include "io/openscenario/stage/stage.hpp"

namespace wayfield::openscenario {

/// A way to measure from an entity to another, or to a point.
struct Gauge {
  enum Direction { kLongitudinal, kLateral, kStraight };

  /// By `freespace`, `coordinateSystem` and, of version 1.0, `alongRoute`.
  Gauge(const Node& node, Direction way);
  /// Also by `relativeDistanceType`.
  explicit Gauge(const Node& node);

  /// What `to` covers, less what `from` does: ahead and to the left of `from` if positive. Not for
  /// kStraight.
  Interval offsets(const Stage& stage, const Entity& from, const Entity& to) const;
  double distance(const Stage& stage, const Entity& from, const Entity& to) const;

  Direction direction;
  bool between_boxes;  ///< And not between reference points.
  bool along_road;
};

/// An entity of no size, to measure to.
Entity point_at(const Spot& spot);

}  // namespace wayfield::openscenario
