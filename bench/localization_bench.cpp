// Matches scans to maps, for bench/*_localization.py. Usage: localization_bench < JOBS
// A job is a map's file and a scan's, in quotes, and a guess as three rows of four. Its answer is
// a line: the pose likewise, whether it converged, the CPU milliseconds of the match and of
// preparing the map, and the prepared map's megabytes.

#include <fmt/core.h>
#include <malloc.h>

#include <ctime>
#include <iomanip>
#include <iostream>
#include <optional>

#include "wayfield/base/error.hpp"
#include "wayfield/io/cloud_file.hpp"
#include "wayfield/localization/localizer.hpp"

namespace wayfield {
namespace {

constexpr std::array kRowsOfPose{&Vec3::x, &Vec3::y, &Vec3::z};

double cpu_ms() { return 1e3 * std::clock() / CLOCKS_PER_SEC; }
double heap_megabytes() { return 1e-6 * (mallinfo2().uordblks + mallinfo2().hblkhd); }

void answer_jobs() {
  std::optional<Localizer> localizer;
  std::string prepared;
  double map_ms = 0.0;
  double megabytes = 0.0;
  for (std::string map, scan; std::cin >> std::quoted(map) >> std::quoted(scan);) {
    Pose3 pose;
    for (const auto row : kRowsOfPose) {
      std::cin >> pose.axes[0].*row >> pose.axes[1].*row >> pose.axes[2].*row >> pose.position.*row;
    }
    if (map != prepared) {
      const Cloud cloud = read_cloud(map);
      prepared = map;
      localizer.reset();
      const double heap = heap_megabytes();
      const double start = cpu_ms();
      localizer.emplace(cloud);
      map_ms = cpu_ms() - start;
      megabytes = heap_megabytes() - heap;
    }
    const Cloud cloud = read_scan(scan);
    const double start = cpu_ms();
    const Fix& fix = localizer->align(std::array{cloud.view({})}, pose);
    const double ms = cpu_ms() - start;
    pose = fix.map_from_vehicle;
    for (const auto row : kRowsOfPose) {
      fmt::print("{} {} {} {} ", pose.axes[0].*row, pose.axes[1].*row, pose.axes[2].*row,
                 pose.position.*row);
    }
    fmt::print("{:d} {} {} {}\n", fix.converged, ms, map_ms, megabytes);
  }
}

}  // namespace
}  // namespace wayfield

int main() {
  try {
    wayfield::answer_jobs();
  } catch (const wayfield::InputError& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
  return 0;
}
