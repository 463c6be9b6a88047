// Scores the predictors that cannot see the future on the recorded tracks of CommonRoad files.
// Usage: prediction_bench [WEIGHTS.safetensors] FILE...
// Prints a line of comma-separated figures for each predictor.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <vector>

#include "io/file.hpp"
#include "sim/traffic.hpp"
#include "wayfield/io/commonroad.hpp"
#include "wayfield/prediction/predictor.hpp"

namespace wayfield {
namespace {

constexpr int kSeconds = 3;

struct Score {
  PredictorKind kind;
  int count = 0;
  std::array<double, kSeconds> error{};
  double sideways = 0.0;  ///< At the last second.
  std::size_t objects = 0;
  double ms = 0.0;

  void add(const Forecast& forecast, const Forecast& truth) {
    if (!truth.present.contains(0.0) || !truth.present.contains(kSeconds)) return;
    ++count;
    Vec2 miss;
    for (int i = 0; i < kSeconds; ++i) {
      miss = forecast.frame_at(i + 1).origin - truth.frame_at(i + 1).origin;
      error[i] += norm(miss);
    }
    sideways += std::abs(cross(truth.frame_at(kSeconds).axis, miss));
  }
};

void score_scenario(const Scenario& scenario, const LstmConfig& lstm, Score& score) {
  const Route& route = scenario.tasks[0].route;
  Predictor predictor(score.kind, route.map, lstm);
  Predictor recording(PredictorKind::kRecorded, nullptr);
  Traffic traffic(scenario.actors, route.line, 0.0, {});
  for (int cycle = 0; cycle < 150; ++cycle) {
    const double now = 0.1 * cycle;
    const bool scored = cycle % 10 == 5;
    if (!scored && score.kind != PredictorKind::kLstm) continue;
    traffic.advance_to(now, {});
    const std::span<const Object> all = traffic.objects(kInfinity, true, {});
    std::vector<Object> objects(all.begin(), all.end());
    std::erase_if(objects, [&](const Object& object) {
      return !object.future.empty() && object.future[0].time > now + 1e-6;
    });

    std::span<const Forecast> forecasts = predictor.predict(now, objects, route, 0.0);
    if (!scored) continue;
    double least = kInfinity;
    for (int repeat = 0; repeat < 3; ++repeat) {
      const std::clock_t start = std::clock();
      forecasts = predictor.predict(now, objects, route, 0.0);
      least = std::min(least, 1e3 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    }
    score.ms += least;
    score.objects += forecasts.size();
    const std::span<const Forecast> truths = recording.predict(now, objects, route, 0.0);
    for (std::size_t i = 0; i < forecasts.size(); ++i) {
      const Object& object = *std::ranges::find(objects, forecasts[i].id, &Object::id);
      if (norm(object.velocity) > 0.1) score.add(forecasts[i], truths[i]);
    }
  }
}

}  // namespace
}  // namespace wayfield

int main(int argc, char** argv) try {
  using namespace wayfield;
  std::array scores{Score{PredictorKind::kConstant}, Score{PredictorKind::kLane},
                    Score{PredictorKind::kLstm}};
  LstmConfig lstm;
  for (const std::string_view path : std::span(argv + 1, argc - 1)) {
    if (path.ends_with(".safetensors")) {
      lstm.network = parse_lstm_weights(read_bytes(path));
      continue;
    }
    const Scenario scenario = read_commonroad(path);
    for (Score& score : scores) score_scenario(scenario, lstm, score);
  }
  for (const Score& score : scores) {
    fmt::print("{},{}", kPredictorNames[static_cast<int>(score.kind)], score.count);
    for (const double sum : {score.error[0], score.error[1], score.error[2], score.sideways})
      fmt::print(",{:.2f}", sum / score.count);
    fmt::print(",{:.3f}\n", 40.0 * score.ms / score.objects);
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
