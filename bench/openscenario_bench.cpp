// Prints what the player makes of a scenario with a passive ego vehicle, or the lanes of a road
// file, for evaluate_openscenario.py and evaluate_opendrive.py to hold against other programs.

#include <fmt/core.h>

#include "io/opendrive/map_file.hpp"
#include "io/openscenario/scenario.hpp"
#include "io/openscenario/story/play.hpp"

namespace {

using namespace wayfield;

void print_entities(const openscenario::RunAddress& address) {
  constexpr double kLongest = 1000.0;  // s
  const auto source = openscenario::read_source(address);
  fmt::print("t,entity,x,y,heading,speed\n");
  for (openscenario::Play play(*source); play.stage().time < kLongest;
       play.step(openscenario::Play::kStep)) {
    for (const openscenario::Entity& entity : play.stage().entities) {
      if (!entity.present) continue;
      fmt::print("{:.2f},{},{:.4f},{:.4f},{:.4f},{:.4f}\n", play.stage().time, entity.name,
                 entity.pose.position.x, entity.pose.position.y, entity.pose.yaw, entity.speed);
    }
    if (play.is_over()) break;
  }
}

void print_lanes(const char* path) {
  fmt::print("lanelet,junction,x,y\n");
  for (const Lanelet& lanelet : opendrive::read_map(path).lanelets) {
    for (std::size_t i = 0; lanelet.for_cars && i < lanelet.left.size(); ++i) {
      const Vec2 middle = mix(lanelet.left[i], lanelet.right[i], 0.5);
      fmt::print("{},{},{:.4f},{:.4f}\n", lanelet.name, lanelet.junction, middle.x, middle.y);
    }
  }
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 2) throw InputError("usage: openscenario_bench FILE.xosc | FILE.xodr");
  if (const auto address = openscenario::RunAddress::of(arguments[1])) {
    print_entities(*address);
  } else {
    print_lanes(arguments[1]);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
