#include "planners/field/field_planner.hpp"

#include "base/stopwatch.hpp"
#include "mpc/rollout.hpp"
#include "planners/reason.hpp"

namespace wayfield {
namespace {

constexpr double kFieldDiscomfortWeight = 8.0;

int steps_to_sample(const PlannerConfig& config) {
  const int steps = static_cast<int>(std::lround(config.frenet.max_time / config.field.step));
  return std::max(steps, config.field.steps);
}

}  // namespace

FieldPlanner::FieldPlanner(const PlannerConfig& config, const Vehicle& vehicle)
    : config_(config.field),
      vehicle_(vehicle),
      sample_steps_(steps_to_sample(config)),
      field_(config.potential, vehicle, config_.step, sample_steps_),
      sampler_(config.frenet, vehicle),
      tracking_(reference_, TrackingTerm::weights_for(vehicle, config_.weights)),
      smoothness_(vehicle, config_.weights.jerk, config_.weights.steering),
      potential_(field_),
      corridor_(vehicle, field_.corridor(), config_.step),
      grip_(vehicle, kFieldDiscomfortWeight),
      mpc_(vehicle, {config_.steps, config_.control_steps, config_.step, config_.max_iterations}) {}

void FieldPlanner::plan(const Scene& scene, const PlanCheck& /*check*/, Plan& plan) noexcept {
  Stopwatch stopwatch;
  field_.update(scene, config_.frenet_guess ? sampler_.end_offset() : scene.place.d);
  plan.corridor_ms = stopwatch.lap_ms();

  if (config_.frenet_guess) {
    sampler_.sample(scene, field_);
    sampler_.write_best(scene, config_.step, config_.steps, reference_);
    guess_ = reference_;
  } else {
    refer_to_line(scene);
    guess_straight_on(scene);
  }
  const std::array<const Term*, 5> terms{&tracking_, &smoothness_, &potential_, &corridor_, &grip_};
  if (!mpc_.solve(scene, guess_, terms, plan.trajectory).solved) {
    plan.trajectory.states.clear();
    return;
  }
  keep_within_grip(vehicle_, plan.trajectory);
  give_reason(cause_of(vehicle_, scene, field_.obstacles(), plan.trajectory), plan);
}

/// The reference without a sample: the route's line, at the speed wished for.
void FieldPlanner::refer_to_line(const Scene& scene) {
  reference_.step = config_.step;
  reference_.states.clear();
  Jet along{scene.place.s};
  for (int k = 0; k <= config_.steps; ++k) {
    const double room = std::max(scene.nearest_halt().s - along.value, 0.0);
    along.first = std::min({scene.free_speed(along.value), std::sqrt(vehicle_.comfort_brake * room),
                            scene.ego.speed + vehicle_.comfort_accel * (k + 1) * config_.step});
    reference_.states.push_back(
        state_on_path(vehicle_, scene.route->line, along.value, {}, along.first));
    along.value += config_.step * along.first;
  }
}

/// The operating points without a sample: the present speed and heading.
void FieldPlanner::guess_straight_on(const Scene& scene) {
  guess_.step = config_.step;
  guess_.states.assign(config_.steps + 1, {scene.ego.position, scene.ego.yaw, scene.ego.speed});
  for (int k = 0; k <= config_.steps; ++k) {
    guess_.states[k].position += k * config_.step * scene.ego.speed * direction(scene.ego.yaw);
  }
}

void FieldPlanner::draw(const Scene& scene, Sketch& sketch) const {
  field_.draw(sketch);
  if (config_.frenet_guess) sampler_.draw(scene, sketch);
  sketch.add("initial guess", Sketch::Kind::kLines, guess_.path());
}

}  // namespace wayfield
