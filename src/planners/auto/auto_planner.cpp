#include "planners/auto/auto_planner.hpp"

#include "planners/reason.hpp"
#include "wayfield/base/stopwatch.hpp"

namespace wayfield::autoplan {
namespace {

// Paths searched in a cycle, besides the first two: ordinarily, and when the best so far costs as
// much as a missed goal. The rest get their turn in the next cycles.
constexpr int kUsualBudget = 2;
constexpr int kTroubleBudget = 9;
constexpr double kTroubleCost = 350.0;
// A rough search overrates a path, so one that is not the best may yet win a fine one.
constexpr double kRunnerUpMargin = 100.0;

}  // namespace

AutoPlanner::AutoPlanner(const AutoConfig& config, const Vehicle& vehicle)
    : config_(config),
      vehicle_(vehicle),
      pace_(config, vehicle),
      obstacles_(kMomentStep, kMoments, 0.4 * vehicle.length),
      path_maker_(config, vehicle),
      map_(config, vehicle),
      traffic_(config, vehicle),
      search_(vehicle),
      refiner_(vehicle) {
  manoeuvres_.reserve(PathMaker::kMaxPaths);
}

void AutoPlanner::plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept {
  Stopwatch stopwatch;
  survey(scene);
  plan.corridor_ms = stopwatch.lap_ms();

  search_paths();
  plan.trajectory.states.clear();
  double least_severity = kInfinity;
  for (int attempt = 0; attempt < config_.attempts && least_severity > 0.0; ++attempt) {
    Manoeuvre* manoeuvre = best_untried();
    if (manoeuvre == nullptr) break;
    manoeuvre->tried = true;
    refiner_.refine(scene, *manoeuvre->path, manoeuvre->speeds, pace_.target(), last_, trial_);
    const double severity = check.check(scene, trial_).severity();
    if (severity >= 0.9 * least_severity) continue;
    least_severity = severity;
    plan.trajectory = trial_;
    chosen_path_ = *manoeuvre->path;
    chosen_speeds_ = manoeuvre->speeds;
    chosen_reference_ = refiner_.reference();
  }
  last_ = plan.trajectory;
  if (!last_.states.empty()) plan.reason = reason_for(vehicle_, scene, obstacles_, last_);
  if (pace_.holds_back() && plan.reason != scene.signal.reason)
    plan.reason = "keeping time for the goal";
}

void AutoPlanner::survey(const Scene& scene) {
  pace_.update(scene);
  road_.update(scene, vehicle_,
               std::max(pace_.speed_at(scene.place.s),
                        pace_.speed_at(scene.place.s + 3.0 * scene.ego.speed)));
  const double behind = 8.0 * vehicle_.length + scene.ego.speed;
  obstacles_.update(scene, {scene.place.s - behind, road_.end() + vehicle_.length},
                    vehicle_.length);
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

/// The cheapest manoeuvre not yet tried, with its speeds searched finely.
AutoPlanner::Manoeuvre* AutoPlanner::best_untried() {
  const auto rank = [](const Manoeuvre& each) { return std::pair(each.tried, each.cost()); };
  Manoeuvre& best = *std::ranges::min_element(manoeuvres_, {}, rank);
  if (best.tried) return nullptr;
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
