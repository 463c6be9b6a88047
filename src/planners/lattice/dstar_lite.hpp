#pragma once

#include <array>
#include <cstdint>
#include <utility>
#include <vector>

namespace wayfield::lattice {

inline constexpr int kMaxLanes = 12;

/// A lane's waypoint. Rows count up along the route.
struct Cell {
  long row = 0;
  int lane = 0;

  bool operator==(const Cell&) const = default;
};

/// Whole numbers, so that equal ways tie exactly.
using Cost = std::int64_t;
inline constexpr Cost kNoWay = Cost{1} << 60;

/// The ways on from a waypoint, each costing at least zero on top of the step itself.
struct Ways {
  struct Edge {
    int lane = 0;  ///< In the next row.
    Cost cost = kNoWay;

    bool operator==(const Edge&) const = default;
  };

  std::array<Edge, 3> edges;
  Cost goal = kNoWay;  ///< Of ending here, if it is a goal.

  bool operator==(const Ways&) const = default;
};

/// D* Lite (Koenig and Likhachev, 2002) on a window of rows that slides along the route. It
/// searches back from the goals, and repairs only what a change of costs has touched. Never
/// allocates after construction.
class DStarLite {
 public:
  /// At most `capacity` rows from the start's on may have ways.
  explicit DStarLite(int capacity);

  /// Forgets everything.
  void restart(Cell start);
  /// Forgets the rows that are left behind. The row never decreases, and stays within the window.
  void move_start(Cell start);
  void set_ways(Cell cell, const Ways& ways);

  /// The least cost from the start to any goal, or kNoWay.
  Cost search();
  /// After `search`, the lane in the next row on the best way from a cell of that way; -1 at its
  /// end.
  int next_lane(Cell cell) const;
  /// Waypoints expanded by the last search.
  int expansions() const { return expansions_; }

 private:
  using Key = std::pair<Cost, Cost>;

  struct Node {
    Ways ways;
    Cost g = kNoWay;
    Cost rhs = kNoWay;
    int place = -1;  ///< In the heap.
  };

  struct Entry {
    Key key;
    Cell cell;
  };

  std::size_t index_of(Cell cell) const;
  Node& node(Cell cell) { return nodes_[index_of(cell)]; }
  const Node& node(Cell cell) const { return nodes_[index_of(cell)]; }
  Key key_of(Cell cell) const;
  /// The cost of the best way on by the present estimates, and its lane.
  std::pair<Cost, int> best_way(Cell cell) const;
  void update(Cell cell);
  void update_predecessors(Cell cell);

  void dequeue(Cell cell);
  void settle(int place, Entry entry);

  long rows_;
  Cell start_;
  int expansions_ = 0;
  std::vector<Node> nodes_;
  std::vector<Entry> heap_;
};

}  // namespace wayfield::lattice
