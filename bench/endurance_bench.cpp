// Drives each planner for a simulated hour among traffic that keeps being renewed, and prints the
// heap that is in use after the first minute and at the end.

#include "heap.hpp"
#include "trial.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield {
namespace {

constexpr int kCyclesAMinute = 600;

/// A winding road of two lanes, longer than an hour's drive.
Route long_road() {
  Polyline points;
  for (int i = 0; i < 1800; ++i) points.push_back({25.0 * i, 20.0 * std::sin(0.2 * i)});
  return {points, RoadSection::with_lanes(2, 3.5)};
}

/// Slow cars every 300 m in the right lane. Those nearby are reported, each under its own id.
std::array<Object, 2> traffic_near(const ReferenceLine& line, double s, double time) {
  constexpr double kSpacing = 300.0;
  constexpr double kSpeed = 5.0;
  std::array<Object, 2> cars;
  int id = static_cast<int>((s - kSpeed * time) / kSpacing);
  for (Object& car : cars) {
    const LinePoint foot = line.at(kSpacing * id + 100.0 + kSpeed * time);
    car = {.id = id++,
           .kind = ObjectKind::kVehicle,
           .pose = {foot.position, foot.heading},
           .shape = ConvexPolygon::rectangle(4.5, 1.8),
           .velocity = kSpeed * foot.tangent};
  }
  return cars;
}

void endure(const Route& route, PlannerKind kind) {
  PilotConfig config;
  config.planning.kind = kind;
  Pilot pilot(config, route);
  VehicleState state{route.line.at(5.0).position, route.line.at(5.0).heading};
  double s = 5.0;
  std::size_t early = 0;
  for (int k = 0; k < 60 * kCyclesAMinute; ++k) {
    if (k == kCyclesAMinute) early = heap_in_use();
    s = route.line.project(state.position, s).s;
    const std::array cars = traffic_near(route.line, s, 0.1 * k);
    const Decision& decision = pilot.step({.time = 0.1 * k, .state = state, .objects = cars});
    state = obey(config.vehicle, state, decision.command, 0.1);
  }
  const std::size_t late = heap_in_use();
  fmt::print("| `{}` | {:.1f} | {} | {} |\n", config.planning.name(), s / 1000.0, early, late);
}

}  // namespace
}  // namespace wayfield

int main() {
  using namespace wayfield;
  heading("A simulated hour", "Planner | km | Heap after a minute, bytes | After an hour");
  const Route route = long_road();
  for (std::size_t kind = 0; kind < kPlannerNames.size(); ++kind)
    endure(route, static_cast<PlannerKind>(kind));
}
