#pragma once

#include <vector>

#include "planners/cone/collision_cone.hpp"
#include "wayfield/geometry/sketch.hpp"
#include "wayfield/scene/scene.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

/// Layer two of `cone`: drives along a fixed trajectory, faster or slower than it was planned.
class SpeedLayer {
 public:
  /// A moment of the time scaling.
  struct Clock {
    double phase = 0.0;  ///< The trajectory's own time, s.
    double scale = 1.0;  ///< The rate of `phase`.
    double rate = 0.0;   ///< The rate of `scale`, 1/s.
  };

  /// `path` outlives the layer.
  SpeedLayer(const Vehicle& vehicle, const Trajectory& path);

  /// Writes the next `steps` steps from `clock` on. Returns false if no scale avoids the traffic.
  /// Does not allocate.
  bool scale(const Scene& scene, Clock clock, int steps, Trajectory& result);
  /// The same at a scale of one, whatever the traffic does.
  void replay(double phase, int steps, Trajectory& result);

  /// The clock at `time` on the last result.
  Clock clock_at(double time) const;
  /// Whether something that stands is on the path after `phase`. No scale gets past that.
  bool obstructed(const Scene& scene, double phase) const;

  /// Adds the layer "collision cones".
  void draw(Sketch& sketch) const;

 private:
  struct Threat {
    Encounter encounter;  ///< From now, and from a phase of zero.
    Vec2 centre;
  };

  void find_threats(const Scene& scene, double phase);
  void add_threat(const Forecast& forecast, double time, const VehicleState& abreast, double phase);
  std::optional<double> solve(const Scene& scene, const Clock& clock, double time);
  Clock approach(const Clock& clock, double target) const;
  double scale_rate(const Clock& clock, double accel) const;
  void write(Trajectory& result) const;

  Vehicle vehicle_;
  const Trajectory& path_;
  std::vector<Threat> threats_;
  std::vector<Interval> colliding_;
  std::vector<Clock> clocks_;
};

}  // namespace wayfield
