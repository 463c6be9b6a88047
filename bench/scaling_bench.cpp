// Prints how time and memory grow with ten times the points, obstacles, horizon, route and map.

#include <functional>

#include "base/stopwatch.hpp"
#include "heap.hpp"
#include "localization/towns.hpp"
#include "street.hpp"
#include "trial.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

constexpr int kRounds = 5;
constexpr int kCycles = 40;

struct Cost {
  double setup_ms = kInfinity;
  double cycle_ms = kInfinity;
  double megabytes = 0.0;
};

/// `make` returns the work of cycle `k`, which owns all that it needs.
template <class Make>
Cost cost_of(Make make) {
  const std::size_t before = heap_in_use();
  Stopwatch stopwatch;
  auto cycle = make();
  const double setup_ms = stopwatch.lap_ms();
  cycle(0);
  stopwatch.lap_ms();
  for (int k = 1; k <= kCycles; ++k) cycle(k);
  return {setup_ms, stopwatch.lap_ms() / kCycles, 1e-6 * (heap_in_use() - before)};
}

/// `measure` takes the factor, 1 or 10. The two take turns, and the least time of each counts.
void compare(const char* what, const char* sizes, const std::function<Cost(int)>& measure) {
  std::array<Cost, 2> least;
  for (int round = 0; round < 2 * kRounds; ++round) {
    const Cost cost = measure(round % 2 == 0 ? 1 : 10);
    Cost& kept = least[round % 2];
    kept = {std::min(kept.setup_ms, cost.setup_ms), std::min(kept.cycle_ms, cost.cycle_ms),
            cost.megabytes};
  }
  fmt::print("| {} | {} |", what, sizes);
  for (const auto part : {&Cost::cycle_ms, &Cost::setup_ms, &Cost::megabytes})
    fmt::print(" {:.3g} to {:.3g} ({:.1f}×) |", least[0].*part, least[1].*part,
               least[1].*part / least[0].*part);
  fmt::print("\n");
}

/// A winding road of three lanes, with cars that drive along it, a third of them in each lane.
Cost cost_of_driving(const PilotConfig& config, double length, int cars) {
  constexpr double kSpeed = 10.0;
  constexpr double kLaneWidth = 3.5;
  return cost_of([&] {
    Polyline points;
    for (int i = 0; 25.0 * i <= length; ++i) points.push_back({25.0 * i, 20.0 * std::sin(0.2 * i)});
    const Route route(points, RoadSection::with_lanes(3, kLaneWidth));
    const LinePoint start = route.line.at(120.0);
    return [&, line = route.line, pilot = Pilot(config, route), objects = std::vector<Object>(cars),
            state = VehicleState{start.position, start.heading, kSpeed}](int k) mutable {
      for (int i = 0; i < cars; ++i) {
        const double ahead = 300.0 * (i + 0.5) / cars - 100.0;
        const bool in_the_way = i % 3 == 0 && std::abs(ahead) < 20.0;
        const LinePoint foot =
            line.at(120.0 + ahead + (in_the_way ? 250.0 : 0.0) + 0.1 * k * kSpeed);
        objects[i] = {i,
                      ObjectKind::kVehicle,
                      {foot.beside(kLaneWidth * (i % 3)), foot.heading},
                      ConvexPolygon::rectangle(4.5, 1.8),
                      kSpeed * foot.tangent};
      }
      const Decision& decision = pilot.step({.time = 0.1 * k, .state = state, .objects = objects});
      state = obey(config.vehicle, state, decision.command, 0.1);
    };
  });
}

void compare_points() {
  const std::array clouds{street_scan(64, 2000), street_scan(256, 5000)};
  const std::string sizes =
      fmt::format("{} to {}", clouds[0].points.size(), clouds[1].points.size());
  compare("Points, in perception", sizes.c_str(), [&](int factor) {
    return cost_of([&] {
      return [views = std::array{mounted(clouds[factor / 10])},
              perception = Perception({}, {})](int k) mutable {
        perception.update({0.1 * k, {}, views});
      };
    });
  });
}

void compare_planning() {
  compare("Vehicles, under `auto`", "10 to 100",
          [](int factor) { return cost_of_driving({}, 1000.0, 10 * factor); });
  compare("Steps of `field`'s MPC", "15 to 150", [](int factor) {
    PilotConfig config;
    config.planning.kind = PlannerKind::kField;
    config.planning.field = {
        .steps = 15 * factor, .control_steps = 15 * factor, .step = 0.3 / factor};
    return cost_of_driving(config, 1000.0, 10);
  });
  compare("Route, under `auto`", "10 to 100 km",
          [](int factor) { return cost_of_driving({}, 10000.0 * factor, 10); });
}

/// The larger map is ten copies of the town, side by side.
void compare_maps() {
  testing::World world(testing::town(1));
  std::array maps{world.map({-60.0, 100.0}), Cloud{}};
  maps[1].origin = maps[0].origin;
  for (int copy = 0; copy < 10; ++copy) {
    for (const Point& point : maps[0].points)
      maps[1].points.push_back({point.x, point.y + 200.0F * copy, point.z});
  }
  const std::array scan = world.scan({{10.0, 0.0}});
  const Pose3 guess = world.truth({{10.3, 0.2}, 0.01});
  const std::string sizes = fmt::format("{} to {}", maps[0].points.size(), maps[1].points.size());
  compare("Points of NDT's map", sizes.c_str(), [&](int factor) {
    return cost_of([&] {
      return [&, localizer = Localizer(maps[factor / 10])](int /*k*/) mutable {
        if (!localizer.align(scan, guess).converged) throw std::runtime_error("no match");
      };
    });
  });
}

}  // namespace
}  // namespace wayfield

int main() {
  using namespace wayfield;
  heading("Ten times as much", "Of | Size | A cycle, ms | Setting up, ms | Heap, MB");
  compare_points();
  compare_planning();
  compare_maps();
}
