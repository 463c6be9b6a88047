#pragma once

#include <vector>

#include "wayfield/road/route.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield {

/// The speed to drive at along a route when nothing is in the way. It keeps to the limits, and
/// brakes comfortably for lower limits and for bends.
class SpeedProfile {
 public:
  /// `wish` caps the speed everywhere; `cruise` holds where neither it nor a limit is finite.
  SpeedProfile(const Route& route, const Vehicle& vehicle, double wish, double cruise);

  /// The same again for the same route and vehicle, without allocating.
  void recompute(const Route& route, const Vehicle& vehicle, double wish, double cruise);

  double at(double s) const {
    if (lap_ > 0.0) s -= lap_ * std::floor(s / lap_);
    const double place = s > 0.0 ? std::min(s / spacing_, speeds_.size() - 1.0) : 0.0;
    const std::size_t index = std::min(static_cast<std::size_t>(place), speeds_.size() - 2);
    return mix(speeds_[index], speeds_[index + 1], place - index);
  }

 private:
  double spacing_;
  double lap_;  ///< Its length, or zero for a line that is open.
  std::vector<double> speeds_;
};

}  // namespace wayfield
