// Drives `auto` on lidar behind cars that brake, past oncoming cars that are partly in its lane,
// and past vans that hide someone. Prints a table, and fails if it touches a car.

#include "sim/lidar_scenes.hpp"
#include "trial.hpp"

namespace wayfield {
namespace {

using testing::drive;

struct Tally {
  int drives = 0;
  int contacts = 0;
  int goals = 0;
  double least_gap = kInfinity;

  void add(const Run& run) {
    ++drives;
    contacts += run.metrics.outcome == Outcome::kCollision ? 1 : 0;
    goals += run.metrics.outcome == Outcome::kGoal ? 1 : 0;
    least_gap = std::min(least_gap, run.metrics.min_clearance);
  }

  /// Returns the contacts.
  int print(std::string_view name) const {
    fmt::print("| {} | {} | {} | {} | {:.2f} |\n", name, drives, contacts, goals, least_gap);
    return contacts;
  }
};

/// From 20 to 130 km/h, with braking of up to `grip`.
Tally follow(double grip, int stride, const std::vector<std::string>& settings) {
  Tally tally;
  for (int kmh = 20; kmh <= 130; kmh += stride) {
    for (const double share : {0.2, 0.35, 0.55, 0.8, 1.0}) {
      const double speed = kmh / 3.6;
      const Scenario scenario = testing::braking_lead(speed, 4.0 + 1.5 * speed, 12.0, share * grip);
      tally.add(drive(scenario, settings, {.seed = tally.drives}));
    }
  }
  return tally;
}

Tally meet() {
  Tally tally;
  for (const double kmh : {20.0, 30.0, 40.0, 50.0, 60.0}) {
    for (const double offset : {1.25, 1.4, 1.6}) {
      for (const double its_kmh : {25.0, 50.0}) {
        tally.add(drive(testing::intruding_oncomer(kmh / 3.6, its_kmh / 3.6, offset), {},
                        {.seed = tally.drives}));
      }
    }
  }
  return tally;
}

Tally pass_van(double pace, const std::vector<std::string>& settings) {
  Tally tally;
  for (const double kmh : {20.0, 30.0, 40.0, 50.0, 60.0}) {
    for (const double offset : {-3.2, -2.9, -2.6, 2.8}) {
      tally.add(drive(testing::runner_behind_van(kmh / 3.6, pace, offset), settings,
                      {.seed = tally.drives}));
    }
  }
  return tally;
}

int run_all() {
  heading("Encounters on lidar", "Kind | Drives | Contacts | At the goal | Least gap, m");
  const double grip = Vehicle{}.grip;
  int contacts = follow(grip, 10, {}).print("The car ahead brakes");
  contacts += follow(grip, 22, {"auto.time_gap=0"}).print("With `auto.time_gap=0`");
  contacts += follow(0.5 * grip, 22, {fmt::format("vehicle.grip={}", 0.5 * grip)})
                  .print("With half the `vehicle.grip`");
  contacts += meet().print("Oncoming, partly in our lane");
  for (const double pace : {1.4, 2.2}) {
    pass_van(pace, {}).print(fmt::format("From behind a van at {} m/s", pace));
    pass_van(pace, {"rules.blind_corner_speed=100"}).print("With the rule off");
  }
  return contacts == 0 ? 0 : 1;
}

}  // namespace
}  // namespace wayfield

int main() { return wayfield::run_all(); }
