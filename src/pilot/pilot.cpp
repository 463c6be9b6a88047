#include "wayfield/pilot/pilot.hpp"

#include <optional>
#include <utility>

#include "pilot/pose_finder.hpp"
#include "pilot/scene_builder.hpp"
#include "pilot/slope_trim.hpp"
#include "scene/arrival.hpp"
#include "vehicle/command_history.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/base/stopwatch.hpp"
#include "wayfield/safety/supervisor.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

constexpr double kLatest = 1e11;    // s
constexpr double kFarthest = 1e8;   // m from the origin
constexpr double kFastest = 200.0;  // m/s, and m/s^2
constexpr double kLost = 200.0;     // m from the route

/// False for NaN too.
bool within(double value, double size) { return std::abs(value) <= size; }

bool plausible(const VehicleState& state) {
  return within(norm(state.position), kFarthest) && within(state.yaw, 1e6) &&
         within(state.steer, 1.5) &&
         within(std::hypot(state.speed, state.lateral_speed), kFastest) &&
         within(state.accel, kFastest) && within(state.yaw_rate, 50.0);
}

bool usable(const Object& object) {
  return !object.shape.empty() && within(object.shape.area() + object.shape.radius(), 1e8) &&
         within(norm(object.pose.position), kFarthest) && within(object.pose.yaw, 1e6) &&
         within(norm(object.velocity), 10.0 * kFastest) &&
         std::isfinite(object.accel + object.yaw_rate);
}

/// Why the observation cannot be planned from; empty if it can.
std::string_view fault_in(const Observation& observation) {
  if (!within(observation.time, kLatest) || !plausible(observation.state)) {
    return "braking: the time or the measured state is impossible";
  }
  if (!std::ranges::all_of(observation.objects, usable))
    return "braking: an object is impossible or has no shape";
  return {};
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
        history_(vehicle_, config.period),
        builder_(std::make_unique<SceneBuilder>(config, std::move(route))),
        planner_(make_planner(config.planning, vehicle_)),
        supervisor_(config.safety, vehicle_) {}

  const Decision& step(const Observation& given) {
    Stopwatch stopwatch;
    decision_.ms = {};
    planned_ = false;
    percept_ = {};
    const Observation observation = localized(given);
    decision_.state = observation.state;
    if (const std::string_view fault = fault_in(observation); !fault.empty()) {
      brake_blind(fault);
    } else if (const double progress = builder_->locate(observation.state);
               is_lost(observation.state, progress)) {
      brake_blind("braking: the vehicle is far from the route");
    } else {
      decide(observation, progress);
    }
    decision_.ms.total = stopwatch.lap_ms();
    return decision_;
  }

  void watch(const Observation& given) {
    planned_ = false;
    const Observation observation = localized(given);
    if (fault_in(observation).empty()) perceive(observation, builder_->locate(observation.state));
  }

  void localize_in(const Cloud& map, const Pose3& guess) {
    pose_finder_ = PoseFinder(config_, map, guess);
  }

  /// A planner remembers its plan along the old line, so a new one takes over. It plans the last
  /// cycle again, which leaves it a plan to go on from and nothing to allocate.
  void set_route(Route route) {
    auto builder = std::make_unique<SceneBuilder>(config_, std::move(route));
    planner_ = make_planner(config_.planning, vehicle_);
    if (std::exchange(planned_, false)) {
      const Scene& last = builder_->scene();
      builder->locate(last.ego);
      Scene scene = builder->build({.time = last_time_}, last.ego, {}, percept_.seen_ahead);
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
    if (!within(observation.time, kLatest) || !plausible(observation.state)) {
      observation.state.position = decision_.state.position;
      observation.state.yaw = decision_.state.yaw;
      return observation;
    }
    Stopwatch stopwatch;
    observation.state = pose_finder_->locate(observation);
    decision_.ms.localize = stopwatch.lap_ms();
    return observation;
  }

  /// Why there can be no plan in this cycle; empty if there can.
  std::string_view problem() const {
    const std::string_view lost = pose_finder_ ? pose_finder_->problem() : "";
    return lost.empty() ? percept_.problem : lost;
  }

  bool is_lost(const VehicleState& state, double progress) const {
    const ReferenceLine& line = builder_->route().line;
    return !(norm(state.position -
                  line.at(Interval{0.0, line.length()}.clamp(progress)).position) <= kLost);
  }

  void decide(const Observation& observation, double progress) {
    const std::span<const Object> objects = perceive(observation, progress);

    Stopwatch stopwatch;
    const VehicleState ego = history_.expected(observation.state, observation.time);
    const Scene& scene = builder_->build(observation, ego, objects, percept_.seen_ahead);
    decision_.ms.predict = stopwatch.lap_ms();

    plan_.trajectory.states.clear();
    planned_ = problem().empty();
    if (planned_) planner_->plan(scene, supervisor_.check(), plan_);
    decision_.ms.corridor = planned_ ? plan_.corridor_ms : 0.0;
    decision_.ms.plan = stopwatch.lap_ms() - decision_.ms.corridor;

    const Supervisor::Ruling ruling = supervisor_.review(scene, plan_.trajectory);
    decision_.trajectory = *ruling.trajectory;
    decision_.reason = !planned_ ? problem() : ruling.reason.empty() ? plan_.reason : ruling.reason;
    decision_.ms.check = stopwatch.lap_ms();

    const bool halting = halts(decision_.trajectory);
    decision_.command = history_.send(halting ? hold(ego) : decision_.trajectory.command(period_),
                                      ego, observation.time);
    if (pose_finder_) {
      decision_.command =
          trim_.trimmed(decision_.command, observation.state, pose_finder_->climb(), halting);
    }
    decision_.status = halting ? Status::kWaiting : Status::kDriving;
    if (has_arrived(builder_->route(), vehicle_, observation.state, progress, observation.time)) {
      decision_.status = Status::kArrived;
    }
    if (ruling.overruled) decision_.status = Status::kOverruled;
    last_time_ = observation.time;
  }

  std::span<const Object> perceive(const Observation& observation, double progress) {
    // A lidar that falls silent does not mean an empty road: its tracks coast, and then it is a
    // problem.
    has_lidar_ = has_lidar_ || !observation.clouds.empty();
    if (!has_lidar_) return observation.objects;
    percept_ = perception_.update({observation.time, observation.state.pose(), observation.clouds,
                                   observation.objects, &builder_->route(), progress});
    decision_.ms.ground = percept_.ms.ground;
    decision_.ms.cluster = percept_.ms.cluster;
    decision_.ms.track = percept_.ms.track;
    return percept_.objects;
  }

  /// An optimiser nears a halt ever more slowly; below a crawl, the brakes finish it.
  bool halts(const Trajectory& trajectory) const {
    const double crawl = 0.15 * std::sqrt(vehicle_.scale());
    const double now = trajectory.states.front().speed;
    const double soon = std::max(trajectory.at(1.0).speed, trajectory.at(2.0).speed);
    return now < crawl && soon < (now == 0.0 ? crawl : now);
  }

  Command hold(const VehicleState& ego) const { return {-0.4 * vehicle_.comfort_brake, ego.steer}; }

  /// With nothing to go by: a firm stop with the wheels held, from the last state expected.
  void brake_blind(std::string_view reason) {
    auto& states = decision_.trajectory.states;
    const VehicleState ego = states.empty() ? VehicleState{} : decision_.trajectory.at(period_);
    last_time_ += period_;
    decision_.command =
        history_.send({-0.5 * vehicle_.max_brake, decision_.command.steer}, ego, last_time_);
    decision_.trajectory.step = period_;
    states.assign(1, ego);
    do {
      states.push_back(obey(vehicle_, states.back(), decision_.command, period_));
    } while (states.back().speed > 0.0 && states.size() < Trajectory::kMaxSteps);
    decision_.status = Status::kOverruled;
    decision_.reason = reason;
  }

  PilotConfig config_;
  const Vehicle& vehicle_ = config_.vehicle;
  double period_ = config_.period;
  std::optional<PoseFinder> pose_finder_;
  SlopeTrim trim_{vehicle_, period_};
  Perception perception_;
  CommandHistory history_;
  std::unique_ptr<SceneBuilder> builder_;
  std::unique_ptr<Planner> planner_;
  Supervisor supervisor_;

  Percept percept_;
  Plan plan_;
  Decision decision_;
  bool planned_ = false;
  bool has_lidar_ = false;
  double last_time_ = 0.0;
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
    : stages_(std::make_unique<Stages>(validated(config), checked(std::move(route)))) {}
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
