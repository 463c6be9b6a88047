#include "planners/auto/auto_planner.hpp"

#include "planners/reason.hpp"
#include "wayfield/base/stopwatch.hpp"

namespace wayfield::autoplan {

AutoPlanner::AutoPlanner(const AutoConfig& config, const Vehicle& vehicle)
    : config_(config),
      vehicle_(vehicle),
      pace_(config, vehicle),
      obstacles_(kMomentStep, kMoments, 0.4 * vehicle.length),
      path_maker_(config, vehicle),
      map_(config, vehicle),
      search_(vehicle),
      refiner_(vehicle) {
  manoeuvres_.reserve(PathMaker::kMaxPaths);
}

void AutoPlanner::plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept {
  Stopwatch stopwatch;
  survey(scene);
  plan.corridor_ms = stopwatch.lap_ms();

  plan.trajectory.states.clear();
  double least_severity = kInfinity;
  for (int attempt = 0; attempt < config_.attempts && least_severity > 0.0; ++attempt) {
    Manoeuvre* manoeuvre = best_untried(scene);
    if (manoeuvre == nullptr) break;
    manoeuvre->tried = true;
    refiner_.refine(scene, *manoeuvre->path, manoeuvre->speeds, pace_.target(), last_, trial_);
    const double severity = check.check(scene, trial_).severity();
    if (severity >= 0.9 * least_severity) continue;
    least_severity = severity;
    plan.trajectory = trial_;
    chosen_path_ = *manoeuvre->path;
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
  const double behind = 3.0 * vehicle_.length + scene.ego.speed;
  obstacles_.update(scene, {scene.place.s - behind, road_.end() + vehicle_.length},
                    vehicle_.length);
  map_.prepare(scene, road_, obstacles_, pace_);

  const bool goal_in_reach = pace_.target().s.low < road_.end();
  manoeuvres_.clear();
  for (const Path* path : path_maker_.propose(scene, road_, obstacles_, chosen_path_,
                                              goal_in_reach ? pace_.target().d : Interval{})) {
    manoeuvres_.push_back({.path = path, .no_less = path->cost});
  }
}

/// Branch and bound: a path is searched only for speeds that would beat the best so far.
AutoPlanner::Manoeuvre* AutoPlanner::best_untried(const Scene& scene) {
  Manoeuvre* best = nullptr;
  double bound = kInfinity;
  const auto consider = [&](Manoeuvre& manoeuvre) {
    if (manoeuvre.tried || manoeuvre.cost() >= bound) return;
    best = &manoeuvre;
    bound = manoeuvre.cost();
  };
  for (Manoeuvre& manoeuvre : manoeuvres_) consider(manoeuvre);
  for (Manoeuvre& manoeuvre : manoeuvres_) {
    if (manoeuvre.speeds.cost < kInfinity || manoeuvre.no_less >= bound) continue;
    map_.lay(*manoeuvre.path);
    manoeuvre.speeds = search_.search(scene, road_, map_, pace_, bound - manoeuvre.path->cost);
    manoeuvre.no_less = bound;
    consider(manoeuvre);
  }
  return best;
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
