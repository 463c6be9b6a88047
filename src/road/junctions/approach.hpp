#pragma once

#include <optional>
#include <vector>

#include "wayfield/road/lane_map.hpp"

namespace wayfield {

/// The one way that leads to a lanelet, as far back as a junction may reach. Its distances are
/// along that lanelet, and so negative before it. It needs the zones of the map's conflicts.
class Approach {
 public:
  struct Piece {
    int lanelet = 0;
    double start = 0.0;
  };

  /// `map` outlives it.
  Approach(const LaneMap& map, int lanelet);

  /// The line of the junction that has a zone from `s` on.
  double entry_before(double s) const;
  /// The line at which to give way that is the last before about `s`.
  std::optional<double> wait_line_before(double s) const;
  /// The lanelets whose signs hold in the junction with that line, from the last back.
  std::span<const Piece> governing(double entry) const;
  std::span<const Piece> pieces() const { return pieces_; }
  Vec2 tangent_at(double s) const;

 private:
  double place_of(Vec2 point) const;
  double first_zone_before(double s) const;

  const LaneMap& map_;
  std::vector<Piece> pieces_;    ///< From the lanelet back.
  std::vector<Interval> zones_;  ///< From the last to end back.
  std::vector<double> wait_lines_;
  std::vector<double> lines_;  ///< Those, and the stops.
};

}  // namespace wayfield
