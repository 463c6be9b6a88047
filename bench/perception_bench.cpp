// Times each stage of perception. Usage: perception_bench [benchmark flags] [CLOUD...]
// With no cloud it takes simulated scans of a street.

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include "perception/voxels.hpp"
#include "street.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/cloud_file.hpp"
#include "wayfield/pilot/pilot.hpp"

namespace wayfield {
namespace {

std::vector<Cloud> clouds;

/// Runs `work` on the clouds in turn, so that none stays in the cache.
template <class Work>
void for_each_cloud(benchmark::State& state, Work&& work) {
  work(0);
  while (state.KeepRunningBatch(static_cast<std::int64_t>(clouds.size()))) {
    for (std::size_t i = 0; i < clouds.size(); ++i) work(i);
  }
}

std::vector<std::vector<Point>> obstacles_of_clouds() {
  std::vector<std::vector<Point>> result;
  GroundFilter filter;
  for (const Cloud& cloud : clouds) {
    const std::span points = filter.split(std::array{mounted(cloud)}).obstacles;
    result.emplace_back(points.begin(), points.end());
  }
  return result;
}

void voxels(benchmark::State& state) {
  VoxelFilter filter(0.05);
  for_each_cloud(state, [&](std::size_t i) { filter.thin(mounted(clouds[i])); });
}

void ground(benchmark::State& state) {
  GroundFilter filter;
  for_each_cloud(state, [&](std::size_t i) { filter.split(std::array{mounted(clouds[i])}); });
}

void cluster(benchmark::State& state) {
  const std::vector<std::vector<Point>> obstacles = obstacles_of_clouds();
  Clusterer clusterer;
  for_each_cloud(state, [&](std::size_t i) { clusterer.cluster(obstacles[i]); });
}

/// From a standing vehicle, among the first cloud's clusters.
void track(benchmark::State& state) {
  Clusterer clusterer;
  const std::span clusters = clusterer.cluster(obstacles_of_clouds().front());
  Tracker tracker;
  double time = 0.0;
  while (state.KeepRunning()) tracker.update(time += 0.1, {}, clusters);
}

/// Each cloud is held for ten cycles, so that tracks and plans carry over as they do on a drive.
void scan_to_command(benchmark::State& state) {
  Route route(std::array{Vec2{-10.0, 0.0}, Vec2{400.0, 0.0}}, {.edges = {-5.0, 5.0}});
  route.mapped = false;
  Pilot pilot({}, route);
  int cycle = 0;
  while (state.KeepRunningBatch(10 * static_cast<std::int64_t>(clouds.size()))) {
    for (std::size_t i = 0; i < 10 * clouds.size(); ++i) {
      pilot.step({0.1 * cycle++, {}, std::array{mounted(clouds[i / 10])}});
    }
  }
}

void simulated_scan(benchmark::State& state) {
  Lidar lidar({}, street_ground(), 1);
  const std::vector<Solid> solids = street_solids();
  while (state.KeepRunning()) lidar.scan({}, solids);
}

BENCHMARK(voxels);
BENCHMARK(ground);
BENCHMARK(cluster);
BENCHMARK(track);
BENCHMARK(scan_to_command);
BENCHMARK(simulated_scan);

}  // namespace
}  // namespace wayfield

int main(int argc, char** argv) {
  using wayfield::clouds;
  benchmark::SetDefaultTimeUnit(benchmark::kMillisecond);
  benchmark::Initialize(&argc, argv);
  try {
    for (int i = 1; i < argc; ++i) clouds.push_back(wayfield::read_cloud(argv[i]));
  } catch (const wayfield::InputError& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
  if (clouds.empty()) clouds.push_back(wayfield::street_scan(64, 2000));
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}
