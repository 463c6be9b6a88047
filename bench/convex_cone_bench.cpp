// Repeats the comparisons of the papers behind `convex` and `cone`, and prints Markdown tables.

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "trial.hpp"

namespace wayfield {
namespace {

constexpr int kSeeds = 50;

const char* word(bool value) { return value ? "true" : "false"; }

/// The cost (11a) of the drive as it happened, against the route's line and speed.
double tracking_cost(const Trial& trial, const Drive& drive) {
  const MpcWeights weights = ConvexConfig{}.weights;
  const Vehicle& vehicle = trial.config.pilot.vehicle;
  const double period = trial.config.pilot.period;
  double cost = 0.0;
  for (std::size_t i = 1; i < drive.cycles.size(); ++i) {
    const VehicleState& state = drive.cycles[i].state;
    const VehicleState& before = drive.cycles[i - 1].state;
    const FrenetPoint place = trial.line().project_anywhere(state.pose());
    const double sideways_jerk = state.speed * (state.yaw_rate - before.yaw_rate) / period;
    cost += weights.across * square(place.d / vehicle.scale()) +
            weights.yaw * square(wrap_angle(state.yaw - trial.line().at(place.s).heading)) +
            weights.speed * square(state.speed - drive.cycles[0].state.speed) +
            weights.jerk * square((state.accel - before.accel) / period) +
            weights.steering * square(sideways_jerk);
  }
  return cost;
}

void convex_scenarios() {
  heading("convex: its scenarios",
          "Scenario | Tracks | Outcome | Interventions | Clearance, m | Last offset, m | ms");
  for (const char* name : {"static-straight", "static-curve", "moving-overtake", "fast-overtake"}) {
    for (const bool line : {false, true}) {
      const Trial trial("convex", name, {{"convex.track_line", word(line)}});
      const Drive drive = trial.drive();
      fmt::print(
          "| `{}` | {} | {} | {} | {:.2f} | {:.2f} | {:.2f} |\n", name, line ? "line" : "guide",
          name_of(drive.metrics.outcome), drive.metrics.interventions, drive.metrics.min_clearance,
          std::abs(trial.line().project_anywhere(drive.cycles.back().state.pose()).d), trial.ms());
    }
  }
}

void convex_against_field() {
  heading("convex: Table I", "Obstacles as | Steps | Outcome | Clearance, m | ms | Cost");
  for (const bool field : {false, true}) {
    for (const char* steps : {"20", "30", "40"}) {
      const Trial trial("convex", "moving-overtake",
                        {{"convex.track_line", "true"},
                         {"convex.potential_field", word(field)},
                         {"convex.steps", steps},
                         {"convex.control_steps", steps}});
      const Drive drive = trial.drive();
      fmt::print("| {} | {} | {} | {:.2f} | {:.2f} | {:.0f} |\n",
                 field ? "potential field" : "half-planes", steps, name_of(drive.metrics.outcome),
                 drive.metrics.min_clearance, trial.ms(), tracking_cost(trial, drive));
    }
  }
}

void convex_models() {
  heading("convex: the models at 20 m/s",
          "Model | Tracks | Outcome | Interventions | Clearance, m | RMS steering rate, rad/s | "
          "Peak lateral m/s^2");
  for (const bool line : {true, false}) {
    for (const char* model : {"dynamic", "kinematic"}) {
      const Trial trial("convex", "fast-overtake",
                        {{"convex.track_line", word(line)}, {"vehicle.model", model}});
      const Metrics metrics = trial.drive().metrics;
      fmt::print("| {} | {} | {} | {} | {:.2f} | {:.3f} | {:.1f} |\n", model,
                 line ? "line" : "guide", name_of(metrics.outcome), metrics.interventions,
                 metrics.min_clearance, metrics.rms_steer_rate, metrics.max_lateral_accel);
    }
  }
}

/// The path that layer one made in this cycle, if it ran.
const Polyline* new_path(const Cycle& cycle) {
  const auto& layers = cycle.sketch.layers;
  const auto layer = std::ranges::find(layers, "layer one, new", &Sketch::Layer::name);
  return layer == layers.end() ? nullptr : &layer->shapes.front();
}

double replanned_share(const Drive& drive) {
  return std::ranges::count_if(drive.cycles, new_path) / (drive.cycles.size() - 1.0);
}

/// The mean distance from the first path, until its end is passed.
double path_deviation(const Drive& drive) {
  const ReferenceLine first(*new_path(drive.cycles.front()));
  FrenetPoint place;
  double sum = 0.0;
  int count = 0;
  for (const Cycle& cycle : drive.cycles) {
    place = first.project(cycle.state.position, place.s);
    if (place.s > first.length()) break;
    sum += std::abs(place.d);
    ++count;
  }
  return sum / count;
}

/// Whether the car fell below 7 m/s and regained 9.5 before layer one ran a second time.
bool yields_by_scaling(const Drive& drive) {
  bool slowed = false;
  for (const Cycle& cycle : std::span(drive.cycles).subspan(1)) {
    if (new_path(cycle) != nullptr) break;
    if (slowed && cycle.state.speed > 9.5) return true;
    slowed = slowed || (cycle.time > 2.0 && cycle.state.speed < 7.0);
  }
  return false;
}

void cone_scenarios() {
  heading(fmt::format("cone: its scenarios, {} seeds", kSeeds),
          "Scenario | Goals | Interventions | Least clearance, m | Cycles with layer one | "
          "Slowed and resumed by layer two alone | ms, seed 0");
  for (const char* name : {"overtake", "jaywalk", "merge"}) {
    const Trial trial("cone", name);
    int goals = 0;
    int interventions = 0;
    int scaled = 0;
    double clearance = kInfinity;
    double share = 0.0;
    for (int seed = 0; seed < kSeeds; ++seed) {
      const Drive drive = trial.drive({.seed = seed, .draw = true});
      goals += drive.metrics.outcome == Outcome::kGoal ? 1 : 0;
      interventions += drive.metrics.interventions;
      scaled += yields_by_scaling(drive) ? 1 : 0;
      clearance = std::min(clearance, drive.metrics.min_clearance);
      share += replanned_share(drive) / kSeeds;
    }
    fmt::print("| `{}` | {} | {} | {:.2f} | {:.1f}% | {} | {:.2f} |\n", name, goals, interventions,
               clearance, 100.0 * share, scaled, trial.ms());
  }
}

void cone_against_mpc() {
  heading("cone: Figure 7",
          "Steps | Two layers, ms | Cycles with layer one | MPC alone, ms | Ratio");
  for (const char* steps : {"50", "100", "150"}) {
    const Trial layered("cone", "overtake", {{"cone.steps", steps}});
    const double ms = layered.ms();
    const double alone =
        Trial("cone", "overtake", {{"cone.steps", steps}, {"cone.always_replan", "true"}}).ms();
    fmt::print("| {} | {:.2f} | {:.1f}% | {:.2f} | {:.0f} |\n", steps, ms,
               100.0 * replanned_share(layered.drive({.draw = true})), alone, alone / ms);
  }

  constexpr int kFewSeeds = 5;
  heading("cone: Figure 8", "Scenario | Two layers, m | MPC alone, m");
  for (const char* name : {"overtake", "jaywalk", "merge"}) {
    fmt::print("| `{}` |", name);
    for (const bool alone : {false, true}) {
      Trial trial("cone", name, {{"cone.always_replan", word(alone)}});
      trial.scenario.tasks[0].end_time = 0.15 * trial.config.pilot.planning.cone.steps;
      double sum = 0.0;
      for (int seed = 0; seed < kFewSeeds; ++seed)
        sum += path_deviation(trial.drive({.seed = seed, .draw = true}));
      fmt::print(" {:.3f} |", sum / kFewSeeds);
    }
    fmt::print("\n");
  }
}

}  // namespace
}  // namespace wayfield

int main() try {
  wayfield::convex_scenarios();
  wayfield::convex_against_field();
  wayfield::convex_models();
  wayfield::cone_scenarios();
  wayfield::cone_against_mpc();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
