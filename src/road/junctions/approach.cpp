#include "road/junctions/approach.hpp"

#include <algorithm>

#include "road/lane_row.hpp"

namespace wayfield {
namespace {

constexpr double kLongestApproach = 80.0;  // m
constexpr double kJunctionMouth = 15.0;    // m from where a junction begins to its first zone
constexpr double kLineInZone = 2.0;        // m. A line may be drawn this far into its zone.

std::optional<double> last_before(const std::vector<double>& lines, double s) {
  std::optional<double> last;
  for (const double line : lines) {
    if (line <= s + kLineInZone) last = std::max(last.value_or(line), line);
  }
  return last ? std::optional(std::min(*last, s)) : last;
}

}  // namespace

Approach::Approach(const LaneMap& map, int lanelet) : map_(map), pieces_{{lanelet, 0.0}} {
  while (pieces_.back().start > -kLongestApproach && pieces_.size() < kMostLinkedLanes) {
    const Piece last = pieces_.back();
    const std::span<const int> before = map.predecessors(last.lanelet);
    if (before.size() != 1 || before[0] == lanelet ||
        map[last.lanelet].junction != map[lanelet].junction)
      break;
    pieces_.push_back({before[0], last.start - map.length(before[0])});
  }
  for (const auto [index, start] : pieces_) {
    for (const Conflict& conflict : map.conflicts(index))
      zones_.push_back({start + conflict.s.low, start + conflict.s.high});
    if (const std::optional<Vec2> line = map[index].wait_line)
      wait_lines_.push_back(place_of(*line));
    for (const Lanelet::Stop& stop : map[index].stops) lines_.push_back(place_of(stop.position));
  }
  lines_.insert(lines_.end(), wait_lines_.begin(), wait_lines_.end());
  std::ranges::sort(zones_, std::greater{}, &Interval::high);
}

double Approach::place_of(Vec2 point) const {
  std::pair nearest{kInfinity, 0.0};
  for (const auto [index, start] : pieces_) {
    const LanePlace foot = foot_on(map_, index, point);
    const double beyond = Interval{0.0, map_.length(index)}.distance(foot.s);
    nearest = std::min(nearest, {std::hypot(foot.d, beyond), start + foot.s});
  }
  return nearest.second;
}

/// Zones with no room for a car between them are of one junction.
double Approach::first_zone_before(double s) const {
  constexpr double kRoomToWait = 8.0;  // m
  for (const Interval zone : zones_) {
    if (zone.high > s - kRoomToWait) s = std::min(s, zone.low);
  }
  return s;
}

double Approach::entry_before(double s) const {
  constexpr double kFarthestLine = 25.0;  // m
  constexpr double kShortOfZone = 1.0;    // m
  if (const int junction = map_[pieces_[0].lanelet].junction; junction >= 0) {
    const bool has_way_in = map_[pieces_.back().lanelet].junction != junction;
    return pieces_.end()[has_way_in ? -2 : -1].start;
  }
  const double zone = first_zone_before(s);
  if (const std::optional<double> line = last_before(lines_, s);
      line && *line > zone - kFarthestLine)
    return *line;
  // Maps begin new lanelets where a junction begins, and certainly where ways part in it.
  std::optional<double> border;
  for (std::size_t i = 0; i + 1 < pieces_.size(); ++i) {
    if (!Interval{zone - kJunctionMouth, zone}.contains(pieces_[i].start)) continue;
    if (map_[pieces_[i + 1].lanelet].successors.size() > 1) return pieces_[i].start;
    border = border.value_or(pieces_[i].start);
  }
  return std::min(border.value_or(zone), zone - kShortOfZone);
}

std::optional<double> Approach::wait_line_before(double s) const {
  return last_before(wait_lines_, s);
}

std::span<const Approach::Piece> Approach::governing(double entry) const {
  std::size_t count = 1;
  while (count < pieces_.size() && pieces_[count - 1].start > entry - kJunctionMouth) ++count;
  return std::span(pieces_).first(count);
}

Vec2 Approach::tangent_at(double s) const {
  const auto piece = std::find_if(pieces_.begin(), pieces_.end() - 1,
                                  [&](const Piece& one) { return one.start < s; });
  return map_.at(piece->lanelet, s - piece->start).tangent;
}

}  // namespace wayfield
