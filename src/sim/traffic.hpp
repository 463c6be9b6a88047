#pragma once

#include <vector>

#include "sim/lidar.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield {

/// The vehicle as scripted traffic sees it, on the scripts' road.
struct EgoOnRoad {
  FrenetPoint place{-kInfinity, 0.0};
  double speed = 0.0;
  double length = 0.0;
  double width = 0.0;
};

/// The line that the scenario's scripts refer to.
const ReferenceLine& script_line(const Scenario& scenario);

/// `actors` with their scripts varied by `seed`. Seed 0 leaves them as written.
std::vector<Actor> varied(std::vector<Actor> actors, int seed);

/// Moves the actors: recorded ones along their tracks, scripted ones along the road.
class Traffic {
 public:
  /// An actor now.
  struct Body {
    const Actor* actor = nullptr;
    bool present = false;
    Object object;  ///< Holds nothing that comes from the future.

    // Of scripted actors.
    FrenetPoint place;
    double speed = 0.0;
    double wish = 0.0;      ///< The speed that the script asks for now.
    std::size_t begun = 0;  ///< How many manoeuvres have begun.
    double begun_at = 0.0;  ///< When the last one did, and from what:
    double begun_wish = 0.0;
    double begun_offset = 0.0;
  };

  /// `actors` and `line` outlive the traffic.
  Traffic(std::span<const Actor> actors, const ReferenceLine& line, double time,
          const EgoOnRoad& ego);

  void advance_to(double time, const EgoOnRoad& ego);

  std::span<const Body> bodies() const { return bodies_; }

  /// Road users that another simulator moves. They are among the objects and the solids.
  void set_guests(std::span<const Object> guests);
  std::span<const Object> guests() const { return guests_; }

  /// What a perfect detector would report, of things lower than `headroom`. With `futures`, each
  /// object has its true future, and those yet to appear are listed too. Valid until the next call.
  std::span<const Object> objects(double headroom, bool futures, const EgoOnRoad& ego);

  /// As they are now or, by their present velocities, as they were some seconds `before`.
  std::vector<Solid> solids(double before = 0.0) const;

 private:
  void replay(Body& body) const;
  void run_script(Body& body, double step, const EgoOnRoad& ego) const;
  double following_accel(const Body& body, const EgoOnRoad& ego) const;
  void foresee_scripts(EgoOnRoad ego);

  const ReferenceLine* line_;
  double time_;
  std::vector<Body> bodies_;
  std::vector<Object> guests_;
  std::vector<Object> objects_;
  std::vector<std::vector<TimedPose>> script_futures_;
};

}  // namespace wayfield
