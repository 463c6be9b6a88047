#include "planners/freespace/manoeuvre_driver.hpp"

#include <utility>

namespace wayfield::freespace {

using enum Hindrance::Kind;

ManoeuvreDriver::ManoeuvreDriver(const FreespaceConfig& config, const Vehicle& vehicle,
                                 double period, double noise)
    : config_(config),
      chassis_(config, vehicle, 2.0 * noise),
      noise_(noise),
      follower_(chassis_, vehicle, period) {}

void ManoeuvreDriver::stand_by() {
  goal_.reset();
  state_ = State::kStopping;
  hindrance_ = {};
  fruitless_plans_ = misses_ = 0;
  problem_ = {};
}

void ManoeuvreDriver::head_for(const GoalPose& goal, double range) {
  stand_by();
  range_ = range;
  goal_ = goal;
}

bool ManoeuvreDriver::move_goal(const GoalPose& goal) {
  const double turn = wrap_angle(goal.pose.yaw - goal_->pose.yaw);
  const double move =
      norm(goal.pose.position - goal_->pose.position) + chassis_.half.x * std::abs(turn);
  if (move > chassis_.clearance) return false;
  goal_ = goal;
  if (state_ == State::kArrived && move > 0.0) state_ = State::kStopping;
  return true;
}

void ManoeuvreDriver::forget() {
  manoeuvre_.clear();
  state_ = State::kStopping;
}

void ManoeuvreDriver::plan(const Scene& scene, Gear gear, bool at_rest, Plan& plan) {
  stood_for_ = at_rest ? stood_for_ + scene.period : 0.0;
  const auto is_planning = [&] { return state_ == State::kPlanning || state_ == State::kMending; };
  const bool tries_again =
      state_ == State::kNoWay && misses_ < kMostMisses && stood_for_ >= config_.patience;
  // Noise must not shake it out of a goal that it has reached.
  const bool pushed_away =
      state_ == State::kArrived &&
      norm(scene.ego.position - planned_from_) > goal_->position_tolerance + 5.0 * noise_;
  if (tries_again || pushed_away || (is_planning() && !at_rest)) state_ = State::kStopping;

  if (state_ == State::kDriving) take_stock(scene, at_rest);
  if (state_ == State::kStopping && at_rest && goal_) begin_planning(scene);
  if (is_planning()) go_on_planning(scene);
  if (state_ == State::kDriving) return drive(scene, plan);
  stop(scene, gear, plan);
  plan.cause = cause_to_stand();
  plan.reason = problem_.empty() ? describe(plan.cause.code) : problem_;
}

Cause ManoeuvreDriver::cause_to_stand() const {
  if (state_ == State::kArrived) return {Reason::kAtGoal};
  if (problem_.empty())
    return {state_ == State::kStopping ? Reason::kManoeuvring : Reason::kPlanning};
  return {Reason::kNoWay, hindrance_.cause.id,
          hindrance_.cause.place.value_or(goal_->pose.position)};
}

void ManoeuvreDriver::show_planner(const Scene& scene) {
  planner_.surroundings().reset(scene.free_space);
  note_what_stands(chassis_, scene, planner_.surroundings());
  // Most of what is unseen comes into view on the way, so it counts only once it has not.
  if (hindrance_.kind == kUnseen) note_what_is_unseen(chassis_, scene, planner_.surroundings());
  planner_.begin(scene.ego.pose(), scene.ego.steer, *goal_, range_);
}

bool ManoeuvreDriver::is_fruitless(const Scene& scene) {
  constexpr int kMostFruitless = 6;
  const bool has_moved =
      norm(scene.ego.position - planned_from_) > 0.1 * chassis_.scale + 3.0 * noise_;
  fruitless_plans_ = has_moved ? 1 : fruitless_plans_ + 1;
  planned_from_ = scene.ego.position;
  return fruitless_plans_ > kMostFruitless;
}

void ManoeuvreDriver::begin_planning(const Scene& scene) {
  const bool has_tried_enough = is_fruitless(scene);
  manoeuvre_.clear();
  if (goal_->met_by(scene.ego)) {
    state_ = State::kArrived;
    problem_ = {};
    misses_ = 0;
  } else if (misses_ >= kMostMisses) {
    give_up("no way was found: it keeps missing the goal's tolerance");
  } else if (has_tried_enough) {
    give_up("no way was found: each one that was planned is held up at once");
  } else {
    show_planner(scene);
    state_ = State::kPlanning;
  }
}

void ManoeuvreDriver::begin_mending(const Scene& scene) {
  show_planner(scene);
  planner_.only_mend(manoeuvre_, leg_, progress_.s);
  state_ = State::kMending;
}

void ManoeuvreDriver::go_on_planning(const Scene& scene) {
  if (!planner_.work(config_.budget)) return;
  if (state_ == State::kPlanning && !planner_.problem().empty()) return give_up(planner_.problem());
  if (!planner_.result().empty()) {
    manoeuvre_ = planner_.result();
    aimed_at_ = planner_.goal().pose;
    leg_ = 0;
    progress_ = {};
    problem_ = {};
  }
  state_ = State::kStopping;
  if (manoeuvre_.empty()) return;
  look_ahead(scene);
  stood_for_ = 0.0;
  // A plan that could not be mended still serves, if nothing is wrong with it yet.
  if (hindrance_.kind != kStanding && !is_lost(scene)) state_ = State::kDriving;
}

void ManoeuvreDriver::give_up(std::string_view problem) {
  problem_ = problem;
  stood_for_ = 0.0;
  fruitless_plans_ = 0;
  state_ = State::kNoWay;
}

bool ManoeuvreDriver::is_lost(const Scene& scene) const {
  const Pose2 planned = manoeuvre_[leg_].at(chassis_, progress_.s).pose;
  const double astray = norm(chassis_.body_at(planned).origin - scene.ego.position) +
                        chassis_.half.x * std::abs(wrap_angle(planned.yaw - scene.ego.yaw));
  return astray > chassis_.clearance + chassis_.margin;
}

void ManoeuvreDriver::look_ahead(const Scene& scene) {
  progress_ = follower_.locate(manoeuvre_[leg_], scene.ego, progress_.s);
  hindrance_ =
      look_along(chassis_, scene, manoeuvre_[leg_], progress_.s, manoeuvre_.knots().back().pose);
}

void ManoeuvreDriver::take_stock(const Scene& scene, bool at_rest) {
  const bool is_last = leg_ + 1 == manoeuvre_.size();
  // A goal that has moved takes the last leg with it. Before that, mending finds it.
  if (is_last)
    manoeuvre_.move_last_leg(chassis_.axle_of(std::exchange(aimed_at_, goal_->pose)),
                             chassis_.axle_of(goal_->pose));
  const Leg leg = manoeuvre_[leg_];
  look_ahead(scene);
  if (!at_rest) return;
  // What is left of a leg before a cusp is mended away, and is not worth setting off again for.
  const double near_enough =
      is_last ? 0.3 * std::min(chassis_.margin, goal_->position_tolerance) + 0.5 * noise_
              : std::min(chassis_.margin, 0.3 * leg.length());
  if (progress_.s >= leg.length() - near_enough) {
    hindrance_ = {};
    state_ = State::kStopping;
    misses_ += is_last ? 1 : 0;
    if (is_last) return;
    progress_ = follower_.locate(manoeuvre_[++leg_], scene.ego, 0.0);
    return begin_mending(scene);
  }
  const double to_steer = std::abs(leg.at(chassis_, progress_.s).steer - scene.ego.steer);
  const bool is_steering =
      to_steer < std::exchange(to_steer_, to_steer) - 0.2 * chassis_.steer_rate * scene.period;
  if (hindrance_.kind == kPassing || (is_steering && hindrance_.kind == kNone)) {
    stood_for_ = 0.0;
  } else if (stood_for_ > config_.patience) {
    state_ = State::kStopping;
  } else if (hindrance_.kind == kStanding || is_lost(scene)) {
    state_ = State::kStopping;
    if (!is_fruitless(scene)) begin_mending(scene);
  }
}

void ManoeuvreDriver::drive(const Scene& scene, Plan& plan) {
  // It keeps its own length from people who stand, and from what it has to find a way round.
  Stops stops{.wished = hindrance_.s, .needed = hindrance_.s};
  if (hindrance_.kind != kUnseen)
    stops.wished -= hindrance_.kind == kPassing ? chassis_.half.y : 2.0 * chassis_.half.x;
  if (is_lost(scene)) stops.wished = -kInfinity;
  follower_.follow(manoeuvre_[leg_], scene.ego, progress_, stops, plan.trajectory);
  const bool binds =
      stops.wished < progress_.s + follower_.pace().stopping_distance(progress_) + chassis_.half.y;
  plan.cause = binds && hindrance_.kind != kNone ? hindrance_.cause : Cause{Reason::kManoeuvring};
  plan.reason = describe(plan.cause.code);
}

void ManoeuvreDriver::stop(const Scene& scene, Gear gear, Plan& plan) {
  const bool on_leg =
      leg_ < manoeuvre_.size() && manoeuvre_[leg_].gear == gear && scene.ego.speed != 0.0;
  if (!on_leg) return follower_.halt(scene.ego, gear, plan.trajectory);
  const Leg leg = manoeuvre_[leg_];
  progress_ = follower_.locate(leg, scene.ego, progress_.s);
  follower_.follow(leg, scene.ego, progress_, {.wished = -kInfinity}, plan.trajectory);
}

void ManoeuvreDriver::draw(Sketch& sketch) const {
  const ConvexPolygon footprint = chassis_.footprint();
  for (std::size_t index = leg_; index < manoeuvre_.size(); ++index) {
    Polyline line;
    for (const Knot& knot : manoeuvre_[index].knots)
      line.push_back(chassis_.body_at(knot.pose).origin);
    sketch.add("manoeuvre", Sketch::Kind::kLines, std::move(line));
    const ConvexPolygon end =
        footprint.placed(chassis_.body_at(manoeuvre_[index].knots.back().pose));
    sketch.add("manoeuvre's stops", Sketch::Kind::kPolygons, {end.begin(), end.end()});
  }
}

}  // namespace wayfield::freespace
