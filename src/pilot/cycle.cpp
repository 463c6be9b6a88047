// One control cycle, from the observation to the command.

#include "control/comfort.hpp"
#include "pilot/stages.hpp"
#include "scene/arrival.hpp"

namespace wayfield {

const Decision& Pilot::Stages::step(const Observation& given) {
  begin_cycle();
  Observation observation = localize(given);
  const Watchdog::Finding input = inspect(observation);
  if (input.usable != Watchdog::Usable::kAll) return stop_blind(observation, input);
  if (!estimate(observation)) {
    return stop_blind(observation,
                      {"braking: the vehicle is far from the route", Watchdog::Usable::kNothing});
  }
  const std::span<const Object> objects = perceive(observation);
  const Scene& scene = predict(observation, objects);
  plan(scene, input.reason.empty() ? doubt() : input.reason);
  supervise(scene, doubt().empty() ? 0.0 : firm_brake_);
  return command(observation);
}

void Pilot::Stages::watch(const Observation& given) {
  planned_ = false;
  Observation observation = localize(given);
  let_go();
  decision_.trajectory.states.clear();
  blind_for_ = 0.0;
  if (inspect(observation).usable != Watchdog::Usable::kAll) return;
  estimate(observation);
  perceive(observation);
}

void Pilot::Stages::let_go() {
  ego_.let_go();
  if (handover_) handover_->let_go();
}

void Pilot::Stages::begin_cycle() {
  cycle_ = {};
  decision_.ms = {};
  decision_.costs = {};
  decision_.merged_objects = 0;
  planned_ = false;
  percept_ = {};
}

Observation Pilot::Stages::localize(Observation observation) {
  observation.clouds =
      deskewer_.straighten(observation.clouds, Twist::of(observation.state, vehicle_));
  if (!pose_finder_) return observation;
  observation.state.position = {};
  observation.state.yaw = 0.0;
  if (!plausible(observation)) {
    observation.state.position = decision_.state.position;
    observation.state.yaw = decision_.state.yaw;
    return observation;
  }
  Stopwatch stopwatch;
  observation.state = pose_finder_->locate(observation);
  decision_.ms.localize = stopwatch.lap_ms();
  return observation;
}

Watchdog::Finding Pilot::Stages::inspect(const Observation& observation) {
  const Watchdog::Finding finding = watchdog_.inspect(observation);
  if (watchdog_.gap() > period_ + CommandHistory::kLongestPause) let_go();
  return finding;
}

bool Pilot::Stages::estimate(Observation& observation) {
  constexpr double kLost = 200.0;  // m from the route
  const double measured_at = observation.time - observation.age;
  if (const bool is_new = ego_.measure(observation); !is_new) {
    observation.clouds = {};
    if (has_lidar_) observation.age = observation.time - ego_.measured_at();
  }
  observation.objects = memory_.recall(observation.objects, measured_at, scene().forecasts);
  observation.state = decision_.state = ego_.estimator().state();
  const ReferenceLine& line = builder_->route().line;
  const double s =
      Interval{0.0, line.length()}.clamp(line.in_first_lap(builder_->locate(observation.state)));
  return !route().has_line() || norm(observation.state.position - line.at(s).position) <= kLost;
}

std::span<const Object> Pilot::Stages::perceive(const Observation& observation) {
  // A lidar that falls silent does not mean an empty road: its tracks coast, and then it is a
  // problem.
  has_lidar_ = has_lidar_ || !observation.clouds.empty();
  if (!has_lidar_) return observation.objects;
  path_.clear();
  for (const VehicleState& state : decision_.trajectory.states) path_.push_back(state.position);
  percept_ = perception_.update(
      {ego_.measured_at(), observation.state.pose(), observation.clouds, observation.objects,
       &builder_->route(), builder_->progress(), observation.state.speed, path_,
       handover_ && handover_->is_expected(route(), builder_->progress())});
  decision_.ms.ground = percept_.ms.ground;
  decision_.ms.cluster = percept_.ms.cluster;
  decision_.ms.track = percept_.ms.track;
  decision_.ms.map = percept_.ms.map;
  return percept_.objects;
}

const Scene& Pilot::Stages::predict(const Observation& observation,
                                    std::span<const Object> objects) {
  Stopwatch stopwatch;
  VehicleState ego = ego_.expected(observation.time);
  Halt halt;
  if (handover_) {
    at_rest_ = ego_.is_at_rest(observation.time);
    if (at_rest_) ego.speed = ego.accel = 0.0;
    halt = handover_->next_halt(route(), builder_->progress(), std::max(ego.speed, 0.0));
  }
  builder_->set_delay(ego_.delay());
  builder_->set_grip(std::min(ego_.grip(), observation.grip > 0.0 ? observation.grip : kInfinity),
                     ego_.tyres());
  const Scene& scene =
      builder_->build(observation, ego, objects, percept_.seen_ahead, percept_.map, halt);
  decision_.merged_objects = static_cast<int>(builder_->merged_objects());
  decision_.ms.predict = stopwatch.lap_ms();
  return scene;
}

std::string_view Pilot::Stages::doubt() const {
  const std::string_view lost = pose_finder_ ? pose_finder_->problem() : "";
  if (!lost.empty()) return lost;
  if (ego_.estimator().pose_in_doubt()) return "braking: the measured pose has jumped or frozen";
  if (is_manoeuvring() && ego_.defies_gear()) return "braking: the vehicle moves against its gear";
  return percept_.problem;
}

void Pilot::Stages::plan(const Scene& scene, std::string_view objection) {
  planned_ = objection.empty();
  if (planned_) {
    Stopwatch stopwatch;
    plan_.cause = {};
    plan_.costs = {};
    plan_motion(scene);
    decision_.costs = plan_.costs;
    decision_.ms.corridor = plan_.corridor_ms;
    decision_.ms.plan = stopwatch.lap_ms() - plan_.corridor_ms;
    decision_.ms.total = cycle_.lap_ms();
    objection = watchdog_.lateness(decision_.ms.total);
  }
  if (!objection.empty()) plan_.trajectory.states.clear();
  decision_.reason = objection;
  decision_.cause = {Reason::kBadInput};
}

void Pilot::Stages::plan_motion(const Scene& scene) {
  plan_.corridor_ms = 0.0;
  if (handover_ && handover_->plan(scene, last_cause_, ego_.gear(), at_rest_, plan_)) return;
  plan_.cause = {};
  const auto go_forwards = [&] {
    plan_.trajectory.gear = Gear::kForward;
    plan_.trajectory.manoeuvre = false;
  };
  go_forwards();
  planner_->plan(scene, supervisor_.check(), plan_);
  go_forwards();  // Only a manoeuvre may change gear.
  if (plan_.cause == scene.route_end.cause) plan_.reason = scene.route_end.reason;
}

void Pilot::Stages::supervise(const Scene& scene, double least_brake) {
  Stopwatch stopwatch;
  const Supervisor::Ruling ruling = supervisor_.review(scene, plan_.trajectory, {least_brake});
  decision_.trajectory = *ruling.trajectory;
  decision_.status = ruling.overruled ? Status::kOverruled : Status::kDriving;
  if (decision_.reason.empty()) {
    decision_.reason = ruling.reason.empty() ? plan_.reason : ruling.reason;
    decision_.cause = ruling.reason.empty() ? plan_.cause : ruling.cause;
  }
  if (decision_.cause.id == Percept::kHoleId) {
    decision_.cause.code = Reason::kUnseenGround;
    decision_.reason = "holding back: the ground ahead falls away";
  }
  if (decision_.merged_objects > 0 && decision_.cause.code == Reason::kCruising)
    decision_.reason = "cruising among too many objects: those that matter least are merged";
  blind_for_ = 0.0;
  decision_.ms.check = stopwatch.lap_ms();
}

const Decision& Pilot::Stages::command(const Observation& observation) {
  decision_.command =
      ego_.follow(decision_.trajectory, observation.time, 0.4 * vehicle_.comfort_brake,
                  decision_.cause.code == Reason::kTightSpot);
  last_cause_ = decision_.cause;
  if (handover_) handover_->tell_of_impasse(decision_);
  if (decision_.status == Status::kOverruled) return end_cycle();
  if (ego_.halting()) decision_.status = Status::kWaiting;
  tell_of_rules();
  if (route().goal_pose ? handover_->has_arrived()
                        : !is_manoeuvring() && has_arrived(route(), vehicle_, observation.state,
                                                           builder_->progress(), observation.time))
    decision_.status = Status::kArrived;
  return end_cycle();
}

void Pilot::Stages::tell_of_rules() {
  const std::span<const Constraint> constraints = scene().constraints;
  const Reason urgent =
      passenger_stops().is_serving() ? Reason::kPassengerStop : Reason::kMissedTurn;
  const auto found = std::ranges::find(constraints, urgent,
                                       [](const Constraint& each) { return each.cause.code; });
  const bool tells =
      found != constraints.end() && !is_manoeuvring() && decision_.cause.code != Reason::kNoWay;
  missed_for_ = tells && urgent == Reason::kMissedTurn ? missed_for_ + period_ : 0.0;
  // To wait for that reason says that the doors may open, so a stop still ahead must not give it.
  if (decision_.cause.code == Reason::kPassengerStop && urgent != Reason::kPassengerStop)
    decision_.status = Status::kDriving;
  if (!tells) return;
  decision_.cause = found->cause;
  decision_.reason = describe(urgent);
}

const Decision& Pilot::Stages::end_cycle() {
  decision_.gear = ego_.gear();
  decision_.beyond_comfort =
      !ego_.halting() && exceeds_comfort(vehicle_, decision_.trajectory, period_);
  indicators_.show(builder_->scene(), decision_);
  decision_.ms.total += cycle_.lap_ms();
  return decision_;
}

}  // namespace wayfield
