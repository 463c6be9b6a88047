#include "io/lanelet2/stop_places.hpp"

#include <algorithm>
#include <set>

#include "geometry/polyline.hpp"
#include "io/limits.hpp"
#include "road/lane_limits.hpp"

namespace wayfield::lanelet2 {
namespace {

constexpr double kOnLane = 1.0;      // m from the centre line. A drawn line may stop short of it.
constexpr double kBesideLane = 2.5;  // m
constexpr double kFarthestAfter = 20.0;  // m

/// The point of the segment from `c` to `d` that is nearest to the one from `a` to `b`, and how
/// near.
std::pair<double, Vec2> approach(Vec2 a, Vec2 b, Vec2 c, Vec2 d) {
  const double side_c = cross(b - a, c - a);
  const double side_d = cross(b - a, d - a);
  if (side_c * side_d < 0.0 && cross(d - c, a - c) * cross(d - c, b - c) < 0.0)
    return {0.0, mix(c, d, side_c / (side_c - side_d))};
  std::pair<double, Vec2> best{kInfinity, c};
  for (const Vec2 point : {nearest_on_segment(a, c, d), nearest_on_segment(b, c, d), c, d}) {
    const double distance = norm(point - nearest_on_segment(point, a, b));
    if (distance < best.first) best = {distance, point};
  }
  return best;
}

}  // namespace

StopPlaces::StopPlaces(std::span<const Lanelet> lanelets) : ways_(lanelets.size()) {
  for (int i = 0; i < std::ssize(lanelets); ++i) {
    const Lanelet& lanelet = lanelets[i];
    for (std::size_t k = 0; k < lanelet.left.size(); ++k)
      ways_[i].centre.push_back(mix(lanelet.left[k], lanelet.right[k], 0.5));
    ways_[i].length = arc_lengths(ways_[i].centre).back();
    ways_[i].after = lanelet.successors;
    for (const int next : lanelet.successors) ways_[next].before.push_back(i);
  }
}

/// Of lines that cross the lanelet, the first that its traffic meets.
std::optional<Vec2> StopPlaces::nearest_point(int lanelet, std::span<const Polyline> lines,
                                              double reach) {
  const Polyline& centre = ways_[lanelet].centre;
  std::optional<Vec2> best;
  std::pair<double, double> least{reach, 0.0};
  double s = 0.0;
  for (std::size_t i = 1; i < centre.size(); ++i) {
    for (const Polyline& line : lines) {
      comparisons_ += line.size();
      if (comparisons_ > limits::kStopLineComparisons) return std::nullopt;
      for (std::size_t k = line.size() > 1 ? 1 : 0; k < line.size(); ++k) {
        const auto [distance, point] =
            approach(centre[i - 1], centre[i], line[k > 0 ? k - 1 : 0], line[k]);
        const std::pair rank{distance, s + norm(point - centre[i - 1])};
        if (rank >= least) continue;
        least = rank;
        best = point;
      }
    }
    s += norm(centre[i] - centre[i - 1]);
  }
  return best;
}

std::vector<StopPlaces::Place> StopPlaces::search(int first, std::span<const Polyline> lines,
                                                  bool backwards) {
  std::vector<Place> places;
  std::vector<std::pair<int, double>> open{{first, 0.0}};
  std::set<int> seen{first};
  for (std::size_t i = 0; i < open.size() && comparisons_ <= limits::kStopLineComparisons; ++i) {
    const auto [index, distance] = open[i];
    if (distance > (backwards ? kFarthestStopLine : kFarthestAfter)) continue;
    for (const int next : backwards ? ways_[index].before : ways_[index].after) {
      if (!seen.insert(next).second) continue;
      const std::optional<Vec2> point = nearest_point(next, lines, kOnLane);
      if (!point) {
        open.emplace_back(next, distance + ways_[next].length);
      } else if (backwards) {
        places.push_back({first, *point});
      } else if (distance + norm(*point - ways_[next].centre.front()) <= kFarthestAfter) {
        places.push_back({next, *point});
      }
    }
  }
  return places;
}

std::vector<StopPlaces::Place> StopPlaces::find(int lanelet, std::span<const Polyline> lines) {
  if (const auto point = nearest_point(lanelet, lines, kOnLane)) return {{lanelet, *point}};
  for (const bool backwards : {true, false}) {
    if (std::vector<Place> places = search(lanelet, lines, backwards); !places.empty())
      return places;
  }
  if (const auto point = nearest_point(lanelet, lines, kBesideLane)) return {{lanelet, *point}};
  return {};
}

}  // namespace wayfield::lanelet2
