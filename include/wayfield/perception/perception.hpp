#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "wayfield/geometry/sketch.hpp"
#include "wayfield/mapping/local_map.hpp"
#include "wayfield/perception/ground.hpp"
#include "wayfield/perception/tracker.hpp"

namespace wayfield {

struct PerceptionInput {
  double time = 0.0;  ///< s. Tracks start afresh if it runs backwards.
  Pose2 pose;         ///< Of the vehicle in the world.
  /// One per lidar. With none, the last scan's objects are carried on for half a second.
  std::span<const CloudView> clouds;
  std::span<const Object> objects;  ///< From the user's own detector, in the world frame.
  const Route* route = nullptr;
  double progress = 0.0;  ///< The vehicle's `s` on the route.
  /// m/s. With it, the local map tells the vehicle's moves from the drift of its pose.
  std::optional<double> speed;
  /// Where the vehicle means to go, in the world frame. Beyond its end, the way is taken to run
  /// beside the route's line.
  std::span<const Vec2> path;
  /// The vehicle may go any way, and off the road. Things and holes are then reported all round.
  bool manoeuvring = false;
};

/// What one cycle's sensors show.
struct Percept {
  /// Shared by the thin, low hulls of kerbs and steps.
  static constexpr int kKerbId = Tracker::kFirstId - 1;
  /// Shared by the hulls of things that the local map remembers and no beam meets now.
  static constexpr int kRememberedId = Tracker::kFirstId - 2;
  /// Shared by the hulls of ditches, drops and cliffs.
  static constexpr int kHoleId = Tracker::kFirstId - 3;

  struct Times {
    double ground = 0.0;
    double cluster = 0.0;
    double track = 0.0;
    double map = 0.0;
  };

  /// In the world frame: the user's objects, tracked hulls, kerbs, remembered things and holes. A
  /// hull's velocity is exactly zero unless it is surely moving.
  std::span<const Object> objects;
  /// Metres along the way, from the vehicle's centre, over which the ground was seen or is hidden
  /// only by a reported obstacle. Infinite until the first cloud.
  double seen_ahead = kInfinity;
  std::string_view problem;    ///< Why the vehicle must stop, as a literal. Empty if all is well.
  double sensor_height = 0.0;  ///< Of the first lidar, as measured from its cloud; 0 if unknown.
  std::span<const PointLabel> labels;  ///< One per point, cloud after cloud.
  Times ms;
  const LocalMap* map = nullptr;  ///< Null until the first cloud.
};

/// From lidar scans to tracked obstacles: ground removal, clustering, hulls, tracking and the local
/// map.
class Perception {
 public:
  /// Throws InputError for a setting out of range.
  Perception(const PerceptionConfig& config, VehicleBox vehicle);
  Perception(Perception&&) noexcept;
  Perception& operator=(Perception&&) noexcept;
  ~Perception();

  /// The result is valid until the next call. Does not throw, nor allocate after the first scan,
  /// unless a later one is far larger.
  const Percept& update(const PerceptionInput& input);

  /// Adds the last update's "ground points", "points beyond a kerb", "obstacle points" and "hulls",
  /// and the map's "seen free", "remembered" and "holes".
  void draw(Sketch& sketch) const;

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

}  // namespace wayfield
