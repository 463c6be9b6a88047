#include "wayfield/pilot/pilot.hpp"

#include <utility>

#include "pilot/stages.hpp"
#include "planners/auto/ranking.hpp"
#include "planners/race/race_planner.hpp"
#include "road/laps.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

/// `risk` learns the vehicle's errors itself.
PilotConfig settled(PilotConfig config) {
  if (config.planning.style == Style::kRace && config.planning.name() != "auto")
    throw InputError("style: race needs planner=auto");
  if (config.planning.name() == "risk") config.estimator.trim = false;
  return config;
}

Route checked(Route route) {
  const auto valid = [](const RoadSection& section) {
    return section.edges.bounded() && !section.edges.empty() && section.speed_limit >= 0.0 &&
           section.lane_count >= 0 && section.lane_count <= RoadSection::kMaxLanes;
  };
  if (route.sections.empty() || !std::all_of(route.sections.begin(), route.sections.end(), valid)) {
    throw InputError("route: it needs sections, each with finite edges from right to left");
  }
  check_laps(route);
  if (route.goal_pose) freespace::check(*route.goal_pose);
  if (!route.has_line() && !route.goal_pose)
    throw InputError("route: one with no line needs a goal pose");
  for (const PassengerStop& stop : route.passenger_stops) {
    if (!std::isfinite(stop.s) || !(stop.wait >= 0.0))
      throw InputError("route: a passenger stop needs a finite place, and a wait of 0 s or more");
  }
  for (const RouteLaneChange& change : route.lane_changes) {
    if (std::abs(change.side) != 1 || !change.s.bounded() || change.s.empty() ||
        !(change.room.low <= change.room.high))
      throw InputError("route: a lane change needs a side of 1 or -1, a finite stretch, and room");
  }
  std::ranges::sort(route.tight_stretches, {}, &Interval::low);
  std::ranges::stable_sort(route.passenger_stops, {}, &PassengerStop::s);
  std::sort(route.stop_lines.begin(), route.stop_lines.end(),
            [](const StopLine& a, const StopLine& b) { return a.s < b.s; });
  return route;
}

/// The `last` scene on the route of `builder`. The rules are not asked, since what they remember
/// must come from real cycles; their demands along the road are moved into `constraints`.
Scene carried_over(const Scene& last, SceneBuilder& builder, std::vector<Constraint>& constraints) {
  Scene scene = last;
  const Scene& fresh = builder.scene();
  scene.route = fresh.route;
  scene.speeds = fresh.speeds;
  scene.route_end = fresh.route_end;
  scene.free_space = fresh.free_space;
  scene.place = scene.route->line.project(last.ego.position, builder.locate(last.ego));
  const double shift = scene.place.s - last.place.s;
  for (Constraint each : last.constraints) {
    if (each.kind == Constraint::Kind::kLane || each.kind == Constraint::Kind::kOffset) continue;
    each.s = {each.s.low + shift, each.s.high + shift};
    constraints.push_back(each);
  }
  scene.constraints = constraints;
  scene.signal = nearest_stop(constraints);
  return scene;
}

/// The outline of the object that binds, or else a diamond at the rule's place.
Polygon mark_of(const Cause& cause, const Scene& scene, const Vehicle& vehicle) {
  const Vec2 place = cause.place.value_or(Vec2{});
  for (const Forecast& forecast : scene.forecasts) {
    if (forecast.id != cause.id || norm(forecast.frames[0].origin - place) > forecast.radius)
      continue;
    const ConvexPolygon outline = forecast.shape.placed(forecast.frames[0]);
    return {outline.begin(), outline.end()};
  }
  const double size = 0.5 * vehicle.width;
  return {place + Vec2{size, 0.0}, place + Vec2{0.0, size}, place - Vec2{size, 0.0},
          place - Vec2{0.0, size}};
}

}  // namespace

Pilot::Stages::Stages(const PilotConfig& config, Route route)
    : config_(config),
      builder_(std::make_unique<SceneBuilder>(config, std::move(route), rulebook_)) {
  indicators_.set_route(builder_->route());
  prepare_for_manoeuvres();
}

/// At junctions, many a forecast passes close by, and to race from each would be harsh and mostly
/// wrong. So there `auto` is given no more than a brisk pull, and brakes or steers out of danger.
std::unique_ptr<Planner> Pilot::Stages::new_planner(const Route& route) const {
  if (config_.planning.style == Style::kRace) {
    const double limit =
        std::ranges::max(route.sections, {}, &RoadSection::speed_limit).speed_limit;
    const double wish = config_.speed > 0.0 ? config_.speed : kInfinity;
    return std::make_unique<race::RacePlanner>(
        race::RacePlanner::Setup{config_.planning.race, vehicle_,
                                 std::max(std::min({wish, limit, vehicle_.max_speed}), 0.1),
                                 config_.safety.brake_share},
        route);
  }
  Vehicle vehicle = vehicle_;
  if (config_.planning.name() == "auto" && !route.junctions.empty() &&
      config_.rules.traffic_reacts && config_.rules.breaking != RuleBreaking::kToMeetGoal) {
    vehicle.max_accel = std::min(vehicle_.max_accel, autoplan::kBriskPush * vehicle_.comfort_accel);
    vehicle.full_power_speed *= vehicle_.max_accel / vehicle.max_accel;
  }
  return make_planner(config_.planning, vehicle);
}

void Pilot::Stages::prepare_for_manoeuvres() {
  if (handover_) handover_->change_route();
  if (!handover_ && Handover::is_needed(vehicle_, route()))
    handover_ = std::make_unique<Handover>(config_);
}

void Pilot::Stages::localize_in(const Cloud& map, const Pose3& guess) {
  pose_finder_ = PoseFinder(config_, map, guess);
  ego_.trust_poses();
}

/// A planner remembers its plan along the old line, so a new one takes over. It plans the last
/// cycle again, which leaves it a plan to go on from and nothing to allocate.
void Pilot::Stages::set_route(Route route) {
  auto builder = std::make_unique<SceneBuilder>(config_, std::move(route), rulebook_);
  planner_ = new_planner(builder->route());
  if (std::exchange(planned_, false) && !is_manoeuvring()) {
    std::vector<Constraint> constraints;
    planner_->plan(carried_over(builder_->scene(), *builder, constraints), supervisor_.check(),
                   plan_);
  }
  builder_ = std::move(builder);
  indicators_.set_route(builder_->route());
  prepare_for_manoeuvres();
}

void Pilot::Stages::set_goal(const GoalPose& goal) {
  builder_->set_goal(goal);
  if (!handover_) return prepare_for_manoeuvres();
  handover_->change_goal(goal);
}

void Pilot::Stages::draw(Sketch& sketch) const {
  using enum Sketch::Kind;
  if (!percept_.labels.empty()) perception_.draw(sketch);
  if (planned_) {
    is_manoeuvring() ? handover_->draw(sketch) : planner_->draw(builder_->scene(), sketch);
    for (const Forecast& forecast : builder_->scene().forecasts) {
      if (!forecast.moves() || !forecast.present.contains(0.0)) continue;
      Polyline path;
      for (int k = 0; k <= 8 && forecast.present.contains(0.5 * k); ++k) {
        path.push_back(forecast.frame_at(0.5 * k).origin);
      }
      sketch.add("predictions", kLines, std::move(path));
    }
    sketch.add("plan", kLines, plan_.trajectory.path());
    if (decision_.cause.place)
      sketch.add("what binds", kPolygons, mark_of(decision_.cause, builder_->scene(), vehicle_));
  }
  if (pose_finder_) {
    const ConvexPolygon outline = vehicle_.footprint().placed(Frame2::at(decision_.state.pose()));
    sketch.add("estimated pose", kPolygons, {outline.begin(), outline.end()});
  }
  if (decision_.status == Status::kOverruled)
    sketch.add("stop", kLines, decision_.trajectory.path());
}

Pilot::Pilot(const PilotConfig& config, Route route)
    : stages_(std::make_unique<Stages>(settled(validated(config)), checked(std::move(route)))) {}
Pilot::Pilot(Pilot&&) noexcept = default;
Pilot& Pilot::operator=(Pilot&&) noexcept = default;
Pilot::~Pilot() = default;

const Decision& Pilot::step(const Observation& observation) noexcept {
  return stages_->step(observation);
}

void Pilot::localize_in(const Cloud& map, const Pose3& map_from_vehicle_guess) {
  stages_->localize_in(map, map_from_vehicle_guess);
}

void Pilot::set_route(Route route) { stages_->set_route(checked(std::move(route))); }

void Pilot::set_goal(const GoalPose& goal) {
  freespace::check(goal);
  stages_->set_goal(goal);
}

bool Pilot::release() { return stages_->passenger_stops().release(); }
const Route& Pilot::route() const { return stages_->route(); }
const Fix* Pilot::fix() const { return stages_->fix(); }
void Pilot::watch(const Observation& observation) noexcept { stages_->watch(observation); }
const Percept& Pilot::percept() const { return stages_->percept(); }
void Pilot::draw(Sketch& sketch) const { stages_->draw(sketch); }

}  // namespace wayfield
