#include "planners/lattice/driver.hpp"

#include "scene/arrival.hpp"
#include "scene/road_frame.hpp"
#include "vehicle/steering.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::lattice {
namespace {

constexpr double kDriveStep = 0.1;
constexpr int kDriveSteps = 45;
constexpr double kResponseTime = 0.8;  // s, of the speed controller.
constexpr double kEasyBraking = 0.6;   // Of the comfortable one.
// Smoothed costs add up to 1 in a narrow gap too. Only a blocked waypoint stops the vehicle.
constexpr double kHighestCost = 0.7;
constexpr double kStandOffTime = 1.3;  // s at the waypoints' speed: about two rows of the kernel.
constexpr double kLateralJerk = 1.5;   // Of the comfortable cornering, in a second.
constexpr double kTimeGap = 1.3;       // s behind traffic.

}  // namespace

Driver::Driver(const Vehicle& vehicle, int capacity) : vehicle_(vehicle) {
  offsets_.reserve(capacity);
  speeds_.reserve(capacity);
}

void Driver::follow(const Scene& scene, const RoadObstacles& obstacles, const Grid& grid,
                    std::span<const Cell> path) {
  scene_ = &scene;
  obstacles_ = &obstacles;
  start_ = grid[grid.first].s;
  spacing_ = grid.spacing;
  blocked_ = kInfinity;
  offsets_.clear();
  speeds_.clear();
  // Where the vehicle already is, it does better to drive on than to stop.
  bool entered = true;
  for (const Cell cell : path) {
    const Row& row = grid[cell.row];
    const LaneWaypoint& lane = grid[cell];
    entered = entered && lane.blocked;
    if (lane.blocked && !entered && blocked_ == kInfinity) {
      blocked_ = row.s - 0.5 * spacing_;
      stand_off_ = std::min(kStandOffTime * row.speed, 1.8 * vehicle_.length);
    }
    // Past a dead end the path means nothing.
    offsets_.push_back(blocked_ < kInfinity ? offsets_.back() : lane.offset);
    speeds_.push_back(row.speed * (1.0 - std::min(lane.cost, kHighestCost)));  // Equation (2).
  }
  const double gain = 2.0 * kEasyBraking * vehicle_.comfort_brake * spacing_;
  for (std::size_t i = speeds_.size() - 1; i-- > 0;)
    speeds_[i] = std::min(speeds_[i], std::sqrt(square(speeds_[i + 1]) + gain));
}

double Driver::at(const std::vector<double>& values, double s) const {
  const double place = std::clamp((s - start_) / spacing_, 0.0, values.size() - 1.0);
  const auto index = static_cast<std::size_t>(place);
  return mix(values[index], values[std::min(index + 1, values.size() - 1)], place - index);
}

/// Averaged over a stretch, so that the wheel does not jump when a lane change comes into reach.
FrenetPoint Driver::target(double s, double distance) const {
  constexpr int kSamples = 12;
  double offset = 0.0;
  for (int i = 0; i < kSamples; ++i)
    offset += at(offsets_, s + distance * (0.5 + (i + 0.5) / kSamples)) / kSamples;
  return {s + distance, offset};
}

double Driver::drive(double pursuit_time, double wall, Trajectory& trajectory) const {
  trajectory.step = kDriveStep;
  trajectory.states.assign(1, scene_->ego);
  FrenetPoint place = scene_->place;
  const double allowed = std::min(room_beside(scene_->ego, place) - 0.02 * vehicle_.width, 0.0);
  double contact = kInfinity;
  for (int k = 0; k < kDriveSteps; ++k) {
    const VehicleState state = trajectory.states.back();
    const Command wanted{accel(state, place, k * kDriveStep, wall),
                         steer(state, place, pursuit_time)};
    const VehicleState& next = trajectory.states.emplace_back(
        obey(vehicle_, state, within_grip(vehicle_, state, wanted, kDriveStep), kDriveStep));
    const double before = place.s;
    place = scene_->route->line.project(next.position, place.s);
    if (contact == kInfinity && room_beside(next, place) < allowed) contact = before;
  }
  return contact;
}

/// Pure pursuit with the road laid straight, and the road's own bend added. It then cuts no corner
/// however far it looks.
double Driver::steer(const VehicleState& state, FrenetPoint place, double pursuit_time) const {
  const ReferenceLine& line = scene_->route->line;
  const auto bend_at = [&](double s) { return path_curvature(line.at(s).curvature, {place.d}); };
  const double pivot = vehicle_.pivot_distance(state.speed);
  const double slip_sine = std::clamp(pivot * bend_at(place.s - pivot), -0.9, 0.9);
  const double heading = wrap_angle(state.yaw + std::asin(slip_sine) - line.at(place.s).heading);

  // Near an edge it looks less far, to mend an error before the edge is reached.
  const double room = scene_->route->edges_at(place.s).width() / vehicle_.width - 1.0;
  const double tightness = std::abs(bend_at(place.s + state.speed)) * vehicle_.length;
  const double time = pursuit_time * std::clamp(std::min(room, 1.0 - 3.0 * tightness), 0.5, 1.0);
  const FrenetPoint aim = target(place.s, look_ahead(state.speed, time));
  const Frame2 body{{place.s, place.d}, direction(heading)};
  const double lead = place.s + 0.2 * state.speed - 0.5 * pivot;
  const double curvature = pursuit_curvature(body.to_local({aim.s, aim.d})) +
                           bend_at(lead) / std::sqrt(1.0 - square(slip_sine));

  // A path that has leapt, as on a new route, must not jerk the wheel. The road's bends may.
  const double change =
      std::abs(bend_at(lead) - bend_at(lead - kDriveStep * state.speed)) +
      kDriveStep * kLateralJerk * vehicle_.comfort_lateral / (square(state.speed) + 1e-3);
  const double now = vehicle_.curvature_at(state.steer, state.speed);
  return std::atan(vehicle_.effective_wheelbase(state.speed) *
                   std::clamp(curvature, now - change, now + change));
}

double Driver::accel(const VehicleState& state, FrenetPoint place, double time, double wall) const {
  const double speed = state.speed;
  const double wish = std::min(at(speeds_, place.s + kResponseTime * speed), at(speeds_, place.s));
  const double cruise =
      std::clamp((wish - speed) / kResponseTime, -vehicle_.comfort_brake, vehicle_.comfort_accel);
  const double halt = scene_->nearest_halt().s - place.s;
  const double wanted =
      std::min({cruise, accel_behind_traffic(speed, place, time),
                accel_to_halt(speed, halt, halt + allowed_overrun(vehicle_)),
                accel_to_halt(speed, blocked_ - stand_off_ - place.s, blocked_ - place.s),
                accel_to_halt(speed, wall - vehicle_.length - place.s,
                              wall - 0.5 * vehicle_.clearance - place.s)});
  // Only an emergency may jolt.
  const double change = 1.5 * vehicle_.comfort_brake * kDriveStep;
  const double now = speed > 0.0 ? state.accel : 0.0;
  if (wanted < -vehicle_.comfort_brake) return wanted;
  return std::clamp(wanted, now - change, std::max(now, -vehicle_.comfort_brake) + change);
}

/// Halts within `wished_room` if that is comfortable, and within `room` whatever it takes.
double Driver::accel_to_halt(double speed, double wished_room, double room) const {
  const auto braking_within = [&](double distance) {
    return square(speed) / (2.0 * std::max(distance, 0.01 * vehicle_.scale()));
  };
  const double easy = kEasyBraking * vehicle_.comfort_brake;
  if (wished_room < 0.05 * vehicle_.length || braking_within(wished_room) > easy) {
    return -std::max({std::min(braking_within(wished_room), vehicle_.comfort_brake),
                      braking_within(room), 0.3 * easy});
  }
  const double allowed = std::sqrt(2.0 * easy * wished_room);
  return (allowed - speed) / (0.5 * kResponseTime) - easy * speed / allowed;
}

/// Keeps a time gap to whatever will be ahead in the vehicle's track.
double Driver::accel_behind_traffic(double speed, FrenetPoint place, double time) const {
  const int index = std::min(static_cast<int>(time / obstacles_->step()), obstacles_->steps());
  double least = kInfinity;
  for (const RoadBox& box : obstacles_->moving(index)) {
    const Interval across = box.d.grown(0.5 * (vehicle_.width + vehicle_.clearance));
    const double moved = box.speed * (time - index * obstacles_->step());
    if (box.s.middle() + moved < place.s || !across.contains(place.d)) continue;
    const double gap = box.s.low + moved - place.s - 0.5 * vehicle_.length - vehicle_.clearance;
    const double other = std::max(box.speed, 0.0);
    const double spare = gap - 0.7 * vehicle_.length - kTimeGap * other;
    const double closing = std::max(speed - other, 0.0);
    const double needed = square(closing) / (2.0 * std::max(gap, 0.01));
    const double keeping = (other + 0.35 * spare - speed) / kResponseTime;
    least = std::min({least, std::max(keeping, -vehicle_.comfort_brake),
                      needed > kEasyBraking * vehicle_.comfort_brake ? -1.2 * needed : kInfinity});
  }
  return least;
}

/// From the footprint to the nearest standing obstacle, less half its clearance.
double Driver::room_beside(const VehicleState& state, FrenetPoint place) const {
  const Vec2 axis = direction(state.yaw - scene_->route->line.at(place.s).heading);
  double least = kInfinity;
  for (const RoadBox& box : obstacles_->standing()) {
    const Interval overlap = box.s.intersection(Interval{place.s, place.s}.grown(
        0.5 * (vehicle_.length + vehicle_.width * std::abs(axis.y))));
    if (overlap.empty()) continue;
    Interval centres = Interval::none();
    for (const double s : {overlap.low, overlap.high})
      centres.include(place.d + (s - place.s) * axis.y);
    const double gap = std::max(centres.low - box.d.high, box.d.low - centres.high);
    least = std::min(least, gap - 0.5 * (vehicle_.width + box.clearance * vehicle_.clearance));
  }
  return least;
}

}  // namespace wayfield::lattice
