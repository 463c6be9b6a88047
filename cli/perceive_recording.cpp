#include <fmt/core.h>

#include "base/text.hpp"
#include "perceive.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/cloud_file.hpp"
#include "wayfield/perception/odometry.hpp"

namespace wayfield::cli {
namespace {

/// From "X,Y,Z" or "X,Y,Z,ROLL,PITCH,YAW".
CloudView parse_mounting(std::string_view text) {
  const auto error = [&](std::string_view cause) {
    return InputError(fmt::format("--lidar {}: {}", text, cause));
  };
  CloudView mounting;
  std::vector<double> values;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(',', start), text.size());
    std::string word = lower_case(trimmed(text.substr(start, end - start)));
    start = end + 1;
    const bool angle = values.size() >= 3;
    const bool degrees = angle && word.ends_with("deg");
    if (degrees) word.resize(word.size() - 3);
    if (values.size() == 2 && word == "auto") {
      mounting.height_known = false;
      word = '0';
    }
    const std::optional<double> value = parse_number(word);
    if (!value) throw error(fmt::format("'{}' is not a number", word));
    if (angle && !degrees && std::abs(*value) > 2.01 * kPi) {
      throw error(fmt::format("angles are in radians; for degrees write {}deg", word));
    }
    if (!angle && std::abs(*value) > 30.0)
      throw error("a position is in metres, within 30 of the vehicle");
    values.push_back(degrees ? *value * kPi / 180.0 : *value);
  }
  if (values.size() != 3 && values.size() != 6)
    throw error("expected X,Y,Z or X,Y,Z,ROLL,PITCH,YAW");
  values.resize(6);
  mounting.vehicle_from_lidar =
      Pose3::from_angles({values[0], values[1], values[2]}, values[3], values[4], values[5]);
  return mounting;
}

}  // namespace

Recording::Recording(const PerceiveArguments& arguments) : files_(arguments.clouds) {
  for (const std::string& lidar : arguments.lidars) mountings_.push_back(parse_mounting(lidar));
  if (mountings_.empty()) mountings_.push_back({.height_known = false});
  if (const std::optional<double> height = arguments.sensor_height) {
    if (!(*height > 0.0 && *height <= 30.0)) {
      throw InputError(fmt::format("--sensor-height: {} is not between 0 and 30 m", *height));
    }
    if (mountings_.size() > 1 || mountings_[0].height_known) {
      throw InputError("--sensor-height: give each lidar's height once, in its --lidar");
    }
    mountings_[0].vehicle_from_lidar.position.z = *height;
    mountings_[0].height_known = true;
  }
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
  for (std::size_t i = 0; i < mountings_.size(); ++i) {
    clouds_[i] = read_cloud(files_of(frame)[i]);
    mountings_[i].data = clouds_[i].points.data();
    mountings_[i].size = clouds_[i].points.size();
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
  GroundFilter ground(config.perception, box);
  ScanOdometry odometry(box);
  odometry.update(ground.split(read(0)).obstacles, 0.0);
  int matched = 0;
  bool starts_stretch = true;
  for (std::size_t i = 1; i < frames(); ++i) {
    VehicleState& last = states[i - 1];
    auto [match, move] =
        odometry.update(ground.split(read(i)).obstacles, last.speed * config.period);
    const bool unrelated = match == ScanOdometry::Match::kUnrelated;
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
      states[i].steer = std::clamp(std::atan(curvature * config.vehicle.wheelbase()),
                                   -config.vehicle.max_steer, config.vehicle.max_steer);
      states[i].yaw_rate = curvature * states[i].speed;
    }
    matched += match == ScanOdometry::Match::kFound ? 1 : 0;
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
