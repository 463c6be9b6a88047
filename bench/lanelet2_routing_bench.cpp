// Routes on a Lanelet2 map, to be compared with the lanelet2 package.
// Usage: lanelet2_routing_bench MAP < PAIRS   Reads two lanelet ids a line, and prints a line with
// the ids along the route from the first to the second; an empty one if there is none.

#include <iostream>

#include "io/maps/lane_route.hpp"
#include "io/maps/map_file.hpp"
#include "road/lane_search.hpp"

int main(int argc, char** argv) try {
  using namespace wayfield;
  const routes::LaneMapFile file = routes::read_lanelet2(argc > 1 ? argv[1] : "");
  const LaneMap map(file.lanelets);
  for (RouteOptions options; std::cin >> options.start >> options.goal; std::cout << '\n') {
    const auto request = routes::request_on_lanelets(map, file.projection, options, {});
    if (!request) continue;
    const LanePath path = search_lanes(map, *request);
    for (std::size_t i = path.start_step; path.arrival && i <= path.arrival->step; ++i) {
      std::cout << map[path.steps[i].lanelet].id << ' ';
    }
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
