#pragma once

#include <optional>
#include <span>
#include <vector>

#include "wayfield/road/lane_map.hpp"

namespace wayfield::lanelet2 {

/// Finds where a rule's lines cross the way of a lanelet that it governs.
class StopPlaces {
 public:
  struct Place {
    int lanelet = 0;  ///< The one whose traffic halts: the governed one, or one just after it.
    Vec2 position;
  };

  explicit StopPlaces(std::span<const Lanelet> lanelets);

  /// On the lanelet itself; or else on each way that leads to it; or else just after it; or else
  /// beside it. Empty if the lines belong to other lanes.
  std::vector<Place> find(int lanelet, std::span<const Polyline> lines);

  /// Pairs of segments so far. A small file can ask for very many.
  std::size_t comparisons() const { return comparisons_; }

 private:
  struct Way {
    Polyline centre;
    double length = 0.0;
    std::vector<int> before;
    std::vector<int> after;
  };

  std::optional<Vec2> nearest_point(int lanelet, std::span<const Polyline> lines, double reach);
  std::vector<Place> search(int first, std::span<const Polyline> lines, bool backwards);

  std::vector<Way> ways_;
  std::size_t comparisons_ = 0;
};

}  // namespace wayfield::lanelet2
