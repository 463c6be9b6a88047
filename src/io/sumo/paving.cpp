#include "io/sumo/paving.hpp"

#include <optional>

#include "geometry/polyline.hpp"
#include "geometry/smoothing.hpp"
#include "wayfield/road/lane_map.hpp"

namespace wayfield::sumo {
namespace {

constexpr double kProbeStep = 0.1;  // m

/// The last point of `ray` before it enters `region`. Nothing if it does not, or begins there.
std::optional<Vec2> entry_into(const Region& region, const Segment& ray) {
  const int steps = static_cast<int>(norm(ray.to - ray.from) / kProbeStep) + 1;
  for (int i = 0; i <= steps; ++i) {
    if (region.contains(mix(ray.from, ray.to, 1.0 * i / steps)))
      return i == 0 ? std::nullopt : std::optional(mix(ray.from, ray.to, (i - 0.5) / steps));
  }
  return std::nullopt;
}

/// Those that lie between a lane's `centre` and `bound`, which has a point for each of its own.
void trace_kerbs(const Region& pavements, std::span<const Vec2> centre, const Polyline& bound,
                 std::vector<Polyline>& kerbs) {
  Polyline kerb;
  for (std::size_t i = 0; i <= bound.size(); ++i) {
    if (const auto point =
            i < bound.size() ? entry_into(pavements, {centre[i], bound[i]}) : std::nullopt) {
      kerb.push_back(*point);
      continue;
    }
    if (kerb.size() > 1) kerbs.push_back(kerb);
    kerb.clear();
  }
}

/// The end of `ray`, or where it first meets a side of one of `polygons`.
Vec2 end_among(std::span<const Polygon> polygons, const Segment& ray) {
  const Vec2 along = ray.to - ray.from;
  double share = 1.0;
  for (const Polygon& polygon : polygons) {
    for (std::size_t i = 0, j = polygon.size() - 1; i < polygon.size(); j = i++) {
      const Vec2 a = polygon[j] - ray.from;
      const Vec2 b = polygon[i] - ray.from;
      if (cross(along, a) * cross(along, b) >= 0.0) continue;
      const double met = cross(a, b) / cross(along, b - a);
      if (met > 0.0) share = std::min(share, met);
    }
  }
  return ray.from + share * along;
}

}  // namespace

void pave_sharp_bends(const Polyline& centre, double width, const Region& pavements,
                      std::vector<Polygon>& areas, std::vector<Polyline>& kerbs) {
  constexpr double kStep = 1.0;       // m
  constexpr double kSpread = 2.0;     // m
  constexpr double kSharp = 0.4;      // m that blurring moves a bend whose radius is 5 m
  constexpr double kCarSpread = 3.0;  // m of blurring that give the way a car takes
  constexpr double kMostSwing = 2.0;  // m. A car sweeps more ground the sharper it turns.
  constexpr int kAround = 8;          // steps
  if (centre.size() < 3) return;
  Polyline points;
  for (const Between place : even_places(arc_lengths(centre), kStep))
    points.push_back(place.of(centre));
  const int count = static_cast<int>(points.size());
  std::vector<double> moves(count);
  std::vector<bool> paved(count);
  for (int i = 0; i < count; ++i) {
    moves[i] = norm(blurred(points, i, kSpread / kStep) - points[i]);
    if (moves[i] < kSharp) continue;
    std::fill(paved.begin() + std::max(i - kAround, 0),
              paved.begin() + std::min(i + kAround + 1, count), true);
  }
  for (int first = 0, end = 0; first < count; first = end + 1) {
    for (end = first; end < count && paved[end];) ++end;
    Polyline part;
    for (int i = first; i < end; ++i) part.push_back(blurred(points, i, kCarSpread / kStep));
    if (part.size() < 2 || std::ranges::adjacent_find(part) != part.end()) continue;
    const double swing =
        std::min(2.0 * *std::max_element(moves.begin() + first, moves.begin() + end), kMostSwing);
    Lanelet strip = Lanelet::around(part, width);
    for (std::size_t i = 0; i < part.size(); ++i) {
      const double from_end = static_cast<double>(std::min(i, part.size() - 1 - i));
      const double wider = 1.0 + swing / width * ease(from_end / kAround);
      strip.left[i] = mix(part[i], strip.left[i], wider);
      strip.right[i] = mix(part[i], strip.right[i], wider);
    }
    for (const Polyline* bound : {&strip.left, &strip.right})
      trace_kerbs(pavements, std::span(points).subspan(first), *bound, kerbs);
    areas.push_back(strip.outline());
  }
}

Polygon between_kerbs(const Polygon& junction, std::span<const Polygon> walking_areas) {
  constexpr double kSpacing = 1.0;       // m
  constexpr double kMostPieces = 100.0;  // Of one side.
  const Vec2 middle = centroid(junction);
  const auto holds_middle = [&](const Polygon& area) {
    return signed_distance(area, middle) < 0.0;
  };
  if (!holds_middle(junction) || std::ranges::any_of(walking_areas, holds_middle)) return {};
  const double sense = signed_area(junction);
  Polygon road;
  for (std::size_t i = 0, j = junction.size() - 1; i < junction.size(); j = i++) {
    const Vec2 from = junction[j];
    const Vec2 to = junction[i];
    const bool is_hidden = sense * cross(from - middle, to - middle) < 0.0;
    const int pieces = static_cast<int>(std::min(norm(to - from) / kSpacing, kMostPieces)) + 1;
    for (int k = 0; k < pieces && !is_hidden; ++k)
      road.push_back(end_among(walking_areas, {middle, mix(from, to, 1.0 * k / pieces)}));
  }
  return road;
}

}  // namespace wayfield::sumo
