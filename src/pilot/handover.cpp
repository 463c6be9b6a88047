#include "pilot/handover.hpp"

#include "pilot/line_goals.hpp"

namespace wayfield {
namespace {

using State = freespace::ManoeuvreDriver::State;

// In units of the patience. Whoever blocks the road for less may only have stopped for a moment.
constexpr double kForGood = 4.0;

/// Whether waiting for this would not end.
bool is_dead_stop(const Scene& scene, const Cause& cause) {
  using enum Reason;
  constexpr std::array kCodes{kBlocked,    kObstacle,    kTightSpot,   kRoadAhead, kOffRoad,
                              kCollision,  kNoStopLeft,  kNoClearPlan, kNoPlan,    kCruising,
                              kMovingLeft, kMovingRight, kUnstated};
  const auto may_leave = [&](const Forecast& thing) {
    return thing.id == cause.id && (thing.moves() || thing.kind == ObjectKind::kPedestrian);
  };
  const auto is_queue = [](const Constraint& each) { return each.cause.code == kQueue; };
  return std::ranges::find(kCodes, cause.code) != kCodes.end() &&
         std::ranges::none_of(scene.forecasts, may_leave) &&
         std::ranges::none_of(scene.constraints, is_queue);
}

bool has_other_lanes(const Scene& scene) {
  return scene.route->section_at(scene.place.s).lane_count > 1;
}

double position_noise(const PilotConfig& config) {
  const StateNoise& noise = config.estimator.noise;
  return std::max(noise.along, noise.across);
}

}  // namespace

bool Handover::is_needed(const Vehicle& vehicle, const Route& route) {
  return vehicle.reverse_speed > 0.0 || route.goal_pose || route.free_space ||
         !route.tight_stretches.empty();
}

Handover::Handover(const PilotConfig& config)
    : vehicle_(config.vehicle),
      patience_(config.planning.freespace.patience),
      driver_(config.planning.freespace, config.vehicle, config.period, position_noise(config)) {}

void Handover::change_route() {
  if (is_manoeuvring()) errand_ = Errand::kStop;
  driver_.stand_by();
  stretch_ = 0;
  goal_halt_.reset();
  stood_for_ = stuck_for_ = 0.0;
  impasse_ = {};
}

void Handover::let_go() {
  const std::size_t stretch = stretch_;
  driver_.forget();
  change_route();
  stretch_ = stretch;
}

Halt Handover::next_halt(const Route& route, double s, double speed) {
  const auto is_behind = [&](const Interval& stretch) {
    return stretch.low > 0.0 && stretch.high < s;
  };
  while (!is_manoeuvring() && is_stretch_next(route) && is_behind(route.tight_stretches[stretch_]))
    ++stretch_;
  if (!goal_halt_) {
    const double gentle_stop = speed + square(speed) / vehicle_.comfort_brake;
    goal_halt_ =
        route.goal_pose ? std::max(approach_to_goal(route, vehicle_), s + gentle_stop) : kInfinity;
  }
  const double halt = is_stretch_next(route) ? route.tight_stretches[stretch_].low : *goal_halt_;
  if (!std::isfinite(halt)) return {.s = halt};
  return {
      halt, "stopping to begin a manoeuvre", {Reason::kRouteEnd, {}, route.line.at(halt).position}};
}

bool Handover::plan(const Scene& scene, const Cause& last, Gear gear, bool at_rest, Plan& plan) {
  if (is_manoeuvring()) review_errand(scene, at_rest);
  if (!is_manoeuvring()) {
    stood_for_ = at_rest ? stood_for_ + scene.period : 0.0;
    if (at_rest || !scene.route->has_line()) choose_errand(scene, last);
    if (!at_rest) stuck_for_ = 0.0;
  }
  if (!is_manoeuvring()) return false;
  driver_.plan(scene, gear, at_rest, plan);
  if (should_back_up(scene)) {
    impasse_.backed_up = true;
    const double room = 0.5 * vehicle_.length + 1.0 / vehicle_.max_curvature();
    begin(Errand::kBackUp,
          goal_on_line(*scene.route, vehicle_, {scene.place.s - room, scene.place.d}));
    driver_.plan(scene, gear, at_rest, plan);
  }
  explain(plan);
  return true;
}

/// Once it is known that there is a way past, and before it sets off on it.
bool Handover::should_back_up(const Scene& scene) const {
  return errand_ == Errand::kPass && driver_.state() == State::kDriving && !impasse_.backed_up &&
         vehicle_.reverse_speed > 0.0 && has_other_lanes(scene);
}

void Handover::begin(Errand errand, const GoalPose& goal) {
  errand_ = errand;
  stood_for_ = 0.0;
  driver_.head_for(goal);
}

void Handover::choose_errand(const Scene& scene, const Cause& last) {
  const Route& route = *scene.route;
  const double s = scene.place.s;
  const bool is_held = scene.signal.s < s + vehicle_.length;
  const bool is_due = !is_held && s > scene.route_end.s - 0.5 * vehicle_.length;
  if (is_stretch_next(route) && (is_due || route.tight_stretches[stretch_].low <= 0.0)) {
    const double end = route.tight_stretches[stretch_].high;
    if (route.goal_pose && end >= route.line.length() - 1e-6)
      return begin(Errand::kGoal, *route.goal_pose);
    return begin(Errand::kStretch, free_goal_on_line(scene, vehicle_, end));
  }
  if (is_due && route.goal_pose) return begin(Errand::kGoal, *route.goal_pose);
  if (is_due) return;

  const double room_to_turn = vehicle_.length + 1.0 / vehicle_.max_curvature();
  const auto go_on = [&](Errand errand, double to) {
    if (route.goal_pose && !is_stretch_next(route) && to > *goal_halt_)
      return begin(Errand::kGoal, *route.goal_pose);
    begin(errand, free_goal_on_line(scene, vehicle_, to));
  };
  if (!is_on_line(scene)) return go_on(Errand::kJoin, std::max(s, 0.0) + room_to_turn);

  stuck_for_ = !is_held && is_dead_stop(scene, last) ? stuck_for_ + scene.period : 0.0;
  if (stuck_for_ < patience_) return;
  const bool is_same = std::abs(s - impasse_.s) < 2.0 * room_to_turn;
  impasse_ = {last, s, is_same && impasse_.backed_up};
  const double place = last.place ? route.line.project(*last.place, s).s : s;
  go_on(Errand::kPass, std::clamp(place, s, s + 3.0 * room_to_turn) + room_to_turn);
}

void Handover::review_errand(const Scene& scene, bool at_rest) {
  const State state = driver_.state();
  bool is_over = state == State::kArrived && errand_ != Errand::kGoal;
  if (errand_ == Errand::kStop) is_over = at_rest;
  if (errand_ == Errand::kStretch && is_over) ++stretch_;
  if (errand_ == Errand::kBackUp && state == State::kNoWay) is_over = true;
  if (errand_ == Errand::kPass) stuck_for_ += scene.period;
  if (!is_over) return;
  errand_ = Errand::kNone;
  stuck_for_ = 0.0;
  driver_.stand_by();
}

void Handover::explain(Plan& plan) const {
  if (errand_ == Errand::kBackUp && plan.cause.code == Reason::kManoeuvring) {
    plan.cause = {Reason::kBackingUp, impasse_.cause.id, impasse_.cause.place};
  } else if (errand_ == Errand::kPass && plan.cause.code == Reason::kNoWay) {
    const bool for_good = stuck_for_ >= kForGood * patience_;
    plan.cause = {for_good ? Reason::kNoWay : Reason::kBlocked, impasse_.cause.id,
                  impasse_.cause.place ? impasse_.cause.place : plan.cause.place};
    if (for_good) return;
  } else if (errand_ != Errand::kGoal &&
             (plan.cause.code == Reason::kAtGoal ||
              (errand_ == Errand::kBackUp && plan.cause.code == Reason::kNoWay))) {
    plan.cause = {Reason::kManoeuvring};
  } else {
    return;
  }
  plan.reason = describe(plan.cause.code);
}

bool Handover::is_expected(const Route& route, double s) const {
  const double halt =
      is_stretch_next(route) ? route.tight_stretches[stretch_].low : goal_halt_.value_or(kInfinity);
  return is_manoeuvring() || stood_for_ > 0.0 || s > halt - 3.0 * vehicle_.length;
}

bool Handover::has_arrived() const {
  return errand_ == Errand::kGoal && driver_.state() == State::kArrived;
}

}  // namespace wayfield
