#pragma once

#include "perception/buffers.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {

/// Holds tracks to what 2D lasers have seen. The lit part of a wall slides along it as the vehicle
/// moves, and without heights it looks like a person or a car. But only what moves enters space
/// that beams have crossed, or leaves its place to them.
class LaserWitness {
 public:
  /// `tracked`, with each thing that has shown no such change as the still hulls of its `clusters`.
  /// Beside a lidar it changes nothing. The result is valid until the next call.
  std::span<const Object> vet(const PerceptionInput& input, std::span<const Cluster> clusters,
                              std::span<const Object> tracked);

 private:
  struct Sheet {
    Pose3 world_from_laser;
    Fan fan;
    std::vector<float> ranges;  ///< Zero for a beam that failed.
    std::vector<Vec2> returns;  ///< In the world.

    void take(const CloudView& cloud, const Pose2& vehicle);
    bool sees_through(Vec2 place) const;
  };
  struct Moment {
    double time = -kInfinity;
    std::vector<Sheet> sheets;
  };
  struct Proof {
    int id;
    double time;
  };

  bool is_proven(const Object& object);
  bool has_changed_places(const Object& object, const Moment& past) const;
  void add_still_hulls(const Frame2& vehicle, std::span<const Cluster> clusters);
  void keep_moment();

  Moment now_;
  std::array<Moment, 10> past_;  ///< The newest first.
  std::vector<Proof> proofs_ = with_capacity<Proof>(kClusterRoom);
  std::vector<const Object*> doubted_ = with_capacity<const Object*>(kClusterRoom);
  std::vector<Object> objects_;
};

}  // namespace wayfield
