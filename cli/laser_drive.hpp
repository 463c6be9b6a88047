#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/clouds/laser_log.hpp"
#include "wayfield/vehicle/state.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield::cli {

/// Seconds from each scan to the next, all positive: by the log's times where they can be right.
/// A log without such goes by `period` if that is given, and else by the way driven at `speed`.
std::vector<double> gaps_between_scans(const LaserLog& log, std::optional<double> period,
                                       std::optional<double> speed,
                                       std::vector<std::string>& notes);

/// The vehicle's state at each scan. One that backs or turns on the spot has the speed 0.
std::vector<VehicleState> states_at_scans(const LaserLog& log, std::span<const double> gaps,
                                          const Pose3& vehicle_from_laser, const Vehicle& vehicle);

double median_of(std::vector<double> values);

}  // namespace wayfield::cli
