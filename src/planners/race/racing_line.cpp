#include "planners/race/racing_line.hpp"

#include "geometry/polyline.hpp"
#include "planners/race/least_time.hpp"

namespace wayfield::race {
namespace {

constexpr double kGateSpacing = 0.8;  // Of the vehicle's length.
constexpr double kInnermost = 0.85;   // Of a bend's radius. Further in, the gates would cross.
constexpr double kSlowest = 0.1;      // m/s

Gate gate_at(const Route& route, double s, double spacing, double inset, double top_speed) {
  const LinePoint foot = route.line.at(s);
  Interval room;
  for (const double share : {-0.5, -0.25, 0.0, 0.25, 0.5})
    room = room.intersection(route.edges_at(s + share * spacing).grown(-inset));
  for (const double way : {-spacing, spacing}) {
    const double bend = (route.line.at(s + way).heading - foot.heading) / way;
    if (bend > 0.0) room.high = std::min(room.high, kInnermost / bend);
    if (bend < 0.0) room.low = std::max(room.low, kInnermost / bend);
  }
  // Oncoming lanes are no part of a race track.
  for (const Lane& lane : route.section_at(s).lanes()) {
    const double near = std::abs(lane.centre) - 0.5 * lane.width - inset;
    if (lane.oncoming && lane.centre > 0.0) room.high = std::min(room.high, near);
    if (lane.oncoming && lane.centre < 0.0) room.low = std::max(room.low, -near);
  }
  if (room.empty()) room = {room.middle(), room.middle()};
  return {{foot.position, foot.tangent},
          room,
          std::max(std::min(top_speed, route.section_at(s).speed_limit), kSlowest)};
}

}  // namespace

RacingLine::RacingLine(const Route& route, const Vehicle& vehicle, const Traction& traction,
                       double top_speed, double margin)
    : route_length_(route.line.length()) {
  const int count = std::max(static_cast<int>(route_length_ / (kGateSpacing * vehicle.length)), 8);
  const double spacing = route_length_ / count;
  // What lies further ahead than this does not move the line.
  const double reach =
      std::max(1.5 * square(top_speed) / traction.braking(), 45.0 * vehicle.length);
  const int foresight = std::min(static_cast<int>(reach / spacing), 300);
  // A lap is entered from the one before, and left for the next.
  const int spare = route.line.is_closed() ? foresight : 0;
  std::vector<Gate> gates;
  for (int i = -spare; i <= count + 2 * spare; ++i)
    gates.push_back(gate_at(route, i * spacing, spacing, 0.5 * vehicle.width + margin, top_speed));
  const std::vector<double> found = least_time_offsets(gates, vehicle, traction, foresight);

  Polyline points;
  const int blend = std::min(spare, count);
  for (int i = 0; i <= count; ++i) {
    double offset = found[spare + i];
    if (i < blend) offset = mix(found[spare + count + i], offset, ease(1.0 * i / blend));
    const Gate& gate = gates[spare + i];
    points.push_back(gate.frame.to_world({0.0, offset}));
    rooms_.push_back({gate.room.low - offset, gate.room.high - offset});
  }
  line_ = spare > 0 ? ReferenceLine::closed(points) : ReferenceLine(points);
  arcs_ = arc_lengths(points);
  const double stretch = line_.length() / arcs_.back();
  for (int i = 0; i <= count; ++i) {
    arcs_[i] *= stretch;
    const double square_on = dot(line_.at(arcs_[i]).tangent, gates[spare + i].frame.axis);
    rooms_[i] = {std::min(square_on * rooms_[i].low, 0.0),
                 std::max(square_on * rooms_[i].high, 0.0)};
  }
}

RacingLine::Side RacingLine::beside(double s) const {
  const double lap_s = line_.in_first_lap(s);
  const Between place = locate(arcs_, lap_s);
  const Interval a = rooms_[place.index];
  const Interval b = rooms_[place.index + 1];
  const double beyond = lap_s - place.of(arcs_);
  return {route_length_ * ((s - lap_s) / line_.length() +
                           (place.index + place.share) / (arcs_.size() - 1.0)) +
              beyond,
          {mix(a.low, b.low, place.share), mix(a.high, b.high, place.share)}};
}

double RacingLine::s_at(double route_s) const {
  const double laps = line_.is_closed() ? std::floor(route_s / route_length_) : 0.0;
  const double share = std::clamp(route_s / route_length_ - laps, 0.0, 1.0);
  return laps * line_.length() + arcs_[std::lround(share * (arcs_.size() - 1.0))];
}

}  // namespace wayfield::race
