#include "planners/freespace/manoeuvre_driver.hpp"

#include <utility>

namespace wayfield::freespace {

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
  fruitless_plans_ = 0;
  problem_ = {};
}

void ManoeuvreDriver::head_for(const GoalPose& goal) {
  stand_by();
  goal_ = goal;
}

void ManoeuvreDriver::forget() {
  manoeuvre_.clear();
  state_ = State::kStopping;
}

void ManoeuvreDriver::plan(const Scene& scene, Gear gear, bool at_rest, Plan& plan) {
  stood_for_ = at_rest ? stood_for_ + scene.period : 0.0;
  if (state_ == State::kReady) state_ = State::kDriving;
  if (state_ == State::kDriving) {
    if (take_leg(scene, at_rest) && drive(scene, at_rest, plan)) return;
    state_ = State::kStopping;
  }
  const bool moved_while_planning = state_ == State::kPlanning && !at_rest;
  const bool tries_again = state_ == State::kNoWay && stood_for_ >= config_.patience;
  // Noise must not shake it out of a goal that it has reached.
  const bool pushed_away =
      state_ == State::kArrived &&
      norm(scene.ego.position - planned_from_) > goal_->position_tolerance + 5.0 * noise_;
  if (moved_while_planning || tries_again || pushed_away) state_ = State::kStopping;
  if (state_ == State::kStopping && at_rest && goal_) begin_planning(scene);
  if (state_ == State::kPlanning) go_on_planning();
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

void ManoeuvreDriver::begin_planning(const Scene& scene) {
  constexpr int kMostFruitless = 4;
  const bool has_moved =
      norm(scene.ego.position - planned_from_) > 0.1 * chassis_.scale + 3.0 * noise_;
  fruitless_plans_ = has_moved ? 1 : fruitless_plans_ + 1;
  planned_from_ = scene.ego.position;
  const std::size_t leg = std::exchange(leg_, manoeuvre_.size());
  if (goal_->met_by(scene.ego)) {
    state_ = State::kArrived;
    problem_ = {};
    return;
  }
  if (fruitless_plans_ > kMostFruitless) {
    fruitless_plans_ = 0;
    return give_up("no way was found: each one that was planned is held up at once");
  }
  planner_.surroundings().reset(scene.free_space);
  note_what_stands(chassis_, scene, planner_.surroundings());
  // Most of what is unseen comes into view on the way, so it counts only once it has not.
  if (hindrance_.kind == Hindrance::Kind::kUnseen)
    note_what_is_unseen(chassis_, scene, planner_.surroundings());
  planner_.begin(scene.ego.pose(), scene.ego.steer, *goal_);
  if (fruitless_plans_ == 1 && hindrance_.kind == Hindrance::Kind::kStanding)
    planner_.try_first(manoeuvre_, leg, progress_.s);
  state_ = State::kPlanning;
}

void ManoeuvreDriver::go_on_planning() {
  if (!planner_.work(config_.budget)) return;
  if (!planner_.problem().empty()) {
    fruitless_plans_ = 0;
    return give_up(planner_.problem());
  }
  manoeuvre_ = planner_.result();
  leg_ = 0;
  progress_ = {};
  problem_ = {};
  stood_for_ = 0.0;
  state_ = State::kReady;
}

void ManoeuvreDriver::give_up(std::string_view problem) {
  problem_ = problem;
  stood_for_ = 0.0;
  state_ = State::kNoWay;
}

bool ManoeuvreDriver::take_leg(const Scene& scene, bool at_rest) {
  const double near_enough =
      0.2 * std::min(chassis_.margin, goal_->position_tolerance) + 0.5 * noise_;
  for (; leg_ < manoeuvre_.size(); ++leg_) {
    progress_ = follower_.locate(manoeuvre_[leg_], scene.ego, progress_.s);
    if (!at_rest || progress_.s < manoeuvre_[leg_].length() - near_enough) return true;
    progress_ = {};
    stood_for_ = 0.0;
  }
  hindrance_ = {};
  return false;
}

bool ManoeuvreDriver::drive(const Scene& scene, bool at_rest, Plan& plan) {
  using enum Hindrance::Kind;
  const Leg leg = manoeuvre_[leg_];
  const Hindrance before = std::exchange(hindrance_, look_along(chassis_, scene, leg, progress_.s));
  const Pose2 planned = leg.at(chassis_, progress_.s).pose;
  const double astray = norm(chassis_.body_at(planned).origin - scene.ego.position) +
                        chassis_.half.x * std::abs(wrap_angle(planned.yaw - scene.ego.yaw));
  const bool is_lost = astray > chassis_.clearance + chassis_.margin;
  const bool needs_plan = is_lost || hindrance_.kind == kStanding;
  if (hindrance_.kind == kPassing || before.kind == kPassing) stood_for_ = 0.0;
  const double steering = std::abs(leg.at(chassis_, progress_.s).steer - scene.ego.steer);
  if (steering > 0.1 * chassis_.steer_rate && hindrance_.kind == kNone)
    stood_for_ = std::min(stood_for_, 0.5 * config_.patience);
  if (at_rest && (needs_plan || stood_for_ > config_.patience)) return false;

  // It keeps a vehicle's length from people, and from what it has to find a way round.
  Stops stops{.wished = hindrance_.s, .needed = hindrance_.s};
  if (hindrance_.kind != kUnseen)
    stops.wished -= hindrance_.kind == kPassing ? chassis_.half.y : 2.0 * chassis_.half.x;
  if (is_lost) stops.wished = -kInfinity;
  follower_.follow(leg, scene.ego, progress_, stops, plan.trajectory);
  const bool binds =
      stops.wished < progress_.s + follower_.pace().stopping_distance(progress_) + chassis_.half.y;
  plan.cause = binds && hindrance_.kind != kNone ? hindrance_.cause : Cause{Reason::kManoeuvring};
  plan.reason = describe(plan.cause.code);
  return true;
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
  const ConvexPolygon footprint =
      ConvexPolygon::rectangle(2.0 * chassis_.half.x, 2.0 * chassis_.half.y);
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
