#include "planners/auto/refiner.hpp"

#include "mpc/rollout.hpp"
#include "scene/lawful.hpp"
#include "scene/road_frame.hpp"
#include "vehicle/steering.hpp"

namespace wayfield::autoplan {
namespace {

constexpr MpcOptions kRefinement{.steps = 30,
                                 .control_steps = 30,
                                 .step = 0.1,
                                 .max_iterations = 6,
                                 .tolerance = 0.01,
                                 .qp_budget = 50};
constexpr double kJerkWeight = 0.25;
constexpr double kSteeringWeight = 0.15;
constexpr double kEasyCost = 50.0;
constexpr double kClosest = 12.0;

}  // namespace

Refiner::Refiner(const Vehicle& vehicle)
    : vehicle_(vehicle),
      tracking_(reference_, {}),
      smoothness_(vehicle, kJerkWeight, kSteeringWeight),
      grip_(vehicle, 1.0),
      edges_(vehicle),
      obstacles_(vehicle, kRefinement.steps, kRefinement.step),
      arrival_(vehicle),
      envelope_(vehicle, reference_),
      mpc_(vehicle, kRefinement) {}

void Refiner::refine(const Scene& scene, const Path& path, const Course& course, const Terms& terms,
                     const Trajectory& last, Trajectory& result) {
  write_reference(scene, path, course);
  arrival_.heed_halt(scene, course.back().s - 0.1);
  solve(scene, guess(scene, last), terms, std::clamp(terms.stakes / kEasyCost, 1.0, kClosest),
        result);
}

void Refiner::polish(const Scene& scene, const Trajectory& rough, const Terms& terms,
                     Trajectory& result) {
  reference_ = rough;
  arrival_.heed_halt(scene, kInfinity);
  solve(scene, rough, terms, 4.0 * kClosest, result);
}

void Refiner::solve(const Scene& scene, const Trajectory& guess, const Terms& terms,
                    double closeness, Trajectory& result) {
  const double stage = std::min(terms.goal_time / kRefinement.step + 0.5, kRefinement.steps + 1.0);
  arrival_.aim(terms.goal, std::max(static_cast<int>(stage), 1));
  tracking_.set_weights({.along = 1.5 * closeness,
                         .across = 4.0 * std::sqrt(closeness) / square(vehicle_.scale()),
                         .speed = 2.0 * closeness,
                         .yaw = 10.0});
  // Braking that a guarantee calls for is not to be put off for the sake of a smooth onset.
  const bool urgent = scene.rules.traffic_reacts &&
                      reference_.at(0.5).accel < -kBriskBraking * vehicle_.comfort_brake;
  smoothness_ = {vehicle_, (urgent ? 0.1 : 1.0) * kJerkWeight, kSteeringWeight};
  obstacles_.convexify(
      scene, reference_, kInfinity,
      goal_outranks_rules(scene) ? HalfPlaneTerm::Keep::kClearance : HalfPlaneTerm::Keep::kAsGuide);
  const std::array<const Term*, 7> all{&tracking_,  &smoothness_, &grip_,    &edges_,
                                       &obstacles_, &arrival_,    &envelope_};
  const MpcResult outcome =
      mpc_.solve(scene, guess, std::span(all).first(terms.gentle ? 7 : 6), result);
  work_ += outcome.qp_iterations;
  if (!outcome.solved) result.states.clear();
  keep_within_grip(vehicle_, result);
}

bool Refiner::strays(const Trajectory& result) const {
  for (std::size_t k = 5; k < result.states.size(); k += 5) {
    const Vec2 apart = Frame2::at(reference_.states[k].pose()).to_local(result.states[k].position);
    if (std::abs(apart.x) > 0.3 * vehicle_.length || std::abs(apart.y) > 0.4 * vehicle_.width)
      return true;
  }
  return result.states.empty();
}

void Refiner::write_reference(const Scene& scene, const Path& path, const Course& course) {
  static_assert(kMomentStep == 2.0 * kRefinement.step);
  reference_.step = kRefinement.step;
  reference_.states.assign(1, scene.ego);
  PathWalk walk(vehicle_, scene.ego);
  const auto add = [&](const Motion& motion) {
    reference_.states.push_back(
        walk.on_to(scene.route->line, motion.s, path.at(motion.s), motion.speed, kRefinement.step));
    reference_.states.back().accel = motion.accel;
  };
  for (int moment = 1; moment <= kMoments; ++moment) {
    const Motion& a = course[moment - 1];
    const Motion& b = course[moment];
    // Halfway, on the cubic that has both ends' slopes.
    const double bow = kMomentStep / 8.0;
    add({mix(a.s, b.s, 0.5) + bow * (a.speed - b.speed),
         std::max(mix(a.speed, b.speed, 0.5) + bow * (a.accel - b.accel), 0.0),
         mix(a.accel, b.accel, 0.5)});
    add(b);
  }
}

/// The last trajectory moved on by a cycle, if it is of this manoeuvre; else the reference.
const Trajectory& Refiner::guess(const Scene& scene, const Trajectory& last) {
  if (last.states.empty()) return reference_;
  shifted_.step = kRefinement.step;
  shifted_.states.assign(1, scene.ego);
  for (int k = 1; k <= kRefinement.steps; ++k) {
    const double time = scene.period + k * shifted_.step;
    const VehicleState before = shifted_.states.back();
    shifted_.states.push_back(
        time <= last.duration() + 1e-6
            ? last.at(time)
            : obey(vehicle_, before, {before.accel, before.steer}, shifted_.step));
  }
  const VehicleState& end = reference_.states[kRefinement.steps];
  const Vec2 apart = Frame2::at(end.pose()).to_local(shifted_.states.back().position);
  return std::abs(apart.x) < 0.5 * vehicle_.length && std::abs(apart.y) < 0.3 * vehicle_.width
             ? shifted_
             : reference_;
}

}  // namespace wayfield::autoplan
