#pragma once

#include <memory>

#include "io/openscenario/stage/path.hpp"
#include "io/openscenario/stage/roads.hpp"
#include "wayfield/perception/object.hpp"

namespace wayfield::openscenario {

class Action;

/// A position, worked out.
struct Spot {
  Pose2 pose;
  std::optional<RoadPlace> place;  ///< If it was given by the road.
  bool oriented = false;           ///< Its heading was given.
};

/// A road user or an object. Its pose is that of its reference point: of a car, the rear axle.
struct Entity {
  struct Chassis {
    double front_axle = 0.0;  ///< Ahead of the reference point, m.
    double rear_axle = 0.0;
    double max_steer = 0.0;
  };

  std::string name;
  ObjectKind kind = ObjectKind::kUnknown;
  Vec2 centre;  ///< Of its box, in its own frame.
  double length = 0.0;
  double width = 0.0;
  Interval heights;
  double max_speed = 0.0;
  Interval accel_range;
  std::optional<Chassis> chassis;

  bool present = false;
  Pose2 pose;
  std::optional<RoadPlace> place;
  double speed = 0.0;  ///< Negative in reverse.
  Itinerary itinerary;
  std::shared_ptr<const Path> path;  ///< The trajectory that it follows, and how far it has come.
  double path_s = 0.0;
  /// The running actions that have its speed, and its steering.
  std::array<Action*, 2> masters{};

  // What actions ask of the present step.
  double sideways = 0.0;  ///< To the left of its lane's direction, m.
  bool has_moved = false;

  // What it has done.
  Vec2 velocity;
  double accel = 0.0;
  double travelled = 0.0;
  double standing = 0.0;     ///< For how long, s.
  double at_road_end = 0.0;  ///< Likewise, for being past the end of its lane,
  double off_road = 0.0;     ///< and for being on no lane for vehicles.
  bool ran_out = false;

  Pose2 centre_pose() const { return {Frame2::at(pose).to_world(centre), pose.yaw}; }
  ConvexPolygon outline() const {
    return ConvexPolygon::rectangle(length, width).placed(Frame2::at(centre_pose()));
  }
  bool touches(const Entity& other) const {
    const double reach =
        length + width + norm(centre) + other.length + other.width + norm(other.centre);
    return &other != this && other.present && heights.overlaps(other.heights) &&
           norm(pose.position - other.pose.position) < reach &&
           separation(outline(), other.outline()).distance <= 0.0;
  }
};

}  // namespace wayfield::openscenario
