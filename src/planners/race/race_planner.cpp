#include "planners/race/race_planner.hpp"

#include "base/stopwatch.hpp"
#include "mpc/rollout.hpp"
#include "planners/reason.hpp"
#include "scene/road_frame.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::race {
namespace {

constexpr double kStationSpacing = 0.6;  // Of the vehicle's length.
constexpr double kLookAhead = 2.5;       // s
constexpr double kEdgeMargin = 1.3;      // Clearances.
constexpr double kFullShare = 1.0;
// In seconds.
constexpr double kOutsideCost = 100.0;  // For a width outside the corridor.
constexpr double kExcessCost = 100.0;   // For a second of braking that is missing.
constexpr double kChangeCost = 0.02;    // For a width from the last path.

/// A plan reaches beyond the place at which a stop would end.
MpcOptions mpc_options(const RacePlanner::Setup& setup, const Traction& traction) {
  constexpr int kSteps = 30;
  const double duration = std::max(0.65 * setup.top_speed / traction.braking(), 1.5);
  const double step = std::min(duration / kSteps, 0.1);
  const int steps = std::min(static_cast<int>(std::lround(duration / step)), 60);
  return {.steps = steps,
          .control_steps = steps,
          .step = step,
          .max_iterations = 3,
          .tolerance = 0.005,
          .multiple_shooting = setup.vehicle.model == MotionModel::kDynamic};
}

}  // namespace

RacePlanner::RacePlanner(const Setup& setup, const Route& route)
    : setup_(setup),
      traction_(traction_on(vehicle_.grip, setup.config.grip_share)),
      reserve_(traction_),
      racing_(route, vehicle_, traction_, setup.top_speed,
              setup.config.edge_error + kEdgeMargin * vehicle_.clearance),
      options_(mpc_options(setup, traction_)) {
  choices_.reserve(2 << kChoices);
}

Traction RacePlanner::traction_on(double grip, double share) const {
  return {vehicle_, share * grip, share * setup_.brake_share * std::min(vehicle_.max_brake, grip)};
}

void RacePlanner::plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept {
  Stopwatch stopwatch;
  survey(scene);
  weigh_options(scene);
  plan.corridor_ms = stopwatch.lap_ms();

  const Option* chosen = nullptr;
  double least = kInfinity;
  for (int attempt = 0; attempt < 3 && least > 0.0; ++attempt) {
    Option& option = *std::ranges::min_element(choices_, {}, &Option::cost);
    if (std::exchange(option.cost, kInfinity) == kInfinity && chosen != nullptr) break;
    refine(scene, option.run, trial_);
    const Verdict verdict = check.check(scene, trial_);
    const double severity = verdict.from_behind ? 0.0 : verdict.severity();
    if (chosen != nullptr && severity >= least) continue;
    least = severity;
    chosen = &option;
    plan.trajectory = trial_;
  }
  last_ = plan.trajectory;
  last_run_ = chosen->run;
  last_stretch_ = stretch_;

  Cause cause{last_.states.empty() ? Reason::kNoPlan : Reason::kCruising};
  if (const Obstruction* ahead = chosen->followed) {
    cause = {ahead->leader.speed > 0.0 ? Reason::kFollowing : Reason::kBlocked, ahead->forecast->id,
             ahead->forecast->frames[0].origin};
  } else if (stretch_.halt < vehicle_.length + square(scene.ego.speed) / traction_.braking()) {
    cause = scene.nearest_halt().cause;
  }
  give_reason(cause, plan);
}

void RacePlanner::survey(const Scene& scene) {
  traction_ = traction_on(std::min(vehicle_.grip, scene.grip), setup_.config.grip_share);
  reserve_ = traction_on(vehicle_.grip, kFullShare);
  if (scene.tyres != nullptr) {
    model_.set_fit(*scene.tyres);
    vehicle_ = scene.tyres->loaded(setup_.vehicle, {}, 0.0);
  }
  const ReferenceLine& line = racing_.line();
  const FrenetPoint place = line.project(scene.ego.position, racing_.s_at(scene.place.s));
  // It holds the whole plan, even at full power.
  const double duration = std::max(kLookAhead, options_.steps * options_.step);
  const double soon =
      std::min(scene.ego.speed + 0.4 * duration * traction_.cornering(), setup_.top_speed);
  const double reach = std::max(duration * soon, square(soon) / traction_.braking());
  Stretch& stretch = stretch_;
  stretch.start = place.s;
  stretch.spacing = std::max(kStationSpacing * vehicle_.length, reach / (kMostStations - 1));
  stretch.count = std::clamp(static_cast<int>(reach / stretch.spacing), 16, kMostStations);
  const double halt = scene.nearest_halt().s;
  stretch.halt = kInfinity;
  double before = scene.place.s;
  for (int i = 0; i < stretch.count; ++i) {
    const RacingLine::Side side = racing_.beside(place.s + stretch.way_to(i));
    stretch.line[i] = line.at(place.s + stretch.way_to(i));
    stretch.room[i] = side.room;
    double top = std::min({setup_.top_speed, scene.sight_speed,
                           scene.route->section_at(side.route_s).speed_limit,
                           scene.route->section_at(side.route_s + stretch.spacing).speed_limit});
    // Nobody runs out from behind a race track's walls.
    for (const Constraint& each : scene.constraints) {
      if (each.cause.code != Reason::kBlindCorner)
        top = std::min(top, each.advice_at(side.route_s));
    }
    stretch.top_speed[i] = top;
    if (before <= halt || i == 0) stretch.halt = stretch.way_to(i) + halt - side.route_s;
    before = side.route_s;
    free_.across[i] = {};
  }
  time_run(stretch, vehicle_, traction_, scene.ego.speed, {}, free_);

  // While the vehicle is near its last path, new ones branch off that, so that errors of tracking
  // are corrected and not built in.
  const LinePoint& foot = stretch.line[0];
  const double slip = std::atan2(scene.ego.lateral_speed, scene.ego.speed + 0.1);
  const double slant = std::clamp(wrap_angle(scene.ego.yaw + slip - foot.heading), -1.0, 1.0);
  start_ = {place.d, (1.0 - foot.curvature * place.d) * std::tan(slant), 0.0};
  if (last_stretch_.count == 0) return;
  const Jet planned = last_run_.at(last_stretch_, place.s - last_stretch_.start);
  const double astray = std::abs(planned.value - start_.value) / vehicle_.width;
  const double share = std::clamp(2.0 * astray - 0.5, 0.0, 1.0);
  start_ = {mix(planned.value, start_.value, share), mix(planned.first, start_.first, share),
            (1.0 - share) * planned.second};
}

void RacePlanner::weigh_options(const Scene& scene) {
  obstructions_ = finder_.find(scene, stretch_, free_);
  choices_.clear();
  for (int passed = kChoices; passed >= 0; --passed) {
    for (unsigned sides = 0; sides < 1U << passed; ++sides) {
      if (!weigh(scene, sides, passed, choices_.emplace_back())) choices_.pop_back();
    }
  }
}

bool RacePlanner::weigh(const Scene& scene, unsigned sides, int passed, Option& option) {
  PerStation<Interval> corridor = stretch_.room;
  int choice = 0;
  for (const Obstruction& each : obstructions_) {
    const Interval nearest = each.barred[each.first];
    const bool is_alongside = each.first == 0;
    // What only narrows the track, such as its wall, is no matter of choice.
    const bool is_in_the_way = std::ranges::any_of(
        std::span(each.barred).subspan(each.first, each.last + 1 - each.first),
        [&](Interval barred) { return barred.grown(vehicle_.clearance).contains(0.0); });
    const bool is_choice = !is_alongside && choice < kChoices &&
                           (is_in_the_way || std::abs(start_.value) > std::abs(nearest.middle()) -
                                                                          0.5 * nearest.width());
    bool left = is_alongside ? start_.value > nearest.middle()
                             : each.fits_left && (!each.fits_right || nearest.middle() < 0.0);
    bool follows = !each.fits_left && !each.fits_right && (is_in_the_way || each.forecast->moves());
    if (!each.fits_left && !each.fits_right && !is_alongside) left = nearest.middle() < 0.0;
    if (is_choice && !follows) {
      follows = choice == passed;
      if (!follows) left = (sides >> choice & 1U) != 0;
      if (!follows && !(left ? each.fits_left : each.fits_right)) return false;
      ++choice;
    }
    if (follows && (option.followed == nullptr || each.leader.gap < option.followed->leader.gap))
      option.followed = &each;
    if (follows && !is_alongside) break;
    for (int i = each.first; i <= each.last; ++i) {
      if (each.barred[i].empty() || (follows && free_.times[i] > 0.5)) continue;
      const Interval room = stretch_.room[i];
      if (left)
        corridor[i].low = std::max(corridor[i].low, std::min(each.barred[i].high, room.high));
      if (!left)
        corridor[i].high = std::min(corridor[i].high, std::max(each.barred[i].low, room.low));
    }
  }
  // With fewer choices than `passed`, the other bits make no difference.
  if (passed == kChoices ? sides >> choice != 0 : choice != passed + 1) return false;

  Run& run = option.run;
  const double outside = swerve_.lay(stretch_, traction_, free_, start_, corridor, run);
  time_run(stretch_, vehicle_, traction_, scene.ego.speed,
           option.followed != nullptr ? option.followed->leader : Leader{}, run);
  double change = 0.0;
  for (int i = 0; i < stretch_.count && last_stretch_.count > 0; i += 4) {
    const double way = stretch_.start + stretch_.way_to(i) - last_stretch_.start;
    change =
        std::max(change, std::abs(run.across[i].value - last_run_.at(last_stretch_, way).value));
  }
  option.cost = std::min(run.times[stretch_.count - 1], 3.0 * free_.times[stretch_.count - 1]) +
                (kOutsideCost * std::min(outside, 1e3) + kChangeCost * change) / vehicle_.width +
                kExcessCost * square(run.excess / traction_.braking());
  return true;
}

void RacePlanner::refine(const Scene& scene, const Run& run, Trajectory& result) {
  write_reference(scene, run);
  guess_ = reference_;
  if (!last_.states.empty()) {
    for (int k = 1; k <= options_.steps; ++k) {
      const double time = scene.period + k * options_.step;
      if (time > last_.duration()) break;
      const VehicleState state = last_.at(time);
      if (norm(state.position - reference_.states[k].position) > vehicle_.length) break;
      guess_.states[k] = state;
    }
  }
  obstacles_.convexify(scene, reference_, kInfinity, HalfPlaneTerm::Keep::kAsGuide);
  arrival_.heed_halt(scene, scene.place.s + scene.ego.speed * reference_.duration());
  const std::array<const Term*, 5> terms{&following_, &ellipse_, &edges_, &obstacles_, &arrival_};
  if (!mpc_.solve(scene, guess_, terms, result).solved)
    track(vehicle_, scene.ego, reference_, result);
}

void RacePlanner::write_reference(const Scene& scene, const Run& run) {
  reference_.step = options_.step;
  reference_.states.assign(1, scene.ego);
  PathWalk walk(vehicle_, scene.ego);
  int i = 0;
  double way = 0.0;
  double speed = scene.ego.speed;
  for (int k = 1; k <= options_.steps; ++k) {
    const double step = options_.step;
    while (i + 2 < stretch_.count && run.times[i + 1] < k * step) ++i;
    const double span = run.times[i + 1] - run.times[i];
    const double share = std::min((k * step - run.times[i]) / span, 1.0);
    const double before = std::exchange(speed, mix(run.speeds[i], run.speeds[i + 1], share));
    double accel = (run.speeds[i + 1] - run.speeds[i]) / span;
    // A halt lies between two stations, and the run knows only of the next.
    if (const double most = traction_.closing(stretch_.halt - way - step * before);
        most <= speed && stretch_.halt - way < 2.0 * stretch_.spacing) {
      speed = std::max({most, before - step * traction_.braking(), 0.0});
      accel = (speed - before) / step;
      way += 0.5 * step * (before + speed);
    } else {
      way = stretch_.way_to(i) + stretch_.spacing * share * (run.speeds[i] + speed) /
                                     (run.speeds[i] + run.speeds[i + 1] + 1e-9);
    }
    VehicleState state =
        walk.on_to(racing_.line(), stretch_.start + way, run.at(stretch_, way), speed, step);
    state.accel = accel;
    reference_.states.push_back(state);
  }
}

void RacePlanner::draw(const Scene& /*scene*/, Sketch& sketch) const {
  for (const Option& option : choices_) {
    Polyline points;
    for (int i = 0; i < stretch_.count; i += 2)
      points.push_back(stretch_.line[i].beside(option.run.across[i].value));
    sketch.add("candidates", Sketch::Kind::kLines, std::move(points));
  }
  sketch.add("initial guess", Sketch::Kind::kLines, reference_.path());
}

}  // namespace wayfield::race
