#include "planner.hpp"

#include <fmt/core.h>

#include <utility>

#include "route.hpp"
#include "threads.hpp"
#include "values.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::python {
namespace {

/// A `Plan` of wayfield/values.py.
struct CommandList {
  explicit CommandList(nb::handle plan) {
    expect(plan, "Plan");
    commands = rows_from<Command>(plan.attr("commands"), "commands");
    step = number_in(plan, "step");
    if (commands.empty() || commands.size() > Trajectory::kMaxSteps)
      throw InputError(fmt::format("commands: a plan has 1 to {}", Trajectory::kMaxSteps));
    if (!Interval{0.005, 0.5}.contains(step))
      throw InputError(fmt::format("step: {} is outside 0.005 to 0.5 s", step));
  }

  void roll_out(const Vehicle& vehicle, const VehicleState& start, Trajectory& trajectory) const {
    trajectory.step = step;
    trajectory.states.assign(1, start);
    for (const Command& command : commands) {
      const VehicleState state = trajectory.states.back();
      trajectory.states.push_back(
          obey(vehicle, state, limited(vehicle, state, command, step), step));
    }
  }

  std::vector<Command> commands;
  double step = 0.0;
};

/// What `Scene.check` needs. Python may keep that function, so this is emptied after the cycle.
struct Checker {
  const Scene* scene;
  const PlanCheck* check;
  const Vehicle* vehicle;

  nb::object fault_of(nb::handle plan) const {
    constexpr std::array kFaults{"",          "off_road",   "collision", "beyond_limits",
                                 "malformed", "breaks_rule"};
    const CommandList list(plan);
    if (scene == nullptr) throw std::runtime_error("a scene can check plans only in its own cycle");
    Trajectory trajectory;
    list.roll_out(*vehicle, scene->ego, trajectory);
    const Verdict verdict = check->check(*scene, trajectory);
    if (verdict.passed()) return nb::none();
    return nb::str(kFaults[static_cast<int>(verdict.fault)]);
  }
};

nb::object forecast_of(const Forecast& forecast) {
  std::vector<TimedPose> poses;
  poses.reserve(forecast.frame_count);
  for (int k = 0; k < forecast.frame_count; ++k) {
    const Frame2& frame = forecast.frames[k];
    poses.push_back({k * Forecast::kStep, {frame.origin, std::atan2(frame.axis.y, frame.axis.x)}});
  }
  return value_class("Forecast")(forecast.id, kKindNames[static_cast<int>(forecast.kind)],
                                 to_python(forecast.shape), table_of(poses),
                                 nb::make_tuple(forecast.present.low, forecast.present.high));
}

/// Holds no Python object, since it is made and destroyed without the GIL.
class HookedPlanner final : public Planner {
 public:
  HookedPlanner(PlannerHook& hook, const Vehicle& vehicle) : hook_(hook), vehicle_(vehicle) {}

  void plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept override {
    plan.trajectory.states.clear();
    plan.reason = {};
    if (hook_.error) return;
    ReleasedGil::suspended_for([&] { ask_python(scene, check, plan); });
  }

 private:
  void ask_python(const Scene& scene, const PlanCheck& check, Plan& plan) {
    const auto checker = std::make_shared<Checker>(Checker{&scene, &check, &vehicle_});
    try {
      const nb::object answer = Function{hook_.function}(scene_of(scene, checker));
      if (!answer.is_none()) {
        plan.reason = hook_.reasons.keep(string_from(nb::getattr(answer, "reason", nb::none())));
        CommandList(answer).roll_out(vehicle_, scene.ego, plan.trajectory);
      }
    } catch (const std::exception&) {
      hook_.error = std::current_exception();
    }
    checker->scene = nullptr;
  }

  nb::object scene_of(const Scene& scene, const std::shared_ptr<const Checker>& checker) {
    if (!route_) route_ = std::make_shared<Route>(*scene.route);
    nb::list forecasts;
    for (const Forecast& forecast : scene.forecasts) forecasts.append(forecast_of(forecast));
    return value_class("Scene")(
        scene.time, to_python(scene.ego), SharedRoute{route_}, scene.place.s, scene.place.d,
        forecasts, scene.free_speed(scene.place.s), scene.nearest_halt().s,
        nb::cpp_function([checker](nb::handle plan) { return checker->fault_of(plan); }));
  }

  PlannerHook& hook_;
  Vehicle vehicle_;
  std::shared_ptr<const Route> route_;
};

}  // namespace

void PlannerHook::install(PlannerConfig& config) {
  if (function.is_none()) return;
  if (PyCallable_Check(function.ptr()) == 0)
    throw nb::type_error("planner: expected a function. The setting 'planner' picks one of ours");
  config.custom = [this](const Vehicle& vehicle) {
    return std::make_unique<HookedPlanner>(*this, vehicle);
  };
}

void PlannerHook::rethrow() {
  if (error) std::rethrow_exception(std::exchange(error, nullptr));
}

}  // namespace wayfield::python
