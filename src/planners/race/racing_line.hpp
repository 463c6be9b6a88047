#pragma once

#include "planners/race/traction.hpp"
#include "wayfield/road/route.hpp"

namespace wayfield::race {

/// The path of least time along a route, with its own Frenet frame. It is closed if the route is.
class RacingLine {
 public:
  /// What lies beside a place on the line.
  struct Side {
    double route_s = 0.0;
    Interval room;  ///< The offsets at which the vehicle's centre keeps its margin from the edges.
  };

  /// The vehicle's side stays `margin` metres from the edges.
  RacingLine(const Route& route, const Vehicle& vehicle, const Traction& traction, double top_speed,
             double margin);

  const ReferenceLine& line() const { return line_; }
  Side beside(double s) const;
  /// About the `s` that is abreast of `route_s`.
  double s_at(double route_s) const;

 private:
  ReferenceLine line_;
  double route_length_;
  std::vector<double> arcs_;  ///< At even steps along the route.
  std::vector<Interval> rooms_;
};

}  // namespace wayfield::race
