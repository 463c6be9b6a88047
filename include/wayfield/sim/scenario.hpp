#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "wayfield/base/settings.hpp"
#include "wayfield/road/route.hpp"
#include "wayfield/sim/actor.hpp"
#include "wayfield/sim/fault.hpp"
#include "wayfield/sim/landscape.hpp"

namespace wayfield {

class Staging;

/// One vehicle's job in a scenario.
struct Task {
  int id = 0;
  Route route;
  VehicleState start;
  double start_time = 0.0;
  double end_time = 60.0;  ///< The drive times out after this.
};

/// A traffic light that repeats its phases.
struct TrafficLight {
  struct Phase {
    SignalColour colour = SignalColour::kOff;
    double duration = 0.0;
  };

  int id = 0;
  Vec2 position;
  double offset = 0.0;  ///< A time at which the first phase begins.
  std::vector<Phase> phases;

  SignalColour colour_at(double time) const;
};

/// What a CommonRoad solution must say about its scenario.
struct CommonRoadOrigin {
  std::string benchmark_id;
  std::string version;
};

/// A world and the tasks to drive in it.
struct Scenario {
  std::string name;
  std::string description;
  std::vector<std::string> notes;  ///< What was assumed in reading it; shown with the result.

  std::vector<Task> tasks;  ///< Driven in turn, each among the recorded drives of the earlier ones.
  std::vector<Actor> actors;
  std::vector<TrafficLight> lights;

  /// The true road, which the route may get wrong: pieces that may touch or overlap.
  std::vector<Polygon> surface;
  /// The outline of the union of `surface`. A footprint that touches it has left the road.
  std::vector<Polyline> road_edges;
  std::vector<Polyline> markings;  ///< Lane lines, for drawing.
  Landscape landscape;

  /// Applied before the user's. They include `period`, the time between cycles.
  std::vector<Assignment> settings;
  std::optional<CommonRoadOrigin> commonroad;
  std::vector<InjectedFault> faults;
  /// Where the frame of all the places above lies in the input's. Traces are in the input's.
  Vec2 origin;
  /// Of an OpenSCENARIO file: moves the first of `actors` on from where their tracks begin, in
  /// answer to the vehicle, and ends the drive. Leave those actors in their places.
  std::shared_ptr<const Staging> staging;
};

}  // namespace wayfield
