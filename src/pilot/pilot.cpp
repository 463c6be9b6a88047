#include "wayfield/pilot/pilot.hpp"

#include <optional>
#include <utility>

#include "pilot/ego.hpp"
#include "pilot/object_memory.hpp"
#include "pilot/pose_finder.hpp"
#include "pilot/scene_builder.hpp"
#include "pilot/watchdog.hpp"
#include "scene/arrival.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/base/stopwatch.hpp"
#include "wayfield/safety/supervisor.hpp"

namespace wayfield {
namespace {

constexpr double kLost = 200.0;        // m from the route
constexpr double kOldestUseful = 2.0;  // s. Older objects do not help even to choose a stop.
constexpr double kBlindBraking = 0.5;  // Of the hardest.

/// `risk` learns the vehicle's errors itself.
PilotConfig settled(PilotConfig config) {
  if (config.planning.name() == "risk") config.estimator.trim = false;
  return config;
}

Route checked(Route route) {
  const auto valid = [](const RoadSection& section) {
    return section.edges.bounded() && !section.edges.empty() && section.speed_limit >= 0.0 &&
           section.lane_count >= 0 && section.lane_count <= RoadSection::kMaxLanes;
  };
  if (route.sections.empty() || !std::all_of(route.sections.begin(), route.sections.end(), valid)) {
    throw InputError("route: it needs sections, each with finite edges from right to left");
  }
  std::sort(route.stop_lines.begin(), route.stop_lines.end(),
            [](const StopLine& a, const StopLine& b) { return a.s < b.s; });
  return route;
}

}  // namespace

class Pilot::Stages {
 public:
  Stages(const PilotConfig& config, Route route)
      : config_(config),
        perception_(config.perception, {vehicle_.length, vehicle_.width, vehicle_.height}),
        builder_(std::make_unique<SceneBuilder>(config, std::move(route))),
        planner_(make_planner(config.planning, vehicle_)),
        supervisor_(config.safety, vehicle_) {}

  const Decision& step(const Observation& given) {
    cycle_ = {};
    decision_.ms = {};
    planned_ = false;
    percept_ = {};
    Observation observation = localized(given);
    const Watchdog::Finding finding = watchdog_.inspect(observation);
    if (watchdog_.gap() > period_ + CommandHistory::kLongestPause) ego_.let_go();
    if (finding.usable == Watchdog::Usable::kObjects && helps_to_stop(observation)) {
      brake_by_reckoning(observation, finding.reason);
    } else if (finding.usable != Watchdog::Usable::kAll) {
      brake_blind(finding.reason);
    } else if (const double progress = locate(observation); is_lost(observation.state, progress)) {
      brake_blind("braking: the vehicle is far from the route");
    } else {
      decide(observation, progress, finding.reason);
    }
    decision_.ms.total += cycle_.lap_ms();
    return decision_;
  }

  void watch(const Observation& given) {
    planned_ = false;
    Observation observation = localized(given);
    ego_.let_go();
    decision_.trajectory.states.clear();
    blind_for_ = 0.0;
    if (watchdog_.inspect(observation).usable != Watchdog::Usable::kAll) return;
    const double progress = locate(observation);
    perceive(observation, progress);
  }

  void localize_in(const Cloud& map, const Pose3& guess) {
    pose_finder_ = PoseFinder(config_, map, guess);
    ego_.trust_poses();
  }

  /// A planner remembers its plan along the old line, so a new one takes over. It plans the last
  /// cycle again, which leaves it a plan to go on from and nothing to allocate.
  void set_route(Route route) {
    auto builder = std::make_unique<SceneBuilder>(config_, std::move(route));
    planner_ = make_planner(config_.planning, vehicle_);
    if (std::exchange(planned_, false)) {
      const Scene& last = builder_->scene();
      builder->locate(last.ego);
      Scene scene =
          builder->build({.time = ego_.last_sent_at()}, last.ego, {}, percept_.seen_ahead);
      scene.forecasts = last.forecasts;
      planner_->plan(scene, supervisor_.check(), plan_);
    }
    builder_ = std::move(builder);
  }

  const Fix* fix() const { return pose_finder_ ? &pose_finder_->fix() : nullptr; }
  const Percept& percept() const { return percept_; }
  void draw(Sketch& sketch) const;

 private:
  Observation localized(Observation observation) {
    if (!pose_finder_) return observation;
    observation.state.position = {};
    observation.state.yaw = 0.0;
    if (!plausible(observation)) {
      observation.state.position = decision_.state.position;
      observation.state.yaw = decision_.state.yaw;
      return observation;
    }
    Stopwatch stopwatch;
    observation.state = pose_finder_->locate(observation);
    decision_.ms.localize = stopwatch.lap_ms();
    return observation;
  }

  /// Puts the estimate in the observation, and returns its place on the route. Measurements that
  /// have been seen before count only once.
  double locate(Observation& observation) {
    const double measured_at = observation.time - observation.age;
    if (!ego_.measure(observation)) {
      observation.clouds = {};
      if (has_lidar_) observation.age = observation.time - ego_.measured_at();
    }
    observation.objects = memory_.recall(observation.objects, measured_at);
    observation.state = decision_.state = ego_.estimator().state();
    return builder_->locate(observation.state);
  }

  /// Why what was perceived cannot be planned from; empty if it can.
  std::string_view problem() const {
    const std::string_view lost = pose_finder_ ? pose_finder_->problem() : "";
    if (!lost.empty()) return lost;
    if (ego_.estimator().pose_in_doubt()) return "braking: the measured pose has jumped or frozen";
    return percept_.problem;
  }

  bool is_lost(const VehicleState& state, double progress) const {
    const ReferenceLine& line = builder_->route().line;
    return !(norm(state.position -
                  line.at(Interval{0.0, line.length()}.clamp(progress)).position) <= kLost);
  }

  /// There is no plan if `objection` names a reason against one.
  void decide(const Observation& observation, double progress, std::string_view objection) {
    const std::span<const Object> objects = perceive(observation, progress);
    const bool disoriented = !problem().empty();
    if (objection.empty()) objection = problem();

    Stopwatch stopwatch;
    const Scene& scene =
        builder_->build(observation, ego_.expected(observation.time), objects, percept_.seen_ahead);
    decision_.ms.predict = stopwatch.lap_ms();

    planned_ = objection.empty();
    if (planned_) planner_->plan(scene, supervisor_.check(), plan_);
    decision_.ms.corridor = planned_ ? plan_.corridor_ms : 0.0;
    decision_.ms.plan = stopwatch.lap_ms() - decision_.ms.corridor;
    decision_.ms.total = cycle_.lap_ms();
    if (planned_) objection = watchdog_.lateness(decision_.ms.total);
    if (!objection.empty()) plan_.trajectory.states.clear();

    const Supervisor::Ruling ruling = review(scene, disoriented ? firm_brake_ : 0.0);
    decision_.reason = !objection.empty()      ? objection
                       : ruling.reason.empty() ? plan_.reason
                                               : ruling.reason;
    decision_.ms.check = stopwatch.lap_ms();

    decision_.command =
        ego_.follow(decision_.trajectory, observation.time, 0.4 * vehicle_.comfort_brake);
    decision_.status = ego_.halts(decision_.trajectory) ? Status::kWaiting : Status::kDriving;
    if (has_arrived(builder_->route(), vehicle_, observation.state, progress, observation.time)) {
      decision_.status = Status::kArrived;
    }
    if (ruling.overruled) decision_.status = Status::kOverruled;
  }

  Supervisor::Ruling review(const Scene& scene, double least_brake) {
    const Supervisor::Ruling ruling =
        supervisor_.review(scene, plan_.trajectory, {least_brake, ego_.estimator().brakes()});
    decision_.trajectory = *ruling.trajectory;
    blind_for_ = 0.0;
    return ruling;
  }

  std::span<const Object> perceive(const Observation& observation, double progress) {
    // A lidar that falls silent does not mean an empty road: its tracks coast, and then it is a
    // problem.
    has_lidar_ = has_lidar_ || !observation.clouds.empty();
    if (!has_lidar_) return observation.objects;
    percept_ = perception_.update({ego_.measured_at(), observation.state.pose(), observation.clouds,
                                   observation.objects, &builder_->route(), progress});
    decision_.ms.ground = percept_.ms.ground;
    decision_.ms.cluster = percept_.ms.cluster;
    decision_.ms.track = percept_.ms.track;
    return percept_.objects;
  }

  /// Lidar tracks cannot be kept up without a pose.
  bool helps_to_stop(const Observation& observation) const {
    return !has_lidar_ && !decision_.trajectory.states.empty() && observation.age < kOldestUseful &&
           observation.time - observation.age > memory_.time() + 1e-6;
  }

  /// With new objects but no state: a firm stop among them, from where the last cycle has led.
  void brake_by_reckoning(const Observation& observation, std::string_view reason) {
    const VehicleState ego = decision_.trajectory.at(period_);
    builder_->locate(ego);
    const auto objects = memory_.recall(observation.objects, observation.time - observation.age);
    plan_.trajectory.states.clear();
    review(builder_->build(observation, ego, objects, kInfinity), firm_brake_);
    follow_stop(reason);
  }

  /// With nothing new to go by, the vehicle follows a firm stop that was checked against the last
  /// scene.
  void brake_blind(std::string_view reason) {
    if (blind_for_ == 0.0) blind_stop_ = stop_after_last_cycle();
    blind_for_ += period_;
    decision_.trajectory.step = blind_stop_.step;
    decision_.trajectory.states.clear();
    for (std::size_t k = 0; k < blind_stop_.states.size(); ++k)
      decision_.trajectory.states.push_back(blind_stop_.at(blind_for_ + k * blind_stop_.step));
    follow_stop(reason);
  }

  /// The vehicle is held firmly, since it may be moving when it is thought to stand.
  void follow_stop(std::string_view reason) {
    decision_.command =
        ego_.follow(decision_.trajectory, ego_.last_sent_at() + period_, firm_brake_);
    decision_.state = decision_.trajectory.states.front();
    decision_.status = Status::kOverruled;
    decision_.reason = reason;
  }

  const Trajectory& stop_after_last_cycle() {
    Scene scene = builder_->scene();
    const Trajectory& driven = decision_.trajectory;
    scene.ego = driven.states.empty() ? decision_.state : driven.states.front();
    scene.ego.speed = std::max(scene.ego.speed, 0.0);
    scene.place = builder_->route().line.project(scene.ego.position, builder_->progress());
    return supervisor_.stop_after(scene, driven, firm_brake_);
  }

  PilotConfig config_;
  const Vehicle& vehicle_ = config_.vehicle;
  double period_ = config_.period;
  double firm_brake_ = kBlindBraking * vehicle_.max_brake;
  std::optional<PoseFinder> pose_finder_;
  Watchdog watchdog_{config_.safety, period_};
  Ego ego_{config_};
  Perception perception_;
  ObjectMemory memory_{config_.safety.memory, Predictor::kMaxObjects};
  std::unique_ptr<SceneBuilder> builder_;
  std::unique_ptr<Planner> planner_;
  Supervisor supervisor_;

  Percept percept_;
  Plan plan_;
  Decision decision_;
  bool planned_ = false;
  bool has_lidar_ = false;
  Stopwatch cycle_;
  Trajectory blind_stop_;
  double blind_for_ = 0.0;
};

void Pilot::Stages::draw(Sketch& sketch) const {
  using enum Sketch::Kind;
  if (!percept_.labels.empty()) perception_.draw(sketch);
  if (planned_) {
    planner_->draw(builder_->scene(), sketch);
    for (const Forecast& forecast : builder_->scene().forecasts) {
      if (!forecast.moves() || !forecast.present.contains(0.0)) continue;
      Polyline path;
      for (int k = 0; k <= 8 && forecast.present.contains(0.5 * k); ++k) {
        path.push_back(forecast.frame_at(0.5 * k).origin);
      }
      sketch.add("predictions", kLines, std::move(path));
    }
    sketch.add("plan", kLines, plan_.trajectory.path());
  }
  if (pose_finder_) {
    const ConvexPolygon outline = vehicle_.footprint().placed(Frame2::at(decision_.state.pose()));
    sketch.add("estimated pose", kPolygons, {outline.begin(), outline.end()});
  }
  if (decision_.status == Status::kOverruled)
    sketch.add("stop", kLines, decision_.trajectory.path());
}

Pilot::Pilot(const PilotConfig& config, Route route)
    : stages_(std::make_unique<Stages>(settled(validated(config)), checked(std::move(route)))) {}
Pilot::Pilot(Pilot&&) noexcept = default;
Pilot& Pilot::operator=(Pilot&&) noexcept = default;
Pilot::~Pilot() = default;

const Decision& Pilot::step(const Observation& observation) noexcept {
  return stages_->step(observation);
}

void Pilot::localize_in(const Cloud& map, const Pose3& map_from_vehicle_guess) {
  stages_->localize_in(map, map_from_vehicle_guess);
}

void Pilot::set_route(Route route) { stages_->set_route(checked(std::move(route))); }
const Fix* Pilot::fix() const { return stages_->fix(); }
void Pilot::watch(const Observation& observation) noexcept { stages_->watch(observation); }
const Percept& Pilot::percept() const { return stages_->percept(); }
void Pilot::draw(Sketch& sketch) const { stages_->draw(sketch); }

}  // namespace wayfield
