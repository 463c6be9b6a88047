#pragma once

#include <cstdint>
#include <vector>

#include "planners/freespace/distance_grid.hpp"
#include "planners/freespace/tally.hpp"

namespace wayfield::freespace {

/// One side of the search: hybrid A* over arcs, from the start onwards or from the goal back in
/// time. An arc that meets something ends just before it, and the less room there is to turn, the
/// finer are the cells in which its end counts as new. So the tree shunts out of a slot by
/// centimetres, and crosses open ground by metres.
class Tree {
 public:
  struct Node {
    Pose2 pose;
    Arc arc;  ///< Between it and its parent, as it is driven.
    Tally tally;
    int parent = -1;
    int level = 0;  ///< How often its cell was halved for it to be new.
    int finest = 0;
  };

  /// `sense` is 1 for the start's tree and -1 for the goal's.
  Tree(const Chassis& chassis, const Surroundings& surroundings, double sense);

  /// Empties it. Cells are `fineness` times their usual size.
  void reset(double fineness);
  void add_root(const Pose2& pose, const Tally& tally);

  /// Takes the most promising node whose cell is new, and returns its index, or -1 if none is left.
  int pop();
  /// Adds the nodes that one arc leads to. `ahead` measures the way to the other tree's root,
  /// which is at `target`.
  void expand(int index, DistanceGrid& ahead, const Pose2& target);

  const Node& operator[](int index) const { return nodes_[index]; }
  std::size_t open_count() const { return open_.size(); }
  /// Whether nodes were lost for want of memory, or at the window's border.
  bool is_full() const { return nodes_.size() == nodes_.capacity(); }
  bool reaches_border() const { return reaches_border_; }

 private:
  static constexpr int kMaxNodes = 1 << 17;
  static constexpr int kSteers = 5;
  struct Entry {
    float priority;
    int node;
    bool operator<(const Entry& other) const { return priority > other.priority; }
  };

  struct Cell {
    std::uint32_t* slot = nullptr;  ///< In `taken_`.
    std::uint32_t key = 0;
    int level = 0;
  };

  /// The coarsest of the node's cells that is not taken. It has no slot if all are.
  Cell new_cell(const Node& node, int finest);
  void push(const Node& node, double priority);

  Chassis chassis_;
  const Surroundings& surroundings_;
  double sense_;
  double step_ = 0.0;
  double fineness_ = 1.0;
  Vec2 cell_;       ///< Its size in metres, and in radians.
  Frame2 lattice_;  ///< Cells lie along the root, as a slot's walls mostly do.
  double lattice_yaw_ = 0.0;
  std::vector<Sweep> sweeps_;  ///< One for each arc that a node tries.
  std::vector<Arc> arcs_;
  std::vector<Node> nodes_;
  std::vector<Entry> open_;
  std::vector<std::uint32_t> taken_;  ///< A hash set of cells. Zero is an empty slot.
  bool reaches_border_ = false;
};

}  // namespace wayfield::freespace
