#include "pilot/scene_builder.hpp"

#include <utility>

#include "pilot/handover.hpp"
#include "pilot/object_memory.hpp"

namespace wayfield {
namespace {

constexpr double kUsualAge = 0.15;  // s

/// After a second's reaction, and at half the brakes' strength.
double speed_to_stop_in(const Vehicle& vehicle, double distance) {
  const double brake = 0.5 * vehicle.max_brake;
  const double lost = brake * (1.0 + vehicle.actuator_delay);
  return std::sqrt(square(lost) + 2.0 * brake * std::max(distance, 0.0)) - lost;
}

std::shared_ptr<const RoadEdges> ground_for_manoeuvres(const Route& route) {
  if (route.free_space) return std::make_shared<RoadEdges>(route.free_space->outline);
  return route.outline ? route.outline
                       : std::make_shared<RoadEdges>(FreeSpace::along(route).outline);
}

/// A lidar places a kerb less well than a map does, and the direction of a short piece worse still.
bool is_mapped_kerb(const Object& object, const RoadEdges& outline) {
  constexpr double kKerbError = 0.6;  // m
  if (object.id != Percept::kKerbId) return false;
  const auto is_within = [&](Vec2 point, double reach) {
    bool is_near = false;
    outline.visit(Box::around(point, point).grown(reach), [&](const Segment& side) {
      is_near = is_near || norm(nearest_on_segment(point, side.from, side.to) - point) < reach;
    });
    return is_near;
  };
  const ConvexPolygon piece = object.shape.placed(Frame2::at(object.pose));
  const Box box = Box::around(std::span(piece.begin(), piece.end()));
  return is_within({box.x.middle(), box.y.middle()}, kKerbError) &&
         std::ranges::all_of(piece,
                             [&](Vec2 corner) { return is_within(corner, 2.0 * kKerbError); });
}

bool is_mapped(const Route& route) {
  return route.mapped && !(route.free_space && route.free_space->outline.empty());
}

}  // namespace

SceneBuilder::SceneBuilder(const PilotConfig& config, Route route, Rulebook& rulebook)
    : vehicle_(config.vehicle),
      wish_(config.speed > 0.0 ? config.speed : kInfinity),
      route_(std::move(route)),
      speeds_(route_, vehicle_, wish_, vehicle_.cruise_speed),
      predictor_(config.predict, route_.map, config.lstm),
      rulebook_(rulebook),
      terms_(config.planning.terms),
      scene_{.period = config.period,
             .route = &route_,
             .speeds = &speeds_,
             .exact_forecasts = config.predict == PredictorKind::kRecorded,
             .rules = config.rules,
             .races = config.planning.style == Style::kRace} {
  std::erase(terms_, nullptr);
  scene_.terms = terms_;
  delayed_.reserve(4 * Predictor::kMaxObjects);
  // Beyond a goal the line ends where the road does; with none, its end is the place to stop at.
  const double overhang = route_.goals.empty() ? 0.0 : 0.5 * vehicle_.length + vehicle_.clearance;
  scene_.route_end =
      route_end_ = {route_.endless ? kInfinity : route_.line.length() - overhang,
                    describe(Reason::kRouteEnd),
                    {Reason::kRouteEnd, {}, route_.line.at(route_.line.length()).position}};
  if (Handover::is_needed(vehicle_, route_)) free_space_ = ground_for_manoeuvres(route_);
  scene_.free_space = free_space_.get();
  constraints_.reserve(rulebook.most_constraints(route_));
}

void SceneBuilder::set_goal(const GoalPose& goal) {
  route_.goal_pose = goal;
  if (!free_space_) free_space_ = ground_for_manoeuvres(route_);
  scene_.free_space = free_space_.get();
}

void SceneBuilder::set_grip(double grip, const TyreFit* tyres) {
  constexpr double kLeastGrip = 0.5;  // m/s^2
  constexpr double kNotable = 0.05;
  scene_.grip = std::max(grip, kLeastGrip);
  scene_.tyres = tyres;
  // The free speeds take a pass over the whole route, and mind only a grip near that of comfort.
  const double ample = 2.0 * std::max(vehicle_.comfort_lateral, vehicle_.comfort_brake);
  const double now = std::min({scene_.grip, vehicle_.grip, ample});
  if (scene_.races || std::abs(now - std::min(paced_grip_, ample)) < kNotable * now) return;
  paced_grip_ = now;
  pace_route();
}

void SceneBuilder::pace_route() {
  Vehicle vehicle = vehicle_;
  vehicle.grip = paced_grip_;
  speeds_.recompute(route_, vehicle, wish_, cruise_);
}

double SceneBuilder::locate(const VehicleState& state) {
  if (!last_position_ && state.speed > vehicle_.cruise_speed) {
    cruise_ = state.speed;
    pace_route();
  }
  const bool is_near = last_position_ && norm(state.position - *last_position_) <
                                             std::abs(state.speed) + 2.0 * vehicle_.length;
  const bool was_located = std::exchange(last_position_, state.position).has_value();
  const ReferenceLine& line = route_.line;
  if (is_near) return progress_ = line.project(state.position, progress_).s;
  const double found = line.project_anywhere(state.pose()).s;
  // A jump of the pose is not another lap.
  const double laps =
      line.is_closed() && was_located ? std::round((progress_ - found) / line.length()) : 0.0;
  return progress_ = found + laps * line.length();
}

const Scene& SceneBuilder::build(const Observation& observation, const VehicleState& ego,
                                 std::span<const Object> objects, double seen_ahead,
                                 const LocalMap* map, const Halt& halt) {
  scene_.route_end = halt.s < route_end_.s ? halt : route_end_;
  scene_.map = is_mapped(route_) ? nullptr : map;
  scene_.time = observation.time + vehicle_.actuator_delay;
  scene_.ego = ego;
  scene_.place = route_.line.project(ego.position, progress_);
  objects = moved_on(objects, observation.age);
  const Interval body = Interval{scene_.place.s, scene_.place.s}.grown(0.5 * vehicle_.length);
  scene_.forecasts =
      predictor_.predict(scene_.time, objects, route_, scene_.place.s,
                         {observation.signals, scene_.rules.traffic_reacts, body, ego.speed,
                          vehicle_.footprint().placed(Frame2::at(ego.pose()))});
  rulebook_.apply(
      {scene_.rules, vehicle_, route_, scene_.time, scene_.place.s, ego.speed, ego.accel,
       observation.signals, scene_.forecasts, scene_.place.d, objects, &speeds_, ego.yaw},
      constraints_);
  scene_.constraints = constraints_;
  scene_.signal = nearest_stop(constraints_);
  scene_.seen_way =
      seen_ahead - 0.5 * vehicle_.length - norm(ego.position - observation.state.position);
  scene_.sight_speed =
      speed_to_stop_in(vehicle_, seen_ahead - 0.5 * vehicle_.length - vehicle_.clearance);
  return scene_;
}

std::span<const Object> SceneBuilder::moved_on(std::span<const Object> objects, double age) {
  const double time = age + vehicle_.actuator_delay;
  const bool has_kerbs = free_space_ && is_mapped(route_);
  if ((time == 0.0 && !has_kerbs) || objects.size() > delayed_.capacity()) return objects;
  delayed_.assign(objects.begin(), objects.end());
  if (has_kerbs)
    std::erase_if(delayed_,
                  [&](const Object& object) { return is_mapped_kerb(object, *free_space_); });
  if (time == 0.0) return delayed_;
  for (Object& object : delayed_) {
    coast(object, time);
    // Every measurement is somewhat old, which the clearance allows for.
    swell(object, {std::min(age, kUsualAge), age}, vehicle_.scale());
  }
  return delayed_;
}

}  // namespace wayfield
