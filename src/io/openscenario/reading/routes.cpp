#include "io/openscenario/reading/places.hpp"

namespace wayfield::openscenario {

std::function<Itinerary(const Stage&)> read_route(const Node& node, Context& context) {
  return context.read_entry(node, "Route", [&](const Node& route) {
    const std::size_t referred = context.referred.size();
    std::vector<std::pair<Node, Position>> waypoints;
    for (const Node& waypoint : route.children("Waypoint")) {
      waypoint.pick("routeStrategy", {"shortest"}, 0);
      waypoint.spend(context.stage().roads.network().roads.size());
      waypoints.emplace_back(waypoint, read_position(waypoint.child("Position"), context));
    }
    if (waypoints.size() < 2) throw route.error("<Route> needs two waypoints");
    if (route.flag("closed")) waypoints.push_back(waypoints.front());
    return context.folded<Itinerary>(referred, [waypoints](const Stage& stage) {
      Itinerary whole;
      std::optional<RoadPlace> last;
      for (const auto& [waypoint, position] : waypoints) {
        RoadPlace place = place_of(position(stage), stage, waypoint);
        const opendrive::RoadLane& lane = stage.roads.network().lane(place.way.lane);
        if (!lane.is_driven(place.way.forward)) place.way.forward = !place.way.forward;
        if (last) {
          const Itinerary part = stage.roads.itinerary(*last, place);
          if (part.empty()) throw waypoint.error("no road leads here from the waypoint before");
          whole.insert(whole.end(), part.begin(), part.end());
        }
        last = place;
      }
      return whole;
    });
  });
}

}  // namespace wayfield::openscenario
