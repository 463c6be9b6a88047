#pragma once

#include <optional>

#include "io/xml_file.hpp"
#include "wayfield/road/lane_map.hpp"

namespace wayfield::sumo {

/// The points of a `shape` attribute, without their heights, and without repeats.
Polyline read_shape(const XmlFile& file, pugi::xml_node node);

/// A lane as SUMO has it. At an end where it joins another, it takes that one's direction.
struct Strip {
  Polyline centre;  ///< One point is enough.
  double width = 0.0;
  std::optional<Vec2> enters;
  std::optional<Vec2> leaves;

  /// Nothing for a single point.
  std::optional<Vec2> first_direction() const;
  std::optional<Vec2> last_direction() const;
  void set_bounds(Lanelet& lanelet) const;
};

/// Cuts each corner at which a lane doubles back by an arc that a car can drive.
Polyline without_hairpins(const Polyline& centre);

/// The centre line across a junction, with some metres straight on at each end, and without the
/// spurs where it overshoots and doubles back.
Polyline with_run_ups(const Strip& from, Polyline across, const Strip& to);

/// A bend from the end of `from` to the beginning of `to`.
Polyline join(const Strip& from, const Strip& to);

}  // namespace wayfield::sumo
