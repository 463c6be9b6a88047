#include "road/junctions/meetings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "geometry/cell_index.hpp"
#include "road/lane_limits.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

constexpr double kPatchLength = 4.0;  // m
constexpr int kSlices = 8;            // of a patch
constexpr double kAtEnd = 1.0;        // m. A zone that comes this near a lanelet's end reaches it.

/// The ground that vehicles cover along a stretch of a lanelet, as a rectangle.
struct Patch {
  int lanelet = 0;
  Interval s;
  Frame2 frame;
  Vec2 half;

  Box box() const { return Box::around_rectangle(frame, half); }
};

Patch patch_of(const LaneMap& map, int index, Interval s) {
  constexpr double kHalfCar = 1.1;  // m, with a little to spare
  const LanePoint middle = map.at(index, s.middle());
  const Frame2 frame{middle.position, middle.tangent};
  const double half_width = std::min(kHalfCar, 0.42 * middle.width);
  Vec2 half;
  for (const double end : {s.low, s.high}) {
    const LanePoint point = map.at(index, end);
    const Vec2 local = frame.to_local(point.position);
    const double askew = std::abs(cross(middle.tangent, point.tangent));
    half = {std::max(half.x, std::abs(local.x) + askew * half_width),
            std::max(half.y, std::abs(local.y) + half_width)};
  }
  return {index, s, frame, half};
}

bool patches_touch(const Patch& a, const Patch& b) {
  const double along = std::abs(dot(a.frame.axis, b.frame.axis));
  const double across = std::abs(cross(a.frame.axis, b.frame.axis));
  const auto reaches = [&](const Patch& from, const Patch& to) {
    const Vec2 offset = from.frame.to_local(to.frame.origin);
    return std::abs(offset.x) <= from.half.x + along * to.half.x + across * to.half.y &&
           std::abs(offset.y) <= from.half.y + across * to.half.x + along * to.half.y;
  };
  return reaches(a, b) && reaches(b, a);
}

std::array<Patch, kSlices> slices_of(const LaneMap& map, const Patch& patch) {
  std::array<Patch, kSlices> slices;
  const auto cut = [&](int i) { return mix(patch.s.low, patch.s.high, 1.0 * i / kSlices); };
  for (int i = 0; i < kSlices; ++i) slices[i] = patch_of(map, patch.lanelet, {cut(i), cut(i + 1)});
  return slices;
}

/// Those of lanelets that may meet others, in order.
std::vector<Patch> patches_in(const LaneMap& map) {
  bool names_junctions = false;
  for (int i = 0; i < map.size(); ++i) names_junctions = names_junctions || map[i].junction >= 0;
  std::vector<Patch> patches;
  for (int i = 0; i < map.size(); ++i) {
    const bool has_vehicles = map[i].for_cars || map[i].off_limits;
    if (!has_vehicles || (names_junctions && map[i].junction < 0)) continue;
    const int count = static_cast<int>(std::ceil(map.length(i) / kPatchLength));
    const double length = map.length(i) / count;
    for (int k = 0; k < count; ++k)
      patches.push_back(patch_of(map, i, {k * length, (k + 1) * length}));
  }
  return patches;
}

bool share_successor(const LaneMap& map, int a, int b) {
  return std::ranges::find_first_of(map[a].successors, map[b].successors) !=
         map[a].successors.end();
}

/// One lane that is there once for each direction.
bool are_twins(const Lanelet& a, const Lanelet& b) {
  return a.left.front() == b.right.back() && a.right.back() == b.left.front();
}

bool may_meet(const LaneMap& map, int a, int b) {
  constexpr double kHeadroom = 2.5;  // m
  const auto is_beside = [&](int one, int other) {
    return map[one].left_neighbour.index == other || map[one].right_neighbour.index == other;
  };
  return map[a].junction == map[b].junction &&
         map[a].heights.grown(kHeadroom).overlaps(map[b].heights) && !are_twins(map[a], map[b]) &&
         (!(is_beside(a, b) || is_beside(b, a)) || share_successor(map, a, b));
}

/// The lanelets that lie a little way before a place or after it, and how far it is to where they
/// end on that side. In a junction that the map names, only as far as the lanes in and out.
std::map<int, double> relatives_of(const LaneMap& map, LanePlace place, bool before) {
  constexpr double kReach = 30.0;  // m
  const int index = place.lanelet;
  std::map<int, double> found{{index, before ? place.s : map.length(index) - place.s}};
  std::vector<int> open{index};
  for (std::size_t i = 0; i < open.size() && open.size() < kMostLinkedLanes; ++i) {
    const double distance = found[open[i]];
    if (map[index].junction >= 0 ? map[open[i]].junction < 0 : distance > kReach) continue;
    for (const int next : before ? map.predecessors(open[i]) : std::span(map[open[i]].successors)) {
      if (found.try_emplace(next, distance + map.length(next)).second) open.push_back(next);
    }
  }
  return found;
}

/// Whether the two are still one lane where their zones begin, or already one where they end: a
/// lanelet is then about as far from both.
bool is_one_lane(const LaneMap& map, const Meeting& meeting, bool at_beginning) {
  constexpr double kAboutAsFar = 5.0;  // m
  bool reaches_an_end = false;
  std::array<std::map<int, double>, 2> relatives;
  for (const int i : {0, 1}) {
    const int index = meeting.lanelets[i];
    const double s = at_beginning ? meeting.s[i].low : meeting.s[i].high;
    relatives[i] = relatives_of(map, {index, s}, at_beginning);
    reaches_an_end = reaches_an_end || relatives[i][index] < kAtEnd;
  }
  return std::ranges::any_of(relatives[0], [&](const auto& relative) {
    const auto same = relatives[1].find(relative.first);
    return same != relatives[1].end() &&
           (map[meeting.lanelets[0]].junction >= 0 ||
            (reaches_an_end && std::abs(same->second - relative.second) < kAboutAsFar));
  });
}

/// As a lane does with the other direction of the one that it leads to.
bool only_ends_touch(const LaneMap& map, const Meeting& meeting) {
  return std::ranges::all_of(std::array{0, 1}, [&](int i) {
    return meeting.s[i].high <= kAtEnd ||
           meeting.s[i].low >= map.length(meeting.lanelets[i]) - kAtEnd;
  });
}

bool leads_to(const LaneMap& map, int a, int b) {
  return std::ranges::count(map[a].successors, b) > 0;
}

/// Adds a meeting of patches to those of their two lanelets, and joins it with any that it is near.
void gather(Meeting found, std::vector<Meeting>& meetings) {
  std::erase_if(meetings, [&](const Meeting& known) {
    if (!known.s[0].grown(kPatchLength).overlaps(found.s[0]) ||
        !known.s[1].grown(kPatchLength).overlaps(found.s[1]))
      return false;
    for (const int i : {0, 1}) {
      found.s[i].include(known.s[i].low);
      found.s[i].include(known.s[i].high);
    }
    return true;
  });
  meetings.push_back(found);
}

Meeting meeting_of(const LaneMap& map, const Patch& a, const Patch& b) {
  Meeting meeting{{a.lanelet, b.lanelet}, {Interval::none(), Interval::none()}};
  const std::array others = slices_of(map, b);
  for (const Patch& own : slices_of(map, a)) {
    if (!patches_touch(own, b)) continue;
    for (const Patch& other : others) {
      if (!patches_touch(own, other)) continue;
      meeting.s[0] = {std::min(meeting.s[0].low, own.s.low), own.s.high};
      meeting.s[1].include(other.s.low);
      meeting.s[1].include(other.s.high);
    }
  }
  return meeting;
}

/// False if the lanelets merely follow one another or fork.
bool classify(const LaneMap& map, Meeting& meeting) {
  const auto [a, b] = meeting.lanelets;
  if (leads_to(map, a, b) || leads_to(map, b, a) || is_one_lane(map, meeting, true)) return false;
  meeting.merges = is_one_lane(map, meeting, false);
  if (meeting.merges && share_successor(map, a, b)) {
    meeting.s[0].high = map.length(a);
    meeting.s[1].high = map.length(b);
  }
  return meeting.merges || !only_ends_touch(map, meeting);
}

}  // namespace

std::vector<Meeting> meetings_in(const LaneMap& map) {
  const std::vector<Patch> patches = patches_in(map);
  std::vector<Box> boxes;
  boxes.reserve(patches.size());
  for (const Patch& patch : patches) boxes.push_back(patch.box());
  const CellIndex index(std::move(boxes), 2.0 * kPatchLength);

  std::vector<Meeting> meetings;
  std::map<int, std::vector<Meeting>> of_lanelet;  // By the other.
  for (auto patch = patches.begin(); patch != patches.end(); ++patch) {
    std::size_t near = 0;
    index.visit(patch->box(), [&](int entry) {
      const Patch& other = patches[entry];
      if (++near > kMostLanesAtOnePlace) {
        throw InputError(
            fmt::format("more than {} pieces of lanes lie on one another at ({:.1f}, {:.1f})",
                        kMostLanesAtOnePlace, patch->frame.origin.x, patch->frame.origin.y));
      }
      if (other.lanelet <= patch->lanelet || !patches_touch(*patch, other) ||
          !may_meet(map, patch->lanelet, other.lanelet))
        return;
      const Meeting meeting = meeting_of(map, *patch, other);
      if (!meeting.s[0].empty()) gather(meeting, of_lanelet[other.lanelet]);
    });
    if (patch + 1 != patches.end() && patch[1].lanelet == patch->lanelet) continue;
    for (auto& [other, found] : of_lanelet) {
      for (Meeting& meeting : found) {
        if (classify(map, meeting)) meetings.push_back(meeting);
      }
    }
    of_lanelet.clear();
  }
  return meetings;
}

}  // namespace wayfield
