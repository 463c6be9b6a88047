// Prints the spread of `auto`'s cycle times over whole scenarios. Usage: tail_bench FILE...
//
// Drives repeat exactly. So the slowest are driven again, and each cycle counts with its least
// time: what is left is the planner's own work, and not the machine's interruptions.

#include <numeric>

#include "trial.hpp"

namespace wayfield {
namespace {

constexpr int kConfirmations = 3;

struct Timed {
  std::string file;
  std::vector<double> ms;
  int drives = 0;

  double worst() const { return ms.empty() ? 0.0 : std::ranges::max(ms); }

  void drive(const char* predict) {
    const std::vector<Cycle> cycles =
        Trial("auto", file.c_str(), {{"predict", predict}}).drive().cycles;
    ms.resize(cycles.size() - 1, kInfinity);
    for (std::size_t i = 0; i < ms.size(); ++i) ms[i] = std::min(ms[i], cycles[i].ms.total);
    ++drives;
  }
};

void print_row(std::span<char*> files, const char* predict) {
  std::vector<Timed> runs;
  for (const char* file : files) runs.emplace_back(Timed{file}).drive(predict);
  const auto slowest = [&] { return std::ranges::max_element(runs, {}, &Timed::worst); };
  while (slowest()->drives < kConfirmations) slowest()->drive(predict);

  std::vector<double> ms;
  for (const Timed& run : runs) ms.insert(ms.end(), run.ms.begin(), run.ms.end());
  std::ranges::sort(ms);
  const auto at = [&](double share) {
    return ms[static_cast<std::size_t>(share * (ms.size() - 1))];
  };
  const std::vector<double>& worst = slowest()->ms;
  fmt::print("| `{}` | {} | {:.2f} | {:.2f} | {:.1f} | {:.1f} | {:.1f} | {}, cycle {} |\n", predict,
             ms.size(), std::reduce(ms.begin(), ms.end()) / ms.size(), at(0.5), at(0.99), at(0.999),
             at(1.0), std::filesystem::path(slowest()->file).stem().string(),
             std::ranges::max_element(worst) - worst.begin());
}

}  // namespace
}  // namespace wayfield

int main(int argc, char** argv) {
  using namespace wayfield;
  if (argc < 2) {
    fmt::print(stderr, "usage: tail_bench FILE...\n");
    return 2;
  }
  heading("Cycles of `auto`, ms", "Predicts | Cycles | Mean | Median | 99% | 99.9% | Worst | In");
  for (const char* predict : {"recorded", "lane"})
    print_row(std::span(argv + 1, argv + argc), predict);
}
