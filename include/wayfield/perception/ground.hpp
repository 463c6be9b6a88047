#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "wayfield/perception/cloud.hpp"
#include "wayfield/perception/config.hpp"
#include "wayfield/road/route.hpp"

namespace wayfield {

enum class PointLabel : std::uint8_t {
  kDrivable,
  kObstacle,
  kBeyondStep,  ///< Ground that cannot be driven onto: beyond a kerb or step.
  kOverhead,
  /// No return, out of range, on the vehicle itself, a reflection below the road, or airborne.
  kInvalid,
};

/// Where the vehicle is on its road.
struct RoadGuide {
  const Route* route = nullptr;  ///< If null, the way ahead is the vehicle's x axis.
  Pose2 pose;                    ///< Of the vehicle, in the route's frame.
  double progress = 0.0;         ///< Its `s` on the route.
};

/// A straight stretch of a kerb or step.
struct Step {
  Vec2 start;
  Vec2 end;
  double height = 0.0;  ///< m.
};

/// One scan with its ground told apart, in the vehicle's frame.
struct GroundScan {
  std::span<const PointLabel> labels;  ///< One per point, cloud after cloud.
  /// The points labelled as obstacles, with their height above the ground for z.
  /// A 2D laser knows no heights, and gives two for each return: its foot and a likely top.
  std::span<const Point> obstacles;
  std::span<const Step> steps;  ///< Those that bound the drivable ground near the route.
  /// Metres along the route, from the vehicle's centre, over which the ground was seen or is hidden
  /// only by an obstacle. Zero if there is a problem.
  double seen_ahead = 0.0;
  double blind_radius = 0.0;   ///< Around the vehicle's centre, within which no ground is seen.
  double sensor_height = 0.0;  ///< Of the first lidar, as measured from its cloud; 0 if unknown.
  std::string_view problem;    ///< Why the scan cannot be trusted, as a literal. Empty if it can.
};

/// Adaptive grid ground removal. It keeps nothing from one scan to the next but its memory.
class GroundFilter {
 public:
  /// Throws InputError for a setting out of range.
  explicit GroundFilter(const PerceptionConfig& config = {}, VehicleBox vehicle = {});
  GroundFilter(GroundFilter&&) noexcept;
  GroundFilter& operator=(GroundFilter&&) noexcept;
  ~GroundFilter();

  /// The result is valid until the next call. Allocates only for a scan far larger than any before.
  const GroundScan& split(std::span<const CloudView> clouds, const RoadGuide& guide = {});

  /// Where point `index` of the last scan lies in the vehicle's frame. It is not labelled invalid.
  Vec2 position(std::size_t index) const;

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

}  // namespace wayfield
