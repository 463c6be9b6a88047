#include "planners/auto/auto_planner.hpp"

#include <utility>

#include "base/stopwatch.hpp"
#include "mpc/rollout.hpp"
#include "planners/reason.hpp"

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
constexpr int kMostCyclesHeld = 4;         // From one fine search to the next.
constexpr int kRestCycles = 3;             // After a search for an escape that found none.
// The solver's iterations in a cycle, after which no further manoeuvre is refined.
constexpr int kRefinementBudget = 70;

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
      refiner_(vehicle),
      escape_(vehicle) {
  manoeuvres_.reserve(PathMaker::kMaxPaths);
}

void AutoPlanner::plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept {
  Stopwatch stopwatch;
  survey(scene);
  plan.corridor_ms = stopwatch.lap_ms();

  search_paths();
  const double severity = refine_best(scene, check, plan.trajectory);
  rest_ = std::max(rest_ - 1, 0);
  const bool wanted = severity > 0.0 || (rest_ == 0 && in_trouble(scene, plan.trajectory));
  const bool escapes = config_.escape && wanted && escape(scene, check, severity, plan.trajectory);
  if (!escapes) last_escape_.states.clear();
  if (wanted && !escapes) rest_ = kRestCycles;

  last_ = plan.trajectory;
  if (!last_.states.empty()) plan.reason = reason_for(vehicle_, scene, obstacles_, last_);
  if (pace_.holds_back() && plan.reason != scene.signal.reason)
    plan.reason = "keeping time for the goal";
  if (escapes) plan.reason = "manoeuvring out of a tight spot";
}

double AutoPlanner::refine_best(const Scene& scene, const PlanCheck& check,
                                Trajectory& trajectory) {
  trajectory.states.clear();
  strayed_ = true;
  double least_severity = kInfinity;
  const std::int64_t work_before = refiner_.work();
  for (int attempt = 0; attempt < config_.attempts && least_severity > 0.0; ++attempt) {
    if (refiner_.work() - work_before >= kRefinementBudget) break;
    Manoeuvre* manoeuvre = best_untried();
    if (manoeuvre == nullptr) break;
    manoeuvre->tried = true;
    refiner_.refine(scene, *manoeuvre->path, manoeuvre->speeds, pace_.target(), last_, trial_);
    const double severity = check.check(scene, trial_).severity();
    if (attempt > 0 && severity >= 0.9 * least_severity) continue;
    least_severity = severity;
    trajectory = trial_;
    chosen_path_ = *manoeuvre->path;
    chosen_speeds_ = manoeuvre->speeds;
    chosen_reference_ = refiner_.reference();
    // The user's terms are meant to move the plan, and an escape would not know of them.
    strayed_ = scene.terms.empty() && refiner_.strays(trial_);
  }
  return least_severity;
}

/// Whether even the best manoeuvre meets something or misses the goal. Paths are poor when the
/// vehicle stands askew on the road, so less is then taken as a sign of it.
bool AutoPlanner::hopeless(const Scene& scene) const {
  constexpr double kAskew = 0.4;  // rad
  const double error = wrap_angle(scene.ego.yaw - scene.route->line.at(scene.place.s).heading);
  return chosen_speeds_.cost > (std::abs(error) > kAskew ? kTroubleCost : kDesperateCost);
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

/// Replaces `trajectory`, whose check gave `severity`, if an escape is clearly better.
bool AutoPlanner::escape(const Scene& scene, const PlanCheck& check, double severity,
                         Trajectory& trajectory) {
  const Surroundings around{scene,          pace_, map_, traffic_, chosen_path_, chosen_reference_,
                            hopeless(scene)};
  if (!escape_.improves_on(around, trajectory, last_escape_)) return false;
  refiner_.polish(scene, escape_.trajectory(), pace_.target(), escape_.goal_time(), trial_);
  double found = check.check(scene, trial_).severity();
  if (found > 0.0 || refiner_.strays(trial_)) {
    track(vehicle_, scene.ego, escape_.trajectory(), trial_);
    found = check.check(scene, trial_).severity();
  }
  if (found > severity) return false;
  trajectory = trial_;
  last_escape_ = escape_.trajectory();
  return true;
}

void AutoPlanner::survey(const Scene& scene) {
  pace_.update(scene);
  road_.update(scene, vehicle_,
               std::max(pace_.speed_at(scene.place.s),
                        pace_.speed_at(scene.place.s + 3.0 * scene.ego.speed)));
  const double behind = 8.0 * vehicle_.length + scene.ego.speed;
  const double astray = road_.edges[0].grown(-0.25 * vehicle_.width).distance(scene.place.d);
  obstacles_.update(scene, {scene.place.s - behind, road_.end() + vehicle_.length}, vehicle_.length,
                    {scene.place.s - 2.0 * vehicle_.length,
                     std::min(0.5 * vehicle_.length + 2.0 * astray, vehicle_.length)});
  map_.prepare(scene, road_, obstacles_, pace_);
  traffic_.prepare(scene, obstacles_, pace_);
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
  search_speeds(manoeuvres_[0], SpeedSearch::kGreedy, kInfinity);
  search_speeds(manoeuvres_[0], SpeedSearch::kRough, manoeuvres_[0].cost());
  double best = manoeuvres_[0].cost();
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
    best = std::min(best, manoeuvre.cost());
  };
  if (manoeuvres_.size() > 1) consider(manoeuvres_[1]);
  budget = 0;
  for (std::size_t i = 2; i < manoeuvres_.size(); ++i) {
    // The first cycle has no earlier ones to build on.
    if (!last_.states.empty() && budget >= (best > kTroubleCost ? kTroubleBudget : kUsualBudget))
      break;
    consider(manoeuvres_[2 + turn_++ % (manoeuvres_.size() - 2)]);
  }
}

void AutoPlanner::search_speeds(Manoeuvre& manoeuvre, SpeedSearch::Bins bins, double bound) {
  if (laid_ != manoeuvre.path) map_.lay(*manoeuvre.path);
  laid_ = manoeuvre.path;
  const SpeedPlan found = search_.search(traffic_, bins, bound - manoeuvre.path->cost);
  if (found.cost < manoeuvre.speeds.cost) manoeuvre.speeds = found;
}

/// Whether it is the first choice, in no trouble, and costs at most `rise` times the last cycle's.
bool AutoPlanner::holds(const Manoeuvre& manoeuvre, double rise) const {
  return &manoeuvre == manoeuvres_.data() && !last_.states.empty() &&
         manoeuvre.speeds.cost < std::min(rise * chosen_speeds_.cost + 1.0, kTroubleCost);
}

/// The cheapest manoeuvre not yet tried, with its speeds searched finely.
AutoPlanner::Manoeuvre* AutoPlanner::best_untried() {
  const auto rank = [](const Manoeuvre& each) { return std::pair(each.tried, each.cost()); };
  Manoeuvre& best = *std::ranges::min_element(manoeuvres_, {}, rank);
  if (best.tried) return nullptr;
  // What a fine search found is carried on, and is searched again only now and then, or once it has
  // become dearer.
  if (holds(best, 1.03) && ++cycles_held_ < kMostCyclesHeld) return &best;
  cycles_held_ = 0;
  search_speeds(best, best.cost() < kInfinity ? SpeedSearch::kFine : SpeedSearch::kRough,
                best.cost());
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
