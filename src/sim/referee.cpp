#include "sim/referee.hpp"

#include <utility>
#include "scene/lawful.hpp"

#include "scene/arrival.hpp"
#include "sim/contact.hpp"

namespace wayfield {
namespace {

constexpr int kMomentsPerCycle = 8;      // At which contact is looked for.
constexpr double kStandingSpeed = 0.1;   // m/s
constexpr double kSpeedTolerance = 0.5;  // m/s over the limit.

double gap_between(const ConvexPolygon& a, const ConvexPolygon& b) {
  return polygon_gap({a.begin(), a.end()}, {b.begin(), b.end()});
}

/// Counts the moments at which `holds` becomes true.
void count_onset(bool holds, bool& held, int& count) {
  if (holds && !std::exchange(held, holds)) ++count;
  held = holds;
}

}  // namespace

Referee::Referee(const Scenario& scenario, const Task& task, const RunConfig& config)
    : scenario_(scenario),
      task_(task),
      config_(config),
      footprint_(config.pilot.vehicle.footprint()),
      last_pose_(task.start.pose()),
      last_moving_(task.start_time) {
  if (!scenario.surface.empty())
    road_.emplace(scenario.road_edges, scenario.surface, 2.0 * config.pilot.vehicle.length);
  follow(task.route);
}

void Referee::follow(const Route& route) {
  route_ = &route;
  progress_ = route.line.project_anywhere(last_pose_).s;
  halted_at_ = -kInfinity;
  wrong_way_ = true;
  free_space_.reset();
  if (!route.free_space) return;
  free_space_.emplace(route.free_space->outline, std::span<const Polygon>(),
                      2.0 * config_.pilot.vehicle.length);
}

void Referee::hear(Reason reason) {
  if (reason == Reason::kPlanning || reason == Reason::kManoeuvring || reason == Reason::kBackingUp)
    last_moving_ += config_.pilot.period;
  wrong_way_ = wrong_way_ || reason == Reason::kManoeuvring;
}

std::optional<Outcome> Referee::judge(double time, const VehicleState& state,
                                      const Traffic& traffic) {
  const FrenetPoint place = route_->line.project(state.position, progress_);
  judge_contact(time, state, traffic);
  if (route_->has_line()) count_breaches(time, state, place);
  if (route_->endless) time_lap(time, place.s);
  last_pose_ = state.pose();
  progress_ = place.s;
  if (std::abs(state.speed) > kStandingSpeed) last_motion_ = time;
  if (std::abs(state.speed) > kStandingSpeed || has_cause_to_wait(time)) last_moving_ = time;

  if (collision_) return Outcome::kCollision;
  if (leaves_road(state)) return Outcome::kOffRoad;
  const bool started = time > task_.start_time;
  if (started && has_arrived(*route_, config_.pilot.vehicle, state, progress_, time)) {
    return Outcome::kGoal;
  }
  if (given_signals_) return std::nullopt;
  if (time - last_moving_ >= config_.sim.patience) return Outcome::kBlocked;
  if (started && time > task_.end_time - 1e-6) return Outcome::kTimeout;
  return std::nullopt;
}

void Referee::judge_contact(double time, const VehicleState& state, const Traffic& traffic) {
  const Frame2 body = Frame2::at(state.pose());
  const ConvexPolygon outline = footprint_.placed(body);
  const double stride = norm(state.position - last_pose_.position);
  last_actor_poses_.resize(traffic.bodies().size());
  clearance_ = kInfinity;
  for (std::size_t i = 0; i < traffic.bodies().size(); ++i) {
    const Traffic::Body& other = traffic.bodies()[i];
    const Object& object = other.object;
    const std::optional<Pose2> before = std::exchange(
        last_actor_poses_[i], other.present ? std::optional(object.pose) : std::nullopt);
    if (!other.present || other.actor->bottom >= config_.pilot.vehicle.height) continue;
    const double closing = before ? stride + norm(object.pose.position - before->position) : 0.0;
    const double least =
        norm(object.pose.position - state.position) - footprint_.radius() - object.shape.radius();
    if (least > std::max(clearance_, closing)) continue;

    double gap = gap_between(outline, object.outline());
    if (gap < closing && touched_on_the_way(state.pose(), object, *before)) gap = 0.0;
    clearance_ = std::min(clearance_, gap);
    if (gap > 0.0 || collision_) continue;
    // The party that moves faster towards the other is the one that hits.
    const Vec2 towards = normalized(object.pose.position - state.position);
    const bool was_hit = -dot(object.velocity, towards) > state.speed * dot(body.axis, towards);
    collision_ = Collision{object.id, time, was_hit,
                           std::abs(state.speed - dot(object.velocity, body.axis))};
  }
}

double Referee::clearance_to(std::span<const Object> objects, const VehicleState& state) const {
  const ConvexPolygon outline = footprint_.placed(Frame2::at(state.pose()));
  double least = kInfinity;
  for (const Object& object : objects) {
    const double reach = footprint_.radius() + object.shape.radius();
    if (norm(object.pose.position - state.position) - reach < least)
      least = std::min(least, gap_between(outline, object.outline()));
  }
  return least;
}

bool Referee::touched_on_the_way(const Pose2& pose, const Object& object,
                                 const Pose2& object_before) const {
  for (int moment = 1; moment < kMomentsPerCycle; ++moment) {
    const double share = static_cast<double>(moment) / kMomentsPerCycle;
    const Frame2 own = Frame2::at(mix(last_pose_, pose, share));
    const Frame2 other = Frame2::at(mix(object_before, object.pose, share));
    if (gap_between(footprint_.placed(own), object.shape.placed(other)) == 0.0) return true;
  }
  return false;
}

/// A vehicle that starts off the road is judged from when it is wholly on it.
bool Referee::leaves_road(const VehicleState& state) {
  const ConvexPolygon outline = footprint_.placed(Frame2::at(state.pose()));
  const bool on_road = road_ && road_->hold(outline);
  const bool in_free_space = free_space_ && free_space_->hold(outline);
  been_on_road_ = been_on_road_ || on_road || in_free_space;
  return been_on_road_ && !on_road && !in_free_space;
}

void Referee::count_breaches(double time, const VehicleState& state, FrenetPoint place) {
  const RoadSection& section = route_->section_at(place.s);
  count_onset(std::abs(state.speed) > section.speed_limit + kSpeedTolerance, speeding_,
              breaches_.speed_limit);
  count_onset(is_in_oncoming_lane(section, place.d), wrong_way_, breaches_.lane_direction);

  const double length = config_.pilot.vehicle.length;
  const Interval front{progress_ + 0.5 * length, place.s + 0.5 * length};
  if (std::abs(state.speed) < kStandingSpeed) halted_at_ = front.high;
  for (const StopLine& line : route_->stop_lines) {
    if (line.s <= front.low || line.s > front.high) continue;
    if (line.signal_id == StopLine::kStopSign && halted_at_ < line.s - length)
      ++breaches_.stop_sign;
    if (colour_at(line, time) == SignalColour::kRed) ++breaches_.red_light;
  }
}

void Referee::time_lap(double time, double s) {
  const double line = (lap_times_.size() + 1.0) * route_->line.length();
  if (s < line || s <= progress_) return;
  const double crossed = time - config_.pilot.period * (s - line) / (s - progress_);
  lap_times_.push_back(crossed - std::exchange(lap_began_, crossed));
}

bool Referee::has_cause_to_wait(double time) const {
  const Route& route = *route_;
  const Interval ahead{progress_, progress_ + 20.0 * config_.pilot.vehicle.length};
  // A stop without a time is waited at only for as long as the patience lasts.
  const auto is_served = [&](const PassengerStop& stop) {
    return std::abs(stop.s - progress_) < 7.0 * config_.pilot.vehicle.length &&
           stop.wait < kInfinity && time < last_motion_ + stop.wait;
  };
  return std::ranges::any_of(route.passenger_stops, is_served) ||
         std::any_of(route.goals.begin(), route.goals.end(),
                     [](const Goal& goal) { return goal.time.high < kInfinity; }) ||
         std::any_of(route.stop_lines.begin(), route.stop_lines.end(), [&](const StopLine& line) {
           return ahead.contains(line.s) && demands_stop(colour_at(line, time));
         });
}

SignalColour Referee::colour_at(const StopLine& line, double time) const {
  if (given_signals_) {
    const auto given = std::ranges::find(*given_signals_, line.signal_id, &SignalState::id);
    return given == given_signals_->end() ? SignalColour::kOff : given->colour;
  }
  for (const TrafficLight& light : scenario_.lights) {
    if (light.id == line.signal_id) return light.colour_at(time);
  }
  return SignalColour::kOff;
}

}  // namespace wayfield
