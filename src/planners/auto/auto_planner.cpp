#include "planners/auto/auto_planner.hpp"

#include <utility>

#include "base/stopwatch.hpp"
#include "mpc/rollout.hpp"
#include "planners/auto/path/aim.hpp"
#include "planners/reason.hpp"
#include "scene/road_frame.hpp"
#include "vehicle/steering.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::autoplan {
namespace {

// Paths searched in a cycle, besides the first two: ordinarily, and when the best so far costs as
// much as a missed goal. The rest get their turn in the next cycles.
constexpr int kUsualBudget = 2;
constexpr int kTroubleBudget = 9;
constexpr double kTroubleCost = 350.0;
// A rough search overrates a path, so one that is not the best may yet win a fine one.
constexpr double kRunnerUpMargin = 100.0;
constexpr double kDesperateCost = 1000.0;  // About a collision, or a missed goal.
constexpr double kOncomingSight = 250.0;   // m
constexpr double kGraveSeverity = 100.0;   // Of the check. Any fault but a forecast's is above it.
constexpr double kPullOutLock = 0.7;       // Of the full one.
constexpr double kStuckSpeed = 0.2;        // m/s, for a car.
constexpr int kMostCyclesHeld = 4;         // From one fine search to the next.
constexpr int kRestCycles = 3;             // After a search for an escape that found none.
// The solver's iterations in a cycle, after which no further manoeuvre is refined.
constexpr int kRefinementBudget = 70;

bool is_askew(const Scene& scene) {
  constexpr double kAskew = 0.4;  // rad
  return std::abs(wrap_angle(scene.ego.yaw - scene.route->line.at(scene.place.s).heading)) > kAskew;
}

/// A follower who can brake is no reason to do anything harsh.
double severity_of(const Scene& scene, const PlanCheck& check, const Trajectory& trajectory) {
  const Verdict verdict = check.check(scene, trajectory);
  return verdict.from_behind && scene.rules.traffic_reacts ? 0.0 : verdict.severity();
}

}  // namespace

AutoPlanner::AutoPlanner(const AutoConfig& config, const Vehicle& vehicle)
    : config_(config),
      vehicle_(vehicle),
      pace_(vehicle, Pace::Haste::kIfRulesAllow),
      obstacles_(kMomentStep, kMoments, 0.4 * vehicle.length),
      path_maker_(config, vehicle),
      map_(vehicle),
      traffic_(config, vehicle),
      search_(vehicle),
      smoother_(vehicle),
      refiner_(vehicle),
      escape_(vehicle) {
  manoeuvres_.reserve(PathMaker::kMaxPaths);
}

void AutoPlanner::plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept {
  Stopwatch stopwatch;
  survey(scene);
  plan.corridor_ms = stopwatch.lap_ms();

  search_paths();
  if (!ranking_.hurried()) rematch();
  const double severity = refine_best(scene, check, plan.trajectory);
  const bool escapes = try_escape(scene, check, severity, plan.trajectory);
  const bool turns =
      !escapes && severity == 0.0 && is_stuck(scene) && turn_wheels(scene, plan.trajectory);

  last_ = plan.trajectory;
  if (last_.states.empty()) return give_reason({Reason::kNoPlan}, plan);
  plan.costs = chosen_costs_.named();
  const Cause cause = cause_of(vehicle_, scene, obstacles_, last_);
  if (escapes || turns) return give_reason({Reason::kTightSpot, cause.id, cause.place}, plan);
  give_reason(pace_.holds_back() && cause != scene.signal.cause ? Cause{Reason::kGoalTime} : cause,
              plan);
}

Costs AutoPlanner::time_course(const Manoeuvre& manoeuvre) {
  const SpeedPlan& speeds = manoeuvre.speeds;
  lay(*manoeuvre.path);
  Costs costs = search_.replay(traffic_, speeds, smoother_.reach(), course_);
  smoother_.smooth({vehicle_, road_, map_, ranking_.hurried()}, search_.moments(), pace_.target(),
                   speeds.goal_time, course_);
  costs.change = static_cast<float>(manoeuvre.path->cost);
  costs.goal = std::max(
      speeds.score.cost - costs.progress - costs.effort - costs.lane - costs.room - costs.change,
      0.0F);
  return costs;
}

/// The best manoeuvre is refined within comfort. Only if that fails the check may comfort give way,
/// for it and then for the next best.
double AutoPlanner::refine_best(const Scene& scene, const PlanCheck& check,
                                Trajectory& trajectory) {
  trajectory.states.clear();
  strayed_ = true;
  double least_severity = kInfinity;
  const std::int64_t work_before = refiner_.work();
  const Manoeuvre* manoeuvre = nullptr;
  Costs costs;
  for (int attempt = ranking_.hurried() ? 1 : 0;
       attempt <= config_.attempts && least_severity > 0.0; ++attempt) {
    if (attempt > 1 && refiner_.work() - work_before >= kRefinementBudget) break;
    if (manoeuvre == nullptr || attempt > 1) {
      manoeuvre = take_best_untried();
      if (manoeuvre == nullptr) break;
      costs = time_course(*manoeuvre);
    }
    const SpeedPlan& speeds = manoeuvre->speeds;
    refiner_.refine(scene, *manoeuvre->path, course_,
                    {pace_.target(), speeds.goal_time, speeds.rank, attempt == 0}, last_, trial_);
    const double severity = severity_of(scene, check, trial_);
    if (!trajectory.states.empty() && severity >= 0.9 * least_severity) continue;
    least_severity = severity;
    trajectory = trial_;
    chosen_path_ = *manoeuvre->path;
    chosen_speeds_ = speeds;
    // A plan that only just works is carried on as it was found, and any other as smoothed.
    if (speeds.rank - costs.progress < kTroubleCost && speeds.goal_time == kInfinity)
      chosen_speeds_.accels = accels_of(course_);
    chosen_costs_ = costs;
    const bool too_near = !ranking_.hurried() &&
                          map_.halt() < scene.place.s - 0.1 * vehicle_.length &&
                          scene.signal.s > map_.wall();
    hemmed_in_ = too_near ? map_.way_round() : 0.0;
    cornered_ = map_.road_left_at() < scene.place.s + 2.0 * vehicle_.length;
    chosen_reference_ = refiner_.reference();
    // The user's terms are meant to move the plan, and an escape would not know of them.
    strayed_ = scene.terms.empty() && refiner_.strays(trial_);
  }
  return least_severity;
}

/// Whether the vehicle stands, and stays, because its path soon leaves the road or cannot pull out
/// in time.
bool AutoPlanner::is_stuck(const Scene& scene) const {
  return (cornered_ || hemmed_in_ != 0.0) && scene.ego.speed == 0.0 &&
         chosen_reference_.at(kCertainTime).speed < kStuckSpeed * vehicle_.scale();
}

/// Paths set off as the wheels point. Where that leads nowhere, they are first turned towards the
/// way on.
bool AutoPlanner::turn_wheels(const Scene& scene, Trajectory& trajectory) const {
  const VehicleState on_line =
      state_on_path(vehicle_, scene.route->line, scene.place.s, {road_.home[0]}, 0.0);
  const double wanted = hemmed_in_ != 0.0
                            ? std::copysign(kPullOutLock * vehicle_.max_steer, hemmed_in_)
                            : std::clamp(steer_towards(vehicle_, scene.ego, on_line, on_line.steer),
                                         -vehicle_.max_steer, vehicle_.max_steer);
  if (std::abs(wanted - scene.ego.steer) < 0.05 * vehicle_.max_steer) return false;
  for (std::size_t k = 1; k < trajectory.states.size(); ++k) {
    const VehicleState& before = trajectory.states[k - 1];
    trajectory.states[k] =
        obey(vehicle_, before, limited(vehicle_, before, {0.0, wanted}, trajectory.step),
             trajectory.step);
  }
  return true;
}

/// Whether even the best manoeuvre meets something or misses the goal. Paths are poor when the
/// vehicle stands askew on the road, so less is then taken as a sign of it.
bool AutoPlanner::hopeless(const Scene& scene) const {
  if (cornered_ && is_askew(scene) && !ranking_.hurried()) return true;
  return (ranking_.hurried() ? Ranking::cost_of(chosen_speeds_.score)
                             : chosen_costs_.lane + chosen_costs_.goal) >
         (is_askew(scene) ? kTroubleCost : kDesperateCost);
}

/// Whether a plan that passes the check may still lead into a dead end, or past the goal.
bool AutoPlanner::in_trouble(const Scene& scene, const Trajectory& trajectory) const {
  if (strayed_ || !last_escape_.states.empty()) return true;
  if (hopeless(scene)) return true;
  const Interval window = pace_.target().time;
  if (!pace_.aims() || window.high > trajectory.duration()) return false;
  double s = scene.place.s;
  return std::ranges::none_of(trajectory.states, [&, time = scene.time](auto& state) mutable {
    s = scene.route->line.project(state.position, s).s;
    const double now = std::exchange(time, time + trajectory.step);
    return std::ranges::any_of(scene.route->goals,
                               [&](const Goal& goal) { return goal.met_by(state, s, now); });
  });
}

/// Whether a wrong-way driver hits the vehicle on every path. Braking is then no way out.
bool AutoPlanner::is_run_down(const Scene& scene) const {
  return chosen_speeds_.score.hazard > 1.0F &&
         std::ranges::any_of(scene.constraints, [&](const Constraint& each) {
           return each.cause.code == Reason::kLaneDirection && each.s.high < scene.place.s;
         });
}

bool AutoPlanner::try_escape(const Scene& scene, const PlanCheck& check, double severity,
                             Trajectory& trajectory) {
  rest_ = std::max(rest_ - 1, 0);
  const bool dodges = is_run_down(scene);
  const bool wanted = dodges || severity > (ranking_.hurried() ? 0.0 : kGraveSeverity) ||
                      (rest_ == 0 && in_trouble(scene, trajectory));
  // Braking in lane comes first: a hard stop that passes the check is not swapped for a swerve.
  const bool stops_hard = !dodges && scene.rules.traffic_reacts && severity == 0.0 &&
                          chosen_speeds_.score.jolt > 0.0F && !is_askew(scene);
  if (config_.escape && wanted && !stops_hard && escape(scene, check, severity, trajectory))
    return true;
  last_escape_.states.clear();
  if (wanted) rest_ = kRestCycles;
  return false;
}

/// Replaces `trajectory`, whose check gave `severity`, if an escape is clearly better.
bool AutoPlanner::escape(const Scene& scene, const PlanCheck& check, double severity,
                         Trajectory& trajectory) {
  // Askew, a harsh stop would be no more comfortable, and a dead end.
  const bool jolts_anyway = is_askew(scene) && chosen_speeds_.score.jolt > 0.0F;
  const bool gentle =
      !ranking_.hurried() && severity <= kGraveSeverity && !jolts_anyway && !is_run_down(scene);
  const Surroundings around{scene,           pace_, map_, traffic_, chosen_path_, chosen_reference_,
                            hopeless(scene), gentle};
  if (!escape_.improves_on(around, trajectory, last_escape_)) return false;
  refiner_.polish(scene, escape_.trajectory(),
                  {pace_.target(), escape_.goal_time(), kInfinity, gentle}, trial_);
  double found = severity_of(scene, check, trial_);
  if (!gentle && (found > 0.0 || refiner_.strays(trial_))) {
    track(vehicle_, scene.ego, escape_.trajectory(), trial_);
    found = severity_of(scene, check, trial_);
  }
  if (found > severity) return false;
  trajectory = trial_;
  last_escape_ = escape_.trajectory();
  return true;
}

void AutoPlanner::survey(const Scene& scene) {
  ranking_ = Ranking(scene);
  pace_.update(scene);
  road_.update(scene, vehicle_,
               std::max(pace_.speed_at(scene.place.s),
                        pace_.speed_at(scene.place.s + 3.0 * scene.ego.speed)));
  lay_aim(scene, vehicle_, road_);
  const double behind = 8.0 * vehicle_.length + scene.ego.speed;
  // Oncoming traffic matters from much further away, if its lane may be borrowed.
  const double ahead = vehicle_.length + (scene.rules.use_oncoming_lanes ? kOncomingSight : 0.0);
  const double astray = road_.edges[0].grown(-0.25 * vehicle_.width).distance(scene.place.d);
  obstacles_.update(scene, {scene.place.s - behind, road_.end() + ahead}, vehicle_.length,
                    {scene.place.s - 2.0 * vehicle_.length,
                     std::min(0.5 * vehicle_.length + 2.0 * astray, vehicle_.length)});
  map_.prepare(scene, road_, obstacles_, pace_);
  traffic_.prepare(scene, obstacles_, pace_);
  map_.expect_oncomer(traffic_.expects_oncomer() && scene.ego.speed < vehicle_.length &&
                      !is_wrong_way(vehicle_, *road_.sections[0], scene.place.d));
  search_.prepare(scene, road_, map_, pace_, chosen_speeds_);
  laid_ = nullptr;

  manoeuvres_.clear();
  for (const Path* path :
       path_maker_.propose(scene, road_, obstacles_, chosen_path_, pace_.target())) {
    manoeuvres_.push_back({.path = path});
  }
}

/// Branch and bound: a path is searched only for speeds that could beat the best so far.
void AutoPlanner::search_paths() {
  // What is beyond comfort is tried only once nothing within it has been found.
  for (const double bound : {Ranking::kClean - 1.0, kInfinity}) {
    if (manoeuvres_[0].rank() == kInfinity)
      search_speeds(manoeuvres_[0], SpeedSearch::kGreedy, bound);
  }
  search_speeds(manoeuvres_[0], SpeedSearch::kRough, manoeuvres_[0].rank());
  double best = manoeuvres_[0].rank();
  // What must be paid on any path, such as for gathering speed, is not a reason to try others.
  const double floor = 0.9 * search_.unavoidable_cost();
  // While the manoeuvre gets no dearer, the others are looked at only in every second cycle.
  if (cycles_held_ % 2 == 1 && holds(manoeuvres_[0], 1.0)) return;
  int budget = 0;
  const auto consider = [&](Manoeuvre& manoeuvre) {
    if (manoeuvre.path->cost + floor >= best) return;
    ++budget;
    search_speeds(manoeuvre, SpeedSearch::kRough,
                  best + (best > kTroubleCost ? kRunnerUpMargin : 0.0));
    best = std::min(best, manoeuvre.rank());
  };
  if (manoeuvres_.size() > 1) consider(manoeuvres_[1]);
  const auto homeward =
      std::ranges::find_if(manoeuvres_, [](auto& each) { return each.path->homeward; });
  if (homeward - manoeuvres_.begin() > 1 && !ranking_.hurried()) consider(*homeward);
  budget = 0;
  for (std::size_t i = 2; i < manoeuvres_.size(); ++i) {
    // The first cycle has no earlier ones to build on.
    if (!last_.states.empty() && budget >= (best > kTroubleCost ? kTroubleBudget : kUsualBudget))
      break;
    consider(manoeuvres_[2 + turn_++ % (manoeuvres_.size() - 2)]);
  }
}

/// A rough search may find better speeds on one path than on another by luck, and the vehicle would
/// then weave. So the speeds of a new path that wins are also tried on the last path and the line.
void AutoPlanner::rematch() {
  const Manoeuvre& winner = *std::ranges::min_element(manoeuvres_, {}, &Manoeuvre::rank);
  if (winner.path->carried || winner.path->homeward || winner.rank() == kInfinity) return;
  search_.carry(winner.speeds);
  for (Manoeuvre& each : manoeuvres_) {
    if (each.path->carried || each.path->homeward)
      search_speeds(each, SpeedSearch::kRough, winner.rank());
  }
}

void AutoPlanner::lay(const Path& path) {
  if (std::exchange(laid_, &path) != &path) map_.lay(path);
}

void AutoPlanner::search_speeds(Manoeuvre& manoeuvre, SpeedSearch::Bins bins, double bound) {
  lay(*manoeuvre.path);
  const SpeedPlan found = search_.search(traffic_, *manoeuvre.path, bins, bound);
  if (found.rank < manoeuvre.rank()) manoeuvre.speeds = found;
}

/// Whether it is the first choice, in no trouble, and costs at most `rise` times the last cycle's.
bool AutoPlanner::holds(const Manoeuvre& manoeuvre, double rise) const {
  return &manoeuvre == manoeuvres_.data() && !last_.states.empty() &&
         manoeuvre.rank() < std::min(rise * chosen_speeds_.rank + 1.0, kTroubleCost);
}

/// The cheapest manoeuvre not yet tried, with its speeds searched finely.
AutoPlanner::Manoeuvre* AutoPlanner::take_best_untried() {
  const auto rank = [](const Manoeuvre& each) { return std::pair(each.tried, each.rank()); };
  Manoeuvre& best = *std::ranges::min_element(manoeuvres_, {}, rank);
  if (std::exchange(best.tried, true)) return nullptr;
  // What a fine search found is carried on, and is searched again only now and then, or once it has
  // become dearer.
  if (holds(best, 1.03) && ++cycles_held_ < kMostCyclesHeld) return &best;
  cycles_held_ = 0;
  search_speeds(best, best.rank() < kInfinity ? SpeedSearch::kFine : SpeedSearch::kRough,
                best.rank());
  return &best;
}

void AutoPlanner::draw(const Scene& scene, Sketch& sketch) const {
  for (const Manoeuvre& manoeuvre : manoeuvres_) {
    Polyline points;
    for (int i = 0; i < road_.count; i += road_.count / 24 + 1) {
      points.push_back(scene.route->line.to_world({road_.s_of(i), manoeuvre.path->offsets[i]}));
    }
    sketch.add("candidates", Sketch::Kind::kLines, std::move(points));
  }
  sketch.add("initial guess", Sketch::Kind::kLines, chosen_reference_.path());
}

}  // namespace wayfield::autoplan
