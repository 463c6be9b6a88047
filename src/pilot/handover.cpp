#include "pilot/handover.hpp"

#include "pilot/line_goals.hpp"

namespace wayfield {

using DriverState = freespace::ManoeuvreDriver::State;

bool Handover::is_needed(const Vehicle& vehicle, const Route& route) {
  return vehicle.reverse_speed > 0.0 || route.goal_pose || route.free_space ||
         !route.tight_stretches.empty();
}

Handover::Handover(const PilotConfig& config)
    : vehicle_(config.vehicle),
      driver_(config.planning.freespace, config.vehicle, config.period,
              std::max(config.estimator.noise.along, config.estimator.noise.across)),
      impasse_(config.vehicle, config.planning.freespace.patience) {}

void Handover::drop_errand() {
  errand_ = is_manoeuvring() ? Errand::kStop : Errand::kNone;
  driver_.stand_by();
  goal_halt_.reset();
  impasse_.end();
}

void Handover::change_route() {
  drop_errand();
  stretch_ = 0;
}

void Handover::change_goal(const GoalPose& goal) {
  if (errand_ == Errand::kGoal && driver_.move_goal(goal)) return;
  goal_halt_.reset();
  if (errand_ != Errand::kStretch && errand_ != Errand::kNone) drop_errand();
}

void Handover::let_go() {
  driver_.forget();
  drop_errand();
}

double Handover::halt_on(const Route& route) const {
  return is_stretch_next(route) ? route.tight_stretches[stretch_].low
                                : goal_halt_.value_or(kInfinity);
}

Halt Handover::next_halt(const Route& route, double s, double speed) {
  const auto is_behind = [&](const Interval& stretch) {
    return stretch.low > 0.0 && stretch.high < s;
  };
  while (!is_manoeuvring() && is_stretch_next(route) && is_behind(route.tight_stretches[stretch_]))
    ++stretch_;
  if (!goal_halt_ && route.goal_pose) {
    const double gentle_stop = speed + square(speed) / vehicle_.comfort_brake;
    goal_halt_ = std::max(approach_to_goal(route, vehicle_), s + gentle_stop);
  }
  const double halt = halt_on(route);
  if (!std::isfinite(halt)) return {.s = halt};
  return {
      halt, "stopping to begin a manoeuvre", {Reason::kRouteEnd, {}, route.line.at(halt).position}};
}

bool Handover::plan(const Scene& scene, const Cause& last, Gear gear, bool at_rest, Plan& plan) {
  has_set_off_ = has_set_off_ || !at_rest;
  if (is_errand_over(at_rest)) {
    // After a stretch it stands for one more cycle, since the scene still has that stretch's halt.
    stretch_ += errand_ == Errand::kStretch ? 1 : 0;
    errand_ = errand_ == Errand::kStretch ? Errand::kStop : Errand::kNone;
    driver_.stand_by();
    impasse_.end();
  }
  if (!is_manoeuvring() && (at_rest || !scene.route->has_line())) begin_what_is_due(scene);
  if (!is_manoeuvring()) review_impasse(scene, last, at_rest);
  if (errand_ == Errand::kNone) return false;
  if (at_rest && (errand_ == Errand::kJoin || errand_ == Errand::kStretch)) keep_goal_free(scene);
  driver_.plan(scene, gear, at_rest, plan);
  explain(plan);
  return is_manoeuvring();
}

bool Handover::is_errand_over(bool at_rest) const {
  if (errand_ == Errand::kStop) return at_rest;
  if (errand_ == Errand::kBackUp && driver_.state() == DriverState::kNoWay) return true;
  return errand_ != Errand::kGoal && driver_.state() == DriverState::kArrived;
}

/// A manoeuvre knows no lanes or signals, so among them it must not go round the block.
void Handover::begin(Errand errand, const Route& route, const GoalPose& goal) {
  errand_ = errand;
  const double turns = errand == Errand::kLook ? 1.0 : route.map ? 3.0 : kInfinity;
  driver_.head_for(goal, turns * impasse_.room_to_turn());
}

GoalPose Handover::goal_from(const Scene& scene, double s) const {
  const bool is_last = scene.route->goal_pose && !is_stretch_next(*scene.route) && s > *goal_halt_;
  return is_last ? *scene.route->goal_pose : free_goal_on_line(scene, vehicle_, s);
}

/// The far end of what is in the way may come into view only on the way round it.
void Handover::keep_goal_free(const Scene& scene) {
  const GoalPose& goal = *driver_.goal();
  if (driver_.state() != DriverState::kNoWay && driver_.state() != DriverState::kStopping) return;
  const double s = scene.route->line.project(goal.pose.position, scene.place.s).s;
  if (is_clear_at(scene, vehicle_, goal)) return;
  const GoalPose further = goal_from(scene, s);
  if (is_clear_at(scene, vehicle_, further)) driver_.head_for(further, driver_.range());
}

void Handover::begin_what_is_due(const Scene& scene) {
  const Route& route = *scene.route;
  const double s = scene.place.s;
  const bool is_held = scene.signal.s < s + vehicle_.length;
  const bool is_due =
      !is_held && s > std::min(halt_on(route), scene.route_end.s) - 0.5 * vehicle_.length;
  if (is_stretch_next(route) && (is_due || route.tight_stretches[stretch_].low <= 0.0)) {
    const double end = route.tight_stretches[stretch_].high;
    if (route.goal_pose && end >= route.line.length() - 1e-6)
      return begin(Errand::kGoal, *scene.route, *route.goal_pose);
    return begin(Errand::kStretch, *scene.route, free_goal_on_line(scene, vehicle_, end));
  }
  if (is_due && route.goal_pose) return begin(Errand::kGoal, *scene.route, *route.goal_pose);
  if (!is_due && needs_to_join_line(scene))
    begin(Errand::kJoin, *scene.route,
          goal_from(scene, std::max(s, 0.0) + impasse_.room_to_turn()));
}

void Handover::review_impasse(const Scene& scene, const Cause& last, bool at_rest) {
  const bool is_looking = errand_ == Errand::kLook;
  switch (impasse_.review(scene, last, at_rest, is_looking ? &driver_ : nullptr)) {
    case Impasse::Remedy::kWait:
      errand_ = Errand::kNone;
      return driver_.stand_by();
    case Impasse::Remedy::kLookForWay:
      if (!is_looking)
        begin(Errand::kLook, *scene.route, goal_from(scene, impasse_.s_beyond(scene)));
      return;
    case Impasse::Remedy::kBackUp: {
      const double way = impasse_.room_to_turn() - 0.5 * vehicle_.length;
      return begin(Errand::kBackUp, *scene.route,
                   goal_on_line(*scene.route, vehicle_, {scene.place.s - way, scene.place.d}));
    }
    case Impasse::Remedy::kManoeuvre:
      errand_ = Errand::kJoin;
  }
}

void Handover::explain(Plan& plan) const {
  const bool is_ending = (errand_ != Errand::kGoal && plan.cause.code == Reason::kAtGoal) ||
                         (errand_ == Errand::kBackUp && plan.cause.code == Reason::kNoWay);
  if (is_ending) {
    plan.cause = {Reason::kManoeuvring};
  } else if (errand_ == Errand::kBackUp && plan.cause.code == Reason::kManoeuvring) {
    plan.cause = {Reason::kBackingUp, impasse_.cause().id, impasse_.cause().place};
  } else {
    return;
  }
  plan.reason = describe(plan.cause.code);
}

void Handover::tell_of_impasse(Decision& decision) const {
  const Cause& cause = impasse_.cause();
  if (is_manoeuvring() || impasse_.problem().empty() || decision.cause.code == Reason::kBadInput)
    return;
  const Vec2 ahead = decision.state.position + vehicle_.length * direction(decision.state.yaw);
  decision.cause = {Reason::kNoWay, cause.id, cause.place.value_or(ahead)};
  decision.reason = impasse_.problem();
}

bool Handover::is_expected(const Route& route, double s) const {
  return errand_ != Errand::kNone || !has_set_off_ || impasse_.has_begun() ||
         s > halt_on(route) - 3.0 * vehicle_.length;
}

bool Handover::has_arrived() const {
  return errand_ == Errand::kGoal && driver_.state() == DriverState::kArrived;
}

}  // namespace wayfield
