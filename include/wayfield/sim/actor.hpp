#pragma once

#include <optional>
#include <string>
#include <vector>

#include "wayfield/geometry/reference_line.hpp"
#include "wayfield/perception/object.hpp"

namespace wayfield {

/// A change that a scripted actor makes once both of its triggers hold.
struct Manoeuvre {
  double time = 0.0;              ///< Not before this time, s.
  double ego_within = kInfinity;  ///< Not before the vehicle's front is this near, along the road.
  std::optional<double> speed;    ///< New speed along the road, m/s.
  std::optional<double> offset;   ///< New offset from the road's line, m.
  double duration = 3.0;          ///< Time that the change takes, s.
};

/// How far a seed may move a script's values, either way and evenly.
struct Variation {
  double s = 0.0;
  double speed = 0.0;  ///< At the start. It never changes the direction.
  double appears_within = 0.0;
  double duration = 0.0;  ///< Of every manoeuvre.
};

/// Motion along the first task's route or, if that has no line, along the x axis.
struct Script {
  FrenetPoint start;
  double speed = 0.0;                 ///< Negative against the route's direction.
  double yaw = 0.0;                   ///< Relative to the road, while it has not moved.
  bool follows = false;               ///< Keeps a gap to what is ahead, the vehicle included.
  double appears_within = kInfinity;  ///< Absent until the vehicle's front is this near.
  std::vector<Manoeuvre> manoeuvres;  ///< In order.
  Variation variation;
};

/// A road user or obstacle in the simulator. It follows `script` if it has one, and else `track`.
struct Actor {
  int id = 0;  ///< The convex pieces of one thing share it.
  std::string name;
  ObjectKind kind = ObjectKind::kUnknown;
  ConvexPolygon shape;
  double bottom = 0.0;  ///< Above the ground, m. The vehicle passes under what is high enough.
  double top = 1.5;

  std::optional<Script> script;

  /// Recorded poses in order of time. It exists from the first to the last; for ever if `fixed`.
  std::vector<TimedPose> track;
  /// Recorded speeds along its heading, one per pose; or empty, and past poses give the velocity.
  std::vector<double> speeds;
  bool fixed = false;
  bool reported = true;  ///< False for what is never among the objects, as the map has it.
};

}  // namespace wayfield
