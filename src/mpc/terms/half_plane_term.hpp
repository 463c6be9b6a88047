#pragma once

#include <vector>

#include "wayfield/geometry/sketch.hpp"
#include "wayfield/mpc/term.hpp"
#include "wayfield/scene/trajectory.hpp"

namespace wayfield {

/// The convex feasible set: keeps the whole footprint a full clearance from each obstacle. Distance
/// to a convex obstacle is convex, so its tangent plane errs on the safe side everywhere. The
/// tangent is taken at the operating point or, where that is inside the obstacle or on another
/// side of it than a guide is, at the guide.
class HalfPlaneTerm final : public Term {
 public:
  /// Whether the whole clearance is a limit, or only as much of it as the guide keeps. The rest is
  /// then merely wished for, so that it cannot push the vehicle off the road.
  enum class Keep { kClearance, kAsGuide };

  HalfPlaneTerm(const Vehicle& vehicle, int steps, double step);

  /// Takes the obstacles that are now within `activation_distance`. One that follows the vehicle
  /// counts only for as long as the guide stays ahead of it. Does not allocate.
  void convexify(const Scene& scene, const Trajectory& guide, double activation_distance,
                 Keep keep = Keep::kClearance);

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override;

  /// How much nearer than allowed `trajectory` comes to an obstacle that is no follower; zero if it
  /// never does. It has a state for each stage.
  double intrusion(const Scene& scene, const Trajectory& trajectory) const;

  /// Adds the layer "half-planes": their borders beside `trajectory`.
  void draw(const Scene& scene, const Trajectory& trajectory, Sketch& sketch) const;

 private:
  static constexpr std::size_t kMaxNeighbours = 6;  ///< At one step; the nearest are kept.

  struct Neighbour {
    int forecast = 0;
    Frame2 frame;
    Separation from_guide;
    double distance = 0.0;  ///< To be kept.
    double wished = 0.0;
    bool follower = false;
  };

  /// The obstacle lies where `dot(away, point) <= level`.
  struct HalfPlane {
    Vec2 away;
    double level = 0.0;
  };

  /// The gap beyond which an obstacle gets no row.
  double watched() const { return vehicle_.length + vehicle_.clearance; }
  void add_neighbour(const Scene& scene, int index, double present_gap);
  HalfPlane tangent(const Scene& scene, const Neighbour& neighbour, const Frame2& body) const;

  Vehicle vehicle_;
  double step_;
  Keep keep_ = Keep::kClearance;
  ConvexPolygon footprint_;
  std::vector<Frame2> guide_;
  std::vector<double> sweeps_;  ///< No point of the body moves farther in each step.
  std::vector<std::pair<double, int>> candidates_;
  std::vector<std::vector<Neighbour>> neighbours_;
};

/// Whether the object is behind a vehicle at `body`, in its track and going its way. It must then
/// keep its own distance.
bool trails(const Forecast& forecast, const Frame2& body, const Vehicle& vehicle);

}  // namespace wayfield
