#pragma once

#include "wayfield/prediction/forecast.hpp"
#include "wayfield/road/route.hpp"

namespace wayfield {

/// The less hopeful ways in which a road user may go on, beside its forecast and in the route's
/// frame. The planner and the supervisor both take theirs from here. Times are seconds from now.
class SecondGuess {
 public:
  /// `s_hint` is near the object on `line`. `scale` is that of the traffic, as Vehicle::scale.
  /// Its lane runs at `slope` to the line.
  SecondGuess(const Forecast& forecast, const ReferenceLine& line, double s_hint, double scale,
              double slope = 0.0);
  /// `near` is the object's place on `route`.
  SecondGuess(const Forecast& forecast, const Route& route, FrenetPoint near, double scale);

  // Where it is, and how it moves now.
  Interval s;
  Interval d;
  double speed = 0.0;    ///< Along the route; negative against it.
  double drift = 0.0;    ///< Across its lane.
  double braking = 0.0;  ///< m/s^2. Zero unless it clearly brakes.

  /// The way and the speed of one who brakes on to a halt, where a forecast lets braking fade.
  double braked_way(double time) const;
  double braked_speed(double time) const { return std::max(speed - braking * time, 0.0); }

  /// The same for a follower who neither turns off nor slows much.
  double pursuing_way(double time) const;
  double pursuing_speed(double time) const;

  /// Whether it moves across the road by more than wandering and the tracker's noise explain.
  bool drifts() const { return drifts_; }
  /// Whether it follows a lane that runs at an angle to the route. Then its forecast is all there
  /// is.
  bool is_on_another_road() const { return is_on_another_road_; }
  /// How far to the left it may then have come. A forecast foresees a change of lane only once it
  /// is well under way, and a walker may break into a run.
  double sideways(double time) const;

 private:
  double surge_ = 0.0;  ///< m/s^2, of a pursuer.
  bool on_foot_;
  bool steers_ = false;  ///< Its slant to the road says where it is going.
  bool drifts_ = false;
  bool is_on_another_road_ = false;
};

}  // namespace wayfield
