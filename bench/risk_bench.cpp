// Repeats the comparisons of the paper behind `risk`, and prints Markdown tables.
// risk_bench [SEEDS]: 200 noisy laps by default, and a tenth as many of each other scenario.

#include <cstdlib>
#include <map>

#include "../tests/planners/lap_score.hpp"
#include "trial.hpp"

namespace wayfield {
namespace {

/// Of the drives with the seeds from zero on.
struct Tally {
  int clean = 0;  ///< At the goal, with no intervention.
  double clearance = 0.0;
  double least_clearance = kInfinity;
  double duration = 0.0;

  Tally(const Trial& trial, int seeds) {
    for (int seed = 0; seed < seeds; ++seed) {
      const Metrics metrics = trial.drive({seed}).metrics;
      clean += metrics.outcome == Outcome::kGoal && metrics.interventions == 0 ? 1 : 0;
      clearance += metrics.min_clearance / seeds;
      least_clearance = std::min(least_clearance, metrics.min_clearance);
      duration += metrics.duration / seeds;
    }
  }
};

void risk_scenarios(int seeds) {
  heading(fmt::format("risk: its scenarios, {} seeds", seeds),
          "Scenario | Setting | At the goal, no intervention | Clearance, m: mean | least | "
          "Duration, s | ms");
  const auto row = [&](const char* name, const char* key, const char* value) {
    const Trial trial("risk", name, {{key, value}});
    const Tally tally(trial, seeds);
    fmt::print("| `{}` | {}={} | {} | {:.2f} | {:.2f} | {:.1f} | {:.2f} |\n", name, key, value,
               tally.clean, tally.clearance, tally.least_clearance, tally.duration, trial.ms());
  };
  for (const char* name : {"offroad-static", "offroad-pedestrian", "offroad-vehicle"})
    row(name, "risk.use_map", "true");
  for (const char* name : {"crossing-pair", "left-turner"}) {
    row(name, "risk.use_map", "true");
    row(name, "risk.use_map", "false");
  }
  row("left-turner", "risk.preset", "paper-simulation");
  row("left-turner", "risk.preset", "paper-field");
}

void laps(std::string_view label, const std::vector<Assignment>& settings, int seeds) {
  constexpr double kStretch = 5.0;  // m
  const Trial trial("risk", "rough-lap", settings);
  int clean = 0;
  double error = 0.0;
  double offset = 0.0;
  double duration = 0.0;
  std::map<int, std::pair<int, int>> stretches;  // Cycles with a broken constraint, and all.
  for (int seed = 0; seed < seeds; ++seed) {
    const Drive drive = trial.drive({seed});
    const auto score = testing::score_lap(trial.scenario.tasks[0].route, trial.config.pilot, drive);
    clean += drive.metrics.outcome == Outcome::kGoal && drive.metrics.interventions == 0 ? 1 : 0;
    error += score.model_error / seeds;
    offset += score.offset / seeds;
    duration += drive.metrics.duration / seeds;
    for (const auto& [s, broken] : score.broken) {
      auto& counts = stretches[static_cast<int>(s / kStretch)];
      counts = {counts.first + (broken ? 1 : 0), counts.second + 1};
    }
  }
  double broken = 0.0;
  double all = 0.0;
  double worst = 0.0;
  for (const auto& [place, counts] : stretches) {
    broken += counts.first;
    all += counts.second;
    worst = std::max(worst, 1.0 * counts.first / counts.second);
  }
  fmt::print("| {} | {} of {} | {:.4f} | {:.3f} | {:.2f} | {:.1f} | {:.1f} | {:.2f} |\n", label,
             clean, seeds, error, offset, 100.0 * broken / all, 100.0 * worst, duration,
             trial.ms());
}

void rough_lap(int seeds) {
  heading("risk: rough-lap",
          "MPC | At the goal, no intervention | Model error | RMS offset, m | Cycles that break a "
          "constraint, % | In the worst 5 m, % | Lap, s | ms");
  laps("GP-MPC", {}, seeds);
  laps("GP-MPC, not tightened", {{"risk.violation", "0.5"}}, std::max(seeds / 10, 1));
  laps("Nominal", {{"risk.learn", "false"}}, std::max(seeds / 10, 1));
}

}  // namespace
}  // namespace wayfield

int main(int count, char** arguments) try {
  const int given = count > 1 ? std::stoi(arguments[1]) : 0;
  const int seeds = given > 0 ? given : 200;
  wayfield::rough_lap(seeds);
  std::fflush(stdout);
  wayfield::risk_scenarios(std::max(seeds / 10, 1));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
