#include "wayfield/sim/simulation.hpp"

#include <fmt/core.h>

#include "config.hpp"
#include "io/run_files.hpp"
#include "module.hpp"
#include "pilot.hpp"
#include "report/run_folder.hpp"
#include "report/town_overview.hpp"
#include "route.hpp"
#include "sim/metrics.hpp"
#include "values.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/model_files.hpp"
#include "wayfield/io/scenario_file.hpp"

namespace wayfield::python {
namespace {

using PyOutcome = Typed<"wayfield.values.Outcome">;

using PySignals = Typed<"collections.abc.Mapping[int, wayfield.values.Colour]">;

/// A row of `Simulation.set_traffic`.
struct TrafficRow {
  double id, kind, x, y, yaw, length, width, height, vx, vy, accel, yaw_rate;
};

std::vector<Object> traffic_from(const ArrayLike& table) {
  using Numbers = std::array<double, sizeof(TrafficRow) / sizeof(double)>;
  const nb::tuple shape = nb::make_tuple(nb::none(), Numbers().size());
  std::vector<Object> objects;
  for (const Numbers& numbers : rows_in<Numbers>(checked("numbers", table, "traffic", shape))) {
    const auto row = std::bit_cast<TrafficRow>(numbers);
    const auto check = [&](bool holds, const char* rule) {
      if (!holds) throw InputError(fmt::format("traffic: row {}: {}", objects.size(), rule));
    };
    check(std::ranges::all_of(numbers, [](double value) { return std::abs(value) < 1e9; }),
          "every number must be within 1e9 of 0");
    check(row.kind >= 0.0 && row.kind < kKindNames.size(), "the kind must be from 0 to 3");
    check(std::min({row.length, row.width, row.height}) > 0.0, "the sizes must be above 0");
    objects.push_back({.id = static_cast<int>(row.id),
                       .kind = static_cast<ObjectKind>(static_cast<int>(row.kind)),
                       .pose = {{row.x, row.y}, row.yaw},
                       .shape = ConvexPolygon::rectangle(row.length, row.width),
                       .velocity = {row.vx, row.vy},
                       .accel = row.accel,
                       .yaw_rate = row.yaw_rate,
                       .height = row.height});
  }
  return objects;
}

Outcome outcome_from(const PyOutcome& word) {
  const std::string name = string_from(word);
  for (int i = 0; i <= static_cast<int>(Outcome::kOffRoad); ++i) {
    if (name_of(static_cast<Outcome>(i)) == name) return static_cast<Outcome>(i);
  }
  throw InputError(fmt::format("outcome: '{}' is not an outcome", name));
}

struct SharedScenario {
  std::shared_ptr<const Scenario> scenario;

  const Scenario* operator->() const { return scenario.get(); }
  SharedRoute route_of(const Task& task) const { return {{scenario, &task.route}}; }
  SharedScenario with_notes(const std::vector<std::string>& notes) const {
    if (notes.empty()) return *this;
    const auto noted = std::make_shared<Scenario>(*scenario);
    noted->notes.insert(noted->notes.begin(), notes.begin(), notes.end());
    return {noted};
  }
  RunConfig configured(const Config* config) const {
    return configure(*scenario, Config::or_default(config).given());
  }
};

/// A run that owns the texts of its reasons.
struct FinishedRun {
  FinishedRun(SharedScenario driven, Run record, LayerLog drawn)
      : scenario(std::move(driven)), run(std::move(record)), layers(std::move(drawn)) {
    for (Drive& drive : run.drives) {
      for (Cycle& cycle : drive.cycles) cycle.reason = reasons->keep(cycle.reason);
    }
  }

  SharedScenario scenario;
  Run run;
  LayerLog layers;
  std::shared_ptr<Reasons> reasons = std::make_shared<Reasons>();
};

class SharedSimulation {
 public:
  SharedSimulation(SharedScenario scenario, const Config* config, int seed, bool draw,
                   const FinishedRun* after)
      : scenario_(std::move(scenario)),
        config_(scenario_.configured(config)),
        draw_(draw),
        earlier_(scenario_, after != nullptr ? after->run : Run{},
                 after != nullptr ? after->layers : LayerLog()),
        simulation_(*scenario_.scenario, config_, {seed, draw}, earlier_.run.drives) {}

  Config config() const { return Config::describing(config_); }
  SharedRoute route() const { return scenario_.route_of(simulation_.task()); }

  template <class Read>
  auto read(Read read) {
    const Turn turn(turnstile_);
    return read(simulation_);
  }

  void prepare(SharedPilot& shared) {
    const Turn pilots_turn(shared.turnstile);
    const Turn turn(turnstile_);
    check_unfinished();
    shared.decision = nullptr;
    without_gil([&] { simulation_.prepare(shared.pilot); });
  }

  Typed<"list[wayfield.values.Observation]"> warm_up() {
    const Turn turn(turnstile_);
    check_unfinished();
    nb::list scans;
    simulation_.warm_up([&](const Observation& scan) { scans.append(to_python(scan)); });
    return {scans};
  }

  PyObservation observe() {
    const Turn turn(turnstile_);
    check_unfinished();
    return to_python(*without_gil([&] { return &simulation_.observe(); }));
  }

  void set_traffic(const ArrayLike& table, const PySignals& colours) {
    const std::vector<Object> objects = traffic_from(table);
    const std::vector<SignalState> signals = signals_from(colours);
    const Turn turn(turnstile_);
    check_unfinished();
    simulation_.set_traffic(objects, signals);
  }

  PyDecision drive(SharedPilot& shared) {
    const Turn pilots_turn(shared.turnstile);
    const Turn turn(turnstile_);
    check_unfinished();
    shared.hook.reasons.clear();
    shared.decision = without_gil([&] {
      const Observation& observation = simulation_.observe();
      shared.time = observation.time;
      return &shared.pilot.step(observation);
    });
    shared.hook.rethrow();
    without_gil([&] { advance(shared.decision->command, shared.decision->gear, &shared); });
    return to_python(*shared.decision);
  }

  void step(const PyCommand& command, SharedPilot* shared, const std::optional<PyGear>& chosen) {
    const Command wanted = command_from(command);
    std::optional<Gear> gear;
    if (chosen && !chosen->is_none()) gear = gear_from(*chosen);
    std::optional<Turn> pilots_turn;
    if (shared != nullptr) pilots_turn.emplace(shared->turnstile);
    const Turn turn(turnstile_);
    const Decision* decision = shared != nullptr ? &shared->last_decision() : nullptr;
    if (!gear && decision != nullptr) gear = decision->gear;
    without_gil([&] { advance(wanted, gear.value_or(Gear::kForward), shared); });
  }

  void follow(const SharedRoute& route) {
    const Turn turn(turnstile_);
    check_unfinished();
    simulation_.follow(*route.route);
  }

  FinishedRun finish(const std::optional<PyOutcome>& judged,
                     const std::vector<std::string>& notes) {
    std::optional<Outcome> outcome;
    if (judged && !judged->is_none()) outcome = outcome_from(*judged);
    const Turn turn(turnstile_);
    check_unfinished();
    finished_ = true;
    Run run = outcome ? simulation_.finish(*outcome) : simulation_.finish();
    earlier_.layers.add(std::exchange(run.drives.back().cycles.back().sketch, {}), true);
    if (!planner_.empty()) run.planner = planner_;
    run.drives.insert(run.drives.begin(), earlier_.run.drives.begin(), earlier_.run.drives.end());
    run.metrics = measure(run.drives, run.period);
    return {scenario_.with_notes(notes), std::move(run), std::move(earlier_.layers)};
  }

 private:
  void advance(const Command& command, Gear gear, SharedPilot* shared) {
    Cycle& cycle = simulation_.step(command, gear);
    if (shared != nullptr) record(*shared, *shared->decision, cycle);
    earlier_.layers.add(std::exchange(cycle.sketch, {}), false);
  }

  void record(SharedPilot& shared, const Decision& decision, Cycle& cycle) {
    planner_ = shared.config.planning.name();
    cycle.explain(decision);
    cycle.reason = reasons_.keep(decision.reason);
    if (const Fix* fix = shared.pilot.fix())
      cycle.localized = {decision.state.pose(), fix->score, fix->converged};
    if (draw_) shared.pilot.draw(cycle.sketch);
  }

  void check_unfinished() const {
    if (finished_) throw InputError("simulation: it has been finished");
  }

  Turnstile turnstile_;
  SharedScenario scenario_;
  RunConfig config_;
  bool draw_;
  FinishedRun earlier_;  ///< Its layers go on with this task's.
  Simulation simulation_;
  Reasons reasons_;
  std::string_view planner_;
  bool finished_ = false;
};

FinishedRun simulate_whole(const SharedScenario& scenario, const Config* config, int seed,
                           bool draw, const PyPlanner& planner) {
  RunConfig settings = scenario.configured(config);
  load_models(settings.pilot);
  PlannerHook hook{planner};
  hook.install(settings.pilot.planning);
  LayerLog layers;
  Run run = without_gil([&] {
    return simulate(*scenario.scenario, settings, {seed, draw}, layers);
  });
  hook.rethrow();
  return {scenario, std::move(run), std::move(layers)};
}

void bind_scenario(nb::module_& module) {
  module.def("scenarios", &builtin_scenario_names, "The names of the built-in scenarios.");
  nb::class_<SharedScenario>(module, "Scenario", "A world, and the tasks to drive in it.")
      .def(
          "__init__",
          [](SharedScenario* self, const std::filesystem::path& source, const Config* config,
             const nb::kwargs& keywords) {
            const RouteOptions options = route_options_from(keywords, config);
            new (self) SharedScenario{std::make_shared<Scenario>(without_gil([&] {
              return load_scenario(source.string(), options, Config::or_default(config).vehicle());
            }))};
          },
          "source"_a, "config"_a = nb::none(), "options"_a,
          "A built-in scenario's name, or any file that `wayfield drive` takes. A route file's\n"
          "line is laid for the vehicle of `config`, with the options of `Route.from_file`.")
      .def_prop_ro(
          "name", [](const SharedScenario& self) { return text_of(self->name); },
          "As reports show it.")
      .def_prop_ro(
          "notes", [](const SharedScenario& self) { return texts_of(self->notes); },
          "What was assumed in reading it.")
      .def_prop_ro(
          "origin",
          [](const SharedScenario& self) {
            return std::pair{self->origin.x, self->origin.y};
          },
          "Add it to a place in the scenario or its runs, to get that place in the file's frame.")
      .def_prop_ro(
          "routes",
          [](const SharedScenario& self) {
            std::vector<SharedRoute> routes;
            for (const Task& task : self->tasks) routes.push_back(self.route_of(task));
            return routes;
          },
          "One for each task. They are driven in turn.")
      .def_prop_ro(
          "road_edges", [](const SharedScenario& self) { return to_python(self->road_edges); },
          "The true road's outline, as (N, 2) lines.")
      .def_prop_ro(
          "markings", [](const SharedScenario& self) { return to_python(self->markings); },
          "Lane lines, each (N, 2).");
}

void bind_run(nb::module_& module) {
  nb::class_<FinishedRun>(module, "Run", "A scenario, driven.")
      .def_prop_ro(
          "outcome",
          [](const FinishedRun& self) {
            return PyOutcome(text_of(name_of(self.run.metrics.outcome)));
          },
          "How it ended.")
      .def_prop_ro(
          "summary", [](const FinishedRun& self) -> Typed<"dict[str, typing.Any]"> {
            return imported("json", "loads")(summary_json(*self.scenario.scenario, self.run));
          },
          "The contents of summary.json.")
      .def_prop_ro(
          "traces",
          [](const FinishedRun& self) {
            std::vector<Array> traces;
            for (const Drive& drive : self.run.drives) {
              std::vector<StateRow> rows;
              rows.reserve(drive.cycles.size());
              for (const Cycle& cycle : drive.cycles)
                rows.push_back(row_of(cycle.time, cycle.state));
              traces.push_back(table_of(rows));
            }
            return traces;
          },
          "For each task, the true states as rows of t, x, y, yaw, speed, accel, steer.")
      .def_prop_ro(
          "gears",
          [](const FinishedRun& self) {
            std::vector<std::vector<PyGear>> gears;
            for (const Drive& drive : self.run.drives) {
              gears.emplace_back();
              for (const Cycle& cycle : drive.cycles) gears.back().push_back(to_python(cycle.gear));
            }
            return gears;
          },
          "For each task, the commanded gear in each row of its trace.")
      .def(
          "write",
          [](const FinishedRun& self, const std::filesystem::path& folder, bool report) {
            without_gil([&] {
              OutputFolder out(folder);
              draft_run(out, *self.scenario.scenario, self.run, report ? &self.layers : nullptr);
              out.commit();
            });
          },
          "folder"_a, nb::kw_only(), "report"_a = true,
          "Writes the files of `wayfield drive`. The report has layers if the run had `draw`.");
}

void bind_stepping(nb::module_& module) {
  using Shared = SharedSimulation;
  nb::class_<Shared>(
      module, "Simulation",
      "One task, a cycle at a time: until there is an `outcome`, `observe` and `step`.")
      .def(nb::init<SharedScenario, const Config*, int, bool, const FinishedRun*>(), "scenario"_a,
           "config"_a = nb::none(), nb::kw_only(), "seed"_a = 0, "draw"_a = false,
           "after"_a = nb::none(),
           "`draw` keeps layers for the report. `after` is the run of the tasks before this one.")
      .def_prop_ro("config", &Shared::config, "With the scenario's settings: give it to the pilot.")
      .def_prop_ro("route", &Shared::route, "The task's route.")
      .def_prop_ro(
          "time", [](Shared& self) { return self.read([](auto& sim) { return sim.now().time; }); },
          "Seconds.")
      .def_prop_ro(
          "state",
          [](Shared& self) {
            return self.read([](auto& sim) { return to_python(sim.now().state); });
          },
          "The true state, without the sensors' noise.")
      .def_prop_ro(
          "outcome",
          [](Shared& self) -> std::optional<PyOutcome> {
            const auto outcome = self.read([](auto& sim) { return sim.outcome(); });
            if (!outcome) return std::nullopt;
            return PyOutcome(text_of(name_of(*outcome)));
          },
          "None until the drive has ended.")
      .def("prepare", &Shared::prepare, "pilot"_a,
           "Gives `pilot` the scans of `warm_up`, and with sim.pose=ndt its map and first guess.")
      .def("warm_up", &Shared::warm_up, "The lidar's scans from just before the start, if any.")
      .def("observe", &Shared::observe, "What the sensors report in this cycle.")
      .def(
          "draw",
          [](Shared& self) {
            return self.read([](auto& sim) { return to_python(sim.now().sketch); });
          },
          "The true traffic in this cycle, if the simulation has `draw`.")
      .def("step", &Shared::step, "command"_a, "pilot"_a = nb::none(), nb::kw_only(),
           "gear"_a = nb::none(),
           "Moves on by one period. With `pilot`, records its status, timings and layers too.\n"
           "`gear` is by default that pilot's, or else forward. It engages only at rest.")
      .def("drive", &Shared::drive, "pilot"_a,
           "One whole cycle: `observe`, `pilot.step` and `step`, without copying the observation.")
      .def(
          "set_traffic", &Shared::set_traffic, "traffic"_a, "signals"_a,
          "Gives this cycle's road users and lights from another simulator. `traffic` has rows of\n"
          "id, kind (0 unknown, 1 vehicle, 2 cyclist, 3 pedestrian), x, y, yaw, length, width,\n"
          "height, vx, vy, accel and yaw_rate. From the first call on, contact with these,\n"
          "standing and the time taken are yours to judge: see `finish`.")
      .def("follow", &Shared::follow, "route"_a,
           "After `Pilot.find_another_way`: judges the drive along `route` from now on.")
      .def("finish", &Shared::finish, "outcome"_a = nb::none(), nb::kw_only(),
           "notes"_a = std::vector<std::string>(),
           "Ends it. A drive that is cut short is a timeout, unless you give its `outcome`.\n"
           "`notes` go into the summary and the report.");
}

}  // namespace

Typed<"Scenario"> scenario_object(Scenario scenario) {
  return nb::cast(SharedScenario{std::make_shared<Scenario>(std::move(scenario))});
}

void bind_simulation(nb::module_& module) {
  bind_scenario(module);
  bind_run(module);
  bind_stepping(module);
  module.def("town_overview", &town_overview, "data"_a, "The page of `wayfield town`, from JSON.");
  module.def("simulate", &simulate_whole, "scenario"_a, "config"_a = nb::none(), nb::kw_only(),
             "seed"_a = 0, "draw"_a = false, "planner"_a = nb::none(),
             "Drives every task in closed loop, as `wayfield drive` does.\n\n"
             "`draw` keeps layers for the report. `planner` is a function of your own.");
}

}  // namespace wayfield::python
