#include "wayfield/road/lane_map.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "geometry/cell_index.hpp"
#include "geometry/polyline.hpp"
#include "road/junctions/meetings.hpp"
#include "road/junctions/priorities.hpp"
#include "road/lane_limits.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

constexpr double kCentreSpacing = 0.5;  // m
constexpr double kStretchLength = 4.0;  // m

/// Returns its length.
double check_lanelet(const Lanelet& lanelet, int count) {
  const auto fail = [&](std::string_view cause) {
    return InputError(fmt::format(
        "lanelet {}: {}", lanelet.name.empty() ? std::to_string(lanelet.id) : lanelet.name, cause));
  };
  double length = 0.0;
  for (const Polyline* bound : {&lanelet.left, &lanelet.right}) {
    if (bound->size() < 2) throw fail("a bound needs at least two points");
    if (!std::ranges::all_of(*bound, [](Vec2 point) { return is_finite(point); }))
      throw fail("a point is not finite");
    length = std::max(length, arc_lengths(*bound).back());
  }
  if (length > kLongestLanelet)
    throw fail(fmt::format("a bound is longer than {} km", kLongestLanelet / 1e3));
  if (lanelet.successors.size() > kMostLinkedLanes)
    throw fail(fmt::format("it has more than {} successors", kMostLinkedLanes));
  const auto unknown = [&](int index) { return index < 0 || index >= count; };
  if (std::ranges::any_of(lanelet.successors, unknown) || lanelet.left_neighbour.index >= count ||
      lanelet.right_neighbour.index >= count) {
    throw fail("a successor or neighbour is not in the map");
  }
  if (std::ranges::any_of(lanelet.gives_way_to, unknown))
    throw fail("it gives way to a lanelet that is not in the map");
  if (!is_finite(lanelet.wait_line.value_or(Vec2{})) ||
      !std::ranges::all_of(
          lanelet.stops, [](Vec2 point) { return is_finite(point); }, &Lanelet::Stop::position))
    throw fail("the place of a stop or of its wait line is not finite");
  return length;
}

/// A row of neighbours may close on itself.
void check_row(const std::vector<Lanelet>& lanelets, int first, bool leftwards) {
  std::vector<int> row;
  for (int index = first; index >= 0 && std::ranges::count(row, index) == 0;) {
    if (row.size() > kMostLinkedLanes) {
      throw InputError(fmt::format("lanelet {}: more than {} lanes lie beside it",
                                   lanelets[first].id, kMostLinkedLanes));
    }
    row.push_back(index);
    const Lanelet::Neighbour& next =
        leftwards ? lanelets[index].left_neighbour : lanelets[index].right_neighbour;
    leftwards = leftwards != next.oncoming;
    index = next.index;
  }
}

void check_features(const MapFeatures& features) {
  constexpr double kLargestCrossing = 1000.0;  // m
  for (const Crossing& crossing : features.crossings) {
    const double length = norm(crossing.to - crossing.from);
    if (length > 0.0 && length <= kLargestCrossing && crossing.width > 0.0 &&
        crossing.width <= kLargestCrossing)
      continue;
    throw InputError(fmt::format(
        "the crossing at ({:.1f}, {:.1f}): its length and width must be above 0 and up to {} m",
        crossing.from.x, crossing.from.y, kLargestCrossing));
  }
  std::set<std::string_view> names;
  for (const MapStop& stop : features.passenger_stops) {
    if (!is_finite(stop.position))
      throw InputError(fmt::format("the place of the stop '{}' is not finite", stop.name));
    if (stop.name.empty() || !names.insert(stop.name).second)
      throw InputError(
          fmt::format("each stop needs a name of its own, which '{}' is not", stop.name));
  }
}

}  // namespace

void check_lanelets(const std::vector<Lanelet>& lanelets) {
  const int count = static_cast<int>(lanelets.size());
  double length = 0.0;
  for (const Lanelet& lanelet : lanelets) length += check_lanelet(lanelet, count);
  if (length > kMostLaneLength)
    throw InputError(
        fmt::format("the lanelets are more than {} km long in all", kMostLaneLength / 1e3));
  for (int i = 0; i < count; ++i) {
    for (const bool leftwards : {true, false}) check_row(lanelets, i, leftwards);
  }
}

Lanelet Lanelet::around(std::span<const Vec2> centre, double width) {
  constexpr double kSharpest = 0.5;  // The cosine of half a corner, beyond which a mitre is cut.
  Polyline line;
  std::ranges::unique_copy(centre, std::back_inserter(line));
  if (line.size() < 2 || !(width > 0.0))
    throw InputError("a lane needs two distinct points, and a width above 0");
  Lanelet lanelet;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const std::size_t end = std::max<std::size_t>(i, 1);
    const Vec2 before = normalized(line[end] - line[end - 1]);
    const Vec2 after = i + 1 == line.size() ? before : normalized(line[i + 1] - line[i]);
    const Vec2 along = normalized(before + after);
    const Vec2 reach = 0.5 * width / std::max(dot(along, before), kSharpest) * left_of(along);
    lanelet.left.push_back(line[i] + reach);
    lanelet.right.push_back(line[i] - reach);
  }
  return lanelet;
}

Polygon Lanelet::outline() const {
  Polygon polygon = right;
  polygon.insert(polygon.end(), left.rbegin(), left.rend());
  return polygon;
}

LaneMap::LaneMap(std::vector<Lanelet> lanelets) : LaneMap(std::move(lanelets), {}) {}

LaneMap::LaneMap(std::vector<Lanelet> lanelets, MapFeatures features)
    : lanelets_(std::move(lanelets)), features_(std::move(features)) {
  check_lanelets(lanelets_);
  check_features(features_);
  for (Lanelet& lanelet : lanelets_) {
    if (lanelet.left.size() != lanelet.right.size()) pair_up(lanelet.left, lanelet.right);
    lanelet.for_cars = lanelet.for_cars && !lanelet.off_limits;
    centres_.push_back(centre_of(lanelet));
  }
  for (int i = 0; i < size(); ++i) {
    drop_far_links(i);
    for (const int next : lanelets_[i].successors) centres_[next].predecessors.push_back(i);
  }
  index_stretches();
  find_conflicts();
}

void LaneMap::find_conflicts() {
  for (const Meeting& meeting : meetings_in(*this)) {
    for (const int i : {0, 1}) {
      centres_[meeting.lanelets[i]].conflicts.push_back({.other = meeting.lanelets[1 - i],
                                                         .s = meeting.s[i],
                                                         .other_s = meeting.s[1 - i],
                                                         .merges = meeting.merges});
    }
  }
  for (int i = 0; i < size(); ++i) {
    std::vector<Conflict>& conflicts = centres_[i].conflicts;
    if (conflicts.size() > kMostConflicts) {
      throw InputError(fmt::format("lanelet {}: others meet it more than {} times", lanelets_[i].id,
                                   kMostConflicts));
    }
    std::ranges::stable_sort(conflicts, {}, [](const Conflict& one) { return one.s.low; });
  }
  std::vector<std::vector<Conflict>> ranked = with_priorities(*this);
  for (int i = 0; i < size(); ++i) centres_[i].conflicts = std::move(ranked[i]);
}

LaneMap::Centre LaneMap::centre_of(const Lanelet& lanelet) {
  Polyline middle;
  for (std::size_t i = 0; i < lanelet.left.size(); ++i) {
    middle.push_back(mix(lanelet.left[i], lanelet.right[i], 0.5));
  }
  const std::vector<double> arcs = arc_lengths(middle);
  const std::vector<Between> places = even_places(arcs, kCentreSpacing);
  const int last = static_cast<int>(places.size()) - 1;

  Centre centre;
  centre.length = std::max(arcs.back(), 1e-3);
  centre.points_per_metre = last / centre.length;
  centre.points.reserve(places.size());
  std::vector<double> headings(places.size());
  for (int i = 0; i <= last; ++i) {
    const Vec2 across = places[i].of(lanelet.left) - places[i].of(lanelet.right);
    const Vec2 along =
        places[std::min(i + 2, last)].of(middle) - places[std::max(i - 2, 0)].of(middle);
    const Vec2 tangent = normalized(norm(along) > 0.01 ? along : -left_of(across));
    if (i > 0) {
      const Vec2 before = centre.points.back().tangent;
      headings[i] = headings[i - 1] + std::asin(std::clamp(cross(before, tangent), -1.0, 1.0));
    }
    centre.points.push_back({places[i].of(middle), tangent, 0.0, std::abs(cross(tangent, across))});
  }
  for (int i = 0; i <= last; ++i) {
    const int from = std::max(i - 5, 0);
    const int to = std::min(i + 5, last);
    centre.points[i].curvature =
        (headings[to] - headings[from]) / ((to - from) * centre.length / last);
  }
  centre.turn = headings.back();
  return centre;
}

void LaneMap::drop_far_links(int index) {
  constexpr double kFarthest = 20.0;  // m
  Lanelet& lanelet = lanelets_[index];
  const Vec2 end = at(index, length(index)).position;
  std::erase_if(lanelet.successors,
                [&](int next) { return norm(at(next, 0.0).position - end) > kFarthest; });
  const Box around = Box::around(lanelet.outline()).grown(kFarthest);
  for (Lanelet::Neighbour* neighbour : {&lanelet.left_neighbour, &lanelet.right_neighbour}) {
    if (neighbour->index >= 0 && !around.overlaps(Box::around(lanelets_[neighbour->index].left)))
      *neighbour = {};
  }
}

void LaneMap::index_stretches() {
  std::vector<Box> boxes;
  for (int i = 0; i < size(); ++i) {
    const int count = static_cast<int>(std::ceil(length(i) / kStretchLength));
    const double piece = length(i) / count;
    for (int k = 0; k < count; ++k) {
      stretches_.push_back({i, (k + 0.5) * piece, 0.0});
      Box& box = boxes.emplace_back();
      for (const double share : {0.0, 0.5, 1.0}) box.include(at(i, (k + share) * piece).position);
    }
  }
  stretch_index_ = std::make_shared<CellIndex>(std::move(boxes), 2.0 * kStretchLength);
}

LanePlace LaneMap::project(int index, Vec2 point, double s_hint) const {
  LanePlace foot{index, s_hint, 0.0};
  for (int iteration = 0; iteration < 12; ++iteration) {
    const LanePoint here = at(index, foot.s);
    const Vec2 offset = point - here.position;
    foot.d = cross(here.tangent, offset);
    const double step = dot(here.tangent, offset) / std::max(1.0 - here.curvature * foot.d, 0.8);
    foot.s += step;
    if (std::abs(step) < 0.02) break;
  }
  return foot;
}

std::span<LanePlace> LaneMap::near(Vec2 point, double reach, std::span<LanePlace> places) const {
  const auto distance = [&](const LanePlace& place) {
    return squared_norm(at(place.lanelet, place.s).position - point);
  };
  std::size_t count = 0;
  stretch_index_->visit(Box::around(point, point).grown(reach), [&](int entry) {
    const LanePlace& stretch = stretches_[entry];
    const auto found = places.first(count);
    const auto known = std::ranges::find(found, stretch.lanelet, &LanePlace::lanelet);
    if (known == found.end()) {
      if (count < places.size()) places[count++] = stretch;
    } else if (distance(stretch) < distance(*known)) {
      *known = stretch;
    }
  });
  std::size_t kept = 0;
  for (const LanePlace& stretch : places.first(count)) {
    if (distance(stretch) > square(reach + 0.5 * kStretchLength)) continue;
    const LanePlace foot = project(stretch.lanelet, point, stretch.s);
    const double on_line = std::clamp(foot.s, 0.0, length(foot.lanelet));
    if (distance({foot.lanelet, on_line}) <= square(reach)) places[kept++] = foot;
  }
  return places.first(kept);
}

}  // namespace wayfield
