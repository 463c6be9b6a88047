#include <fmt/core.h>

#include <set>

#include "io/file.hpp"
#include "io/opendrive/lanes/parts.hpp"

namespace wayfield::opendrive {
namespace {

constexpr double kShortestSection = 0.1;  // m. Lanelets are linked across shorter ones.
constexpr double kShortestPiece = 2.0;    // m
constexpr double kChordError = 0.005;     // m
constexpr double kLongestChord = 25.0;    // m
constexpr double kShortestChord = 0.2;    // m

bool has_traffic(const RoadLane& lane) {
  return lane.use == LaneUse::kCars || lane.use == LaneUse::kOthers;
}

/// A lanelet has one limit and one marking on each side, so a section is cut where they change.
std::vector<double> cuts_of(const Road& road, const LaneSection& section) {
  std::vector<double> changes = limit_changes(road, section);
  for (const RoadLane& lane : section.lanes) {
    if (lane.id != 0 && !has_traffic(lane)) continue;
    for (std::size_t i = 1; i < lane.marks.size(); ++i) {
      const RoadMark& before = lane.marks[i - 1];
      const RoadMark& mark = lane.marks[i];
      if (mark.may_cross_leftwards != before.may_cross_leftwards ||
          mark.may_cross_rightwards != before.may_cross_rightwards ||
          mark.visible != before.visible)
        changes.push_back(mark.start);
    }
  }
  std::ranges::sort(changes);
  std::vector<double> cuts{section.start};
  for (const double s : changes) {
    if (s > cuts.back() + kShortestPiece && s < section.end - kShortestPiece) cuts.push_back(s);
  }
  cuts.push_back(section.end);
  return cuts;
}

/// The borders of all of a section's lanes along a stretch, at the same values of `s`.
class Strip {
 public:
  Strip(const Road& road, int section, Interval s) : road_(road), section_(section) {
    rows_ = {row_at(s.low)};
    const int count = static_cast<int>(std::ceil(s.width() / kLongestChord));
    for (int i = 0; i < count; ++i)
      add({mix(s.low, s.high, 1.0 * i / count), mix(s.low, s.high, (i + 1.0) / count)});
  }

  std::size_t points() const { return rows_.size() * rows_[0].size(); }

  /// The right border of the section's lane at `index`, along `s`. One past the last gives its
  /// left.
  Polyline border(std::size_t index) const {
    Polyline line;
    for (const Polyline& row : rows_) line.push_back(row[index]);
    return line;
  }

  double greatest_width(std::size_t index) const {
    double width = 0.0;
    for (const Polyline& row : rows_) width = std::max(width, norm(row[index + 1] - row[index]));
    return width;
  }

 private:
  Polyline row_at(double s) const {
    const Frame2 frame = Frame2::at(road_.at(s).pose);
    Polyline row;
    for (const RoadLane& lane : road_.sections[section_].lanes) {
      const Interval span = road_.borders(section_, lane.id, s);
      if (row.empty()) row.push_back(frame.to_world({0.0, span.low}));
      row.push_back(frame.to_world({0.0, span.high}));
    }
    return row;
  }

  /// Adds the rows after `s.low`, halving until chords will do.
  void add(Interval s) {
    Polyline end = row_at(s.high);
    bool fits = true;
    for (const double share : {0.25, 0.5, 0.75}) {
      const Polyline row = row_at(mix(s.low, s.high, share));
      for (std::size_t i = 0; i < row.size(); ++i) {
        fits = fits &&
               norm(nearest_on_segment(row[i], rows_.back()[i], end[i]) - row[i]) < kChordError;
      }
    }
    if (fits || s.width() < 2.0 * kShortestChord) {
      rows_.push_back(std::move(end));
    } else {
      add({s.low, s.middle()});
      add({s.middle(), s.high});
    }
  }

  const Road& road_;
  int section_;
  std::vector<Polyline> rows_;
};

class LaneletMaker {
 public:
  explicit LaneletMaker(MapDraft& draft) : draft_(draft), lanelets_(draft.file.lanelets) {}

  void add_road(int index) {
    const Road& road = draft_.network.roads[index];
    draft_.lanelets_of_road.emplace_back();
    int piece = 0;
    for (int section = 0; section < std::ssize(road.sections); ++section) {
      if (road.sections[section].end - road.sections[section].start < kShortestSection) continue;
      const std::vector<double> cuts = cuts_of(road, road.sections[section]);
      for (std::size_t i = 1; i < cuts.size(); ++i)
        add_piece({index, section}, {cuts[i - 1], cuts[i]}, piece++);
    }
  }

  void link() {
    for (auto& [way, pieces] : pieces_) {
      if (!way.forward) std::ranges::reverse(pieces);
    }
    for (const auto& [way, pieces] : pieces_) {
      for (std::size_t i = 1; i < pieces.size(); ++i) {
        if (draft_.origins[pieces[i - 1]].s.overlaps(draft_.origins[pieces[i]].s))
          lanelets_[pieces[i - 1]].successors = {pieces[i]};
      }
      std::set<LaneWay> passed;
      add_successors(way, passed, lanelets_[pieces.back()].successors);
    }
  }

 private:
  void add_successors(LaneWay way, std::set<LaneWay>& passed, std::vector<int>& successors) const {
    constexpr std::size_t kMostPassed = 100;
    for (const LaneWay next : draft_.network.onward(way)) {
      if (passed.size() == kMostPassed || !passed.insert(next).second) continue;
      const LaneSection& section = draft_.network.section(next.lane);
      if (const auto found = pieces_.find(next); found != pieces_.end()) {
        successors.push_back(found->second.front());
      } else if (section.end - section.start < kShortestSection) {
        add_successors(next, passed, successors);
      }
    }
  }

  void add_piece(LaneKey key, Interval s, int piece) {
    constexpr double kNarrowest = 0.1;  // m
    const Road& road = draft_.network.roads[key.road];
    const std::vector<RoadLane>& lanes = road.sections[key.section].lanes;
    const Strip strip(road, key.section, s);
    points_ += strip.points();
    if (points_ > limits::kLaneletPoints)
      throw InputError(fmt::format("its lanes need more than {} points", limits::kLaneletPoints));
    std::vector<int> beside;  // The lanelets of the lane on the right.
    RoadMark mark;            // Between the two.
    for (std::size_t i = 0; i < lanes.size(); ++i) {
      const RoadLane& lane = lanes[i];
      const RoadMark* outer = record_at(lane.marks, s.middle());
      const RoadMark own = outer != nullptr ? *outer : RoadMark{};
      if (own.visible) draft_.file.markings.push_back(strip.border(lane.id > 0 ? i + 1 : i));
      if (lane.id <= 0) mark = own;
      if (lane.id != 0 && strip.greatest_width(i) >= kNarrowest) {
        key.id = lane.id;
        const std::vector<int> made = add_lane(key, s, piece, strip.border(i), strip.border(i + 1));
        make_neighbours(beside, made, mark);
        beside = made;
      }
      if (lane.id > 0) mark = own;
    }
  }

  /// Returns the lanelets for cars that it has made.
  std::vector<int> add_lane(LaneKey key, Interval s, int piece, const Polyline& right,
                            const Polyline& left) {
    const Road& road = draft_.network.roads[key.road];
    const RoadLane& lane = draft_.network.lane(key);
    Lanelet lanelet{.left = left, .right = right};
    if (lane.use == LaneUse::kVerge) draft_.file.areas.push_back(lanelet.outline());
    if (!has_traffic(lane)) return {};
    lanelet.id = std::ssize(lanelets_);
    lanelet.name = fmt::format("{}:{}:{}", road.id, lane.id, piece);
    lanelet.off_limits = lane.use != LaneUse::kCars;
    lanelet.for_cars = !lanelet.off_limits;
    if (!road.junction.empty())
      lanelet.junction = junctions_.emplace(road.junction, junctions_.size()).first->second;
    lanelet.heights = Interval::none();
    for (const double share : {0.0, 0.25, 0.5, 0.75, 1.0})
      lanelet.heights.include(value_of(road.elevation, mix(s.low, s.high, share)));
    std::vector<int> made;
    for (const bool forward : {true, false}) {
      if (!forward) {
        std::swap(lanelet.left, lanelet.right);
        std::ranges::reverse(lanelet.left);
        std::ranges::reverse(lanelet.right);
      }
      if (!lane.is_driven(forward)) continue;
      const int index = static_cast<int>(lanelets_.size());
      if (lanelet.for_cars) made.push_back(index);
      pieces_[{key, forward}].push_back(index);
      draft_.lanelets_of_road.back().push_back(index);
      draft_.origins.push_back({{key, forward}, s});
      lanelets_.push_back(lanelet);
    }
    return made;
  }

  /// Of a lane that is driven both ways, each takes the lanelet that runs its own way.
  void make_neighbours(const std::vector<int>& right, const std::vector<int>& left,
                       const RoadMark& mark) {
    const auto runs_forward = [&](int index) { return draft_.origins[index].way.forward; };
    const auto point = [&](int from, int to, bool leftwards) {
      Lanelet& lanelet = lanelets_[from];
      Lanelet::Neighbour& neighbour =
          leftwards == runs_forward(from) ? lanelet.left_neighbour : lanelet.right_neighbour;
      if (neighbour.index >= 0 && !neighbour.oncoming) return;
      neighbour = {to, runs_forward(from) != runs_forward(to),
                   leftwards ? mark.may_cross_leftwards : mark.may_cross_rightwards};
    };
    for (const int a : right) {
      for (const int b : left) {
        point(a, b, true);
        point(b, a, false);
      }
    }
  }

  MapDraft& draft_;
  std::vector<Lanelet>& lanelets_;
  std::map<LaneWay, std::vector<int>> pieces_;
  std::map<std::string, int> junctions_;
  std::size_t points_ = 0;
};

/// The hull of each junction's lanes.
std::vector<Polygon> junction_outlines(const std::vector<Lanelet>& lanelets) {
  std::map<int, Polyline> points;
  for (const Lanelet& lanelet : lanelets) {
    if (lanelet.junction < 0) continue;
    std::ranges::copy(lanelet.outline(), std::back_inserter(points[lanelet.junction]));
  }
  std::vector<Polygon> outlines;
  for (auto& [junction, corners] : points) {
    const ConvexPolygon hull = ConvexPolygon::hull_of(corners);
    outlines.emplace_back(hull.begin(), hull.end());
  }
  return outlines;
}

}  // namespace

routes::LaneMapFile lane_map_of(const Network& network) {
  MapDraft draft{network, network.omissions};
  LaneletMaker maker(draft);
  double left_excess = 0.0;  // m of road on which traffic keeps left, less the rest.
  for (int i = 0; i < std::ssize(network.roads); ++i) {
    const Road& road = network.roads[i];
    maker.add_road(i);
    left_excess += road.keeps_left ? road.length : -road.length;
    if (std::ranges::any_of(road.elevation,
                            [](const ProfilePiece& z) { return z.cubic[1] != 0.0; }))
      draft.omissions.add("elevation: the simulated road is level");
  }
  maker.link();
  draft.file.features.keeps_left = left_excess > 0.0;
  draft.file.junctions = junction_outlines(draft.file.lanelets);
  add_rules(draft);
  add_objects(draft);
  draft.omissions.add_warnings(draft.file.notes);
  return std::move(draft.file);
}

routes::LaneMapFile read_map(const std::filesystem::path& path) {
  const Network network = read_network(path);
  try {
    return lane_map_of(network);
  } catch (const InputError& error) {
    throw file_error(path.string(), error.what());
  }
}

}  // namespace wayfield::opendrive
