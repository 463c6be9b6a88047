#include "road/lane_line.hpp"

#include <algorithm>

#include "geometry/polyline.hpp"
#include "geometry/smoothing.hpp"
#include "road/change_room.hpp"
#include "road/goal_box.hpp"

namespace wayfield {
namespace {

constexpr double kStationSpacing = 0.5;  // m
constexpr double kShortestChange = 8.0;  // m

/// A row of lanelets that the path passes, known by the one on which it leaves.
struct Stage {
  int lanelet = 0;
  int lane = 0;  ///< Of that lanelet, counted leftwards from the path's first.
  Interval s;    ///< Along the path.
};

struct LaneChange {
  int from_lane = 0;
  int side = 0;
  Interval s;
  Interval room;
  double speed = 0.0;  ///< Of a trip there.
};

/// A path as a sequence of stages, with the start and the goal along it.
struct Course {
  std::vector<Stage> stages;
  std::vector<LaneChange> changes;
  std::vector<PassengerStop> halts;
  double start = 0.0;
  Interval goal{kInfinity, kInfinity};
  double arrival = kInfinity;  ///< The place in `goal` by which the line must be in its area.
};

int lanelet_in(const LaneMap& map, const Stage& stage, int lane) {
  return lane_beside(map, stage.lanelet, lane - stage.lane);
}

/// The stretch around stage `index` on which both lanes of `change` run side by side.
Interval room_for(const LaneMap& map, const std::vector<Stage>& stages, std::size_t index,
                  const LaneChange& change, bool avoids_junctions) {
  const auto both_run_on = [&](std::size_t from) {
    return std::ranges::all_of(
        std::array{change.from_lane, change.from_lane + change.side}, [&](int lane) {
          const int before = lanelet_in(map, stages[from], lane);
          const int after = lanelet_in(map, stages[from + 1], lane);
          return before >= 0 && std::ranges::count(map[before].successors, after) > 0;
        });
  };
  const auto open = [&](std::size_t stage) {
    return neighbour_of(map[lanelet_in(map, stages[stage], change.from_lane)], change.side)
        .may_enter;
  };
  const auto clear = [&](std::size_t stage) {
    if (!avoids_junctions) return Interval{0.0, 1.0};
    return clear_of_junctions(map, lanelet_in(map, stages[stage], change.from_lane), change.side);
  };
  const auto joins = [&](std::size_t from) {
    return clear(from).high == 1.0 && clear(from + 1).low == 0.0;
  };
  std::size_t first = index;
  std::size_t last = index;
  while (first > 0 && both_run_on(first - 1) && open(first - 1) && joins(first - 1)) --first;
  while (last + 1 < stages.size() && both_run_on(last) && open(last + 1) && joins(last)) ++last;
  return {mix(stages[first].s.low, stages[first].s.high, clear(first).low),
          mix(stages[last].s.low, stages[last].s.high, clear(last).high)};
}

Course course_of(const LaneMap& map, const LanePath& path, const RouteRequest& request) {
  Course course;
  std::vector<std::size_t> stage_of_step;
  for (const LanePath::Step& step : path.steps) {
    if (step.side == 0) {
      const Stage before = course.stages.empty() ? Stage{.s = {0.0, 0.0}} : course.stages.back();
      course.stages.push_back({step.lanelet, before.lane, {before.s.high, 0.0}});
    }
    Stage& stage = course.stages.back();
    if (step.side != 0) course.changes.push_back({stage.lane, step.side});
    stage = {step.lanelet,
             stage.lane + step.side,
             {stage.s.low, stage.s.low + map.length(step.lanelet)}};
    stage_of_step.push_back(course.stages.size() - 1);
  }
  const auto along = [&](std::size_t step, double s) {
    const Interval stage = course.stages[stage_of_step[step]].s;
    return mix(stage.low, stage.high, s / map.length(path.steps[step].lanelet));
  };
  course.start = along(path.start_step, path.start_s);
  for (const LanePath::Halt& halt : path.halts)
    course.halts.push_back({along(halt.step, halt.s), halt.wait});
  auto change = course.changes.begin();
  for (std::size_t i = 0; i < path.steps.size(); ++i) {
    if (path.steps[i].side == 0) continue;
    Interval& room = change->room;
    room = room_for(map, course.stages, stage_of_step[i], *change, is_trip(request));
    // Where the only way is a change within a junction, it is made there.
    if (room.width() < kShortestChange)
      room = room_for(map, course.stages, stage_of_step[i], *change, false);
    for (std::size_t k = 0; k < path.halts.size(); ++k) {
      const double halt = room.clamp(course.halts[k].s);
      (path.halts[k].step < i ? room.low : room.high) = halt;
    }
    change++->speed = trip_speed(map[path.steps[i].lanelet], request);
  }
  if (path.arrival) {
    const auto [low, high] = path.arrival->s;
    course.goal = {std::max(along(path.arrival->step, low), course.start),
                   std::max(along(path.arrival->step, high), course.start)};
  }
  return course;
}

/// A trip makes one change at a time. It leaves the slow lane no sooner than it needs to. Nothing
/// if `room` is too short for `count` such changes.
std::optional<Interval> change_in_traffic(const LaneChange& change, Interval room, double count,
                                          bool towards_kerb) {
  constexpr double kShortestAlone = 20.0;  // m
  constexpr double kNotice = 15.0;         // s for each lane
  const double share = room.width() / count;
  if (share < kShortestAlone) return std::nullopt;
  const Interval early = early_change({room.low, room.low + share}, change.speed);
  const double length = early.width();
  double begin = early.low;
  if (!towards_kerb)
    begin = std::max(begin, room.high - count * std::max(kNotice * change.speed, 2.0 * length));
  return Interval{begin, begin + length};
}

/// Narrows each change from the room it has to the stretch it takes: early, and at its ease.
/// Changes in a row may overlap by half, which makes one sweep of them.
void schedule_changes(Course& course, const RouteRequest& request, int kerb) {
  const double easy_length = easy_change_length(request.speed);
  double earliest = course.start;
  for (auto change = course.changes.begin(); change != course.changes.end(); ++change) {
    const Interval whole = change->room;
    Interval room = whole.intersection({earliest, course.arrival});
    room.high = std::min(std::max(room.high, room.low + kShortestChange), whole.high);
    room.low = std::max(std::min(room.low, room.high - kShortestChange), whole.low);
    const auto later = std::count_if(
        change + 1, course.changes.end(),
        [&](const LaneChange& other) { return other.room.low < room.high - kShortestChange; });
    const std::optional<Interval> alone =
        is_trip(request) ? change_in_traffic(*change, room, 1.0 + later, change->side == kerb)
                         : std::nullopt;
    const double lengths = 1.0 + 0.5 * later;
    const double length = std::max(std::min(easy_length, room.width() / lengths), 1e-3);
    const double spare = change == course.changes.begin() ? room.width() - lengths * length : 0.0;
    const double begin = room.low + std::min(0.25 * spare, 0.25 * easy_length);
    change->s = alone.value_or(Interval{begin, begin + length});
    earliest = alone ? change->s.high : change->s.middle();
  }
}

/// Within `span`. One ends in the middle of each lane change.
std::vector<Leg> legs_of(const LaneMap& map, const Course& course, Interval span) {
  std::vector<Leg> legs;
  auto change = course.changes.begin();
  int lane = 0;
  for (const Stage& stage : course.stages) {
    const auto add_leg = [&](Interval part) {
      part = part.intersection(span);
      if (part.empty()) return;
      const int beside = lanelet_in(map, stage, lane);
      const int lanelet = beside < 0 ? stage.lanelet : beside;
      const double scale = map.length(lanelet) / stage.s.width();
      legs.push_back(
          {lanelet, {(part.low - stage.s.low) * scale, (part.high - stage.s.low) * scale}, part});
    };
    double from = stage.s.low;
    for (; change != course.changes.end() && change->s.middle() < stage.s.high; ++change) {
      add_leg({from, change->s.middle()});
      from = std::max(from, change->s.middle());
      lane += change->side;
    }
    add_leg({from, stage.s.high});
  }
  return legs;
}

LineStation station_at(const LaneMap& map, const Course& course, std::size_t index, double s) {
  const Stage& stage = course.stages[index];
  const LanePlace base{stage.lanelet, s - stage.s.low};
  // By share of length and not by projection, so that a lane runs on without a jump where a row
  // ends askew.
  const auto place_in = [&](int lane) {
    const int lanelet = lanelet_in(map, stage, lane);
    return lanelet < 0 ? base : LanePlace{lanelet, base.s / stage.s.width() * map.length(lanelet)};
  };
  double lane = 0.0;
  for (const LaneChange& change : course.changes) {
    lane += change.side * ease((s - change.s.low) / change.s.width());
  }
  const int right_lane = static_cast<int>(std::floor(lane));
  const LanePlace right = place_in(right_lane);
  const LanePlace left = lane > right_lane ? place_in(right_lane + 1) : right;

  LineStation station;
  station.position = mix(map.at(right.lanelet, right.s).position,
                         map.at(left.lanelet, left.s).position, lane - right_lane);
  station.lane = lane - right_lane < 0.5 ? right : left;
  constexpr double kCarWidth = 1.9;  // m
  const double spare = 0.5 * (map.at(station.lane.lanelet, station.lane.s).width - kCarWidth);
  station.tolerance = std::clamp(0.4 * spare, 0.15, 0.35);
  return station;
}

/// Rounds the corners and steps that a schematic map has, from which no fit finds a way.
void round_kinks(double spacing, Polyline& points) {
  constexpr double kSpread = 2.0;  // m
  const int half_metre = static_cast<int>(std::round(0.5 / spacing));
  const int reach = static_cast<int>(6.0 * kSpread / spacing);
  const int count = static_cast<int>(points.size());
  std::vector<double> shares(count);
  for (int i = half_metre; i + half_metre < count; ++i) {
    const Vec2 in = points[i] - points[i - half_metre];
    const Vec2 out = points[i + half_metre] - points[i];
    if (dot(in, out) >= 0.5 * norm(in) * norm(out)) continue;
    for (int k = std::max(i - reach, 0); k < std::min(i + reach, count); ++k)
      shares[k] = std::max(shares[k], ease(2.0 - 2.0 * std::abs(k - i) / reach));
  }
  const Polyline given = points;
  for (int i = 0; i < count; ++i) {
    if (shares[i] > 0.0) points[i] = mix(given[i], blurred(given, i, kSpread / spacing), shares[i]);
  }
}

/// Moves the line sideways, over `ramp` metres each way, so that it passes well inside `area`.
void bend_into(const Polygon& area, double ramp, LaneLine& line) {
  constexpr double kDepth = 0.7;  // m
  std::vector<LineStation>& stations = line.stations;
  const auto frame_at = [&](std::size_t i) {
    const Vec2 along = stations[std::min(i + 2, stations.size() - 1)].position -
                       stations[i < 2 ? 0 : i - 2].position;
    return Frame2{stations[i].position, normalized(along)};
  };
  const Interval chord = nearest_chord(area, frame_at(line.arrival));
  if (chord.empty()) return;
  const Interval core = chord.grown(-std::min(kDepth, 0.45 * chord.width()));
  const double shift = core.clamp(0.0);
  const double lead_in = (static_cast<double>(line.arrival) - line.start) * kStationSpacing;
  std::vector<LineStation> bent = stations;
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const double beyond = (static_cast<double>(i) - line.arrival) * kStationSpacing;
    const double length = beyond > 0.0 ? ramp : std::clamp(lead_in, 0.5 * ramp, ramp);
    bent[i].position = frame_at(i).to_world({0.0, shift * ease(1.0 - std::abs(beyond) / length)});
  }
  stations = std::move(bent);
}

}  // namespace

LaneLine line_along(const LaneMap& map, const LanePath& path, const RouteRequest& request) {
  const double easy_length = easy_change_length(request.speed);
  Course course = course_of(map, path, request);
  if (path.arrival) {
    const double changes_take = std::min((1.0 + 0.5 * course.changes.size()) * easy_length,
                                         std::max(request.goal_distance, 0.6 * easy_length));
    const double inset = std::min(0.5 * course.goal.width(), 5.0);
    course.arrival = course.goal.grown(-inset).clamp(course.start + changes_take);
  }
  schedule_changes(course, request, kerb_side(map));

  const double goal = path.arrival ? course.goal.high : course.start;
  const double end = std::max(course.start + request.distance, goal + request.beyond);
  const std::array span{std::max(course.start - kRouteBehind, 0.0),
                        std::min(end, course.stages.back().s.high)};
  std::vector<LineStation> rough;
  std::vector<double> along;
  Polyline points;
  std::size_t stage = 0;
  for (const Between place : even_places(span, 0.5 * kStationSpacing)) {
    const double s = place.of(span);
    while (stage + 1 < course.stages.size() && s > course.stages[stage].s.high) ++stage;
    const LineStation station = station_at(map, course, stage, s);
    // A successor may begin a little before its predecessor ends.
    const Vec2 tangent = map.at(station.lane.lanelet, station.lane.s).tangent;
    if (points.size() > 1 && dot(tangent, station.position - points.back()) < 0.0 &&
        s < along.back() + kRouteBehind)
      continue;
    along.push_back(s);
    rough.push_back(station);
    points.push_back(station.position);
  }

  if (is_trip(request)) round_kinks(0.5 * kStationSpacing, points);

  LaneLine line{.legs = legs_of(map, course, {span[0], span[1]}), .halts = course.halts};
  for (const LaneChange& change : course.changes) {
    if (change.s.low < span[1]) line.changes.push_back({change.s, change.room, change.side});
  }
  for (const Between place : even_places(arc_lengths(points), kStationSpacing)) {
    if (place.of(along) <= course.start) line.start = line.stations.size();
    if (path.arrival && place.of(along) <= course.arrival) line.arrival = line.stations.size();
    line.stations.push_back(rough[place.nearest()]);
    line.stations.back().position = place.of(points);
    line.stations.back().along = place.of(along);
  }
  if (path.arrival) {
    bend_into(request.goals[path.arrival->goal].areas[path.arrival->area], easy_length, line);
  }
  return line;
}

}  // namespace wayfield
