#include "planners/freespace/manoeuvre_planner.hpp"

#include "perception/buffers.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::freespace {
namespace {

constexpr int kGoalHeadings = 16;    // Tried where any will do.
constexpr double kWidest = 10.0;     // Of the first window.
constexpr double kKeptMargin = 0.6;  // The share of a margin that an optimised course must keep.
constexpr std::size_t kKnotsForAll = 200;  // No more candidates enter once they have this many.
constexpr int kMostSteps = 40;
constexpr int kMostStepsToMend = 10;
constexpr double kFirstReach = 0.6;  // m, for a car
// Shares of the cost. After a step that gains less, steps are shorter; and then there are no more.
constexpr double kSlowGain = 0.004;
constexpr double kSettled = 0.002;

/// Of the ground about both ends that is searched first: enough to drive a loop.
double first_width(const Chassis& chassis) {
  return 4.0 / chassis.max_curvature() + 4.0 * chassis.half.x;
}

}  // namespace

void check(const GoalPose& goal) {
  constexpr double kFarthest = 1e8;  // m. Beyond it, a double is too coarse.
  if (!(norm(goal.pose.position) < kFarthest) || !std::isfinite(goal.pose.yaw + goal.measured_at))
    throw InputError("goal: its pose is not finite, or is over 1e8 m from the origin");
  if (!(goal.position_tolerance > 0.0 && goal.yaw_tolerance > 0.0))
    throw InputError("goal: its tolerances must be above zero");
  if (goal.yaw_tolerance >= kPi && goal.measured_at != 0.0)
    throw InputError("goal: where any heading will do, it must be measured at the centre");
}

ManoeuvrePlanner::ManoeuvrePlanner(const Chassis& chassis)
    : chassis_(chassis), goals_(with_capacity<Pose2>(kGoalHeadings)) {}

void ManoeuvrePlanner::begin(const Pose2& start, double steer, const GoalPose& goal, double range) {
  goal_ = goal;
  range_ = range;
  ends_ = {chassis_.axle_of(start), steer, chassis_.axle_of(goal.pose), goal.yaw_tolerance >= kPi};
  phase_ = Phase::kFocusing;
  width_ = first_width(chassis_);
  best_.clear();
  problem_ = {};
  mending_ = false;
}

void ManoeuvrePlanner::only_mend(const Manoeuvre& earlier, std::size_t leg, double s) {
  spare_.take_rest(chassis_, earlier, leg, s);
  mending_ = true;
}

bool ManoeuvrePlanner::work(double budget) {
  const double until = static_cast<double>(effort()) + budget * kEffortInBudget;
  do {
    switch (phase_) {
      case Phase::kFocusing:
        focus();
        break;
      case Phase::kSearching:
        search();
        break;
      case Phase::kOptimising:
        optimise();
        break;
      case Phase::kFinished:
        break;
    }
  } while (phase_ != Phase::kFinished && static_cast<double>(effort()) < until);
  return phase_ == Phase::kFinished;
}

void ManoeuvrePlanner::fail(std::string_view problem) {
  problem_ = problem;
  phase_ = Phase::kFinished;
}

void ManoeuvrePlanner::focus() {
  const Box window =
      Box::around(ends_.start.position, goal_.pose.position).grown(std::min(width_, range_));
  const auto fits = [&](std::span<const Surroundings::End> ends) {
    if (surroundings_.focus(window, ends)) return true;
    fail("no way was found: the map has too much detail");
    return false;
  };
  if (!fits({})) return;
  if (surroundings_.room_at(ends_.start) < -0.3 * chassis_.half.y)
    return fail("there is no way: the vehicle does not stand on free ground");
  place_goals();
  if (goals_.empty()) return fail("there is no way: the vehicle does not fit at the goal");
  ends_.goal = goals_[0];
  // Mending is done again and again, and must not wear the margin away.
  constexpr double kKept = 0.7;
  if (!fits(std::array<Surroundings::End, 2>{
          {{ends_.start, mending_ ? 0.98 : kKept}, {ends_.goal, kKept}}}))
    return;
  std::erase_if(goals_, [&](const Pose2& goal) { return !surroundings_.is_free(goal); });
  if (mending_) {
    for (Candidate& candidate : candidates_) candidate.settled = true;
    return enter(candidates_[0], spare_);
  }
  search_.begin(ends_.start, ends_.steer, goals_);
  phase_ = Phase::kSearching;
}

/// The first is the roomiest. The goal itself is left only where it lacks the margin.
void ManoeuvrePlanner::place_goals() {
  constexpr double kUsedTolerance = 0.6;  // The rest is for following the plan.
  const double facing = angle_of(goal_.pose.position - ends_.start.position);
  goals_.clear();
  double most_room = 0.0;
  for (const double share : {0.0, 0.5 * kUsedTolerance, kUsedTolerance}) {
    for (int way = 0; way < (share == 0.0 ? 1 : 8) && most_room < chassis_.margin; ++way) {
      const Vec2 shift =
          share * goal_.position_tolerance * direction(goal_.pose.yaw + way * kPi / 4.0);
      std::array<Pose2, kGoalHeadings> poses;
      const int count = ends_.any_heading ? kGoalHeadings : 1;
      double room = 0.0;
      for (int i = 0; i < count; ++i) {
        const double yaw = ends_.any_heading ? facing + 2.0 * kPi * i / count : goal_.pose.yaw;
        poses[i] = chassis_.axle_of({goal_.pose.position + shift, yaw});
        if (const double here = surroundings_.room_at(poses[i]); here > room) {
          room = here;
          std::swap(poses[0], poses[i]);
        }
      }
      if (room <= 1.2 * most_room + 1e-3) continue;
      most_room = room;
      goals_.assign(poses.begin(), poses.begin() + count);
    }
  }
}

void ManoeuvrePlanner::search() {
  switch (search_.step()) {
    case Search::State::kSearching:
      return;
    case Search::State::kDone:
      return enter_candidates();
    case Search::State::kNoWay:
      return fail(chassis_.reverses() ? "there is no way to the goal"
                                      : "there is no way to the goal without reversing");
    case Search::State::kNeedsGround:
      if (width_ >= range_) return fail("there is no way nearby");
      phase_ = Phase::kFocusing;
      width_ *= 3.0;
      if (width_ < kWidest * first_width(chassis_)) return;
      [[fallthrough]];
    case Search::State::kGaveUp:
      return fail("no way was found, though not all were tried");
  }
}

/// The cheapest path stands, as it is, until the optimiser has a better one.
void ManoeuvrePlanner::enter_candidates() {
  const std::span<const Path> paths = search_.paths();
  std::size_t knots = 0;
  for (std::size_t i = 0; i < candidates_.size(); ++i) {
    candidates_[i].settled = true;
    if (i >= paths.size() || knots > kKnotsForAll) continue;
    spare_.follow(chassis_, ends_.start, paths[i].arcs);
    if (i == 0) best_ = spare_;
    enter(candidates_[i], spare_);
    knots += candidates_[i].manoeuvre.knots().size();
  }
  if (best_.empty() && !paths[0].arcs.empty())
    fail("no way was found: the goal is too far for one manoeuvre");
}

void ManoeuvrePlanner::enter(Candidate& candidate, const Manoeuvre& course) {
  candidate.settled = !candidate.manoeuvre.resample(chassis_, course, Optimiser::kMaxKnots);
  candidate.reach = (mending_ ? 0.5 : 1.0) * kFirstReach * chassis_.scale;
  candidate.steps = 0;
  candidate.cost = best_cost_ = kInfinity;
  phase_ = Phase::kOptimising;
}

/// They take turns, and one drops out when it is further behind than its next steps may make up.
ManoeuvrePlanner::Candidate* ManoeuvrePlanner::next_candidate() {
  double least = best_cost_;
  for (const Candidate& each : candidates_)
    least = each.settled ? least : std::min(least, each.cost);
  Candidate* next = nullptr;
  for (Candidate& each : candidates_) {
    const bool hopeless = each.steps > 2 && each.cost > least * (1.0 + 1.0 / each.steps);
    if (each.settled || hopeless) continue;
    if (next == nullptr || each.steps < next->steps) next = &each;
  }
  return next;
}

void ManoeuvrePlanner::optimise() {
  Candidate* candidate = next_candidate();
  if (candidate == nullptr) {
    slow_where_narrow(best_);
    phase_ = Phase::kFinished;
    return;
  }
  Manoeuvre& manoeuvre = candidate->manoeuvre;
  if (manoeuvre.is_worn(chassis_) && spare_.resample(chassis_, manoeuvre, Optimiser::kMaxKnots))
    std::swap(manoeuvre, spare_);
  const Optimiser::Merit merit = optimiser_.look_at(manoeuvre, ends_, candidate->reach);
  const bool sound = merit.flaw < std::min(0.015 * chassis_.scale, 0.4 * chassis_.margin) &&
                     passes_sweep(manoeuvre);
  if (sound && merit.cost < best_cost_) {
    best_ = manoeuvre;
    best_cost_ = merit.cost;
  }
  const double gain = candidate->cost / merit.cost - 1.0;
  candidate->cost = merit.cost;
  if (gain < kSlowGain || candidate->steps > kMostSteps / 2) candidate->reach *= 0.5;
  candidate->settled =
      candidate->reach < 0.01 * chassis_.scale || (sound && std::abs(gain) < kSettled) ||
      ++candidate->steps > (mending_ && best_.empty() ? kMostStepsToMend : kMostSteps) ||
      !optimiser_.improve(manoeuvre);
}

/// Actuators that are slower than stated take the body off its course in proportion to its speed.
void ManoeuvrePlanner::slow_where_narrow(Manoeuvre& manoeuvre) const {
  constexpr double kRoomPerSpeed = 1.7;  // s, for each unit of the reserve
  for (std::size_t leg = 0; leg < manoeuvre.size(); ++leg) {
    const std::span<Knot> knots = manoeuvre.knots_of(leg);
    for (std::size_t k = 1; k < knots.size(); ++k) {
      const double room =
          std::min(surroundings_.room_at(knots[k].pose),
                   surroundings_.room_at(mix(knots[k - 1].pose, knots[k].pose, 0.5)));
      if (room >= chassis_.clearance) continue;
      const double speed =
          std::max(room, 0.5 * chassis_.margin) / (kRoomPerSpeed * chassis_.reserve);
      for (Knot& knot : knots.subspan(k - 1, 2)) knot.speed = std::min(knot.speed, speed);
    }
  }
  manoeuvre.slow_to_limits(chassis_);
}

/// Owes nothing to the optimiser's own view of what is near.
bool ManoeuvrePlanner::passes_sweep(const Manoeuvre& manoeuvre) const {
  constexpr int kParts = 3;
  for (std::size_t index = 0; index < manoeuvre.size(); ++index) {
    const Leg leg = manoeuvre[index];
    for (std::size_t k = 0; k + 1 < leg.knots.size(); ++k) {
      const double length = (leg.knots[k + 1].s - leg.knots[k].s) / kParts;
      const Vec2 curvatures{chassis_.curvature_at(leg.knots[k].steer),
                            chassis_.curvature_at(leg.knots[k + 1].steer)};
      Pose2 pose = leg.knots[k].pose;
      if (!surroundings_.is_free(pose, kKeptMargin)) return false;
      for (int part = 0; part < kParts; ++part) {
        const Arc arc{mix(curvatures.x, curvatures.y, (part + 0.5) / kParts),
                      sign_of(leg.gear) * length};
        if (!surroundings_.is_free(pose, arc, kKeptMargin)) return false;
        pose = after(pose, arc);
      }
    }
  }
  return true;
}

}  // namespace wayfield::freespace
