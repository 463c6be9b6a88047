#include "road/junctions/priorities.hpp"

#include <algorithm>

#include "road/junctions/approach.hpp"
#include "road/lane_row.hpp"

namespace wayfield {
namespace {

using Sign = Lanelet::Sign;

/// How a vehicle comes to a conflict.
struct Arrival {
  std::span<const Approach::Piece> lanelets;
  double entry = 0.0;
  Vec2 heading;              ///< At the entry.
  Vec2 place;                ///< Where its zone begins.
  double turn_across = 0.0;  ///< From the entry into the zone, away from the kerb. rad.
  double bending = 0.0;      ///< Either way, on the last stretch up to the zone's end. rad.
  Sign sign = Sign::kNone;
  bool has_stop_sign = false;
  bool has_light = false;
  bool circulates = false;
};

/// Whether a lanelet is part of a small ring that bends away from the kerb all the way round.
bool is_on_roundabout(const LaneMap& map, int index) {
  constexpr double kWidestRadius = 60.0;  // m
  constexpr double kMayBeStraight = 8.0;  // m
  constexpr std::size_t kMostTried = 100;
  const auto inwards = [&](int i) { return -kerb_side(map) * map.turn(i); };
  std::vector<int> open{index};
  std::vector<double> turned{0.0};
  const auto reach = [&](int next, double turn) {
    if (std::ranges::count(open, next) == 0) {
      open.push_back(next);
      turned.push_back(turn);
    }
    return next == index && turn > kPi;
  };
  for (std::size_t i = 0; i < std::min(open.size(), kMostTried); ++i) {
    const int lanelet = open[i];
    if (inwards(lanelet) < (map.length(lanelet) - kMayBeStraight) / kWidestRadius) continue;
    for (const int next : map[lanelet].successors) {
      if (reach(next, turned[i] + inwards(lanelet))) return true;
    }
  }
  return false;
}

class Ranking {
 public:
  explicit Ranking(const LaneMap& map) : map_(map), approaches_(map.size()), rings_(map.size()) {}

  std::vector<Conflict> ranked_conflicts(int index) {
    std::vector<Conflict> conflicts(map_.conflicts(index).begin(), map_.conflicts(index).end());
    for (Conflict& conflict : conflicts) {
      const Arrival ours = arrival_at(index, conflict.s);
      const Arrival theirs = arrival_at(conflict.other, conflict.other_s);
      conflict.oncoming = dot(ours.heading, theirs.heading) < -0.5;
      // Always asked in one order, so that the two cannot disagree.
      conflict.priority = index < conflict.other ? rank(ours, theirs, conflict.oncoming)
                                                 : reversed(rank(theirs, ours, conflict.oncoming));
    }
    return conflicts;
  }

  /// A turn across oncoming traffic waits inside, short of the first such lane: where the map has a
  /// place for that, or else if it has a light or has to wait for nobody before.
  double line_of(int index, const Conflict& conflict,
                 const std::vector<std::vector<Conflict>>& all) {
    constexpr double kShortOfOncoming = 0.5;  // m
    const Approach& approach = approach_to(index);
    const Arrival ours = arrival_at(index, conflict.s);
    double first_oncoming = kInfinity;
    double first_crossing = kInfinity;
    for (const auto [lanelet, start] : approach.pieces()) {
      for (const Conflict& other : all[lanelet]) {
        double& first = other.oncoming ? first_oncoming : first_crossing;
        if (other.priority == Priority::kTheirs && start + other.s.high > ours.entry)
          first = std::min(first, start + other.s.low);
      }
    }
    double line = approach.wait_line_before(conflict.s.low).value_or(-kInfinity);
    const auto waits_there = [&](int next) {
      return map_[next].junction == map_[index].junction && map_[next].wait_line;
    };
    const bool may_wait_inside =
        map_[index].junction >= 0
            ? line == -kInfinity && std::ranges::any_of(map_[index].successors, waits_there)
            : ours.has_light || (standing_of(ours) >= 0 && first_crossing > conflict.s.low);
    if (conflict.oncoming && conflict.priority == Priority::kTheirs && may_wait_inside)
      line = conflict.s.low;
    return std::max(ours.entry, std::min(line, first_oncoming - kShortOfOncoming));
  }

 private:
  static Priority reversed(Priority priority) {
    if (priority == Priority::kFirstCome) return priority;
    return priority == Priority::kOurs ? Priority::kTheirs : Priority::kOurs;
  }

  static Priority ours_if(bool first) { return first ? Priority::kOurs : Priority::kTheirs; }

  static int standing_of(const Arrival& arrival) {
    if (arrival.has_stop_sign || arrival.sign == Sign::kGiveWay) return -1;
    return arrival.sign == Sign::kPriority ? 1 : 0;
  }

  const Approach& approach_to(int index) {
    std::optional<Approach>& approach = approaches_[index];
    return approach ? *approach : approach.emplace(map_, index);
  }

  bool circulates(int index) {
    std::optional<bool>& known = rings_[index];
    return known ? *known : known.emplace(is_on_roundabout(map_, index));
  }

  Arrival arrival_at(int index, Interval zone) {
    constexpr int kLastStretch = 40;  // m
    const Approach& approach = approach_to(index);
    Arrival arrival{.entry = approach.entry_before(zone.low),
                    .place = map_.at(index, zone.low).position};
    arrival.lanelets = approach.governing(arrival.entry);
    arrival.heading = approach.tangent_at(arrival.entry);
    const Vec2 within = map_.at(index, zone.middle()).tangent;
    const double turn = std::atan2(cross(arrival.heading, within), dot(arrival.heading, within));
    // Nothing turns right round towards the kerb.
    arrival.turn_across = std::abs(turn) > 0.8 * kPi ? kPi : -kerb_side(map_) * turn;
    for (int back = 0; back < kLastStretch && back < zone.high; ++back)
      arrival.bending += std::abs(map_.at(index, zone.high - back).curvature);
    for (const Approach::Piece& piece : arrival.lanelets) {
      const Lanelet& lanelet = map_[piece.lanelet];
      if (arrival.sign == Sign::kNone) arrival.sign = lanelet.sign;
      for (const Lanelet::Stop& stop : lanelet.stops)
        (stop.signal_id == StopLine::kStopSign ? arrival.has_stop_sign : arrival.has_light) = true;
      arrival.circulates = arrival.circulates || circulates(piece.lanelet);
    }
    return arrival;
  }

  bool is_told_to_yield(const Arrival& one, const Arrival& other) const {
    return std::ranges::any_of(one.lanelets, [&](const Approach::Piece& piece) {
      const std::vector<int>& first = map_[piece.lanelet].gives_way_to;
      return std::ranges::find_first_of(first, other.lanelets, {}, {}, &Approach::Piece::lanelet) !=
             first.end();
    });
  }

  Priority rank(const Arrival& a, const Arrival& b, bool oncoming) const {
    constexpr double kAlongside = 0.85;    // The cosine of the angle between two headings.
    constexpr double kSameBending = 0.05;  // rad
    if (const bool yields = is_told_to_yield(a, b); yields != is_told_to_yield(b, a))
      return ours_if(!yields);
    if (standing_of(a) != standing_of(b)) return ours_if(standing_of(a) > standing_of(b));
    if ((a.sign == Sign::kAllWayStop && b.sign == Sign::kAllWayStop) ||
        (a.has_stop_sign && b.has_stop_sign && !oncoming))
      return Priority::kFirstCome;
    if (a.circulates != b.circulates) return ours_if(a.circulates);
    if (oncoming) return ours_if(a.turn_across < b.turn_across);
    const double kerb = kerb_side(map_);
    if (dot(a.heading, b.heading) < kAlongside)
      return ours_if(kerb * cross(a.heading, b.heading) > 0.0);
    // Of two lanes side by side, the one that swerves joins the other; or else the kerb's does.
    if (std::abs(a.bending - b.bending) > kSameBending) return ours_if(a.bending < b.bending);
    return ours_if(kerb * cross(a.heading, b.place - a.place) > 0.0);
  }

  const LaneMap& map_;
  std::vector<std::optional<Approach>> approaches_;
  std::vector<std::optional<bool>> rings_;
};

}  // namespace

std::vector<std::vector<Conflict>> with_priorities(const LaneMap& map) {
  Ranking ranking(map);
  std::vector<std::vector<Conflict>> conflicts(map.size());
  for (int i = 0; i < map.size(); ++i) conflicts[i] = ranking.ranked_conflicts(i);
  for (int i = 0; i < map.size(); ++i) {
    for (Conflict& conflict : conflicts[i]) conflict.line = ranking.line_of(i, conflict, conflicts);
  }
  return conflicts;
}

}  // namespace wayfield
