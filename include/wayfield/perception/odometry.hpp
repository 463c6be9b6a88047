#pragma once

#include <span>
#include <vector>

#include "wayfield/geometry/pose.hpp"
#include "wayfield/perception/cloud.hpp"
#include "wayfield/perception/config.hpp"

namespace wayfield {

/// Estimates a vehicle's motion between scans that come with no poses, by laying one scan's
/// obstacle points over the last one's, seen from above. It takes most of them to stand still.
class ScanOdometry {
 public:
  enum class Match {
    kFound,
    kFeatureless,  ///< Too little stands around the vehicle to tell; also for the first scan.
    kUnrelated,    ///< No move of up to 9 m and 0.3 rad makes the scans agree.
  };

  struct Result {
    Match match = Match::kFeatureless;
    Pose2 move;  ///< The vehicle, in its frame at the last scan. Straight on by the guess if not
                 ///< found.
  };

  explicit ScanOdometry(VehicleBox vehicle = {});

  /// `obstacles` are a GroundScan's. `guess` is the distance that was likely driven, which decides
  /// where the scans leave it open, as between two guard rails.
  Result update(std::span<const Point> obstacles, double guess);

 private:
  void pick_landmarks(std::span<const Point> obstacles);
  bool landmarks_surround() const;
  double agreement(const Pose2& move, std::size_t stride) const;
  Pose2 best_move(double guess) const;
  void remember_landmarks();

  double scale_;
  bool has_last_ = false;
  std::vector<Vec2> landmarks_;  ///< In pixels from the vehicle.
  std::vector<float> nearness_;  ///< To the last scan's landmarks, from 0 to 1.
};

}  // namespace wayfield
