#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "wayfield/base/interval.hpp"
#include "wayfield/geometry/polygon.hpp"
#include "wayfield/geometry/reference_line.hpp"
#include "wayfield/road/junction.hpp"
#include "wayfield/road/signal.hpp"

namespace wayfield {

class CellIndex;

/// A stretch of one lane. It names others by their index in the map.
struct Lanelet {
  struct Neighbour {
    int index = -1;  ///< Negative if there is none.
    bool oncoming = false;
    bool may_enter = true;  ///< The marking between them allows a lane change.
  };

  /// A traffic light or stop sign, and the ways on that it governs.
  struct Stop {
    Vec2 position;  ///< On the lanelet, or on a way that leads to it.
    int signal_id = StopLine::kStopSign;
    bool left = true;
    bool straight = true;
    bool right = true;
  };

  /// What a sign says about who goes first. One among the `stops` counts as kGiveWay.
  /// kAllWayStop needs such a stop too.
  enum class Sign { kNone, kPriority, kGiveWay, kAllWayStop };

  /// One of `width` metres about `centre`. Throws InputError for a width that is not above zero,
  /// or for fewer than two distinct points.
  static Lanelet around(std::span<const Vec2> centre, double width);

  std::int64_t id = 0;  ///< As in its file.
  Polyline left;        ///< Both bounds run in the direction of travel.
  Polyline right;
  std::vector<int> successors;
  Neighbour left_neighbour;
  Neighbour right_neighbour;
  double speed_limit = kInfinity;
  std::vector<Stop> stops;
  bool for_cars = true;  ///< False for a pavement, shoulder or cycle lane.
  std::string name;      ///< In place of `id`, where a file's ids are words.
  // These three hold in the junction that the lanelet is in, or that it leads to.
  std::vector<int> gives_way_to;  ///< Lanelets that go first where they meet this one.
  Sign sign = Sign::kNone;
  std::optional<Vec2> wait_line;  ///< Where to give way. On the lanelet, or just before it.
  /// The junction that it lies in, if the map tells. Lanelets then meet only within one junction.
  int junction = -1;
  Interval heights;  ///< m. A lanelet does not meet one that passes far above it.
  /// A lane for others, such as buses. Routes give way to it, but neither take it nor count it as
  /// road.
  bool off_limits = false;

  Polygon outline() const;
};

/// A point on a lanelet's centre line.
struct LanePoint {
  Vec2 position;
  Vec2 tangent;
  double curvature = 0.0;  ///< Averaged over some metres, 1/m.
  double width = 0.0;
};

/// A place relative to a lanelet's centre line.
struct LanePlace {
  int lanelet = -1;
  double s = 0.0;
  double d = 0.0;
};

/// A traffic light.
struct MapSignal {
  int id = 0;        ///< As in stops, crossings and `SignalState`.
  std::string name;  ///< Its id in the file; in a SUMO network, that of its program.
  int link = -1;     ///< In a SUMO network, the index of its letter in the program's states.
  Vec2 position;     ///< Of a line at which it halts traffic.
};

/// A place for passengers, on the lane nearest to it.
struct MapStop {
  std::string name;
  Vec2 position;
};

/// What a lane map holds besides its lanelets.
struct MapFeatures {
  bool keeps_left = false;
  std::vector<Crossing> crossings;
  std::vector<MapSignal> signals;
  std::vector<MapStop> passenger_stops;
  /// Those within the road's surface, where a turn may need the ground behind them. Routes keep
  /// off them as far as they can.
  std::vector<Polyline> kerbs;
};

/// A network of lanelets. Its queries do not allocate.
class LaneMap {
 public:
  /// Throws InputError for a bound with fewer than two points or one that is not finite, and for an
  /// index that names no lanelet. Links between lanelets that lie far apart are dropped.
  explicit LaneMap(std::vector<Lanelet> lanelets);
  LaneMap(std::vector<Lanelet> lanelets, MapFeatures features);

  int size() const { return static_cast<int>(lanelets_.size()); }
  const Lanelet& operator[](int index) const { return lanelets_[index]; }
  std::span<const int> predecessors(int index) const { return centres_[index].predecessors; }
  double length(int index) const { return centres_[index].length; }
  /// The change of heading from its start to its end, positive to the left.
  double turn(int index) const { return centres_[index].turn; }

  /// Where other lanelets cross or join this one, in order of `s`.
  std::span<const Conflict> conflicts(int index) const { return centres_[index].conflicts; }
  const MapFeatures& features() const { return features_; }

  /// The centre line runs on straight past both ends.
  LanePoint at(int index, double s) const {
    const Centre& centre = centres_[index];
    const int last = static_cast<int>(centre.points.size()) - 1;
    const double inside = s > 0.0 ? std::min(s, centre.length) : 0.0;
    const double place = inside * centre.points_per_metre;
    const int before = std::min(static_cast<int>(place), last - 1);
    const double share = place - before;
    const LanePoint& a = centre.points[before];
    const LanePoint& b = centre.points[before + 1];
    const Vec2 tangent = mix(a.tangent, b.tangent, share);
    return {mix(a.position, b.position, share) + (s - inside) * tangent, tangent,
            s == inside ? mix(a.curvature, b.curvature, share) : 0.0, mix(a.width, b.width, share)};
  }

  /// The foot of `point` that is reached by walking along the centre line from `s_hint`.
  LanePlace project(int index, Vec2 point, double s_hint) const;
  /// The feet of `point` on the centre lines that pass within `reach`, as many as fit in `places`.
  std::span<LanePlace> near(Vec2 point, double reach, std::span<LanePlace> places) const;

 private:
  struct Centre {
    std::vector<LanePoint> points;  ///< Evenly spaced.
    double length = 0.0;
    double points_per_metre = 0.0;
    double turn = 0.0;
    std::vector<int> predecessors;
    std::vector<Conflict> conflicts;
  };

  static Centre centre_of(const Lanelet& lanelet);
  void drop_far_links(int index);
  void index_stretches();
  void find_conflicts();

  std::vector<Lanelet> lanelets_;
  MapFeatures features_;
  std::vector<Centre> centres_;
  std::vector<LanePlace> stretches_;  ///< The middles of short pieces of the centre lines.
  std::shared_ptr<const CellIndex> stretch_index_;
};

}  // namespace wayfield
