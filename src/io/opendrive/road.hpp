#pragma once

// One road as OpenDRIVE has it. `s` runs along its reference line and `t` to the left of that.
// Every record's `start` is an `s` of the road, and lists of records are in order of it.

#include <algorithm>
#include <compare>
#include <optional>
#include <string>
#include <vector>

#include "io/opendrive/curve.hpp"
#include "wayfield/base/interval.hpp"
#include "wayfield/geometry/polygon.hpp"
#include "wayfield/geometry/reference_line.hpp"

namespace wayfield::opendrive {

/// The index of the record that holds at `s`: the first, if none has begun.
template <class Record>
int index_at(const std::vector<Record>& records, double s) {
  const auto after = std::ranges::upper_bound(records, s, {}, &Record::start);
  return std::max(static_cast<int>(after - records.begin()) - 1, 0);
}

/// Null if none has begun.
template <class Record>
const Record* record_at(const std::vector<Record>& records, double s) {
  return records.empty() || s < records[0].start ? nullptr : &records[index_at(records, s)];
}

struct ProfilePiece {
  double start = 0.0;
  Cubic cubic{};
};
using Profile = std::vector<ProfilePiece>;

/// Zero before the first piece.
double value_of(const Profile& profile, double s);

struct SpeedLimit {
  double start = 0.0;
  std::optional<double> speed;  ///< m/s. Infinite where there is said to be none.
};

/// The marking on a lane's outer border.
struct RoadMark {
  double start = 0.0;
  bool visible = false;
  bool may_cross_leftwards = true;  ///< Towards greater `t`.
  bool may_cross_rightwards = true;
};

struct LaneKey {
  int road = 0;  ///< An index, as is `section`.
  int section = 0;
  int id = 0;

  auto operator<=>(const LaneKey&) const = default;
};

/// A lane, and a direction along it.
struct LaneWay {
  LaneKey lane;
  bool forward = true;  ///< Towards greater `s`.

  auto operator<=>(const LaneWay&) const = default;
};

enum class LaneUse {
  kCars,
  kOthers,  ///< Bicycles, buses or trams.
  kVerge,   ///< Paved, but not to drive along: a shoulder, or parking.
  kNone,
};

struct RoadLane {
  int id = 0;
  LaneUse use = LaneUse::kNone;
  bool forward = false;  ///< The directions in which it is driven.
  bool backward = false;
  Profile width;
  Profile border;  ///< The `t` of its outer border, if it has no width.
  std::vector<RoadMark> marks;
  std::vector<SpeedLimit> limits;
  /// The ids that the file links it to, at its start and at its end.
  std::array<std::vector<int>, 2> links;
  /// Where one goes on after leaving it backwards, and forwards.
  std::array<std::vector<LaneWay>, 2> onward;

  bool is_driven(bool forwards) const { return forwards ? forward : backward; }
};

struct LaneSection {
  double start = 0.0;
  double end = 0.0;
  std::vector<RoadLane> lanes;  ///< In order of id, with the centre line as lane 0.

  const RoadLane* find(int id) const;
};

struct RoadSignal {
  std::string id;
  double s = 0.0;
  bool forward = true;  ///< The directions of travel that it faces.
  bool backward = true;
  std::vector<Interval> lanes;  ///< The ids for which it holds. Empty: all.
  bool dynamic = false;
  std::string country;
  std::string type;
  std::optional<double> speed;  ///< Its value, if that is taken as a speed, m/s.

  bool governs(int lane, bool forwards) const;
};

struct RoadObject {
  std::string id;
  std::string type;  ///< In lower case.
  double s = 0.0;
  Polygon outline;   ///< In the world. Fewer than three corners if it has no extent.
  Interval heights;  ///< Above the road.
};

struct RoadLink {
  std::string id;  ///< Empty if there is none.
  bool is_junction = false;
  std::optional<bool> at_end;  ///< Which end of the other road it meets.
};

struct Road {
  struct Geometry {
    double start = 0.0;
    Curve curve;
  };

  std::string id;
  std::string junction;  ///< Empty outside one.
  double length = 0.0;
  bool keeps_left = false;
  std::array<RoadLink, 2> links;  ///< At its start and at its end.
  std::vector<Geometry> plan;     ///< Not empty, and nor is `sections`.
  Profile elevation;
  Profile lane_offset;
  std::vector<LaneSection> sections;
  std::vector<SpeedLimit> limits;
  std::vector<RoadSignal> signals;
  std::vector<RoadObject> objects;

  CurvePoint at(double s) const;
  /// With the heading of the reference line.
  Pose2 pose(double s, double t) const;
  /// The foot of `point` that is reached from `s_hint`. It may lie beyond the road's ends.
  FrenetPoint project(Vec2 point, double s_hint) const;

  /// The `t` of a lane's right and left border.
  Interval borders(int section, int lane, double s) const;
  /// The lane that holds `t`, or else the nearest one. Zero if the section has none.
  int lane_at(int section, double s, double t) const;
};

}  // namespace wayfield::opendrive
