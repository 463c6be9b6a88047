// Drives seeded everyday scenes under `auto`, and counts those with nothing to complain of.
//
//   everyday_bench [COUNT [FIRST_SEED]]
//   everyday_bench --print SEED > scene.yaml      without the limits that change along the road

#include "../tests/sim/everyday_scene.hpp"
#include "../tests/sim/everyday_verdict.hpp"
#include "sim/comfort.hpp"
#include "trial.hpp"

namespace wayfield {
namespace {

using testing::EverydayScene;

struct KindTally {
  int drives = 0;
  int clean = 0;
  double minutes = 0.0;
  ComfortPeaks worst;
};

int run(const std::vector<std::string>& words) {
  if (words.size() == 2 && words[0] == "--print") {
    fmt::print("{}", EverydayScene(std::stoi(words[1])).yaml());
    return 0;
  }
  const int count = words.empty() ? 1000 : std::stoi(words[0]);
  const int first = words.size() < 2 ? 0 : std::stoi(words[1]);
  std::array<KindTally, EverydayScene::kKindCount> tallies;
  for (int seed = first; seed < first + count; ++seed) {
    const EverydayScene scene(seed);
    const Scenario scenario = scene.scenario();
    const Run run = simulate(scenario, configure(scenario, {}));
    const std::string complaints = testing::complaints_of(run.metrics);
    KindTally& tally = tallies[scene.kind()];
    tally = {tally.drives + 1, tally.clean + (complaints.empty() ? 1 : 0),
             tally.minutes + run.metrics.duration / 60.0,
             worst_of(tally.worst, run.metrics.comfort)};
    if (complaints.empty()) continue;
    fmt::print(stderr, "seed {}, {}, {}:{}\n", seed, EverydayScene::kKindNames[scene.kind()],
               run.vehicle, complaints);
  }
  heading("Everyday drives",
          "Kind | Drives | Minutes | Without complaint | Worst acceleration | Braking | Lateral | "
          "Jerk along");
  for (int kind = 0; kind < EverydayScene::kKindCount; ++kind) {
    const auto& [drives, clean, minutes, worst] = tallies[kind];
    fmt::print("| {} | {} | {:.0f} | {} | {:.1f} | {:.1f} | {:.1f} | {:.1f} |\n",
               EverydayScene::kKindNames[kind], drives, minutes, clean, worst.accel, worst.brake,
               worst.lateral, worst.jerk_along);
  }
  return 0;
}

}  // namespace
}  // namespace wayfield

int main(int argc, char** argv) { return wayfield::run({argv + 1, argv + argc}); }
