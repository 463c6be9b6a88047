#pragma once

#include <map>
#include <vector>

#include "road/lane_row.hpp"
#include "wayfield/road/route_builder.hpp"

namespace wayfield {

/// What a RouteBuilder has been told, along the line through its waypoints.
struct RoadPlan {
  struct GiveWay {
    double s = 0.0;
    Polyline lane;
  };

  ReferenceLine line;
  RoadLayout layout;
  std::map<double, double> limits;   ///< From each `s` on.
  std::map<double, Interval> edges;  ///< Likewise.
  std::vector<StopLine> stop_lines;
  std::vector<GiveWay> give_ways;
  std::vector<RouteCrossing> crossings;  ///< Without their ends, which depend on the edges.
  std::vector<PassengerStop> passenger_stops;
  std::vector<RouteLaneChange> lane_changes;  ///< Only their `room` and `side`.

  // Lanes count from the kerb, the oncoming ones last.
  int lane_count() const { return layout.lanes + layout.oncoming; }
  int kerb() const { return layout.keeps_left ? kLeft : kRight; }
  double offset_of(double lane) const { return kerb() * (layout.lane - lane) * layout.lane_width; }

  double limit_at(double s) const {
    const auto next = limits.upper_bound(s);
    return next == limits.begin() ? kInfinity : std::prev(next)->second;
  }
  Interval edges_at(double s) const;
};

/// The road's lanes in pieces, and after them one lanelet for each give-way.
struct PlannedLanes {
  std::vector<Lanelet> lanelets;
  std::vector<double> cuts;  ///< Where the pieces begin, and the last one ends.
  int lane_count = 0;

  int index_of(std::size_t piece, int lane) const {
    return static_cast<int>(piece) * lane_count + lane;
  }
  int first_side_road() const { return index_of(cuts.size() - 1, 0); }
};

PlannedLanes lanes_of(const RoadPlan& plan);

}  // namespace wayfield
