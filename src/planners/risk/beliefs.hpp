#pragma once

#include <vector>

#include "scene/road_obstacles.hpp"

namespace wayfield::risk {

/// Where an obstacle is believed to be, along and across the route, and how it moves.
struct Belief {
  int id = 0;
  Vec2 mean;
  double variance = 0.0;  ///< Of either coordinate.
  Vec2 sighted;           ///< The middle of its pieces in the last cycle.
  double pace = 0.0;      ///< Its speed, averaged over about a second.
  bool fast = false;      ///< It is quick, or of a kind that can be.
};

/// The velocity of the obstacle in `box`, `time` from now, along and across the route.
Vec2 road_velocity(const Scene& scene, const RoadBox& box, double time);

/// Equation (3): a belief for each obstacle, which every sighting sharpens.
class Beliefs {
 public:
  explicit Beliefs(const Vehicle& vehicle);

  /// Forgets what is no longer among the present boxes. Does not allocate.
  void update(const Scene& scene, std::span<const RoadBox> moving,
              std::span<const RoadBox> standing);

  /// Null for an obstacle that is not near the road now, or beyond the room for beliefs.
  const Belief* find(int id) const;

 private:
  static constexpr std::size_t kMaxBeliefs = 256;

  struct Sighting {
    const Forecast* forecast = nullptr;
    Interval s;
    Interval d;
    Vec2 velocity;
  };

  void gather(const Scene& scene, std::span<const RoadBox> boxes);
  Belief revised(const Sighting& sighting, double elapsed) const;

  Vehicle vehicle_;
  double time_ = 0.0;
  std::vector<Sighting> sightings_;
  std::vector<Belief> beliefs_;  ///< In order of id.
  std::vector<Belief> next_;
};

}  // namespace wayfield::risk
