#include "pilot.hpp"

#include "config.hpp"
#include "module.hpp"
#include "route.hpp"
#include "values.hpp"
#include "wayfield/io/model_files.hpp"

namespace wayfield::python {
namespace {

PilotConfig completed(PilotConfig config, PlannerHook& hook) {
  load_models(config);
  hook.install(config.planning);
  return config;
}

PyDecision step_pilot(SharedPilot& self, const PyObservation& observation) {
  const HeldObservation held(observation);
  const Turn turn(self.turnstile);
  self.hook.reasons.clear();
  self.time = held.get().time;
  self.decision = without_gil([&] { return &self.pilot.step(held.get()); });
  self.hook.rethrow();
  return to_python(*self.decision);
}

/// Runs a call that is not a step.
template <class Change>
void change_pilot(SharedPilot& self, Change change) {
  const Turn turn(self.turnstile);
  self.decision = nullptr;
  without_gil(change);
  self.hook.rethrow();
}

// A planner may be a method of the object that holds its pilot. These let Python collect the two.
int visit_planner(PyObject* self, visitproc visit, void* arg) {
  Py_VISIT(Py_TYPE(self));
  if (nb::inst_ready(self)) Py_VISIT(nb::inst_ptr<SharedPilot>(self)->hook.function.ptr());
  return 0;
}

int drop_planner(PyObject* self) {
  if (nb::inst_ready(self)) nb::inst_ptr<SharedPilot>(self)->hook.function = nb::none();
  return 0;
}

const std::array<PyType_Slot, 3> kPilotSlots{
    {{Py_tp_traverse, reinterpret_cast<void*>(visit_planner)},
     {Py_tp_clear, reinterpret_cast<void*>(drop_planner)},
     {0, nullptr}}};

}  // namespace

SharedPilot::SharedPilot(const PilotConfig& settings, const Route& route, nb::object planner)
    : hook{std::move(planner)},
      config(completed(settings, hook)),
      pilot(without_gil([&] { return Pilot(config, route); })) {}

const Decision& SharedPilot::last_decision() const {
  if (decision == nullptr) throw std::runtime_error("the pilot's last call was not `step`");
  return *decision;
}

void bind_pilot(nb::module_& module) {
  nb::class_<SharedPilot>(module, "Pilot", nb::type_slots(kPilotSlots.data()),
                          "The whole planner: call `step` once per control cycle.\n\n"
                          "It works without the GIL. Calls from several threads take turns.")
      .def(
          "__init__",
          [](SharedPilot* self, const Config& config, const SharedRoute& route,
             const PyPlanner& planner) {
            new (self) SharedPilot(config.values().pilot, *route.route, planner);
          },
          "config"_a, "route"_a, nb::kw_only(), "planner"_a = nb::none(),
          "`planner` is a function of your own, which drives under the supervisor.")
      .def("step", &step_pilot, "observation"_a,
           "One cycle. Readings that are stale, impossible or NaN give a stop, not an exception.")
      .def(
          "watch",
          [](SharedPilot& self, const PyObservation& observation) {
            const HeldObservation held(observation);
            change_pilot(self, [&] { self.pilot.watch(held.get()); });
          },
          "observation"_a,
          "Perceives without deciding, while something else drives, so that tracks have speeds.")
      .def(
          "set_route",
          [](SharedPilot& self, const SharedRoute& route) {
            change_pilot(self, [&] { self.pilot.set_route(*route.route); });
          },
          "route"_a, "Takes another route between two cycles. Tracks are kept.")
      .def(
          "set_goal",
          [](SharedPilot& self, const PyGoalPose& goal) {
            const GoalPose pose = goal_from(goal);
            change_pilot(self, [&] { self.pilot.set_goal(pose); });
          },
          "goal"_a, "Gives the route another goal pose, between two cycles.")
      .def(
          "find_another_way",
          [](SharedPilot& self) {
            const Turn turn(self.turnstile);
            const bool found = without_gil([&] { return self.pilot.find_another_way(); });
            self.hook.rethrow();
            return found;
          },
          "For when the cause is \"no_way\" or \"missed_turn\": takes another way over the "
          "route's\n"
          "lane map, if there is one that is worth it. Ask about once a second.")
      .def(
          "release",
          [](SharedPilot& self) {
            const Turn turn(self.turnstile);
            return self.pilot.release();
          },
          "Ends the wait at the passenger stop where the vehicle stands. False if there is none.")
      .def_prop_ro(
          "route",
          [](SharedPilot& self) {
            const Turn turn(self.turnstile);
            return SharedRoute{std::make_shared<Route>(self.pilot.route())};
          },
          "A copy of the route that is being driven.")
      .def(
          "localize_in",
          [](SharedPilot& self, const ArrayLike& map, const ArrayLike& guess) {
            const Cloud cloud = map_from(map);
            const Pose3 pose = pose_from(guess, "guess");
            change_pilot(self, [&] { self.pilot.localize_in(cloud, pose); });
          },
          "map"_a, "guess"_a,
          "From now on, finds its own pose by matching the clouds to the (N, 3) points of a map\n"
          "in the route's frame. `guess` is the 4 by 4 map_from_vehicle.")
      .def(
          "percept",
          [](SharedPilot& self) {
            const Turn turn(self.turnstile);
            return to_python(self.pilot.percept());
          },
          "What the last cycle made of its clouds.")
      .def(
          "local_map",
          [](SharedPilot& self) {
            const Turn turn(self.turnstile);
            return to_python(self.pilot.percept().map);
          },
          "A copy of the local map. None if the last cycle perceived nothing.")
      .def(
          "fix",
          [](SharedPilot& self) -> std::optional<PyFix> {
            const Turn turn(self.turnstile);
            if (self.pilot.fix() == nullptr) return std::nullopt;
            return to_python(*self.pilot.fix());
          },
          "How the last scan matched the map. None without `localize_in`.")
      .def(
          "draw",
          [](SharedPilot& self) {
            const Turn turn(self.turnstile);
            Sketch sketch;
            without_gil([&] { self.pilot.draw(sketch); });
            return to_python(sketch);
          },
          "What the last cycle saw, considered and chose, by the names of the report's layers.");
}

}  // namespace wayfield::python
