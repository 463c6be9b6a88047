#pragma once

#include <memory>
#include <span>

#include "wayfield/perception/clusters.hpp"
#include "wayfield/perception/ground.hpp"
#include "wayfield/perception/object.hpp"

namespace wayfield {

/// Follows clusters from scan to scan, and estimates how they move over the ground.
class Tracker {
 public:
  /// Ids start here, clear of those of a user's detector.
  static constexpr int kFirstId = 1 << 30;

  /// Throws InputError for a setting out of range.
  explicit Tracker(const PerceptionConfig& config = {}, VehicleBox vehicle = {});
  Tracker(Tracker&&) noexcept;
  Tracker& operator=(Tracker&&) noexcept;
  ~Tracker();

  /// `clusters` are in the frame of the vehicle at `guide.pose`. Low things within `blind_radius`
  /// of it are remembered, and what is on its route is sooner believed to move. Returns every
  /// cluster's hulls, and what is hidden for now, in the world frame; valid until the next call.
  /// An `accel` and a `yaw_rate` are given for all that moves but people. Tracks start afresh if
  /// `time` runs backwards or leaps.
  std::span<const Object> update(double time, const RoadGuide& guide,
                                 std::span<const Cluster> clusters, double blind_radius = 0.0);

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

}  // namespace wayfield
