#include "pilot/pose_finder.hpp"

#include <utility>

#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

constexpr double kLongestReckoning =
    1.0;  // s in one step; what happened in a longer gap is unknown.

}  // namespace

PoseFinder::PoseFinder(const PilotConfig& config, const Cloud& map, const Pose3& first_guess)
    : vehicle_(config.vehicle),
      coast_time_(config.localization.coast_time),
      localizer_(map, first_guess, config.localization),
      speed_check_({.speed = config.estimator.noise.speed}, vehicle_.scale()),
      pose_(squared_up(first_guess)),
      last_{.yaw = flattened(pose_).yaw} {
  if (!std::isfinite(norm(pose_.position) + norm(pose_.axes[2]))) {
    throw InputError("localisation: the first guess is no pose");
  }
  if (std::ranges::none_of(map.points, is_valid)) {
    throw InputError("localisation: the map has no valid point");
  }
}

VehicleState PoseFinder::locate(const Observation& observation) {
  const double elapsed = std::max(observation.time - observation.age - last_time_, 0.0);
  VehicleState state = observation.state;
  if (speed_check_.in_doubt() && !is_lost()) state.speed = std::max(state.speed, last_.speed);
  reckon(state, std::min(elapsed, kLongestReckoning));
  unmatched_for_ += elapsed;
  // A scan that is passed again, with a greater age, has been matched already.
  const bool repeated = std::abs(observation.time - observation.age - last_time_) <= 1e-6;
  if (!observation.clouds.empty() && !repeated) {
    fix_ = localizer_.align(observation.clouds, pose_,
                            is_lost() ? Localizer::Search::kWide : Localizer::Search::kNear);
    // A degenerate scan still corrects some directions, but only of a pose that is nearly right.
    if (fix_.converged || !is_lost()) pose_ = fix_.map_from_vehicle;
    if (fix_.converged) unmatched_for_ = 0.0;
  }
  const Pose2 pose = flattened(pose_);
  const double yaw = last_.yaw + wrap_angle(pose.yaw - last_.yaw);
  last_time_ = observation.time - observation.age;
  last_ = observation.state;
  last_.position = pose.position;
  last_.yaw = yaw;
  last_.speed = unmatched_for_ == 0.0 && !repeated ? checked_speed(last_time_, last_) : state.speed;
  return last_;
}

/// Only a match can contradict the speed: a reckoned pose comes from it.
double PoseFinder::checked_speed(double time, const VehicleState& located) {
  const double step = time - std::exchange(checked_at_, time);
  if (step > 0.0 && step <= kLongestReckoning)
    return speed_check_.update(step, located, located.accel);
  speed_check_.restart(located);
  return located.speed;
}

void PoseFinder::reckon(const VehicleState& state, double elapsed) {
  const double speed = 0.5 * (last_.speed + state.speed);
  const double turn =
      speed * elapsed * vehicle_.curvature_at(0.5 * (last_.steer + state.steer), speed);
  const Vec2 way{speed * elapsed, turn * vehicle_.pivot_distance(speed)};
  pose_ = pose_ * lifted({Frame2::at({{}, 0.5 * turn}).rotate(way), turn});
}

std::string_view PoseFinder::problem() const {
  if (!is_lost())
    return speed_check_.in_doubt() ? "braking: the measured speed and the scans disagree" : "";
  constexpr std::array<std::string_view, 6> kProblems{
      "localisation is lost: no scan has come",
      "localisation is lost: the scans are missing or empty",
      "localisation is lost: the vehicle is off the map",
      "localisation is lost: the scans do not fit the map",
      "localisation is lost: nothing in sight fixes the position",
      "localisation is lost: the scans fit the map in more than one place"};
  return kProblems[static_cast<std::size_t>(fix_.match)];
}

}  // namespace wayfield
