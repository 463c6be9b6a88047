#include <fmt/core.h>

#include "perceive.hpp"
#include "pose_flag.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/localization/mapping.hpp"

namespace wayfield::cli {
namespace {

CloudView parse_mounting(std::string_view text) {
  const auto [pose, height_known] = parse_pose("--lidar", text);
  if (norm(pose.position) > 30.0) {
    throw InputError(
        fmt::format("--lidar {}: a position is in metres, within 30 of the vehicle", text));
  }
  return {.vehicle_from_lidar = pose, .height_known = height_known};
}

/// Whether a scan that did not converge is of another place, and not of a bare one or of traffic.
bool is_elsewhere(const Fix& fix) {
  constexpr double kGroundAlone =
      0.5;  // The least score of a scan in which only the ground is still.
  return fix.match == Match::kOffMap || (fix.match == Match::kMismatch && fix.score < kGroundAlone);
}

}  // namespace

std::vector<CloudView> mountings_in(const PerceiveArguments& arguments) {
  std::vector<CloudView> mountings;
  mountings.reserve(arguments.lidars.size());
  for (const std::string& lidar : arguments.lidars) mountings.push_back(parse_mounting(lidar));
  if (mountings.empty()) mountings.push_back({.height_known = false});
  if (const std::optional<double> height = arguments.sensor_height) {
    if (!(*height > 0.0 && *height <= 30.0)) {
      throw InputError(fmt::format("--sensor-height: {} is not between 0 and 30 m", *height));
    }
    if (mountings.size() > 1 || mountings[0].height_known) {
      throw InputError("--sensor-height: give each lidar's height once, in its --lidar");
    }
    mountings[0].vehicle_from_lidar.position.z = *height;
    mountings[0].height_known = true;
  }
  return mountings;
}

Recording::Recording(const PerceiveArguments& arguments)
    : files_(arguments.clouds), mountings_(mountings_in(arguments)) {
  if (files_.size() % mountings_.size() != 0) {
    throw InputError(fmt::format(
        "--lidar: a frame takes one cloud from each of the {} lidars, but {} clouds were given",
        mountings_.size(), files_.size()));
  }
  clouds_.resize(mountings_.size());
}

std::span<const std::string> Recording::files_of(std::size_t frame) const {
  return std::span(files_).subspan(frame * mountings_.size(), mountings_.size());
}

std::span<const CloudView> Recording::read(std::size_t frame) {
  constexpr double kSameClock = 0.5;  // s between the sweeps of two lidars.
  std::optional<double> instant;      // The first lidar's, which the others' times then count from.
  for (std::size_t i = 0; i < mountings_.size(); ++i) {
    CloudFile file = read_cloud_file(files_of(frame)[i]);
    time_notes_.add(file);
    if (!instant) instant = file.instant;
    if (instant && file.instant && std::abs(*file.instant - *instant) < kSameClock) {
      for (float& time : file.cloud.times) time += static_cast<float>(*file.instant - *instant);
    }
    clouds_[i] = std::move(file.cloud);
    const bool height_known = mountings_[i].height_known;
    mountings_[i] = clouds_[i].view(mountings_[i].vehicle_from_lidar);
    mountings_[i].height_known = height_known;
  }
  return mountings_;
}

std::vector<VehicleState> Recording::estimate_motion(const PilotConfig& config,
                                                     std::optional<double> speed,
                                                     std::vector<std::string>& notes) {
  constexpr double kElsewhere = 300.0;  // m. Out of sight of every track.
  std::vector<VehicleState> states(frames(), {.speed = speed.value_or(0.0)});
  if (frames() == 1) {
    if (!speed) notes.emplace_back("The vehicle is taken to stand still; --speed says otherwise.");
    return states;
  }
  const VehicleBox box{config.vehicle.length, config.vehicle.width, config.vehicle.height};
  const LocalizationConfig localization{.cell = box.scale() * config.localization.cell,
                                        .deskew = config.localization.deskew};
  ScanOdometry odometry(localization);
  Fix before = odometry.update(0.0, read(0));
  int matched = 0;
  bool starts_stretch = true;
  for (std::size_t i = 1; i < frames(); ++i) {
    VehicleState& last = states[i - 1];
    const std::span<const CloudView> clouds = read(i);
    Fix fix = odometry.update(i * config.period, clouds);
    const bool found = before.converged && fix.converged;
    const bool unrelated = is_elsewhere(fix);
    Pose2 move = found ? flattened(inverse(before.map_from_vehicle) * fix.map_from_vehicle)
                       : Pose2{{last.speed * config.period, 0.0}};
    if (!fix.converged) {
      odometry = ScanOdometry(localization);
      fix = odometry.update(i * config.period, clouds);
    }
    before = fix;
    if (unrelated) {
      notes.push_back(
          fmt::format("{} does not follow on from the scan before it, so tracking starts afresh.",
                      files_of(i)[0]));
      move = {{kElsewhere, 0.0}};
    }
    states[i].position = Frame2::at(last.pose()).to_world(move.position);
    states[i].yaw = last.yaw + move.yaw;
    if (!speed && !unrelated) {
      states[i].speed = std::clamp(move.position.x / config.period, 0.0, config.vehicle.max_speed);
      if (starts_stretch) last.speed = states[i].speed;
    }
    if (states[i].speed > 1.0 && !unrelated) {
      const double curvature = move.yaw / std::max(move.position.x, 0.1);
      states[i].steer = steer_for(curvature, config.vehicle);
      states[i].yaw_rate = curvature * states[i].speed;
    }
    matched += found ? 1 : 0;
    starts_stretch = unrelated;
  }
  notes.push_back(fmt::format(
      "Frames are taken to be {} s apart (--set period=S). The vehicle's motion was found by "
      "matching scans in {} of {} steps{}.",
      config.period, matched, frames() - 1,
      matched + 1U < frames() ? "; elsewhere it is taken to go straight on at its speed" : ""));
  return states;
}

}  // namespace wayfield::cli
