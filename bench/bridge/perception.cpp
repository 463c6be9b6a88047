// The stages of perception and the whole cycle on one KITTI scan, for compare_perception.py.

#include "wayfield/pilot/pilot.hpp"

namespace wayfield {
namespace {

/// `points` has x, y, z and an intensity for each.
std::array<CloudView, 1> mounted(const float* points, int count) {
  constexpr double kSensorHeight = 1.73;
  return {CloudView{
      points, static_cast<std::size_t>(count), 4 * sizeof(float), {{0, 0, kSensorHeight}}}};
}

Route straight_ahead() {
  Route route(std::array{Vec2{-10.0, 0.0}, Vec2{400.0, 0.0}}, {.edges = {-5.0, 5.0}});
  route.mapped = false;
  return route;
}

}  // namespace

extern "C" void remove_ground(const float* points, int count) {
  static GroundFilter filter;
  filter.split(mounted(points, count));
}

/// One cycle of a standing vehicle that is about to drive off. Returns its stages' times.
extern "C" const StageTimes* scan_to_command(const float* points, int count) {
  static Pilot pilot({}, straight_ahead());
  static int cycle = 0;
  return &pilot.step({0.1 * cycle++, {}, mounted(points, count)}).ms;
}

}  // namespace wayfield
