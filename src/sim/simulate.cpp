#include "wayfield/sim/simulate.hpp"

#include <utility>

#include "sim/metrics.hpp"
#include "sim/sketch_sink.hpp"
#include "wayfield/sim/simulation.hpp"

namespace wayfield {
namespace {

constexpr double kSearchPause = 1.0;  // s between searches of the map for another way.

Run drive_next_task(const Scenario& scenario, const RunConfig& config, const RunOptions& options,
                    std::span<const Drive> earlier, const SketchSink& sink) {
  Simulation simulation(scenario, config, options, earlier);
  Pilot pilot(config.pilot, simulation.task().route);
  simulation.prepare(pilot);
  double last_search = -kInfinity;
  while (!simulation.outcome()) {
    const Decision& decision = pilot.step(simulation.observe());
    Cycle& cycle = simulation.step(decision.command, decision.gear);
    cycle.explain(decision);
    if (const Fix* fix = pilot.fix())
      cycle.localized = {decision.state.pose(), fix->score, fix->converged};
    if (options.draw) pilot.draw(cycle.sketch);
    if (sink) sink(std::exchange(cycle.sketch, {}), false);
    const Reason reason = decision.cause.code;
    if ((reason == Reason::kNoWay || reason == Reason::kMissedTurn) &&
        cycle.time >= last_search + kSearchPause) {
      last_search = cycle.time;
      if (pilot.find_another_way()) simulation.follow(pilot.route());
    }
  }
  Run run = simulation.finish();
  if (sink) sink(std::exchange(run.drives.back().cycles.back().sketch, {}), true);
  return run;
}

}  // namespace

std::string_view name_of(Outcome outcome) {
  constexpr std::array<std::string_view, 5> kNames{"goal", "timeout", "blocked", "collision",
                                                   "off_road"};
  return kNames[static_cast<std::size_t>(outcome)];
}

RunConfig configure(const Scenario& scenario, std::span<const Assignment> user_settings) {
  RunConfig config;
  const Settings settings = Settings::of(config);
  settings.apply(scenario.settings);
  const double own_period = config.pilot.period;
  settings.apply(user_settings);
  if (scenario.commonroad) {
    config.pilot.period = own_period;
    config.pilot.vehicle.model = config.sim.plant = MotionModel::kKinematic;
    config.pilot.estimator.trim = false;  // That plant has nothing to offset.
  }
  return config;
}

Run simulate(const Scenario& scenario, const RunConfig& config, const RunOptions& options) {
  return simulate(scenario, config, options, {});
}

Run simulate(const Scenario& scenario, const RunConfig& config, const RunOptions& options,
             const SketchSink& sink) {
  Run run = drive_next_task(scenario, config, options, {}, sink);
  while (run.drives.size() < scenario.tasks.size()) {
    Run next = drive_next_task(scenario, config, options, run.drives, sink);
    run.drives.push_back(std::move(next.drives.front()));
  }
  run.metrics = measure(run.drives, run.period);
  return run;
}

}  // namespace wayfield
