#include "planners/cone/cone_planner.hpp"

#include "mpc/rollout.hpp"
#include "planners/reason.hpp"

namespace wayfield {
namespace {

constexpr double kLeastPlan = 2.2;      // s that a plan lasts, which is more than is checked.
constexpr double kWaitingReview = 1.0;  // s after which a plan to wait is made anew.

}  // namespace

ConePlanner::ConePlanner(const ConeConfig& config, const Vehicle& vehicle)
    : always_replan_(config.always_replan),
      vehicle_(vehicle),
      path_layer_(config, vehicle),
      speed_layer_(vehicle, path_),
      surroundings_(kLeastPlan, 1, vehicle.length) {}

// The switching policy of section VI.
void ConePlanner::plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept {
  if (!path_.states.empty()) clock_ = speed_layer_.clock_at(std::max(scene.time - last_time_, 0.0));
  last_time_ = scene.time;
  replanned_ = always_replan_ || !path_holds(scene) || !rescale(scene, check, plan.trajectory);
  if (replanned_) {
    path_layer_.plan(scene, path_);
    planned_at_ = scene.time;
    planned_halt_ = scene.nearest_halt().s;
    clock_ = {};
    if (always_replan_ || !rescale(scene, check, plan.trajectory)) {
      speed_layer_.replay(0.0, steps_to_write(scene), scaled_);
      track(vehicle_, scene.ego, scaled_, plan.trajectory);
    }
  }
  const double sight = 6.0 * (scene.ego.speed + vehicle_.length);
  surroundings_.update(scene, {scene.place.s, scene.place.s + sight}, 0.0);
  give_reason(cause_of(vehicle_, scene, surroundings_, plan.trajectory), plan);
}

/// Whether the path has not run out, and was made for the world as it now is.
bool ConePlanner::path_holds(const Scene& scene) const {
  if (path_.states.empty() || scene.nearest_halt().s != planned_halt_) return false;
  const double age = scene.time - planned_at_;
  const double needed = clock_.phase + steps_to_write(scene) * path_.step;
  if (age < 0.0 || age > path_.duration() || needed > path_.duration()) return false;

  const bool waits = path_.at(needed).speed < 0.3 * scene.free_speed(scene.place.s);
  if (waits && age > kWaitingReview) return false;
  const VehicleState due = path_.at(clock_.phase);
  const Vec2 astray = Frame2::at(due.pose()).to_local(scene.ego.position);
  return std::abs(astray.x) < 0.2 * vehicle_.length && std::abs(astray.y) < 0.2 * vehicle_.width &&
         std::abs(scene.ego.speed - clock_.scale * due.speed) < 0.3 * vehicle_.comfort_brake &&
         !speed_layer_.obstructed(scene, clock_.phase);
}

bool ConePlanner::rescale(const Scene& scene, const PlanCheck& check, Trajectory& result) {
  if (!speed_layer_.scale(scene, clock_, steps_to_write(scene), scaled_)) return false;
  track(vehicle_, scene.ego, scaled_, result);
  return check.check(scene, result).passed();
}

int ConePlanner::steps_to_write(const Scene& scene) const {
  const double time = std::max(kLeastPlan, 1.5 * scene.ego.speed / vehicle_.max_brake);
  return static_cast<int>(std::lround(std::min(time, 0.8 * path_.duration()) / path_.step));
}

void ConePlanner::draw(const Scene& /*scene*/, Sketch& sketch) const {
  if (path_.states.empty()) return;
  path_layer_.draw(sketch);
  sketch.add(replanned_ ? "layer one, new" : "layer one, kept", Sketch::Kind::kLines, path_.path());
  speed_layer_.draw(sketch);
}

}  // namespace wayfield
