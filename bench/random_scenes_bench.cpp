// Drives seeded random scenes with random faults under `auto`, on all cores, and judges them with
// hindsight.
//
//   random_scenes_bench [COUNT [FIRST_SEED [KEY=VALUE...]]]
//   random_scenes_bench --print SEED > scene.yaml      for `wayfield drive scene.yaml --seed SEED`

#include <atomic>
#include <future>
#include <map>
#include <mutex>
#include <thread>

#include "../tests/sim/hindsight.hpp"
#include "../tests/sim/random_scene.hpp"
#include "trial.hpp"

namespace wayfield {
namespace {

struct Tally {
  int passable = 0;
  int passed = 0;
  int bad_commands = 0;
  int avoidable = 0;
  int avoidable_within_jerk = 0;
  int avoidable_exits = 0;
  std::map<Outcome, int> outcomes;
  std::mutex lock;
};

void drive_scene(int seed, std::span<const Assignment> settings, Tally& tally) {
  const testing::RandomScene scene(seed);
  const Scenario scenario = parse_scenario(scene.yaml(), fmt::format("seed {}", seed));
  const testing::Hindsight result =
      testing::drive_with_hindsight(scenario, configure(scenario, settings), seed);
  const Outcome outcome = result.metrics.outcome;
  const std::scoped_lock lock(tally.lock);
  ++tally.outcomes[outcome];
  tally.passable += scene.passable() ? 1 : 0;
  tally.passed += scene.passable() && outcome == Outcome::kGoal ? 1 : 0;
  tally.bad_commands += result.bad_commands;
  tally.avoidable += result.avoidable ? 1 : 0;
  tally.avoidable_within_jerk += result.avoidable_within_jerk ? 1 : 0;
  tally.avoidable_exits += result.avoidable_exit ? 1 : 0;
  if (outcome == (scene.passable() ? Outcome::kGoal : Outcome::kBlocked) &&
      result.bad_commands == 0)
    return;
  fmt::print(stderr, "seed {}: {} at {:.1f} s", seed, name_of(outcome), result.metrics.duration);
  if (const auto& collision = result.metrics.collision)
    fmt::print(stderr, " with actor {}", collision->actor_id);
  if (result.visible_at) fmt::print(stderr, ", a hazard from {:.1f} s", *result.visible_at);
  fmt::print(stderr, "{}{}{}\n", result.avoidable || result.avoidable_exit ? ", AVOIDABLE" : "",
             result.avoidable_within_jerk ? " within the jerk limit" : "",
             result.bad_commands > 0 ? ", BAD COMMANDS" : "");
}

int run(const std::vector<std::string>& words) {
  if (words.size() == 2 && words[0] == "--print") {
    fmt::print("{}", testing::RandomScene(std::stoi(words[1])).yaml());
    return 0;
  }
  const int count = words.empty() ? 10000 : std::stoi(words[0]);
  const int first = words.size() < 2 ? 0 : std::stoi(words[1]);
  std::vector<Assignment> settings;
  for (std::size_t i = 2; i < words.size(); ++i) {
    const std::size_t equals = words[i].find('=');
    settings.push_back({words[i].substr(0, equals), words[i].substr(equals + 1), "argument"});
  }
  Tally tally;
  std::atomic<int> next = first;
  const auto work = [&] {
    for (int seed = next++; seed < first + count; seed = next++) drive_scene(seed, settings, tally);
  };
  std::vector<std::future<void>> jobs(std::max(std::thread::hardware_concurrency(), 1U));
  for (std::future<void>& job : jobs) job = std::async(std::launch::async, work);
  for (std::future<void>& job : jobs) job.get();

  heading("Random scenes",
          "Scenes | Bad commands | Collisions | Avoidable | Within the jerk limit | "
          "Off the road | Avoidable | Passable | At the goal");
  fmt::print("| {} | {} | {} | {} | {} | {} | {} | {} | {} ({:.1f}%) |\n", count,
             tally.bad_commands, tally.outcomes[Outcome::kCollision], tally.avoidable,
             tally.avoidable_within_jerk, tally.outcomes[Outcome::kOffRoad], tally.avoidable_exits,
             tally.passable, tally.passed, 100.0 * tally.passed / tally.passable);
  return 0;
}

}  // namespace
}  // namespace wayfield

int main(int argc, char** argv) { return wayfield::run({argv + 1, argv + argc}); }
